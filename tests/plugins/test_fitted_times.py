"""Every model on fitted times, and what each result says of them."""

import json
from dataclasses import replace

import numpy as np
import pytest

import stationplan as sp
from desktop_app.engine.case import Case
from desktop_app.engine.scoring import shown_plan
from desktop_app.model.places import Places
from desktop_app.model.travel import DistanceTravel
from tests.helpers import example, score, solve, the_line

FITTED = {"travel": "fitted"}


def refitted(project, **options):
    return sp.run_study(project, sp.Study("Fit", "calibrate", options))


@pytest.fixture(scope="module")
def city():
    return refitted(example("small-city"))


def test_todays_stations_on_fitted_times_give_the_observed_figures(fitted):
    project = fitted()
    today = sp.Study("Today", "performance", {"standard": 9, "last_day": "2026-04-04"})
    observed = sp.run_study(project, today).study("Today").result.data["response"]

    base = score(project, "p-median", None, stations=5, standard=9, travel="base")
    figures = score(project, "p-median", None, stations=5, standard=9).details["figures"]

    assert base.details["figures"]["total"] < figures["total"]
    figures = base.performance["plan"]
    assert figures["mean_minutes"] == pytest.approx(observed["mean_minutes"], rel=0.1)
    assert figures["within_standard"] == pytest.approx(observed["within_standard"], abs=0.02)


def test_every_model_is_solved_on_fitted_times(city):
    standards = {"standard": 14, "urgent": 14, "ordinary": 40}
    for scenario in city.scenarios:
        if scenario.plugin == "batch-fleet":
            scenario = scenario.with_parameters({"keep_stations": True})
        longer = {key: value for key, value in standards.items() if key in scenario.parameters}
        solved = sp.solve(city, scenario.with_parameters(FITTED | longer))
        base = sp.solve(city, scenario.with_parameters(longer | {"travel": "base"}))

        assert solved.result.has_plan, scenario.name
        assert sp.is_current(city, solved)
        assert solved.result.details["figures"]["mean"] != base.result.details["figures"]["mean"]
        assert solved.result.details["calibration"].startswith("Times are calibrated")
        assert "uncalibrated, and likely too short" in base.result.details["calibration"]


def test_fitted_delays_take_the_place_of_turnout(fitted):
    plain = solve(fitted(), "p-median", stations=3, **FITTED)

    assert solve(fitted(), "p-median", stations=3, turnout=4, **FITTED).objective == plain.objective


def test_covering_takes_its_trapezoids_from_the_fitted_spread(fitted):
    given = FITTED | {"standard": 14, "share": 0.6}
    times = Case.of(fitted().area, sp.Scenario("", "fuzzy-cover", given)).area.times()

    hopeful = solve(fitted(), "fuzzy-cover", **given, rule="possibility", level=1)
    cautious = solve(fitted(), "fuzzy-cover", **given, rule="necessity", level=0.5)

    assert (np.diff(times, axis=2) > 0).all()
    assert hopeful.objective < cautious.objective
    assert "surely" in cautious.details["figures"]


def test_every_scenario_takes_the_latest_fit_unless_it_names_one(command, logged):
    sp.save_project(logged(), "p.json")
    new = "solve", "p.json", "--plugin", "p-median", "--set", "stations=3", "--save"
    command("calibrate", "p.json", "--where", "priority=1", "--save")
    first = sp.open_project("p.json").area.calibrations[-1].name
    assert "priority 1" in first
    assert "not yet validated" in command(*new)[1]
    command(*new, "--set", f"calibration={first}")
    before = [scenario.result.objective for scenario in sp.open_project("p.json").scenarios]

    command("calibrate", "p.json", "--where", "priority=2", "--save")

    project = sp.open_project("p.json")
    assert [sp.is_current(project, scenario) for scenario in project.scenarios] == [False, True]
    latest, named = json.loads(command("solve", "p.json", "--json")[1])["scenarios"]
    assert before[0] == before[1] == named["objective"] != latest["objective"]


def test_todays_observed_figure_is_of_the_fitted_calls(command, logged):
    sp.save_project(refitted(logged(), where=["priority=1"]), "p.json")

    printed = command("solve", "p.json", "--plugin", "p-median", "--set", "stations=5", "--today")[
        1
    ]

    assert "Observed today in the logged calls with priority 1" in printed


def test_a_result_gains_the_validations_error_without_ageing(command, fitted):
    scenario = sp.solve(fitted(), sp.Scenario("A", "p-median", FITTED | {"stations": 3}))
    test = sp.Study("Test", "validate", {"standard": 9, "first_day": "2026-04-05"})
    project = sp.run_study(fitted().with_scenario(scenario), test)
    sp.save_project(project, "p.json")

    assert sp.is_current(project, "A")
    assert "its error was" in command("solve", "p.json")[1]


def test_a_plan_has_the_same_figures_whichever_times_its_model_chose_it_on(city):
    fitted = sp.solve(city, city.scenario("Shortest mean").with_parameters(FITTED))

    driven = sp.evaluate(city, fitted.with_parameters({"travel": "base"}), fitted.result.stations)

    assert driven.result.performance == fitted.result.performance
    assert driven.result.objective < fitted.result.objective


def test_distances_become_minutes(logged):
    in_km = replace(logged().area, unit="km", travel=DistanceTravel("euclidean", 1.3))
    given = FITTED | {"stations": 3, "standard": 9}

    found = solve(refitted(sp.Project(area=in_km)), "max-cover", **given)

    assert "within 9 min" in found.message
    assert found.objective == solve(refitted(logged()), "max-cover", **given).objective


def test_fitted_times_are_refused_without_a_calibration_that_holds(fitted):
    turned = replace(fitted().area, travel=DistanceTravel("manhattan"))

    with pytest.raises(sp.InputError, match="no calibration"):
        solve(the_line(), "p-median", stations=1, **FITTED)
    with pytest.raises(sp.InputError, match="travel is now km at right angles"):
        solve(sp.Project(area=turned), "p-median", stations=1, **FITTED)


def test_a_zones_district_ages_a_fitted_result(city):
    solved = sp.solve(city, city.scenario("Shortest mean").with_parameters(FITTED))
    rows = tuple(row | {"district": "North"} for row in city.area.zones.rows)

    assert not sp.is_current(replace(city, area=replace(city.area, zones=Places(rows))), solved)


def test_a_damaged_calibration_is_refused_by_its_row(fitted, tmp_path):
    path = tmp_path / "p.json"
    sp.save_project(fitted(), path)
    assert sp.open_project(path).area.calibration == fitted().area.calibration
    stored = json.loads(path.read_text())
    stored["area"]["calibrations"][0]["classes"][0]["together"] = [1]
    path.write_text(json.dumps(stored))

    with pytest.raises(sp.InputError, match=r"calibrations\[0\].classes\[0\]"):
        sp.open_project(path)


def test_on_fitted_times_in_time_has_one_meaning_and_counts_the_fitted_calls(logged):
    project = sp.run_study(logged(), sp.Study("Fit", "calibrate", {"where": ["priority=1"]}))
    given = {"standard": 8, "travel": "fitted"}
    scenario = sp.solve(project, sp.Scenario("Few", "fuzzy-cover", given | {"share": 0.3}))
    shown = shown_plan(project.area, scenario)
    share = scenario.result.performance["plan"]["within_standard"]
    assert shown.judged.service.measures("min")[0].value == share

    service = shown.judged.service
    known = np.isfinite(service.chance)
    assert np.average(service.chance[known], weights=service.demand[known]) == pytest.approx(
        share, abs=2e-3
    )
    urgent = (project.area.call_log.tables.calls["priority"] == "1").sum()
    assert service.demand.sum() == pytest.approx(urgent * 365 / 120, rel=0.03)
