"""San Francisco's structure fires: the second arrival and the full force, on a week not fitted."""

from dataclasses import replace
from functools import partial

import stationplan as sp
from benchmarks import cases
from benchmarks.harness import row, table, timed
from benchmarks.logs import CASES, fitted, found_by, real_project
from desktop_app.calls.fleet_proposal import proposed_fleet
from desktop_app.model.standards import Standard
from stationplan.words import clock, percent

# The log has no staff, so these are assumed.
STAFF = {"ENGINE": 4, "TRUCK": 5}
_BOTH = "priority=3", "unit_type=ENGINE,TRUCK"
_FIRES = "type=Structure Fire", *_BOTH
STANDARDS = (
    Standard(
        name="First engine", minutes=4, clock="travel", where=("priority=3", "unit_type=ENGINE")
    ),
    Standard(name="Second arrival", minutes=6, clock="travel", force=2, where=_FIRES),
    Standard(name="Full force", minutes=8, clock="travel", staff=16, where=_FIRES),
)


def with_crews(project: sp.Project) -> sp.Project:
    units, _ = proposed_fleet(project.area)
    fleet = tuple(
        unit.model_copy(update={"staff": STAFF[unit.type]}) for unit in units if unit.type in STAFF
    )
    return replace(project, area=replace(project.area, fleet=fleet, standards=STANDARDS))


def run() -> None:
    if (logs := cases.data("logs")) is None:
        print("\nForces: skipped, since the logs are not among the data.")
        return
    case = CASES[1]
    whole = with_crews(real_project(logs, case))
    project = fitted(whole, last_day=case.last_fitted, where=_BOTH)
    result = sp.evaluate(project, sp.Scenario("Today", "deployment", {"add": 0})).result
    assert result is not None and result.performance is not None
    before = found_by(project, "performance", last_day=case.last_fitted)["standards"]
    after = found_by(project, "performance", first_day=case.first_tested)["standards"]
    table(
        "Forces in San Francisco",
        *("standard", "calls", "observed (95%)", "modelled", "the week before"),
        *("mean observed (95%)", "modelled"),
    )
    for own, then, now in zip(result.performance["standards"], before, after):
        interval = " to ".join(map(clock, now["mean_interval"] or ())) or "too few"
        row(
            own["name"],
            now["calls"],
            f"{percent(now['within_standard'])} ({percent(now['low'])} to {percent(now['high'])})",
            percent(own["plan"]["within_standard"]),
            percent(then["within_standard"]),
            f"{clock(now['mean_minutes'])} ({interval})",
            clock(own["plan"]["mean_minutes"]),
        )
    table("Plans for its engines and trucks", "question", "seconds", "today", "plan")
    aim = {"aim": "Full force"}
    for title, plugin, given in (
        ("Eight more staff", "crews", aim | {"staff": 8}),
        ("Move three vehicles", "deployment", aim | {"relocate": 3}),
        ("Cover for three stations", "crews", {"out": ["1", "3", "36"]}),
    ):
        solved = timed(partial(sp.solve, project, sp.Scenario(title, plugin, given)))
        figures = solved.value.result.performance
        row(
            title,
            round(solved.seconds, 1),
            *(percent(figures[side]["within_standard"]) for side in ("today", "plan")),
        )
