"""Edits, undo, solves, Stop, saves, a second writer and crashes, in any order.

Background work is done at once on the project as it then is, and its answers are handed in later,
in any order. After every step no accepted edit is missing, and whatever is called current is what
a fresh solve of the saved file gives.
"""

import json
import tempfile
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

import stationplan as sp
from desktop_app.app.grids.places import SitesGrid, ZonesGrid
from desktop_app.app.grids.travel import SpeedsGrid
from desktop_app.app.presenting import Part, present, states_of
from desktop_app.app.recovering import for_recovery, read_recovered
from desktop_app.app.session import Session
from desktop_app.app.work import Work, work_on
from desktop_app.base.errors import ChangedOnDisk
from desktop_app.engine.job import Job
from desktop_app.engine.scoring import with_edit
from desktop_app.routing.road_times import routed
from tests.towns import road_town

SCENARIOS = (
    sp.Scenario("Mean", "p-median", {"stations": 2}),
    sp.Scenario("Cover", "max-cover", {"stations": 1, "standard": 3}),
)
names = st.sampled_from([scenario.name for scenario in SCENARIOS])
rows = st.integers(0, 3)


def inputs_of(project):
    """Return all that the planner has entered."""
    area = project.area
    facts = {
        "zones": area.zones.rows,
        "sites": area.sites.rows,
        "speeds": [float(kind.speed) for kind in area.roads.classes],
        "parameters": [scenario.parameters for scenario in project.scenarios],
    }
    return json.dumps(facts, sort_keys=True)


class Planner(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.path = Path(self.folder.name, "town.json")
        sp.save_project(replace(road_town(), scenarios=SCENARIOS), self.path)
        self.session = Session.of_file(self.path)
        self.entered = {self.session.step: inputs_of(self.session.project)}
        self.jobs = []
        self.other_writer = None

    def teardown(self):
        self.folder.cleanup()

    def accept(self, project):
        self.session.change("Edit", project)
        self.entered[self.session.step] = inputs_of(project)

    def accept_area(self, area):
        self.accept(replace(self.session.project, area=area))

    @rule(
        grid=st.sampled_from([ZonesGrid, SitesGrid]),
        row=rows,
        x=st.sampled_from(["10.003", "10.037"]),
    )
    def move(self, grid, row, x):
        self.accept_area(grid(self.session.area).edited({(row, 1): x}))

    @rule(row=rows)
    def swap_two_sites(self, row):
        grid = SitesGrid(self.session.area)
        pairs = ((row, 3 - row), (3 - row, row))
        self.accept_area(
            grid.edited({(a, at): grid.text(b, at) for a, b in pairs for at in (1, 2)})
        )

    @rule()
    def start_or_delete_a_row_without_coordinates(self):
        grid = SitesGrid(self.session.area)
        self.accept_area(grid.without({4}) if len(grid.names) > 4 else grid.edited({(4, 0): "New"}))

    @rule(speed=st.sampled_from(["15", "30"]))
    def set_a_speed(self, speed):
        self.accept_area(SpeedsGrid(self.session.area).edited({(1, 0): speed}))

    @rule(row=rows, demand=st.sampled_from(["1", "40"]))
    def set_a_demand(self, row, demand):
        self.accept_area(ZonesGrid(self.session.area).edited({(row, 3): demand}))

    @rule(
        name=names,
        change=st.sampled_from(
            [{"stations": 1}, {"stations": 3}, {"closed": ["Row 2"]}, {"closed": None}]
        ),
    )
    def set_a_parameter(self, name, change):
        project = self.session.project
        self.accept(project.with_scenario(project.scenario(name).with_parameters(change)))

    @rule(name=names, row=rows)
    def edit_a_plan(self, name, row):
        project = self.session.project
        plan = [{"site": project.area.sites.ids[row]}]
        self.accept(project.with_scenario(with_edit(project.scenario(name), sp.Edit("", plan))))

    @rule()
    def undo(self):
        self.session.undo()

    @rule()
    def redo(self):
        self.session.redo()

    @rule(
        name=names,
        kind=st.sampled_from(["solve", "solve", "stop", "route", "score"]),
        at_once=st.booleans(),
    )
    def start_a_job(self, name, kind, at_once):
        news = []
        work = Work(self.session, Job(time_limit=0 if kind == "stop" else None, later=news.append))
        before = self.session.project.scenario(name)
        proven = sp.is_current(self.session.project, name) and before.result.status == "optimal"
        if kind == "route":
            work.route()
        elif kind == "score":
            work.score(name)
        else:
            solved = work.solve(name)
            assert not proven or solved.result.status == "optimal"
        self.jobs.append((news, {own.name: own.result for own in self.session.project.scenarios}))
        if at_once:
            self.finish_a_job(len(self.jobs) - 1)

    @precondition(lambda self: self.jobs)
    @rule(which=st.integers(0, 5))
    def finish_a_job(self, which):
        news, results_then = self.jobs.pop(which % len(self.jobs))
        entered = self.entered[self.session.step]
        edited_since = {
            own.name: own.result.stations
            for own in self.session.project.scenarios
            if own.result and own.result.status == "scored"
            if own.result.stations != getattr(results_then[own.name], "stations", None)
        }
        for deliver in news:
            deliver()
        self.entered.setdefault(self.session.step, entered)
        for name, stations in edited_since.items():
            assert self.session.project.scenario(name).result.stations == stations

    @rule()
    def another_program_saves(self):
        self.other_writer = f"Theirs {len(self.entered)} {self.path.stat().st_mtime_ns}"
        sp.save_project(replace(road_town(), name=self.other_writer), self.path)

    @rule(overwrite=st.booleans())
    def save(self, overwrite):
        if self.other_writer and not overwrite:
            with pytest.raises(ChangedOnDisk):
                self.session.save(self.path)
            assert sp.open_project(self.path).name == self.other_writer
            return
        self.session.save(self.path, overwrite)
        self.other_writer = None
        assert inputs_of(sp.open_project(self.path)) == self.entered[self.session.step]
        assert not self.session.unsaved

    @rule()
    def crash_and_recover(self):
        entered = self.entered[self.session.step]
        sp.save_project(for_recovery(self.session), kept := self.path.with_name("recovery.json"))
        self.session.load(*read_recovered(kept), unsaved=True)
        self.entered[self.session.step] = entered

    @invariant()
    def no_edit_is_missing(self):
        assert inputs_of(self.session.project) == self.entered[self.session.step]

    @invariant()
    def what_is_shown_is_what_a_fresh_solve_of_the_file_gives(self):
        work = work_on(self.session.project)
        work.route()
        states = states_of(work)
        sp.save_project(self.session.project, copy := self.path.with_name("copy.json"))
        fresh = routed_afresh(copy.read_bytes(), copy)
        for scenario in fresh.scenarios:
            part = Part("scenario", scenario.name)
            shown = present(work, part).shown
            assert (shown is not None) == (states[part] in ("optimal", "feasible", "scored"))
            if shown and shown.result.status == "optimal":
                again = sp.solve(fresh, scenario).result
                assert shown.result.objective == pytest.approx(again.objective)
            if shown:
                again = sp.evaluate(fresh, scenario, shown.stations).result
                assert shown.result.objective == pytest.approx(again.objective)


@lru_cache(maxsize=8)
def routed_afresh(content, path):
    project = sp.open_project(path)
    area = project.area
    unplaced = [at for at, known in enumerate(area.sites.located) if not known]
    area = SitesGrid(area).without(set(unplaced))
    return replace(project, area=routed(replace(area, travel=None), sp.Watch()))


TestPlanner = Planner.TestCase
TestPlanner.settings = settings(max_examples=settings().max_examples // 3, stateful_step_count=30)
