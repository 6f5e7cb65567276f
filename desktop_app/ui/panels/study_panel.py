"""A study's scenarios and options, its Run button, and what it found."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QListWidget,
    QListWidgetItem,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from desktop_app.app.presenting import Offered, Presented
from desktop_app.base.errors import InputError
from desktop_app.engine.studies import kind_of
from desktop_app.model.area import Area
from desktop_app.model.project import Project
from desktop_app.model.study import Study
from desktop_app.sdk.parameters import fields_of
from desktop_app.sdk.study_api import StudyKind
from desktop_app.ui.panels.summary import Summary
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.canvas import Canvas
from desktop_app.ui.widgets.form import Form, scrolling

_CHECK = Qt.CheckState


class StudyPanel(QSplitter):
    edited = Signal(str, object)
    scenarios_chosen = Signal(object)
    preset_chosen = Signal(object)
    run_wanted = Signal()
    keep_wanted = Signal()

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.form: Form | None = None
        self._options: type | None = None
        self._study = Study("", "")
        self._area = Area()
        self._offered = Offered()
        self._title = asking.label(bold=True)
        self.scenario = _narrow_box("Scenario to study")
        self.presets = _narrow_box("Usual choices")
        self.scenarios = QListWidget()
        self.scenarios.setAccessibleName("Scenarios to study")
        self.scenarios.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._scroll = scrolling()
        self.run_button = asking.button("Run", self.run_wanted.emit, "Run this study (F5).")
        self.summary = Summary()
        self.preview = Canvas()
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
            kind = kind_of(project, study)
        except InputError:
            self._show_missing()
            raise
        self._show_kind(kind)
        if kind.options is not self._options:
            self._options = kind.options
            self.form = Form(fields_of(kind.options), kind.form)
            self.form.edited.connect(self.edited)
            self._scroll.setWidget(self.form)
        if another and self.form:
            self.form.drop_typing()
        self._show_scenarios(project.scenario_names, kind)
        self._show_options()
        if another:
            self._fit_form()

    def show_presented(self, presented: Presented) -> None:
        self.summary.say(presented.heading, presented.text)
        self.preview.hide()
        self.keep_button.hide()

    def offer(self, offered: Offered) -> None:
        more_presets = bool(offered.presets) != bool(self._offered.presets)
        self._offered = offered
        self._show_options()
        if more_presets:
            self._fit_form()

    def show_offer(self, name: str, presented: Presented, text: str) -> None:
        """Show a scenario that the study solved, and that the user may keep."""
        pictures = [sheet.draw for sheet in presented.sheets if sheet.draw]
        self.summary.say(name, text)
        self.preview.setVisible(bool(pictures))
        self.keep_button.show()
        if pictures:
            self.preview.show_picture(pictures[0])

    def _lay_out(self) -> None:
        upper = QWidget()
        column = QVBoxLayout(upper)
        column.setContentsMargins(4, 6, 4, 4)
        for widget in (self._title, self.scenario, self.scenarios, self.presets):
            column.addWidget(widget)
        column.addWidget(self._scroll, 1)
        column.addWidget(self.run_button)
        lower = QWidget()
        column = QVBoxLayout(lower)
        column.setContentsMargins(0, 0, 4, 0)
        column.addWidget(self.summary, 1)
        column.addWidget(self.preview, 3)
        column.addWidget(self.keep_button)
        self.addWidget(upper)
        self.addWidget(lower)

    def _fit_form(self) -> None:
        """Leave the room that the form does not need to the finding."""
        parts = (self._title, self.scenario, self.presets, self.run_button, self.form)
        needed = sum(part.sizeHint().height() + 8 for part in parts if part and not part.isHidden())
        if not self.scenarios.isHidden():
            needed += self.scenarios.maximumHeight() + 8
        upper = min(needed + 12, self.height() * 2 // 3)
        self.setSizes([upper, self.height() - upper])

    def _show_kind(self, kind: StudyKind) -> None:
        self._title.setText(kind.title)
        self._title.setToolTip(asking.tooltip(kind.question))
        self.scenario.setVisible(kind.needs in ("scenario", "plan", "plan or none"))
        self.scenarios.setVisible(kind.needs == "plans")

    def _show_missing(self) -> None:
        self._title.setText(self._study.kind)
        self._options = None
        self.form = None
        self._scroll.setWidget(QWidget())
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
        names = [own.text() for own in items if own.checkState() == _CHECK.Checked]
        self.scenarios_chosen.emit(names)

    def _take_preset(self, at: int) -> None:
        self.preset_chosen.emit(self._offered.presets[at].options)


def _narrow_box(name: str) -> QComboBox:
    box = QComboBox(minimumContentsLength=10, placeholderText=name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setAccessibleName(name)
    box.view().setMinimumWidth(480)
    return box
