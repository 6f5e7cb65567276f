"""The plans that came next in a search, and whether they really differ."""

from desktop_app.base.intervals import points_text, signed_text
from desktop_app.model.performance import Estimate
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.view_api import Column, Table, View
from solvers.deployment.goals import Goal

SUBJECTS = {
    "in-time": "Calls in time",
    "mean": "The mean response",
    "survival": "Survival of a cardiac arrest",
}


def change_text(goal: Goal, change: Estimate) -> str:
    """Return, for example, "+2.2 points (+2.1 to +2.3)"."""
    if goal == "in-time":
        return points_text(*change)
    if goal == "mean":
        return signed_text(*change, "min", 2)
    return signed_text(100 * change.value, 100 * change.low, 100 * change.high, "points", 2)


def is_gain(goal: Goal, change: Estimate) -> bool:
    return change.value < 0 if goal == "mean" else change.value > 0


def _table(shown: Shown) -> Table:
    others = shown.result.details["runners_up"]
    goal: Goal = getattr(shown.parameters, "goal", "in-time")

    changes = [Estimate(**other["change"]) for other in others]

    def verdict(change: Estimate) -> str:
        if not change.is_clear:
            return "no clear difference"
        return "better on these calls" if is_gain(goal, change) else "worse"

    columns = [
        Column("Change this plan so", [other["instead"] for other in others]),
        Column(SUBJECTS[goal], [change_text(goal, change) for change in changes]),
        Column("Verdict", list(map(verdict, changes))),
    ]
    simulated = "Simulated on the same calls, with the 95% interval of each difference."
    return Table(columns, simulated if shown.result.is_searched else "By the model's own times.")


NEXT_BEST = View(
    "Next best", table=_table, applies=lambda shown: bool(shown.result.details.get("runners_up"))
)
