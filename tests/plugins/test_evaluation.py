"""The rule that judges responses, its compiled copy, and the search for stations."""

import json
from itertools import combinations

import numpy as np
import polars as pl
import pytest
from hypothesis import given

import stationplan as sp
from benchmarks.towns import town
from desktop_app.engine.scoring import shown_plan
from desktop_app.model.deployment import Deployment, UnitGroup
from desktop_app.model.places import Places
from desktop_app.model.standards import Standard
from desktop_app.publish.sheets import sheet_titled
from stationplan.calls import Exceptions, judge, measure
from stationplan.evaluation import Basis, SimulationParameters, outcome_of, screened, todays_setup
from tests.helpers import fitted_city, seeds, slow_cases, with_area

QUICK = {"calls": 20_000, "effort": 0.2}


def plainly(rows, standard, by_zone):
    """Return each counted call's minutes and whether it was late, one call after another."""
    wanted = dict(text.split("=") for text in standard.where)
    found = []
    for call in sorted({row["call"] for row in rows}):
        sent = [row for row in rows if row["call"] == call]
        sent = [row for row in sent if all(row[role] == value for role, value in wanted.items())]
        place = 0 if standard.clock == "turnout" else standard.force - 1
        if len(sent) > place or (sent and standard.force > 2):
            minutes = sent[place][standard.clock] if len(sent) > place else np.inf
            limit = by_zone.get(sent[0]["zone"], standard.minutes)
            found.append((minutes, minutes > limit))
    return found


@given(seeds)
def test_responses_are_judged_as_a_plain_loop_judges_them(seed):
    rng = np.random.default_rng(seed)
    rows = []
    for call in range(40):
        labels = {"call": call, "priority": "AB"[call % 2], "zone": int(rng.integers(3))}
        for response in np.sort(
            rng.integers(3, 12, 3 if call < 12 else rng.integers(1, 4))
        ).tolist():
            unit_type = "E" if call < 12 else "EL"[rng.integers(2)]
            times = {
                "response": float(response),
                "turnout": rng.uniform(0, 9),
                "travel": response - 0.5,
                "sent": 0.0,
                "staff": None,
                "called_off": None,
            }
            rows.append(labels | times | {"unit_type": unit_type})
    where = [text for text in ("priority=A", "unit_type=E") if rng.random() < 0.5]
    clock = ["response", "travel", "turnout"][rng.integers(3)]
    standard = Standard(name="", minutes=7, clock=clock, force=int(rng.integers(1, 4)), where=where)

    calls = judge(pl.DataFrame(rows), standard, Exceptions(np.array([np.nan, 5, np.nan]))).calls

    minutes, late = zip(*plainly(rows, standard, {1: 5}))
    came = [time for time in minutes if time < np.inf]
    figures = measure(calls)
    assert calls.select("minutes", "late").rows() == list(zip(minutes, late))
    assert list(figures.as_json().values()) == pytest.approx(
        [1 - np.mean(late), np.mean(came), np.quantile(came, 0.9)]
    )


@slow_cases
@given(seeds)
def test_the_searchs_compiled_sums_are_the_figures_that_are_shown(seed):
    rng = np.random.default_rng(seed)
    project = fitted_city()
    where = [(), ("type=urgent",)][rng.integers(2)]
    rows = tuple(
        row | {"standard": 7} if at % 3 == 0 else row
        for at, row in enumerate(project.area.zones.rows)
    )
    project = with_area(
        project, standards=(Standard(name="A", minutes=9, where=where),), zones=Places(rows)
    )
    given = {"calls": 2000, "seed": seed, "force": [None, 12][rng.integers(2)]}
    given["clock"] = ["response", "from dispatch", "travel"][rng.integers(3)]
    basis = Basis.of(todays_setup(project.area).area, SimulationParameters(**given))
    sites = rng.choice(project.area.sites.ids, 4, replace=False).tolist()
    fleet = Deployment.of(
        UnitGroup(site=site, vehicles=3, hours=["", "6-22"][at == 0])
        for at, site in enumerate(sites)
    )

    (quick,) = screened(basis, [fleet])

    whole = outcome_of(basis, fleet)
    assert quick.values == pytest.approx(
        {goal: whole.values[goal] for goal in quick.values}, abs=1e-9
    )
    assert quick.samples["in-time"] == pytest.approx(whole.samples["in-time"])


def small_town(seed):
    project = town(40, 7, 14, seed)
    rows = tuple(
        row | {"existing": at < 5, "vehicles": 2 * (at < 5)}
        for at, row in enumerate(project.area.sites.rows)
    )
    return with_area(project, sites=Places(rows))


@pytest.mark.parametrize(
    ("seed", "asked"),
    [
        (1, {"close": 2}),
        (2, {"add": 1}),
        (3, {"close": 1, "add": 1}),
        (4, {"close": 1, "closed_vehicles": "moved"}),
    ],
)
def test_the_search_comes_close_to_the_best_of_every_plan_of_stations(seed, asked):
    project = small_town(seed)
    scenario = sp.Scenario("A", "stations", {"standard": 6, "total_calls": 3} | QUICK | asked)
    ids = project.area.sites.ids
    size = 5 + asked.get("add", 0) - asked.get("close", 0)
    plans = [
        plan
        for plan in combinations(ids, size)
        if len(set(plan) - set(ids[:5])) <= asked.get("add", 0)
    ]

    found = sp.solve(project, scenario).result

    best = max(sp.evaluate(project, scenario, plan).result.objective for plan in plans)
    assert tuple(station["site"] for station in found.stations) in plans
    assert found.objective == pytest.approx(best, abs=0.004)
    assert (found.status, found.bound) == ("feasible", None)


def test_the_fewest_stations_meet_the_share_and_no_smaller_plan_does():
    project = small_town(5)
    given = {"standard": 8, "total_calls": 1} | QUICK
    scenario = sp.Scenario("A", "stations", given | {"share": 0.75})

    found = sp.solve(project, scenario).result
    hopeless = sp.solve(project, scenario.with_parameters({"standard": 1})).result

    smaller = combinations(project.area.sites.ids, len(found.stations) - 1)
    assert found.objective >= 0.75
    assert max(sp.evaluate(project, scenario, plan).result.objective for plan in smaller) < 0.76
    assert (hopeless.status, "With all seven usable sites open" in hopeless.message) == (
        "infeasible",
        True,
    )


def test_if_one_closed_has_the_figure_of_the_answer():
    scenario = sp.solve(
        fitted_city(), sp.Scenario("A", "stations", {"standard": 10, "close": 1, "effort": 0.1})
    )

    table = sheet_titled(
        scenario, shown_plan(fitted_city().area, scenario), "If one closed"
    ).table()

    columns = {column.title: column.values for column in table.columns}
    assert table.ids[0] not in [station["site"] for station in scenario.result.stations]
    assert columns["Share in time"][0] == round(
        100 * scenario.result.performance["change"]["within_standard"], 2
    )
    assert (
        f"about {-columns['Calls in time a year'][0]:,.0f} fewer a year" in scenario.result.message
    )


def test_londons_raw_files_give_five_closures_that_lose_about_half_a_point(public, command):
    folder = public("logs") / "london"
    calls = "--calls", folder / "calls-1.csv.gz", "--calls", folder / "calls-2.csv.gz"
    command(
        "import",
        "-o",
        "l.json",
        *calls,
        "--sites",
        folder / "stations.csv",
        "--crs",
        "calls=EPSG:27700",
        "--keep-calls",
    )

    printed = command(
        "solve",
        "l.json",
        "--question",
        "close",
        "--set",
        "close=5",
        "--set",
        "standard=6",
        "--json",
    )[1]

    performance = json.loads(printed)["scenarios"][0]["performance"]
    assert performance["vehicles"] == 142 - 5
    assert performance["today"]["within_standard"] == pytest.approx(0.703, abs=0.015)
    assert -0.006 < performance["change"]["within_standard"] < -0.004


def test_san_franciscos_engines_are_planned_to_the_travel_clock(public, command):
    folder = public("logs") / "san-francisco"
    files = "--calls", folder / "calls-1.csv.gz", "--sites", folder / "stations.csv"
    command(
        "import",
        "-o",
        "s.json",
        *files,
        "--keep-calls",
        "--standards",
        "nfpa-1710",
        "--where",
        "Unit Type=ENGINE",
    )

    printed = command("solve", "s.json", "--question", "new-station", "--json")[1]

    performance = json.loads(printed)["scenarios"][0]["performance"]
    observed = json.loads(command("performance", "s.json", "--json")[1])["standards"][0]
    assert performance["clock"] == "travel"
    assert performance["today"]["within_standard"] == pytest.approx(
        observed["within_standard"], abs=0.02
    )
    assert performance["standards"][0]["plan"] == performance["plan"]
