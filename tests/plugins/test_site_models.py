from itertools import product

import numpy as np
import pytest
from hypothesis import given

import stationplan as sp
from benchmarks import cases
from desktop_app.engine.case import Case
from desktop_app.sdk.registry import plugin_named
from tests.helpers import allowed_plans, example, random_area, score, seeds, sites, solve, the_line

MODELS = {
    "fuzzy-cover": {"standard": 12},
    "max-cover": {"standard": 4, "stations": 2},
    "p-median": {"stations": 2},
    "p-center": {"stations": 2},
    "batch-fleet": {"urgent": 4, "ordinary": 20, "fleet": 4, "service_rate": 5},
}


def agrees(project, plugin, best, **parameters):
    """The solver, and the model that it exports, must both give the plain search's answer."""
    result = solve(project, plugin, **parameters)
    assert (result.status, result.objective) == (
        ("infeasible", None) if best is None else ("optimal", pytest.approx(best))
    )
    if len(parameters["must_close"]) < len(project.area.sites):
        model = plugin_named(plugin).formulate(
            project.area, Case.of(project.area, sp.Scenario("", plugin, parameters)).parameters
        )
        assert sp.solve_pulp(model, sp.Watch()).objective == (
            None if best is None else pytest.approx(best, abs=1e-5)
        )
    return result


@given(seeds)
def test_covering_matches_enumeration_with_every_option(seed):
    rng = np.random.default_rng(seed)
    own = np.where(rng.random(8) < 0.2, 11, np.nan)
    project, rules = random_area(rng, standard=own)
    area = project.area
    share = rng.choice([1, 0.8, 0.5])
    cover = int(rng.choice([1, 1, 2]))
    turnout = int(rng.integers(0, 2))
    reach = area.times() * 1.3 + turnout <= np.nan_to_num(own, nan=9)[:, None] + 1e-9
    demand = area.demand()

    def enough(plan):
        counted = reach[:, plan].sum(axis=1) >= cover
        return counted.all() if share == 1 else demand @ counted >= share * demand.sum() - 1e-9

    best = min(
        (
            area.sites.numbers("cost")[plan].sum()
            for plan in allowed_plans(project, rules)
            if enough(plan)
        ),
        default=None,
    )
    risk = {"spread": [0.8, 0.9, 1.1, 1.5], "rule": "necessity", "level": 0.5}
    agrees(
        project,
        "fuzzy-cover",
        best,
        standard=9,
        share=share,
        cover=cover,
        turnout=turnout,
        **risk,
        **rules,
    )


@pytest.mark.parametrize("plugin", ["max-cover", "p-median", "p-center"])
@given(seed=seeds)
def test_the_standard_models_match_enumeration(plugin, seed):
    rng = np.random.default_rng(seed)
    project, rules = random_area(rng, most_sites=8)
    most = int(rng.integers(1, 5))
    times = project.area.times()
    demand = project.area.demand()
    value = {
        "max-cover": lambda near: demand @ (near <= 4),
        "p-median": lambda near: demand[demand > 0] @ near[demand > 0],
        "p-center": np.max,
    }[plugin]
    values = [
        v
        for plan in allowed_plans(project, rules, most)
        if np.isfinite(v := value(times[:, plan].min(axis=1)))
    ]
    best = (max if plugin == "max-cover" else min)(values, default=None)
    agrees(project, plugin, best, stations=most, standard=4, **rules)


@given(seeds)
def test_capacities_match_every_assignment(seed):
    rng = np.random.default_rng(seed)
    project, rules = random_area(rng, zones=5, most_sites=4)
    most = int(rng.integers(1, 4))
    area = project.area
    totals = []
    zones = np.flatnonzero(area.demand())
    capacity = area.sites.numbers("capacity")
    for plan in allowed_plans(project, rules, most):
        for sent in product(plan, repeat=len(zones)):
            if (np.bincount(sent, area.demand()[zones], len(capacity)) <= capacity + 1e-9).all():
                totals.append(area.times()[zones, sent] @ area.demand()[zones])
    agrees(
        project,
        "p-median",
        min(filter(np.isfinite, totals), default=None),
        stations=most,
        capacities=True,
        **rules,
    )


@given(seeds)
def test_all_optimal_covers_are_listed_by_mean_time(seed):
    rng = np.random.default_rng(seed)
    times = rng.uniform(0, 10, (6, 7))
    project = sp.build_project(times=times)
    free = {"must_open": [], "must_close": []}
    covers = [
        plan for plan in allowed_plans(project, free) if (times[:, plan].min(axis=1) <= 6).all()
    ]
    covers = [{f"S{site + 1}" for site in plan} for plan in covers if len(plan) == len(covers[0])]
    if covers:
        found = solve(project, "fuzzy-cover", standard=6, alternatives=3).details["alternatives"]
        assert len(found["plans"]) == min(3, len(covers))
        assert found["complete"] == (len(covers) <= 3)
        assert all(set(plan["sites"]) in covers for plan in found["plans"])
        assert [plan["mean"] for plan in found["plans"]] == sorted(
            plan["mean"] for plan in found["plans"]
        )
        assert set(found["in_all"]) == set.intersection(*covers)
        assert set(found["in_all"] + found["in_some"]) == set.union(*covers)


def test_the_covering_paper_has_three_optimal_plans():
    project = example("fuzzy-cover")
    result = solve(project, "fuzzy-cover", standard=5, alternatives=10)
    found = result.details["alternatives"]
    assert result.objective == 2
    assert sorted(plan["sites"] for plan in found["plans"]) == [
        ["S1", "S5"],
        ["S2", "S5"],
        ["S4", "S5"],
    ]
    assert (found["in_all"], found["in_none"]) == (["S5"], ["S3"])
    signed = sp.Parameters().crisp(project.area.times())
    assert (signed[2, 3], signed[0, 0]) == (9.5, 5)


def test_a_zone_out_of_reach_is_named_with_the_least_standard_that_works():
    result = solve(the_line(), "fuzzy-cover", standard=5, must_close=["D"])
    assert result.status == "infeasible"
    assert "zone D" in result.message
    assert "site, C," in result.message
    assert "to 12 min" in result.message
    assert solve(the_line(), "fuzzy-cover", standard=12, must_close=["D"]).status == "optimal"


def test_an_unreachable_share_offers_the_most_that_can_be_reached():
    result = solve(the_line(), "fuzzy-cover", standard=5, share=0.9, must_close=["D"])
    assert "share to 0.75" in result.message
    assert "standard to 12 min" in result.message


@pytest.mark.parametrize("plugin", MODELS)
def test_pinned_sites_open_and_barred_ones_stay_shut(plugin):
    opened = sites(solve(the_line(), plugin, must_open=["A"], must_close=["D"], **MODELS[plugin]))
    assert "A" in opened
    assert "D" not in opened
    with pytest.raises(sp.InputError, match='no site "Q"'):
        solve(the_line(), plugin, must_open=["Q"], **MODELS[plugin])


@pytest.mark.parametrize("plugin", list(MODELS)[1:])
def test_more_pins_than_stations_is_explained(plugin):
    result = solve(the_line(), plugin, **MODELS[plugin] | {"must_open": list("ABC"), "stations": 2})
    assert result.status == "infeasible"
    assert "Three sites must open" in result.message
    assert "Raise Stations to 3" in result.message


def test_the_median_of_the_line():
    result = solve(the_line(), "p-median", stations=2)
    assert (result.objective, sites(result)) == (8, ["B", "D"])


def test_moving_one_of_todays_stations_keeps_the_other():
    project = the_line(existing=[True, False, True, False])
    assert solve(project, "p-median", stations=2, moves=0).objective == 16
    assert solve(project, "p-median", stations=2, moves=1).objective == 12


def test_capacity_sends_a_zone_past_its_nearest_station():
    result = solve(the_line(capacity=[1, 2, 1, 2]), "p-median", stations=2, capacities=True)
    assert (result.objective, result.stations) == (
        16,
        [{"site": "B"}, {"site": "D", "takes": ["C"]}],
    )


def test_demand_covered_and_zones_covered_are_both_given():
    result = solve(the_line((1, 1, 1, 10)), "max-cover", standard=4, stations=1)
    assert sites(result) == ["D"]
    assert "a demand of 10 out of 13" in result.message
    assert "1 of 4 zones" in result.message


def test_the_mean_is_over_all_zones_not_the_covered_ones():
    figures = score(the_line(), "max-cover", ["B"], standard=4, stations=1).details["figures"]
    assert (figures["zones_within"], figures["mean"], figures["p90"], figures["longest"]) == (
        0.75,
        6,
        16,
        16,
    )


def test_a_standard_that_reaches_nobody_says_so():
    result = solve(sp.build_project(times=[[5, 7], [6, 9]]), "max-cover", standard=1, stations=1)
    assert "No usable site reaches any demand" in result.message
    assert "5 min" in result.message


@pytest.mark.parametrize("plugin", ["p-center", "p-median"])
def test_no_route_never_becomes_a_large_number(plugin):
    result = solve(sp.build_project(times=[[1, np.inf], [np.inf, 1]]), plugin, stations=1)
    assert result.status == "infeasible"
    assert "Raise Stations to 2" in result.message


def test_a_time_limit_never_passes_for_a_proof():
    project = sp.build_project(times=np.random.default_rng(0).uniform(0, 100, (1200, 300)))
    # Long enough for a plan and a bound, and far too short for a proof on random times.
    result = sp.solve(project, sp.Scenario("", "p-median", {"stations": 12}), time_limit=4).result
    assert result.status == "feasible"
    assert result.bound < result.objective


def test_san_francisco_gives_its_known_answers(public):
    project = cases.san_francisco(public("san-francisco-tracts"))
    for standard, stations, plans in ((5000, 8, 8), (6000, 5, 3)):
        result = solve(project, "fuzzy-cover", standard=standard, alternatives=20)
        assert (result.objective, len(result.details["alternatives"]["plans"])) == (stations, plans)
    message = solve(project, "fuzzy-cover", standard=4000).message
    assert "five zones" in message
    assert "060750610.00" in message
    assert "4,644.85" in message
    assert solve(project, "max-cover", standard=5000, stations=4).objective == 875_247
    assert solve(project, "p-median", stations=4).objective == pytest.approx(2_848_268_129.71)
    assert solve(project, "p-center", stations=4).objective == pytest.approx(7403.0638)
    fleet = solve(project, "batch-fleet", **cases.SF_FLEET)
    assert (fleet.status, fleet.objective) == ("optimal", pytest.approx(6.737918))
    assert {s["site"][6:]: s["vehicles"] for s in fleet.stations} == {
        "1": 1,
        "3": 3,
        "4": 3,
        "7": 2,
        "11": 2,
        "12": 3,
        "14": 4,
        "15": 4,
        "19": 2,
    }


def test_or_library_optima_are_proven(public):
    """The benchmarks run all forty."""
    folder = public("orlib-pmed")
    for case in cases.pmed_optima(folder)[:15]:
        project = cases.pmed(folder, case["instance"])
        most = int(case["p"])
        radius = int(case["p_center_optimum"])
        for plugin, known in (("p-median", int(case["p_median_optimum"])), ("p-center", radius)):
            result = solve(project, plugin, stations=most)
            assert (result.status, result.objective) == ("optimal", known)
        assert (
            solve(project, "fuzzy-cover", standard=radius).objective
            <= most
            < solve(project, "fuzzy-cover", standard=radius - 0.5).objective
        )


def test_a_tsplib_optimum_is_proven(public):
    assert (
        solve(cases.tsplib(public("tsplib-pcenter"), "u1060"), "p-center", stations=10).objective
        == 2273
    )
