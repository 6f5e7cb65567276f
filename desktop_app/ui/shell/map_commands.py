"""What-ifs on a plan, and adding sites and rings to the area."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QMenu

from desktop_app.app.presenting import Part
from desktop_app.base.errors import InputError
from desktop_app.engine.scoring import with_edit
from desktop_app.model.travel import TableTravel
from desktop_app.routing.candidates import with_candidates
from desktop_app.routing.road_times import with_site_at
from desktop_app.sdk.plugin_api import Edit, Target
from desktop_app.sdk.registry import blamed_on, plugin_named
from desktop_app.ui.dialogs.ring_dialog import RingDialog
from desktop_app.ui.shell.commands import Commands
from desktop_app.ui.shell.workspace import Workspace
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.jobs import Jobs
from desktop_app.ui.widgets.tasks import awaited


class MapCommands(Commands):
    def __init__(self, workspace: Workspace, jobs: Jobs) -> None:
        super().__init__(workspace, jobs)
        tabs = workspace.tabs
        self.menu = QMenu(workspace)
        self.add_site = asking.button(
            "Add site", lambda: None, "Then click the map where a new candidate should stand."
        )
        self.add_site.setCheckable(True)
        self.add_site.hide()
        tabs.tools.addWidget(self.add_site)
        self.add_site.toggled.connect(self._set_placing)
        tabs.acted.connect(self.offer_edits)
        tabs.turned.connect(lambda: self.add_site.setChecked(False))
        tabs.turned.connect(self._offer_adding)
        tabs.canvas.drawn.connect(self._offer_adding)
        tabs.canvas.placed.connect(self._add_site_at)
        workspace.panel.candidates_wanted.connect(self.add_candidates)
        # Its entries hold whole plans, which any edit outdates.
        workspace.shown_changed.connect(self.menu.close)

    def offer_edits(self, target: Target, spot: QPoint | None) -> None:
        """Show the what-ifs for a target. After a drag there is no menu: the first is made."""
        scenario = self.workspace.scenario
        shown = self.workspace.shown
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
        if scenario := self.workspace.scenario:
            if scenario.is_today:
                # Today stays as the baseline.
                scenario = replace(scenario, name=self.session.project.free_name("What if"))
            self.workspace.part = Part("scenario", scenario.name)
            self.session.change_scenario(edit.label, with_edit(scenario, edit))

    def add_candidates(self) -> None:
        area = self.session.area
        typed_times = isinstance(area.travel, TableTravel) and not area.by_road
        if typed_times or not area.zones.located.any():
            raise InputError(
                "Candidates need travel by road or straight line, and zones with an x and a y. "
                "Otherwise add them under Sites, with their times under Travel."
            )
        area, note = awaited(lambda: with_candidates(area, "grid", None))
        self.session.change_area("Add candidate sites", area)
        self.jobs.say(note)

    def find_ring(self) -> None:
        dialog = RingDialog(self.workspace, self.session.area)
        dialog.found.connect(partial(self.session.change_area, "Add a ring road"))
        asking.open_once(dialog)

    def _set_placing(self, on: bool) -> None:
        self.workspace.tabs.canvas.placing = on

    def _offer_adding(self) -> None:
        workspace = self.workspace
        canvas = workspace.tabs.canvas
        scenario = workspace.scenario
        on_rings = scenario and workspace.shown and plugin_named(scenario.plugin).needs == "rings"
        mapped = canvas.isVisible() and canvas.is_map and self.session.area.zones.located.any()
        self.add_site.setVisible(bool(mapped) and not on_rings and workspace.study is None)

    def _add_site_at(self, x: float, y: float) -> None:
        before = self.session.area
        area = awaited(lambda: with_site_at(before, float(f"{x:.9g}"), float(f"{y:.9g}")))
        name = area.sites.labels[-1]
        project = replace(self.session.project, area=area)
        scenario = self.workspace.scenario
        shown = self.workspace.shown
        if scenario and shown and not scenario.is_today:
            # The plan on the map stays, though it is no longer proven best.
            project = project.with_scenario(with_edit(scenario, Edit("", shown.stations)))
        self.session.change(f"Add {name}", project)
        estimated = area.sites.rows[-1].get("estimated")
        how = "estimated from the nearest sites" if estimated else "worked out like the others"
        self.jobs.say(
            f"Added {name}. Its travel times are {how}. Click it to open it, or solve again."
        )
