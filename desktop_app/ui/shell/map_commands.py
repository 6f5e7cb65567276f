"""What-ifs on the map: stations, new sites and closed roads."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QMenu, QPushButton

from desktop_app.app.new_scenarios import asked, questions
from desktop_app.app.preparing import lack_for
from desktop_app.app.presenting import Part
from desktop_app.base.errors import InputError
from desktop_app.engine.scoring import with_edit
from desktop_app.model.roads import closure_words, folded
from desktop_app.model.scenario import Scenario, free_name
from desktop_app.routing.candidates import can_take_candidates, with_candidates
from desktop_app.routing.closures import edge_near
from desktop_app.routing.road_times import with_site_at
from desktop_app.sdk.plugin_api import Edit, Target
from desktop_app.sdk.registry import blamed_on, condition_fields, plugin_named
from desktop_app.ui.shell.commands import Commands
from desktop_app.ui.shell.development_commands import DevelopmentCommands
from desktop_app.ui.shell.workspace import Workspace
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.jobs import Jobs
from desktop_app.ui.widgets.tasks import awaited


class MapCommands(Commands):
    def __init__(self, workspace: Workspace, jobs: Jobs) -> None:
        super().__init__(workspace, jobs)
        tabs = workspace.tabs
        self.canvas = canvas = tabs.canvas
        self.menu = QMenu(workspace)
        self._tools: list[QPushButton] = []
        self.add_site = self._tool("map-pin-plus", "Add site", "where a new candidate should stand")
        self.close_road = self._tool("construction", "Close road", "on a road or a bridge")
        self.developments = DevelopmentCommands(workspace, jobs, self._tool)
        tabs.acted.connect(self.offer_edits)
        canvas.drawn.connect(self._offer_tools)
        canvas.placed.connect(self._use_tool)
        canvas.cancelled.connect(self.put_tools_down)
        canvas.describe_spot = self._describe_spot
        workspace.part_chosen.connect(self.put_tools_down)
        # Its entries hold whole plans, which any edit outdates.
        workspace.shown_changed.connect(self.menu.close)

    def pick_up(self, tool: QPushButton) -> None:
        tool.setChecked(True)
        self.canvas.setFocus()

    def put_tools_down(self) -> None:
        for tool in self._tools:
            tool.setChecked(False)

    def show_layers(self) -> None:
        self.canvas.layers_button.click()
        ticks = [tick for tick in self.canvas.layer_list.ticks.values() if tick.isVisible()]
        (ticks[0] if ticks else self.canvas).setFocus()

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

    def play_day(self) -> None:
        from desktop_app.evaluation.basis import Basis
        from desktop_app.evaluation.day import simulated_day
        from desktop_app.ui.dialogs.day_player import DayPlayer, backdrop

        shown = self.workspace.shown
        if not (shown and shown.setup and shown.performance):
            raise InputError("Only a plan that is simulated can be played. Import a call log.")
        setup, fleet, judged = shown.setup, shown.performance.plan.deployment, shown.judged
        canvas = self.workspace.tabs.canvas
        day = awaited(lambda: simulated_day(Basis.of(*setup), fleet))
        picture = awaited(
            partial(backdrop, judged, canvas.theme, canvas.maps, canvas.devicePixelRatioF())
        )
        asking.open_once(DayPlayer(self.workspace, judged, day, picture, canvas.theme))

    def add_candidates(self) -> None:
        area = self.session.area
        if not can_take_candidates(area):
            raise InputError(
                "Candidates need travel by road or straight line, and zones with an x and a y. "
                "Otherwise add them under Sites, with their times under Travel."
            )
        area, note = awaited(lambda: with_candidates(area, "grid", None))
        self.session.change_area("Add candidate sites", area)
        self.canvas.switch_on("candidates")
        self.jobs.say(note)

    def _tool(self, icon: str, name: str, where: str) -> QPushButton:
        def toggled(on: bool) -> None:
            for other in self._tools:
                other.setChecked(other.isChecked() and not (on and other is not tool))
            self.canvas.placing = any(other.isChecked() for other in self._tools)
            self.canvas.sketch.clear()
            self.jobs.say(f"Click the map {where}. Escape puts the tool down." if on else "")
            self.canvas.update()

        tool = self.canvas.tools.add_button(icon, name, worded=True)
        tool.setToolTip(f"Then click the map {where}.")
        tool.setCheckable(True)
        tool.toggled.connect(toggled)
        self._tools.append(tool)
        return tool

    def _offer_tools(self) -> None:
        workspace = self.workspace
        area = self.session.area
        scenario = workspace.scenario
        on_rings = scenario and workspace.shown and plugin_named(scenario.plugin).needs == "rings"
        is_mapped = bool(area.zones.located.any())
        self.add_site.setVisible(is_mapped and not on_rings and workspace.study is None)
        self.close_road.setVisible(
            area.by_road and bool(workspace.shown or area.sites.existing.any())
        )
        is_base = workspace.study is None and not on_rings
        self.developments.suburb.setVisible(is_mapped and is_base)
        self.developments.road.setVisible(area.by_road and is_base)
        self.canvas.place_controls()

    def _use_tool(self, x: float, y: float) -> None:
        if self.developments.is_drawing:
            self.developments.add_corner(x, y)
        elif self.add_site.isChecked():
            self.put_tools_down()
            self._add_site_at(x, y)
        else:
            self._offer_closures(x, y)

    def _edge_at(self, x: float, y: float) -> int | None:
        return edge_near(self.session.area, np.array([x, y]), self.canvas.reach_km)

    def _describe_spot(self, x: float, y: float) -> str:
        roads = self.session.area.roads
        if not (roads and self.close_road.isChecked()) or (edge := self._edge_at(x, y)) is None:
            return ""
        title = roads.titles[roads.streets.name[edge]] or "A road with no name"
        return f"{title}\nClick to close it"

    def _offer_closures(self, x: float, y: float) -> None:
        roads = self.session.area.roads
        edge = self._edge_at(x, y) if roads else None
        if roads is None or edge is None:
            self.jobs.say("There is no road there. Click on one, or zoom in.")
            return
        scenario = self.workspace.scenario
        closed = list(scenario.parameters.get("closed", ())) if scenario else []
        title = roads.titles[roads.streets.name[edge]]
        choices = {f"Close {title or 'this road'} at this spot": [*closed, roads.spot_label(edge)]}
        if len(twins := roads.both_ways_at(edge)) > 1:
            choices = {"Close it both ways at this spot": [*closed, *twins]} | choices
        if roads.has(title) and folded(title) not in map(folded, closed):
            choices[f"Close all of {title}"] = [*closed, title]
        for label, name in zip(closed, closure_words(closed)):
            choices[free_name(f"Open {name} again", choices)] = [
                road for road in closed if road != label
            ]
        self.menu.clear()
        for words, labels in choices.items():
            self.menu.addAction(asking.literal(words), partial(self._close, words, labels))
        middle = self.canvas.mapToGlobal(self.canvas.rect().center())
        self.menu.popup(QCursor.pos() if self.canvas.underMouse() else middle)

    def _close(self, words: str, labels: list[str]) -> None:
        """The stations on the map stay, so that the difference is the closure's alone."""
        scenario = self._scenario_to_close().with_parameters({"closed": labels or None})
        self.put_tools_down()
        self.workspace.part = Part("scenario", scenario.name)
        self.workspace.tabs.expect("gains-and-losses")
        self.session.change_scenario(words, scenario)

    def _scenario_to_close(self) -> Scenario:
        project = self.session.project
        scenario = self.workspace.scenario
        shown = self.workspace.shown
        if (
            scenario
            and shown
            and "closed" in condition_fields(plugin := plugin_named(scenario.plugin))
        ):
            question = plugin.question_named(scenario.question)
            if shown.when_open or (question and question.scores_today):
                return scenario
            # The plan itself is kept as it was.
            copy = replace(scenario, name=project.free_name(f"{scenario.name}, road closed"))
            return copy if scenario.is_today else with_edit(copy, Edit("", shown.stations))
        for name, own in questions():
            if own.scores_today and not lack_for(project.area, own.needs):
                return awaited(partial(asked, project, name, own))
        raise InputError("Solve a plan first, or mark today's stations under Sites.")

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
        self.canvas.switch_on("candidates")
        estimated = area.sites.rows[-1].get("estimated")
        how = "estimated from the nearest sites" if estimated else "worked out like the others"
        self.jobs.say(
            f"Added {name}. Its travel times are {how}. Click it to open it, or solve again."
        )
