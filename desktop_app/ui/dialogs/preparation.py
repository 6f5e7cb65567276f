"""Ask what counts as in time, and what may be taken from the data, before the work."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from desktop_app.app.preparing import (
    USUAL_MINUTES,
    Preparation,
    SetupStep,
    kinds_of_calls,
    usual_filters,
)
from desktop_app.base.errors import InputError
from desktop_app.base.words import clock, percent
from desktop_app.model.area import Area
from desktop_app.model.selection import filter_text
from desktop_app.model.standards import main_standard
from desktop_app.sdk.parameters import Options, checked, fields_of, parameter
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.problem import ErrorLabel

_ROLES = {
    "unit_type": ("The first to arrive of", "any vehicle"),
    "priority": ("For calls of priority", "any"),
    "type": ("For calls of type", "any"),
}
_CLOCKS = {
    "from dispatch": "from dispatch",
    "travel": "from setting out: travel alone",
}
_FATES = {
    "withdrawn": "They are withdrawn",
    "moved": "They move to the stations where they help most",
}


class _Standard(Options):
    minutes: float = parameter(8.0, "Within", "Up to the first arrival.", unit="min", gt=0, le=1440)
    share: float | None = parameter(None, "The target", "The share of calls.", unit="%", gt=0, le=1)


class PreparationDialog(QDialog):
    """`agreed` gives a Preparation."""

    agreed = Signal(object)

    def __init__(
        self,
        parent: QWidget,
        title: str,
        area: Area,
        setup: Mapping[SetupStep, str],
        with_standard: bool,
        with_rule: bool = False,
    ) -> None:
        super().__init__(parent, modal=True)
        self.setWindowTitle(title)
        self._area = area
        self._with_standard = with_standard
        standard = main_standard(area.standards)
        self._where = standard.where if standard else usual_filters(area)
        self.clock = _choice("Counted", _clocks(area), standard.clock if standard else "response")
        self.closed_vehicles = _choice("Its vehicles", _FATES, "withdrawn") if with_rule else None
        self.minutes = QLineEdit(
            clock(standard.minutes if standard else USUAL_MINUTES).removesuffix(" min")
        )
        self.minutes.setAccessibleName("Minutes")
        # A default of ours would be printed as the service's own target.
        target = standard.share if standard and not standard.assumed else None
        self.share = QLineEdit(percent(target) if target else "", placeholderText="if there is one")
        self.share.setAccessibleName("The target")
        self.boxes: dict[str, QComboBox] = {}
        self.ticks = {setup_step: QCheckBox(words) for setup_step, words in setup.items()}
        for tick in self.ticks.values():
            tick.setChecked(True)
        self.problem = ErrorLabel()
        self.go_button = asking.button("Go on", self._agree, role="main")
        self.go_button.setDefault(True)
        column = QVBoxLayout(self)
        column.setContentsMargins(20, 16, 20, 16)
        column.setSpacing(8)
        column.addWidget(asking.label(title, bold=True, larger=4))
        if with_standard:
            column.addWidget(asking.label("What counts as in time?", bold=True))
            column.addLayout(self._standard_rows())
        if self.closed_vehicles:
            column.addSpacing(4)
            column.addWidget(
                asking.label("When a station closes, what of its vehicles?", bold=True)
            )
            column.addWidget(self.closed_vehicles)
        if setup:
            column.addSpacing(4)
            column.addWidget(asking.label("From your data, Stationplan will first:", bold=True))
        for widget in (*self.ticks.values(), self.problem):
            column.addWidget(widget)
        foot = QHBoxLayout()
        foot.addWidget(asking.label("Undo takes all this back.", muted=True), 1)
        foot.addWidget(self.go_button)
        foot.addWidget(asking.button("Cancel", self.reject))
        column.addSpacing(6)
        column.addLayout(foot)
        self.setMinimumWidth(500)
        self.minutes.selectAll()

    def _standard_rows(self) -> QFormLayout:
        rows = QFormLayout()
        line = QHBoxLayout()
        line.addWidget(self.minutes)
        line.addWidget(asking.label("minutes, such as 8 or 7:30", muted=True), 2)
        rows.addRow("Within", line)
        if self.clock.currentIndex() or _has_dispatch_times(self._area):
            rows.addRow("Counted", self.clock)
        line = QHBoxLayout()
        line.addWidget(self.share)
        line.addWidget(asking.label("of calls, such as 90%", muted=True), 2)
        rows.addRow("The target is", line)
        for role, sizes in kinds_of_calls(self._area).items():
            if role not in _ROLES:
                continue
            title, blank = _ROLES[role]
            box = self.boxes[role] = QComboBox()
            box.setAccessibleName(title)
            box.addItem(blank, "")
            for value, size in sizes.items():
                wish = filter_text(role, [value])
                box.addItem(f"{value} ({size:,})", wish)
            for wish in self._where:
                if wish.startswith(f"{role}="):
                    if box.findData(wish) < 0:
                        box.addItem(wish.partition("=")[2], wish)
                    box.setCurrentIndex(box.findData(wish))
            rows.addRow(title, box)
        return rows

    def _agree(self) -> None:
        minutes = share = None
        try:
            if self._with_standard:
                texts = {"minutes": self.minutes.text()}
                if target := self.share.text().strip("% "):
                    texts["share"] = f"{target}%"
                typed = {
                    name: fields_of(_Standard)[name].parse(text) for name, text in texts.items()
                }
                given = checked(_Standard, typed, self._area)
                minutes, share = given.minutes, given.share
        except InputError as error:
            self.problem.say(str(error))
            return
        others = [wish for wish in self._where if wish.partition("=")[0] not in self.boxes]
        where = (*others, *filter(None, (box.currentData() for box in self.boxes.values())))
        setup = [setup_step for setup_step, tick in self.ticks.items() if tick.isChecked()]
        fate = self.closed_vehicles.currentData() if self.closed_vehicles else None
        self.accept()
        self.agreed.emit(Preparation(setup, minutes, where, self.clock.currentData(), fate, share))


def _choice(name: str, labels: Mapping[str, str], chosen: str) -> QComboBox:
    box = QComboBox()
    box.setAccessibleName(name)
    for value, label in labels.items():
        box.addItem(label, value)
    box.setCurrentIndex(box.findData(chosen))
    return box


def _has_dispatch_times(area: Area) -> bool:
    return area.call_log is not None and area.call_log.tables.vehicles["dispatch"].count() > 0


def _clocks(area: Area) -> dict[str, str]:
    whole = {
        "received": "from the call",
        "dispatch": "the whole response, which starts at dispatch",
    }
    return {"response": whole.get(area.starts or "", "the whole response")} | _CLOCKS
