"""An open project: its tree, the part that is chosen, and that part's panel."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QPoint, Signal
from PySide6.QtWidgets import QMenu, QSplitter, QStackedWidget

from desktop_app.app.grids.printing import grid_sheet
from desktop_app.app.grids.settings import with_setting
from desktop_app.base.errors import InputError
from desktop_app.engine.solving import (
    apply_edit,
    is_current,
    parameters_of,
    proof_of,
    shown_plan,
)
from desktop_app.model.area import Area
from desktop_app.model.scenario import Project, Scenario
from desktop_app.publish import compare
from desktop_app.publish.sheets import Sheet, area_sheet, result_sheets, today_sheets
from desktop_app.routing.rerouting import needs_routing, rerouted
from desktop_app.routing.road_times import with_site_at
from desktop_app.sdk.plugin_api import Edit, Shown, Target
from desktop_app.sdk.registry import blamed_on, plugin_named
from desktop_app.ui.panels.area_panel import AreaPanel
from desktop_app.ui.panels.grid_page import GridPage
from desktop_app.ui.panels.scenario_panel import ScenarioPanel
from desktop_app.ui.panels.sheet_tabs import SheetTabs
from desktop_app.ui.panels.tree import AREA, GRIDS, Part, Tree
from desktop_app.ui.shell.document import Document
from desktop_app.ui.shell.solver import Solver
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.jobs import Jobs


class Workspace(QSplitter):
    shown_changed = Signal()

    def __init__(self, document: Document, jobs: Jobs) -> None:
        super().__init__(childrenCollapsible=False)
        self.document = document
        self.jobs = jobs
        self.part = AREA
        self.shown: Shown[Any] | None = None
        self.tree = Tree()
        self.tabs = SheetTabs()
        self.grid_page = GridPage()
        self.panel, self.area_panel, self.menu = ScenarioPanel(), AreaPanel(), QMenu(self)
        self.solver = Solver(document, jobs, lambda: self.panel.time_limit)
        self.add_site = asking.button(
            "Add site", lambda: None, "Then click the map where a new candidate should stand."
        )
        self.add_site.setCheckable(True)
        self.tabs.tools.addWidget(self.add_site)
        self._pages = QStackedWidget()
        self._panels = QStackedWidget()
        for stack, pages in (
            (self._pages, (self.tabs, self.grid_page)),
            (self._panels, (self.panel, self.area_panel)),
        ):
            for page in pages:
                stack.addWidget(page)
        for widget in (self.tree, self._pages, self._panels):
            self.addWidget(widget)
        self.setStretchFactor(1, 1)
        self.setSizes([215, 815, 336])
        document.changed.connect(self.refresh)
        self.tree.chosen.connect(self.choose)
        self.panel.edited.connect(self._set_parameter)
        self.panel.solve_wanted.connect(self.solve)
        self.area_panel.form.edited.connect(self._set_setting)
        self.grid_page.edited.connect(
            lambda label, area: self.change(label, replace(document.project, area=area))
        )
        self.tabs.acted.connect(self.offer_edits)
        self.tabs.turned.connect(self._offer_adding)
        self.tabs.canvas.placed.connect(self._add_site_at)
        self.add_site.toggled.connect(lambda on: setattr(self.tabs.canvas, "placing", on))

    @property
    def scenario(self) -> Scenario | None:
        scenarios = self.document.project.scenarios
        return next((own for own in scenarios if ("scenario", own.name) == self.part), None)

    @property
    def sheet(self) -> Sheet | None:
        """What is on screen, for printing."""
        return grid_sheet(self.grid_page.model.grid) if self.part[0] == "grid" else self.tabs.sheet

    def start(self) -> None:
        names = self.document.project.scenario_names
        self.part = (
            ("scenario", names[0])
            if names
            else AREA
            if len(self.document.area.zones)
            else ("grid", "Zones")
        )
        self.tabs.show_sheets([])
        self.refresh()
        self.tree.setFocus()
        self.jobs.worker.warm()

    def commit(self) -> bool:
        """Take in what is still being typed, and return whether it could be read."""
        form = self.panel.form if self.part[0] == "scenario" else self.area_panel.form
        if self.grid_page.view.state() == self.grid_page.view.State.EditingState:
            self.grid_page.view.setFocus()
        return form is None or form.commit()

    def choose(self, part: Part) -> None:
        self.commit()
        self.part = part
        self.refresh()

    def refresh(self) -> None:
        project = self.document.project
        kind, name = self.part
        self.shown = None
        if kind == "scenario" and name not in project.scenario_names:
            kind, name = self.part = (
                ("scenario", project.scenarios[-1].name) if project.scenarios else AREA
            )
        self.tree.show_project(project, self.part)
        self._pages.setCurrentWidget(self.grid_page if kind == "grid" else self.tabs)
        self._panels.setCurrentWidget(self.panel if kind == "scenario" else self.area_panel)
        if kind == "scenario":
            self._show_scenario(project.area, project.scenario(name))
        else:
            self.area_panel.show_project(project)
            if kind == "grid":
                self.grid_page.show_grid(GRIDS[name](project.area))
            else:
                self.tabs.show_sheets([area_sheet(project.area)], AREA)
        self.shown_changed.emit()

    def solve(self) -> None:
        if not self.jobs.busy and self.commit() and (scenario := self.scenario):
            self.solver.solve([scenario])

    def change(self, label: str, project: Project) -> None:
        """Keep an edit, first routing again if it moved something on the roads."""
        before = self.document.area
        if not needs_routing(before, project.area):
            self.document.change(label, project)
            return

        def keep(area: Area) -> None:
            if self.document.area is before:
                self.document.change_area(label, area)
            else:
                asking.warn(
                    self,
                    f'The study area changed during routing, so "{label}" was not kept. Make it '
                    "again.",
                )

        self.jobs.start("Routing", lambda job: job.in_worker(rerouted, before, project.area), keep)

    def offer_edits(self, target: Target, spot: QPoint | None) -> None:
        """Show the what-ifs for a target. After a drag there is no menu: the first is made."""
        scenario = self.scenario
        shown = self.shown
        if scenario is None or shown is None:
            return
        with blamed_on(scenario.plugin):
            edits = plugin_named(scenario.plugin).edits(shown, target)
        if edits and spot is None:
            self.apply(edits[0])
        elif edits and spot is not None:
            self.menu.clear()
            for edit in edits:
                self.menu.addAction(asking.literal(edit.label), partial(self.apply, edit))
            self.menu.popup(spot)

    def apply(self, edit: Edit) -> None:
        if scenario := self.scenario:
            if scenario.is_today:
                # Today stays as the baseline.
                scenario = replace(scenario, name=self.document.project.free_name("What if"))
            edited = apply_edit(self.document.area, scenario, edit)
            self.part = "scenario", edited.name
            self.document.change_scenario(edit.label, edited)

    def _show_scenario(self, area: Area, scenario: Scenario) -> None:
        result = scenario.result
        try:
            self.panel.show_form(area, scenario)
            parameters_of(area, scenario)
            self.shown = shown_plan(area, scenario)
            if self.shown:
                today = compare.against_today(self.shown)
                self.panel.show_plan(scenario, self.shown, today)
                self.tabs.show_sheets(
                    result_sheets(scenario, self.shown) + today_sheets(scenario, today), AREA
                )
                return
            if result is None:
                heading = "Not solved yet."
                text = f"{plugin_named(scenario.plugin).question} Press Solve."
            elif is_current(area, scenario):
                heading = proof_of(result)
                text = result.message
            else:
                heading = "Out of date."
                text = (
                    "The inputs changed after this was solved, so its result is hidden. Press "
                    "Solve, or undo."
                )
        except InputError as error:
            self.shown = None
            heading = "This cannot be solved yet."
            text = str(error)
        self.panel.say(heading, text)
        self.tabs.show_sheets(
            [area_sheet(area, heading)] if area.zones.located.any() else [],
            AREA,
            f"{heading} {text}",
        )

    def _set_parameter(self, name: str, value: Any) -> None:
        if (scenario := self.scenario) and self.panel.form:
            title = self.panel.form.fields[name].title if name in self.panel.form.fields else name
            self.document.change_scenario(
                f"Change {title}", scenario.with_parameters({name: value})
            )

    def _set_setting(self, name: str, value: Any) -> None:
        try:
            self.change(
                f"Change {self.area_panel.form.fields[name].title}",
                with_setting(self.document.project, name, value),
            )
        except InputError as error:
            self.area_panel.show_project(self.document.project)
            self.area_panel.form.problem.say(str(error))

    def _offer_adding(self) -> None:
        sheet = self.tabs.sheet
        scenario = self.scenario
        on_sites = (
            scenario is None or self.shown is None or plugin_named(scenario.plugin).needs == "sites"
        )
        mapped = bool(
            sheet
            and sheet.draw
            and self.tabs.tabs.currentIndex() == 0
            and self.document.area.zones.located.any()
        )
        self.add_site.setVisible(on_sites and mapped)
        self.add_site.setChecked(False)

    def _add_site_at(self, x: float, y: float) -> None:
        area = with_site_at(self.document.area, float(f"{x:.9g}"), float(f"{y:.9g}"))
        name = area.sites.ids[-1]
        project = replace(self.document.project, area=area)
        scenario = self.scenario
        if scenario and self.shown and not scenario.is_today:
            # The plan on the map stays, though it is no longer proven best.
            project = project.with_scenario(
                apply_edit(area, scenario, Edit("", self.shown.stations))
            )
        self.document.change(f"Add {name}", project)
        how = (
            "estimated from the nearest sites"
            if area.sites.rows[-1].get("estimated")
            else "worked out like the others"
        )
        self.jobs.say(
            f"Added {name}. Its travel times are {how}. Click it to open it, or solve again."
        )
