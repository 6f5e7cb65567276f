"""A result is current exactly while all that it read is unchanged."""

from dataclasses import replace

import numpy as np
import pytest

import stationplan as sp
from desktop_app.engine.case import Case
from desktop_app.engine.scoring import shown_plan
from desktop_app.model.changes import with_sites, with_zones
from desktop_app.sdk import registry
from tests.helpers import example, the_line

NAMES = example("small-city").scenario_names


def with_field(project, kind, field, value):
    first, *rest = getattr(project.area, kind).rows
    change = with_zones if kind == "zones" else with_sites
    return replace(project, area=change(project.area, [first | {field: value}, *rest]))


@pytest.fixture(scope="module")
def city():
    project = example("small-city")
    return replace(project, scenarios=tuple(sp.solve(project, name) for name in NAMES))


def aged(project):
    return [own.plugin for own in project.scenarios if not sp.is_current(project, own)]


SITE_MODELS = ["fuzzy-cover", "max-cover", "p-median", "p-center", "batch-fleet"]


@pytest.mark.parametrize(
    ("kind", "field", "value", "readers"),
    [
        ("zones", "demands", {"unused": 3}, []),
        ("zones", "name", "Old town", []),
        ("zones", "district", "Elsewhere", []),
        ("sites", "rent", 12, []),
        ("sites", "capacity", 12, []),
        ("sites", "cost", 7, ["fuzzy-cover"]),
        ("sites", "cap", 1, ["batch-fleet"]),
        ("zones", "standard", 30, SITE_MODELS[:4]),
        ("sites", "existing", False, SITE_MODELS),
        ("zones", "demand", 0.5, [*SITE_MODELS, "ring-center"]),
    ],
)
def test_a_column_ages_the_results_that_read_it_and_no_others(city, kind, field, value, readers):
    assert aged(with_field(city, kind, field, value)) == readers


def test_an_outside_plugin_that_does_not_say_what_it_reads_ages_with_any_column(outside_plugins):
    project = the_line(rent=[1, 2, 3, 4])
    solved = sp.solve(project, sp.Scenario("Rent", "least-rent", {"standard": 30}))
    assert sp.is_current(project, solved)
    assert not sp.is_current(with_field(project, "sites", "rent", 9), solved)


def test_a_plugin_that_reads_more_than_it_says_is_not_trusted(outside_plugins, monkeypatch):
    plugin = replace(registry.plugin_named("least-rent"), reads=sp.Reads())
    monkeypatch.setattr("desktop_app.engine.case.plugin_named", lambda name: plugin)
    with pytest.raises(sp.InputError, match="failed its check"):
        sp.solve(the_line(rent=[5, 2, 3, 4]), sp.Scenario("", "least-rent", {"standard": 30}))


def test_a_result_whose_claims_were_changed_is_out_of_date(city):
    solved = city.scenario("Shortest mean")
    forged = solved.result.model_copy(update={"objective": solved.result.objective / 2})
    assert not sp.is_current(city, replace(solved, result=forged))


def test_a_solver_is_sent_only_what_it_reads(city):
    sent = Case.of(city.area, city.scenario("Shortest mean")).area_for_solver
    assert (sent.roads, sent.call_totals(), sent.rings) == (None, {"hours": 336}, ())
    assert set(sent.zones.rows[0]) <= {"id", "name", "demand", "standard"}


def test_a_plan_is_evaluated_once_for_as_long_as_its_inputs_stand(city):
    scenario = city.scenario("Nobody far")
    first = shown_plan(city.area, scenario).evaluation
    assert shown_plan(with_field(city, "sites", "rent", 1).area, scenario).evaluation is first


def test_a_projects_arrays_refuse_writes_and_copies_take_them(city):
    area = city.area
    own = [area.times(), area.zones.xy, area.sites.existing, area.roads.streets.nodes]
    own += [area.rings[0].access.array, area.rings[0].path]
    assert [array.flags.writeable for array in own] == [False] * 6
    before = area.demand().sum()
    for copy in (area.demand(), area.sites.numbers("cost", 1), area.times(np.array([0]))):
        copy[:] = 0
    assert area.demand().sum() == before
