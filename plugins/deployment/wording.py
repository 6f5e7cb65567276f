"""Say what a plan does, and what to bear in mind."""

from collections import Counter
from typing import Any

from plugins.common.intervals import points_text, signed_text
from plugins.deployment.parameters import DeploymentParameters
from solvers.deployment.trials import Goal
from stationplan import Area, Shown
from stationplan.words import clock, listing, number, percent

Json = dict[str, Any]
SUBJECTS = {
    "in-time": "Calls in time",
    "mean": "The mean response",
    "survival": "Survival of a cardiac arrest",
}
# A calibration has its own.
ASSUMED = ("total_calls", "job_minutes", "scatter", "priorities", "needs", "day_share")


def figure_text(goal: Goal, value: float) -> str:
    if goal == "mean":
        return clock(value)
    return percent(min(max(value, 0), 1)) if goal == "in-time" else f"{100 * value:.2f}%"


def change_text(goal: Goal, change: Json) -> str:
    """Return, for example, "+2.2 points (+2.1 to +2.3)"."""
    value = change["value"]
    low = change["low"]
    high = change["high"]
    if goal == "in-time":
        return points_text(value, low, high)
    if goal == "mean":
        return signed_text(value, low, high, "min", 2)
    return signed_text(100 * value, 100 * low, 100 * high, "points", 2)


def is_clear(change: Json) -> bool:
    return not change["low"] <= 0 <= change["high"]


def is_gain(goal: Goal, change: Json) -> bool:
    return change["value"] < 0 if goal == "mean" else change["value"] > 0


def findings(given: DeploymentParameters, details: Json) -> list[str]:
    goals: list[Goal] = list(dict.fromkeys([given.goal, "in-time"]))
    lines = [
        _finding(given, details, goal) for goal in goals if goal != "mean" or details["keeps_up"]
    ]
    if details["priorities"] and (given.priorities or given.standards):
        shares = (f"{own['name']} {percent(own['in_time'])}" for own in details["priorities"])
        lines.append(f"In time by priority: {listing(shares)}.")
    if given.floor and details["districts"]:
        lines.append(_floor(given.floor, details["districts"]))
    return lines


def cautions(area: Area, given: DeploymentParameters, details: Json, shared: bool) -> list[str]:
    lines = []
    if not details["keeps_up"]:
        lines.append(
            "These vehicles cannot keep up with the calls, so waits would grow without end."
        )
    if details["unreached"] > 0:
        where = f", in {details['unreached_in']}" if "unreached_in" in details else ""
        lines.append(
            f"No vehicle of this plan has a route to {percent(details['unreached'])} of calls"
            f"{where}. They are late, and not in the mean."
        )
    vehicles: Counter[str] = Counter()
    for crew in details["crews"]:
        vehicles[area.sites.labels[area.sites.index[crew["site"]]]] += crew["vehicles"]
    if shared:
        numbers = listing((f"{name} ({number})" for name, number in vehicles.items()), 20)
        if len(set(vehicles.values())) == 1:
            numbers = f"{max(vehicles.values())} at each station"
        lines.append(
            f"The plan named no vehicles, so it is played with {vehicles.total():,}: {numbers}."
        )
    own_caps = dict(zip(area.sites.labels, area.sites.numbers("cap", 0)))
    if over := [
        name
        for name, number in vehicles.items()
        if given.cap and given.cap < number <= own_caps[name]
    ]:
        lines.append(f"A site's own cap overrides Cap at {listing(over, 4)}.")
    calibration = area.calibration
    if calibration and not calibration.knows_fleet:
        lines.append(
            "The model was fitted without today's vehicles, so it understates what their number "
            "does. Enter them under Sites or Fleet, and fit again."
        )
    elif details["today"] and not area.knows_fleet:
        lines.append("Today is taken as one vehicle a station.")
    if details["today"] and not details["today_keeps_up"]:
        lines.append("Today's fleet could not keep up with these calls, so no change is given.")
    fields = type(given).model_fields
    if given.total_calls and not (calibration or area.call_totals(given.demand)):
        title = fields["total_calls"].title
        lines.append(
            f"No log gives the calls, so {given.total_calls:g} an hour are assumed ({title})."
        )
    unused = [name for name in ASSUMED if getattr(given, name) != fields[name].default]
    if calibration and unused:
        lines.append(f"The calibration takes the place of {listing(unused)}.")
    return lines


def _finding(given: DeploymentParameters, details: Json, goal: Goal) -> str:
    figure = details["predicted"][goal]
    now = figure_text(goal, figure["value"])
    interval = (
        f"95% interval {figure_text(goal, figure['low'])} to {figure_text(goal, figure['high'])}"
    )
    subject = SUBJECTS[goal]
    is_many = goal == "in-time"
    change = details["today_keeps_up"] and details["change"][goal]
    a_year = {"in-time": details["calls_a_year"], "survival": given.arrests}.get(goal)
    if not change:
        text = f"{subject} {'are' if is_many else 'is'} {now} (simulated; {interval})"
        if goal == "survival" and a_year:
            text += f", about {_rounded(a_year * figure['value'], 3)} survivors a year"
        return f"{text}."
    was = figure_text(goal, details["today"][goal]["value"])
    if not is_clear(change):
        return f"{subject} {'stay' if is_many else 'stays'} at about {now} (simulated; {interval})."
    verb = "rise" if change["value"] > 0 else "fall"
    text = (
        f"{subject} {verb if is_many else verb + 's'} from {was} to {now} (simulated; {interval})"
    )
    if a_year:
        noun = "" if is_many else " survivors"
        more = "more" if verb == "rise" else "fewer"
        text += f", about {_rounded(a_year * abs(change['value']), 2)} {more}{noun} a year"
    return f"{text}."


def _floor(floor: float, districts: list[Json]) -> str:
    under = sorted(
        (own for own in districts if own["in_time"] < floor), key=lambda own: own["in_time"]
    )
    if not under:
        return f"Every district has at least {percent(floor)} in time."
    names = listing((f"{own['name']} ({percent(own['in_time'])})" for own in under), 4)
    return f"The floor of {percent(floor)} is not met in {names}."


def _rounded(value: float, digits: int) -> str:
    return number(float(f"{value:.{digits}g}"), 1)


def assumptions(shown: Shown[DeploymentParameters]) -> list[str]:
    given = shown.parameters
    lines = [
        "The nearest free vehicle that suits is sent, from its station. If none is free, calls "
        "wait by priority, and then in the order that they came.",
        "No vehicle goes where it has no route, and none is moved to cover for another.",
        "The figures are simulated on calls that the search never saw. Their intervals allow for "
        "the simulation alone, and not for errors of the model.",
    ]
    if shown.area.calibration is None:
        a_year = shown.evaluation.details["calls_a_year"]
        lines.append(
            f"About {_rounded(a_year, 2)} calls a year come at random, at a steady rate. A job "
            f"takes {given.job_minutes:g} min on average, and trips and jobs vary at random."
        )
    return lines
