"""Say what a fleet does for its goal."""

from collections.abc import Mapping

from plugins.models.deployment.parameters import DeploymentParameters
from stationplan.evaluation import SUBJECTS, Group, Performance, figures_sentence
from stationplan.words import about, clock, listing, number, percent


def findings(given: DeploymentParameters, performance: Performance) -> list[str]:
    plan = performance.plan
    lines = [figures_sentence(performance)]
    if given.goal == "survival" or (given.goal == "mean" and not plan.shortfalls):
        lines.insert(0, _on_the_goal(given, performance))
    if len(plan.classes) > 1 and (given.priorities or given.standards):
        shares = (
            f"{name or 'other calls'} {percent(_share(group))}"
            for name, group in plan.classes.items()
        )
        lines.append(f"In time by priority: {listing(shares)}.")
    if given.floor and plan.districts:
        lines.append(_on_the_floor(given.floor, plan.districts))
    return lines


def _on_the_goal(given: DeploymentParameters, performance: Performance) -> str:
    goal = given.goal
    plan = performance.plan
    today = performance.today

    def told(value: float) -> str:
        return clock(value) if goal == "mean" else f"{100 * value:.2f}%"

    now = plan.values[goal]
    arrests = given.arrests if goal == "survival" else None
    if today is None or today.shortfalls or not plan.change_from(today, goal).is_clear:
        survivors = f", about {number(about(arrests * now), 1)} survivors a year" if arrests else ""
        return f"{SUBJECTS[goal]} is {told(now)}{survivors}."
    was = today.values[goal]
    verb, more = ("rises", "more") if now > was else ("falls", "fewer")
    survivors = (
        f", about {number(about(arrests * abs(now - was)), 1)} {more} survivors a year"
        if arrests
        else ""
    )
    return f"{SUBJECTS[goal]} {verb} from {told(was)} to {told(now)}{survivors}."


def _on_the_floor(floor: float, districts: Mapping[str, Group]) -> str:
    under = sorted(
        (_share(group), name) for name, group in districts.items() if _share(group) < floor
    )
    if not under:
        return f"Every district has at least {percent(floor)} in time."
    names = listing((f"{name} ({percent(share)})" for share, name in under), 4)
    return f"The floor of {percent(floor)} is not met in {names}."


def _share(group: Group) -> float:
    return group.figures.within_standard or 0.0
