"""Every lever, ranked by the calls that it gains for the money."""

import numpy as np
from matplotlib.figure import FigureBase

from plugins.models.budget.form import BudgetParameters
from stationplan import Column, Shown, Table, View
from stationplan.blocks import Block, Heading, Picture, Rows
from stationplan.charts import room_in, row_axes, theme, write
from stationplan.evaluation import DISTRICTS, NEXT_BEST, ORDERS, TABLES, Estimate
from stationplan.kit import MAP, ZONES, Json
from stationplan.words import about, money, number

Budgeted = Shown[BudgetParameters]


def _best_of_each_kind(shown: Budgeted) -> list[Json]:
    levers = shown.result.details["levers"]
    kinds = [one["order"] if one["kind"] == "A quicker process" else one["kind"] for one in levers]
    return [levers[kinds.index(kind)] for kind in dict.fromkeys(kinds)]


def _draw(figure: FigureBase, shown: Budgeted) -> None:
    levers = _best_of_each_kind(shown)
    currency = shown.area.prices.currency
    is_saving = shown.parameters.saving is not None
    amounts = [abs(one["annual"]) for one in levers if one["annual"]]
    unit = 10.0 ** np.floor(np.log10(max(amounts, default=1)))
    rates = np.array([unit * one["calls"] / abs(one["annual"] or np.inf) for one in levers])
    rates = (-rates if is_saving else rates).clip(0)
    heading = (
        f"The {'least harmful' if is_saving else 'best'} change of each kind, alone (simulated)"
    )
    title = (
        f"Calls a year {'made late' if is_saving else 'brought in time'} for each "
        f"{money(unit, currency)} a year"
    )
    axes = row_axes(figure, heading, title, [""] * len(levers))
    look = theme()
    axes.barh(
        np.arange(len(levers)) + 0.2, rates, 0.34, color=look.late if is_saving else look.good
    )
    best = rates.max(initial=0)
    for row, one in enumerate(levers):
        size = about(abs(one["calls"]))
        calls = f"{number(size, 1)} calls" if size > 1 else "At most one call"
        text = f"{one['order']} {calls} {'fewer' if one['calls'] < 0 else 'more'} in time"
        if one["annual"]:
            text += (
                f", {'saving' if is_saving else 'for'} {money(abs(one['annual']), currency)} a "
                "year."
            )
        elif best and one["calls"] > 0:
            worth = money(about(unit * one["calls"] / best), currency)
            write(
                axes,
                0,
                row + 0.22,
                f" Not priced: it ranks first if it costs under {worth} a year.",
                align=0,
                color=look.muted,
            )
        write(axes, 0, row - 0.2, f" {text}", align=0, room=room_in(axes)[0])
    axes.set_xlim(0, 1.05 * best or 1)
    axes.set_ylim(max(len(levers), room_in(axes)[1] // 50) - 0.4, -0.6)


def _table(shown: Budgeted) -> Table:
    levers = shown.result.details["levers"]
    currency = shown.area.prices.currency
    is_saving = shown.parameters.saving is not None
    each = [
        about(one["annual"] / one["calls"])
        if one["annual"] and one["annual"] * one["calls"] > 0 and Estimate(**one["change"]).is_clear
        else None
        for one in levers
    ]
    columns = [
        Column("Change", [one["order"] for one in levers]),
        Column("In the plan", ["yes" if one.get("chosen") else "" for one in levers]),
        Column("Calls in time, a year", [about(one["calls"]) for one in levers]),
        Column("Capital", [one["capital"] for one in levers], currency),
        Column("Each year", [one["yearly"] for one in levers], currency),
        Column("Saved for each call" if is_saving else "For each call", each, currency),
    ]
    years = shown.area.prices.life_years
    spread = f" For each call, capital is spread over {years} years." * (not is_saving)
    return Table(
        columns,
        "Simulated, each alone against today. Changes overlap, so the best alone need not be the "
        f"best together.{spread}",
    )


def _has_levers(shown: Budgeted) -> bool:
    return bool(shown.result.details.get("levers"))


CHART = View("Value for money", _draw, applies=_has_levers)
LEVERS = View("Each change", table=_table, applies=_has_levers)
VIEWS = (MAP, CHART, LEVERS, DISTRICTS, ORDERS, NEXT_BEST, *TABLES, ZONES)


def report_blocks(shown: Budgeted) -> list[Block]:
    if not _has_levers(shown):
        return []
    levers = _best_of_each_kind(shown)
    first = levers[0]["kind"]
    does = (
        "does least harm for what it saves"
        if shown.parameters.saving is not None
        else "gains most for the money"
    )
    return [
        Heading(f"{first} {does}"),
        Picture(lambda figure: _draw(figure, shown), 0.1 + 0.045 * len(levers), view=CHART.key),
        Rows(_table(shown), view=LEVERS.key),
    ]
