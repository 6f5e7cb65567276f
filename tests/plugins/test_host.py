"""What the host asks of every plugin, and how it treats one that misbehaves."""

import os
import threading
from dataclasses import replace
from functools import partial
from importlib.metadata import EntryPoint

import numpy as np
import pytest

import stationplan as sp
from desktop_app.engine.job import Job
from desktop_app.engine.solving import solve_scenario
from desktop_app.engine.worker import Worker
from desktop_app.sdk import registry
from tests.helpers import RELEASE, example, pdf_pages, sites, solve, the_line

OURS = ["batch-fleet", "fuzzy-cover", "max-cover", "p-center", "p-median", "ring-center"]


@pytest.fixture
def installed(monkeypatch):
    """Install a copy of the p-median with some parts replaced."""

    def install(**parts):
        monkeypatch.setitem(globals(), "ODD", replace(registry.plugin_named("p-median"), **parts))
        point = EntryPoint("odd", f"{__name__}:ODD" if parts else "no_such_module:plugin", "")
        monkeypatch.setitem(registry._entry_points(), "odd", point)
        registry.plugin_named.cache_clear()

    yield install
    registry.plugin_named.cache_clear()


@pytest.mark.parametrize("name", [*OURS, "deployment", "stations", "expected-cover"])
def test_each_plugin_passes_the_checks(name):
    if name not in OURS and name not in sp.plugin_names():
        pytest.skip("the example plugin is not installed")
    # The fleet is proven much sooner among today's stations.
    quicker = {"batch-fleet": {"keep_stations": True, "ordinary": 20}}
    quicker |= {model: {"effort": 0.1, "calls": 20_000} for model in ("deployment", "stations")}
    sp.check_plugin(name, parameters=quicker.get(name))
    assert name in sp.plugin_names()


def test_the_synthetic_city_has_a_scenario_for_each_of_ours():
    assert sorted(scenario.plugin for scenario in example("small-city").scenarios) == OURS


def test_expected_cover_counts_a_second_vehicle_for_less():
    if "expected-cover" not in sp.plugin_names():
        pytest.skip("the example plugin is not installed")
    result = solve(the_line(), "expected-cover", standard=4, fleet=2, busy=0.5)
    assert (result.objective, result.stations) == (3 * 0.75, [{"site": "B", "vehicles": 2}])


def test_the_checks_catch_a_plan_that_is_wrongly_called_optimal(installed):
    def lazy(area, given, watch):
        total = float(given.times(area)[:, 0] @ area.demand())
        return sp.Solution("optimal", [{"site": area.sites.ids[0]}], total, total)

    installed(solve=lazy)
    with (
        pytest.MonkeyPatch.context() as patch,
        pytest.raises(AssertionError, match="beats the plan"),
    ):
        # The worker process knows nothing of this plugin.
        patch.setattr("desktop_app.app.scripting.Worker", lambda: None)
        sp.check_plugin("odd", the_line(), {"stations": 2})


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        (sp.Solution("optimal", [{"site": "A"}], 1, 1), "value is 32"),
        (sp.Solution("feasible", [{"site": "A"}, {"site": "B"}], 20), "limit is 1"),
        (sp.Solution("feasible", [{"site": "A"}], 32, 40), "own bound"),
    ],
)
def test_a_plan_that_fails_its_check_is_never_shown(installed, claim, words):
    installed(solve=lambda *_: claim)
    with pytest.raises(sp.InputError, match=words):
        solve(the_line(), "odd", stations=1)


def test_optimal_without_a_matching_bound_is_only_feasible(installed):
    installed(solve=lambda *_: sp.Solution("optimal", [{"site": "A"}], 32, 20))
    assert solve(the_line(), "odd", stations=1).status == "feasible"


def test_a_plugin_that_raises_or_cannot_load_is_named_and_the_rest_work(installed):
    installed(solve=lambda *_: 1 / 0)
    with pytest.raises(sp.InputError, match=r'"odd" failed \(ZeroDivisionError'):
        solve(the_line(), "odd", stations=1)
    installed()
    working, failures = registry.working_plugins()
    assert set(OURS) <= set(working)
    assert '"odd"' in failures[0]


def test_stop_keeps_the_best_plan_so_far():
    area = sp.build_project(times=np.random.default_rng(0).uniform(0, 100, (600, 200))).area
    stop = threading.Event()
    worker = Worker()
    scenario = sp.Scenario("", "p-median", {"stations": 12})
    job = Job(worker, show=lambda text: "gap" in text and stop.set(), stop=stop)
    result = solve_scenario(area, scenario, job)
    assert result.status == "feasible"
    assert len(sites(result)) == 12
    assert result.bound < result.objective


def test_a_worker_that_dies_is_reported_and_replaced():
    worker = Worker()
    with pytest.raises(sp.InputError, match="ended abruptly"):
        worker.call(partial(os._exit, 9))
    assert worker.call(partial(pow, 2, 5)) == 32
    worker.stop()


def test_an_outside_plugins_views_are_printed(outside_plugins, command):
    command("report", RELEASE / "city.json", "--scenario", "Least rent", "-o", "rent.pdf")
    text = " ".join(pdf_pages("rent.pdf"))
    assert "Trips under 13 min" in text
    assert "Backs up (zones)" in text
