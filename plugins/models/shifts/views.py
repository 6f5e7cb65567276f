"""The week's need, today's shifts against the new, and the roster."""

import numpy as np
from matplotlib.figure import FigureBase

from plugins.models.shifts.form import ShiftParameters
from solvers.arrays import Ints
from stationplan import Column, Shown, Table, View
from stationplan.blocks import Block, Heading, Rows
from stationplan.charts import Key, Style, Targets, chart_axes, theme
from stationplan.evaluation import DISTRICTS, NEXT_BEST, Basis, Deployment, Posting
from stationplan.kit import MAP, ZONES
from stationplan.words import percent

Rostered = Shown[ShiftParameters]
_DAYS = "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"


def _fleets(shown: Rostered) -> tuple[Deployment, Deployment]:
    """Return the vehicles that are planned, today and in the plan."""
    assert shown.performance is not None
    posting = Posting(Basis.of(shown.area, shown.parameters), shown.parameters.type)
    return posting.vehicles, shown.performance.plan.deployment.of_types(posting.types)


def draw_week(figure: FigureBase, shown: Rostered) -> None:
    look = theme()
    today, plan = (fleet.on_duty for fleet in _fleets(shown))
    line: Style = {"linewidth": 1.8}
    series: dict[str, tuple[Ints, Style]] = {
        "Today": (today, line | {"color": look.ink, "linestyle": "--", "linewidth": 1.1}),
        "This plan": (plan, line | {"color": look.good}),
    }
    if shown.result.is_today:
        del series["This plan"]
    if need := shown.result.details.get("need"):
        name = f"Needed for {percent(shown.result.details['need_for'])} in every hour"
        series = {name: (np.repeat(need, 2), {"color": look.road, "linewidth": 5})} | series
    keys = [Key(name, style) for name, (_, style) in series.items()]
    axes = chart_axes(figure, "Vehicles on duty through the week", "", "Vehicles", keys)
    hours = np.arange(len(plan) + 1) / 2
    for values, style in series.values():
        axes.plot(hours, np.append(values, values[-1]), drawstyle="steps-post", **style)
    axes.set(xlim=(0, 168), ylim=(0, None))
    axes.set_xticks(np.arange(0, 169, 24), [""] * 8)
    axes.set_xticks(np.arange(12, 168, 24), _DAYS, minor=True)
    axes.tick_params(axis="x", which="minor", length=0)
    axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]

    def describe(slot: int) -> str:
        time = f"{_DAYS[slot // 48]} {slot % 48 // 2}:{slot % 2 * 30:02}"
        return "\n".join(
            [time, *(f"{name}: {values[slot]}" for name, (values, _) in series.items())]
        )

    Targets(axes, "", (), np.column_stack([hours[:-1], plan]), describe)


def _roster(shown: Rostered) -> Table:
    sites = shown.area.sites
    units = sorted(
        _fleets(shown)[1].units,
        key=lambda unit: int((unit.kind.duty & ~np.roll(unit.kind.duty, 1)).argmax() % 48),
    )
    columns = [
        Column("Hours", [unit.hours or "all" for unit in units]),
        Column("Days", [unit.weekdays or "every day" for unit in units]),
        Column("Station", [sites.labels[sites.index[unit.site]] for unit in units]),
        Column("Vehicles", [unit.vehicles for unit in units]),
        Column("Hours a week", [unit.vehicles * unit.kind.weekly_hours for unit in units]),
    ]
    return Table(columns, "A shift that passes midnight belongs to the day on which it starts.")


def _need(shown: Rostered) -> Table:
    details = shown.result.details
    days = (Column(day, need) for day, need in zip(_DAYS, np.reshape(details["need"], (7, 24))))
    note = (
        f"The vehicles with which each hour by itself has about {percent(details['need_for'])} in "
        "time. Shifts do better by giving busy hours a little more, and quiet ones a little less."
    )
    return Table([Column("Hour", [f"{hour}:00" for hour in range(24)]), *days], note)


WEEK = View("The week", draw_week)
ROSTER = View("Shifts", table=_roster)
NEED = View("Need", table=_need, applies=lambda shown: "need" in shown.result.details)
VIEWS = (WEEK, MAP, ROSTER, NEED, DISTRICTS, NEXT_BEST, ZONES)


def report_blocks(shown: Rostered) -> list[Block]:
    return [Heading("The shifts"), Rows(_roster(shown), view=ROSTER.key)]
