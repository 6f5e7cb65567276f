"""A study's scenarios and options, its Run button, and what it found."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QListWidget,
    QListWidgetItem,
)

from desktop_app.app.presenting import NEEDS_A_PLAN, Offered, Presented
from desktop_app.base.errors import InputError
from desktop_app.drawing.map_options import MapOptions
from desktop_app.model.area import Area
from desktop_app.model.project import Project
from desktop_app.model.study import Study
from desktop_app.sdk.parameters import fields_of
from desktop_app.sdk.registry import study_kind_named
from desktop_app.sdk.study_api import StudyKind
from desktop_app.ui.panels.side_panel import SidePanel
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.canvas import Canvas
from desktop_app.ui.widgets.form import Form, leading

_CHECK = Qt.CheckState


class StudyPanel(SidePanel):
    edited = Signal(str, object)
    scenarios_chosen = Signal(object)
    preset_chosen = Signal(object)
    run_wanted = Signal()
    keep_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._options: type | None = None
        self._study = Study("", "")
        self._area = Area()
        self._offered = Offered()
        self.scenario = _narrow_box("Scenario to study")
        self.presets = _narrow_box("Usual choices")
        self.scenarios = QListWidget()
        self.scenarios.setAccessibleName("Scenarios to study")
        self.scenarios.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.run_button = asking.button("Run", self.run_wanted.emit, "Run this study (F5).", "main")
        self.preview = Canvas()
        self.preview.maps = MapOptions()
        self.preview.setMinimumSize(200, 320)
        self.keep_button = asking.button("Keep as a scenario", self.keep_wanted.emit)
        self._lay_out()
        self.scenario.activated.connect(
            lambda at: self.scenarios_chosen.emit(self.scenario.itemData(at))
        )
        self.scenarios.itemChanged.connect(self._ticked)
        self.presets.activated.connect(self._take_preset)

    def show_form(self, project: Project, study: Study) -> None:
        """Raise InputError if the study's kind is missing or broken."""
        another = study.name != self._study.name
        self._study = study
        self._area = project.area
        if another:
            self._offered = Offered()
        try:
            kind = study_kind_named(study.kind)
        except InputError:
            self._show_missing()
            raise
        self._show_kind(kind)
        if kind.options is not self._options:
            self._options = kind.options
            fields = fields_of(kind.options)
            form = Form(fields, kind.form, leading(fields, kind.form))
            form.edited.connect(self.edited)
            self.set_form(form)
        if another and self.form:
            self.form.drop_typing()
        self._show_scenarios(project.scenario_names, kind)
        self._show_options()

    def show_presented(self, presented: Presented) -> None:
        self.figures.show_headlines(presented.headlines)
        self.summary.say(presented.heading, presented.text)
        if presented.heading == NEEDS_A_PLAN:
            self.run_button.show()
        self.preview.hide()
        self.keep_button.hide()

    def offer(self, offered: Offered) -> None:
        self._offered = offered
        self._show_options()

    def show_offer(self, name: str, presented: Presented, text: str) -> None:
        """Show a scenario that the study solved, and that the user may keep."""
        pictures = [sheet.draw for sheet in presented.sheets if sheet.draw]
        self.figures.show_headlines(presented.headlines)
        self.summary.say(name, text)
        self.preview.setVisible(bool(pictures))
        self.keep_button.show()
        if pictures:
            self.preview.show_picture(pictures[0])

    def _lay_out(self) -> None:
        for widget in (self.scenario, self.scenarios, self.presets):
            self.above_form.addWidget(widget)
        self.buttons.addWidget(self.run_button)
        self.below.addWidget(self.keep_button)
        self.below.addWidget(self.preview)

    def _show_kind(self, kind: StudyKind) -> None:
        self.title.setText(kind.title)
        self.title.setToolTip(asking.tooltip(kind.question))
        self.scenario.setVisible(kind.needs in ("scenario", "plan", "plan or none"))
        self.run_button.setVisible(not kind.quick)
        self.scenarios.setVisible(kind.needs == "plans")

    def _show_missing(self) -> None:
        self.title.setText(self._study.kind)
        self._options = None
        self.set_form(None)
        for widget in (self.scenario, self.scenarios, self.presets):
            widget.hide()

    def _show_scenarios(self, names: list[str], kind: StudyKind) -> None:
        chosen = self._study.scenarios
        # A deleted scenario stays listed for as long as the study names it.
        names = list(dict.fromkeys([*names, *chosen]))
        self.scenario.clear()
        choices = [[name] for name in names]
        if kind.needs == "plan or none":
            choices.insert(0, [])
        for choice in choices:
            self.scenario.addItem(choice[0] if choice else "Today's fleet", choice)
        current = list(chosen[:1])
        self.scenario.setCurrentIndex(choices.index(current) if current in choices else -1)
        listed = self.scenarios
        listed.blockSignals(True)
        if [listed.item(row).text() for row in range(listed.count())] != names:
            listed.clear()
            listed.addItems(names)
        for row, name in enumerate(names):
            listed.item(row).setCheckState(_CHECK.Checked if name in chosen else _CHECK.Unchecked)
        listed.blockSignals(False)
        listed.setFixedHeight(min(len(names), 7) * listed.sizeHintForRow(0) + 6 if names else 0)

    def _show_options(self) -> None:
        options = self._study.options
        presets = self._offered.presets
        self.presets.clear()
        self.presets.addItems([preset.title for preset in presets])
        alike = [at for at, preset in enumerate(presets) if preset.options == options]
        self.presets.setCurrentIndex(alike[0] if alike else -1)
        self.presets.setVisible(bool(presets))
        usual = {name: (value, "") for name, value in self._offered.defaults.items()}
        if self.form:
            self.form.show_values(options, self._area, usual, self._offered.choices)

    def _ticked(self, item: QListWidgetItem) -> None:
        items = map(self.scenarios.item, range(self.scenarios.count()))
        names = [item.text() for item in items if item.checkState() == _CHECK.Checked]
        self.scenarios_chosen.emit(names)

    def _take_preset(self, at: int) -> None:
        self.preset_chosen.emit(self._offered.presets[at].options)


def _narrow_box(name: str) -> QComboBox:
    box = QComboBox(minimumContentsLength=10, placeholderText=name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setAccessibleName(name)
    box.view().setMinimumWidth(480)
    return box
