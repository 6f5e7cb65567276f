"""An open project: its steps, the part that is chosen, and that part's panel."""

from collections.abc import Mapping
from contextlib import suppress

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSplitter, QStackedWidget, QVBoxLayout, QWidget

from desktop_app.app.grids.catalogue import GRIDS
from desktop_app.app.grids.places import ZonesGrid
from desktop_app.app.grids.printing import grid_sheet
from desktop_app.app.grids.settings import with_setting
from desktop_app.app.presenting import (
    AREA,
    QUESTIONS,
    REPORT,
    TODAY,
    Part,
    Presented,
    State,
    area_sheets,
)
from desktop_app.app.steps import Step, checklists, step_of
from desktop_app.base.errors import InputError
from desktop_app.model.scenario import Scenario
from desktop_app.model.study import Study
from desktop_app.publish.sheets import Sheet, area_sheet
from desktop_app.sdk.plugin_api import Shown
from desktop_app.ui.panels.area_panel import AreaPanel
from desktop_app.ui.panels.grid_page import GridPage
from desktop_app.ui.panels.question_page import QuestionPage
from desktop_app.ui.panels.report_page import ReportPage
from desktop_app.ui.panels.report_panel import ReportPanel
from desktop_app.ui.panels.scenario_panel import ScenarioPanel
from desktop_app.ui.panels.sheet_tabs import SheetTabs
from desktop_app.ui.panels.step_bar import Checklist, StepBar
from desktop_app.ui.panels.study_panel import StudyPanel
from desktop_app.ui.panels.tree import Tree
from desktop_app.ui.shell.document import OpenProject
from desktop_app.ui.shell.presenter import Presenter
from desktop_app.ui.shell.report_preview import ReportPreview
from desktop_app.ui.widgets.code_pickers import with_codes_asked
from desktop_app.ui.widgets.form import Form


class Workspace(QWidget):
    """`presented` is empty from an edit until what follows from it has been worked out.

    `command_wanted` gives a key of the menus.
    """

    shown_changed = Signal()
    part_chosen = Signal()
    command_wanted = Signal(str)

    def __init__(self, document: OpenProject) -> None:
        super().__init__()
        self.session = document.session
        self.part = AREA
        self.last_parts: dict[Step, Part] = {}
        self.presented = Presented()
        self._states: Mapping[Part, State] = {}
        self.presenter = Presenter(self, self.session)
        self.steps = StepBar()
        self.tree = Tree()
        self.checklist = Checklist()
        self.tabs = SheetTabs()
        self.grid_page = GridPage()
        self.question_page = QuestionPage()
        self.report_page = ReportPage()
        self.report_panel = ReportPanel(self.session)
        self.report_preview = ReportPreview(self.report_page, self.session)
        self.panel = ScenarioPanel()
        self.study_panel = StudyPanel()
        self.area_panel = AreaPanel()
        self._pages = _stack(self.tabs, self.grid_page, self.question_page, self.report_page)
        self._panels = _stack(self.panel, self.study_panel, self.area_panel, self.report_panel)
        self._lay_out()
        document.changed.connect(self.refresh)
        self.presenter.routed.connect(self.refresh)
        self.presenter.presented.connect(self._take)
        self.presenter.waiting.connect(self._wait)
        self.presenter.states_known.connect(self._show_states)
        self.panel.edited.connect(self._set_parameter)
        self.area_panel.settings.edited.connect(self._set_setting)
        self.grid_page.edited.connect(self.session.change_area)
        self.report_panel.section_chosen.connect(self.report_preview.turn_to)
        for source in (self.checklist, self.panel, self.area_panel, self.report_panel):
            source.command_wanted.connect(self.command_wanted)

    @property
    def busy(self) -> bool:
        workers = self.presenter, self.tabs.canvas, self.study_panel.preview, self.report_preview
        return any(worker.busy for worker in workers)

    @property
    def scenario(self) -> Scenario | None:
        return self.session.project.scenario(self.part.name) if self._is("scenario") else None

    @property
    def study(self) -> Study | None:
        return self.session.project.study(self.part.name) if self._is("study") else None

    @property
    def shown(self) -> Shown | None:
        return self.presented.shown

    @property
    def sheet(self) -> Sheet | None:
        """What is on screen, for printing."""
        if self.part.kind == "grid":
            return grid_sheet(self.grid_page.model.grid)
        return self.tabs.sheet if self._pages.currentWidget() is self.tabs else None

    def start(self) -> None:
        project = self.session.project
        if project.scenarios:
            self.part = Part("scenario", project.scenarios[0].name)
        else:
            self.part = AREA if len(project.area.zones) else Part("grid", ZonesGrid.key)
        for form in (self.panel.form, self.study_panel.form, self.area_panel.settings):
            if form:
                form.drop_typing()
        self.report_panel.drop_typing()
        self.report_preview.forget()
        self.tabs.show_sheets([])
        self.tabs.start_afresh()
        self.tabs.canvas.forget_zooms()
        self.panel.show_presented(Presented())
        self.last_parts = {}
        self._states = {}
        self.refresh()
        self.tree.show_states({})
        self.tree.setFocus()

    def commit(self) -> bool:
        """Take in what is still being typed, and return whether it could be read."""
        self.grid_page.view.finish_editing()
        self.report_panel.commit()
        form = self._form()
        return form is None or form.commit()

    def choose(self, part: Part) -> None:
        self.commit()
        if form := self._form():
            form.drop_typing()
        self.part = part
        self.part_chosen.emit()
        self.refresh()

    def show_area(self) -> None:
        self.choose(AREA)

    def refresh(self) -> None:
        project = self.session.project
        if not self._is(self.part.kind):
            last = project.scenario_names[-1:]
            instead = Part("scenario", last[0]) if last else QUESTIONS
            self.part = {"scenario": instead, "study": instead if last else AREA}.get(
                self.part.kind, AREA
            )
        self.presented = Presented()
        step = step_of(project, self.part)
        self.last_parts[step] = self.part
        self.steps.show_step(step)
        self.tree.show_project(project, self.part)
        self._show_checklists()
        pages = {
            "grid": self.grid_page,
            "questions": self.question_page,
            "report": self.report_page,
        }
        self._pages.setCurrentWidget(pages.get(self.part.kind, self.tabs))
        self._panels.setVisible(self.part != QUESTIONS)
        if self.part != REPORT:
            self.report_preview.stop()
        # What is wrong with a scenario or a study is told when it is presented.
        with suppress(InputError):
            self._show_panel()
        self.presenter.follow(self.part)
        self.shown_changed.emit()

    def show_presented(self, presented: Presented) -> None:
        self.presented = presented
        area = self.session.area
        sheets = presented.sheets
        if self.part.kind == "scenario":
            self.panel.show_presented(presented)
            if not sheets and area.zones.located.any():
                sheets = [area_sheet(area, presented.heading)]
        else:
            self.study_panel.show_presented(presented)
        self.tabs.show_sheets(sheets, self._zoom_key(), f"{presented.heading} {presented.text}")
        self.shown_changed.emit()

    def focus_next_pane(self) -> None:
        every = self.tree, self.checklist, self._pages.currentWidget(), self._panels.currentWidget()
        panes = [widget for widget in every if widget and widget.isVisible()]
        focused = self.focusWidget()
        now = [at for at, pane in enumerate(panes) if pane is focused or pane.isAncestorOf(focused)]
        pane = panes[(now[0] + 1) % len(panes) if now else 0]
        inside = [self.tabs.canvas] if pane is self.tabs else []
        for widget in (*inside, pane, *pane.findChildren(QWidget)):
            if widget.isVisible() and widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
                widget.setFocus(Qt.FocusReason.TabFocusReason)
                return

    def _lay_out(self) -> None:
        side = QWidget()
        column = QVBoxLayout(side)
        column.setContentsMargins(4, 6, 4, 4)
        column.addWidget(self.tree, 1)
        column.addWidget(self.checklist)
        self.columns = QSplitter(childrenCollapsible=False, handleWidth=1)
        for widget in (side, self._pages, self._panels):
            self.columns.addWidget(widget)
        self.columns.setStretchFactor(1, 1)
        self.columns.setSizes([216, 800, 350])
        whole = QVBoxLayout(self)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.setSpacing(0)
        whole.addWidget(self.steps)
        whole.addWidget(self.columns, 1)

    def _show_states(self, states: Mapping[Part, State]) -> None:
        self.tree.show_states(states)
        if states:
            self._states = states
        self._show_checklists()

    def _show_checklists(self) -> None:
        project = self.session.project
        lists = checklists(project, self._states)
        self.steps.show_checklists(lists)
        self.checklist.show_items(lists[step_of(project, self.part)])

    def _take(self, presented: Presented) -> None:
        if self.part.kind == "study":
            self.study_panel.offer(presented.offered)
        self.show_presented(presented)

    def _wait(self, text: str) -> None:
        for panel in (self.panel, self.study_panel):
            panel.show_presented(Presented(text=text))
        self.tabs.show_sheets([], self._zoom_key(), text)
        self.shown_changed.emit()

    def _zoom_key(self) -> object:
        """Every scenario's map keeps the zoom of the area's. A study's charts have their own."""
        return self.part if self.part.kind == "study" else AREA

    def _is(self, kind: str) -> bool:
        """Return whether the chosen part is of this kind, and still in the project."""
        project = self.session.project
        names = {
            "area": [AREA.name, TODAY.name],
            "questions": [""],
            "report": [""],
            "grid": [key for key, grid in GRIDS.items() if grid.applies(project.area)],
            "scenario": project.scenario_names,
            "study": project.study_names,
        }
        return self.part.kind == kind and self.part.name in names[kind]

    def _form(self) -> Form | None:
        if self.part.kind == "scenario":
            return self.panel.form
        return self.study_panel.form if self.part.kind == "study" else self.area_panel.settings

    def _show_panel(self) -> None:
        project = self.session.project
        if scenario := self.scenario:
            self._panels.setCurrentWidget(self.panel)
            self.panel.show_form(project.area, scenario)
        elif study := self.study:
            self._panels.setCurrentWidget(self.study_panel)
            self.study_panel.show_form(project, study)
        elif self.part == QUESTIONS:
            self.question_page.show_area(project.area)
        elif self.part == REPORT:
            self._panels.setCurrentWidget(self.report_panel)
            self.report_panel.show_project()
            self.report_preview.follow()
        else:
            self._panels.setCurrentWidget(self.area_panel)
            self.area_panel.show_project(project, self.part == TODAY)
            if self.part.kind == "grid":
                self.grid_page.show_grid(GRIDS[self.part.name](project.area))
            else:
                sheets = area_sheets(project.area)
                self.tabs.show_sheets(sheets[:1] if self.part == TODAY else sheets, AREA)

    def _set_parameter(self, name: str, value: object) -> None:
        if (scenario := self.scenario) and self.panel.form:
            field = self.panel.form.fields.get(name)
            label = f"Change {field.title if field else name}"
            self.session.change_scenario(label, scenario.with_parameters({name: value}))

    def _set_setting(self, name: str, value: object) -> None:
        form = self.area_panel.settings
        try:
            changed = with_setting(self.session.project, name, value)
        except InputError as error:
            self.area_panel.show_project(self.session.project)
            form.problem.say(str(error))
        else:
            has_more = len(changed.area.standards) > len(self.session.area.standards)
            self.session.change(f"Change {form.fields[name].title}", changed)
            if has_more:
                self.ask_codes()

    def ask_codes(self) -> None:
        area = self.session.area
        if (told := with_codes_asked(self, area)) is not area:
            self.session.change_area("Say what the standards mean", told)


def _stack(*pages: QWidget) -> QStackedWidget:
    stack = QStackedWidget()
    for page in pages:
        stack.addWidget(page)
    return stack
