"""Who loses, the limit on it, and how a plan is defended."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import stationplan as sp
from desktop_app.engine.harm import harm_of
from desktop_app.engine.scoring import shown_plan
from desktop_app.model.service import Measure
from desktop_app.publish import robustness
from desktop_app.publish.losses import Losses, harm_limit_words
from desktop_app.publish.report.findings import for_readers
from tests.helpers import (
    allowed_plans,
    pdf_pages,
    random_area,
    seeds,
    sites,
    slow_cases,
    solve,
    timed_city,
)

NO_RULES = {"must_open": [], "must_close": []}


def shown(project, plugin, **asked):
    return shown_plan(project.area, sp.solve(project, sp.Scenario("Test", plugin, asked)))


def towns(**zone_fields):
    """Closing Far costs least on the whole, and its few people eleven minutes."""
    at = np.array([0, 2, 13])
    places = {"id": ["Hub", "Near", "Far"], "x": at, "y": [0, 0, 0]}
    zones = places | {"demand": [50, 20, 1], "district": ["Town", "Town", "Moor"]} | zone_fields
    return sp.build_project(zones, places | {"existing": [True] * 3}, 1 + abs(at[:, None] - at))


def test_the_losing_district_and_the_worst_place_are_named():
    words = Losses.of(shown(towns(), "p-median", stations=2)).words
    assert words.startswith("One district loses on the mean drive: Moor (+11:00).")
    assert words.endswith("in Moor, where the mean drive goes from 1:00 to 12:00.")


def test_a_closure_shows_what_a_limit_on_harm_would_cost():
    free = shown(towns(), "max-cover", close=1, standard=2)
    assert sites(free.result) == ["Hub", "Near"]
    # Near's 20 of 71 become late, in place of Far's one.
    assert harm_limit_words(free).startswith(
        "A plan in which no place loses over 5 min would cost a further 26.8 points"
    )
    assert harm_limit_words(free).endswith("It closes Near.")
    limited = shown(towns(), "max-cover", close=1, standard=2, most_harm=5)
    assert sites(limited.result) == ["Hub", "Far"]
    assert "costs 26.8 points" in harm_limit_words(limited)
    assert solve(towns(), "max-cover", close=1, standard=2, most_harm=1).status == "infeasible"


@pytest.mark.parametrize(
    ("column", "values", "side"),
    [
        ("deprivation", [1, 2, 9], "worse"),
        ("deprivation", [9, 2, 1], "better"),
        ("advantage", [9, 2, 1], "worse"),
    ],
)
def test_it_says_on_whom_the_losses_fall(column, values, side):
    losses = Losses.of(shown(towns(**{column: values}), "p-median", stations=2))
    assert losses.equity_words.startswith(f"The losses fall more on the {side} off.")
    assert sum(losses.equity_table().columns[-1].values) == pytest.approx(1)


@pytest.mark.parametrize("plugin", ["p-median", "p-center", "max-cover"])
@slow_cases
@given(seeds)
def test_a_limit_on_harm_equals_trying_every_plan(plugin, seed):
    rng = np.random.default_rng(seed)
    project, _ = random_area(rng)
    area, limit = project.area, float(rng.integers(0, 5))
    if not area.sites.existing.any():
        return
    asked = {"stations": 2} | ({"standard": 5} if plugin == "max-cover" else {})
    times = area.times()
    today = times[:, area.sites.existing].min(axis=1)
    values = []
    for plan in allowed_plans(project, NO_RULES, 2):
        if (times[:, plan].min(axis=1) <= today + limit + 1e-9).all():
            stations = [{"site": area.sites.ids[site]} for site in plan]
            result = sp.evaluate(project, sp.Scenario("Test", plugin, asked), stations).result
            values += (
                [] if result.objective is None or result.details["faults"] else [result.objective]
            )
    found = solve(project, plugin, most_harm=limit, **asked)
    best = (max if plugin == "max-cover" else min)(values, default=None)
    assert found.objective == (best and pytest.approx(best))


@pytest.mark.parametrize(
    ("plugin", "asked"), [("stations", {"close": 1}), ("deployment", {"add": -1})]
)
def test_a_simulated_plan_keeps_its_limit_by_the_figures_shown(plugin, asked):
    project = timed_city()
    asked = asked | {"effort": 0.1}
    worst = harm_of(shown(project, plugin, **asked)).max()
    scenario = sp.solve(project, sp.Scenario("Test", plugin, asked | {"most_harm": 0.8 * worst}))
    limited = shown_plan(project.area, scenario)
    assert (
        harm_of(limited).max() <= 0.8 * worst
        if limited
        else "allow more harm" in scenario.result.message.lower()
    )


def test_a_site_that_wins_only_at_its_standard_is_found_out():
    """A reaches ten at 5 min and no more by 6:15. B reaches nine, and then all."""
    places = {"id": ["A", "B", "Old"], "existing": [False, False, True]}
    project = sp.build_project({"demand": [10, 9]}, places, [[5, 6, 20], [9, 3, 20]])
    plan = shown(project, "max-cover", add=1, standard=5)
    assert sites(plan.result) == ["A", "Old"]
    assert [trial["holds"] for trial in plan.result.details["trials"]] == [False, False]
    assert "another plan is ahead, by up to 47.37 points" in robustness.trials_words(plan)


def test_plans_that_tie_are_said_to():
    places = {"id": ["A", "B", "C", "Old"], "existing": [False, False, False, True]}
    project = sp.build_project({"demand": [1, 1]}, places, [[1, 2, 9, 20], [9, 9, 9, 20]])
    assert robustness.ties_words(shown(project, "max-cover", add=1, standard=5)).startswith(
        "One other plan does as well"
    )


def test_a_gain_too_small_to_matter_is_not_recommended(tmp_path):
    def summary(far):
        project = sp.build_project(
            {"demand": [1000, far]}, {"id": ["A", "B"], "existing": [True, False]}, [[1, 9], [6, 1]]
        )
        sp.save_report(
            project.with_scenario(sp.Scenario("One more", "max-cover", {"add": 1, "standard": 5})),
            tmp_path / "r.pdf",
        )
        return pdf_pages(tmp_path / "r.pdf")[1]

    assert "too small to matter" in summary(1) and "1. Do not make this change" in summary(1)
    assert "too small" not in summary(100) and "1. Open B." in summary(100)


def test_a_change_agrees_with_its_ends_as_they_are_printed():
    was, now = (Measure("", "", share, "%") for share in (0.698, 0.6925))
    assert (was.text, now.text, now.change_from(was)) == ("69.8%", "69.3%", "−0.5 points")


def test_what_is_meant_for_the_planner_is_not_printed():
    text = (
        "A job lasts 45 min (job_minutes). Enter them under Sites or Fleet, and fit again. It "
        "holds."
    )
    assert for_readers(text) == "A job lasts 45 min. It holds."


def test_a_fit_across_the_meridian_has_no_minus_zero():
    """Its digest would change from run to run, and every saved plan would seem out of date."""
    import polars as pl

    from desktop_app.calls.fit.calibration import _anchors

    east = np.linspace(-0.004, 0.004, 20)
    calls = pl.DataFrame({"district": ["G"] * 20, "x": east, "y": [51.5] * 20})
    anchors = _anchors(replace(sp.Area(), crs="EPSG:4326"), calls, {"G": 1.0})
    assert repr(anchors) == "(('G', 0.0, 51.5),)"
