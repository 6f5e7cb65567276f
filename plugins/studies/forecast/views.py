"""The forecast's charts and tables."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from solvers.arrays import Floats
from stationplan import Column, Studied, Table, View
from stationplan.blocks import Block, Heading, Paragraph, Picture, Rows
from stationplan.charts import (
    Key,
    Style,
    as_percent,
    as_years,
    chart_axes,
    modelled_line,
    observed_dot,
    theme,
)
from stationplan.words import number


def _fan(figure: FigureBase, heading: str, title: str, rows: Floats, more: list[Key]) -> Axes:
    """Each row has a year, and its low, middle and high value."""
    band: Style = {"color": theme().ramp[1]}
    keys = [*more, Key("Middle forecast", modelled_line()), Key("Low to high", band, patch=True)]
    axes = chart_axes(figure, heading, "", title, keys, left=62)
    years, _, middle, _ = rows.T
    axes.fill_between(years, rows[:, 1:].min(axis=1), rows[:, 1:].max(axis=1), linewidth=0, **band)
    axes.plot(years, middle, **modelled_line())
    as_years(axes.xaxis)
    return axes


def _draw_calls(figure: FigureBase, studied: Studied) -> None:
    data = studied.result.data
    history = np.array([[row["year"], row["calls"]] for row in data["history"]])
    rows = np.array([[history[-1, 0], *[history[-1, 1]] * 3], *studied.result.for_views["curve"]])
    what = "Calls a year" if data["is_calls"] else "Demand"
    known = Key("Observed" if data["is_calls"] else "Today", observed_dot())
    axes = _fan(
        figure, f"{what}, with the range that should hold nine times in ten", what, rows, [known]
    )
    axes.plot(*history.T, **observed_dot())
    axes.set_ylim(bottom=0)


def _draw_unchanged(figure: FigureBase, studied: Studied) -> None:
    data = studied.result.data
    found = data["nothing_done"]
    rows = [[row[key] for key in ("year", "low", "middle", "high")] for row in found["years"]]
    rows.insert(0, [data["base_year"], *[found["today"]] * 3])
    target: Style = {"color": theme().ink, "linestyle": ":", "linewidth": 1.2}
    heading = f"Calls within {found['limit']} if nothing is done ({found['kind']})"
    # A target far above would squeeze the forecast into a line.
    is_near = found["target"] and found["target"] - found["today"] < 0.1
    axes = _fan(
        figure, heading, "In time", np.array(rows), [Key("The target", target)] * bool(is_near)
    )
    if is_near:
        axes.axhline(found["target"], **target)
    as_percent(axes.yaxis)


def _years_table(studied: Studied) -> Table:
    data = studied.result.data
    rows = data["years"]
    columns = [Column("Year", [str(row["year"]) for row in rows])]
    titles = {"low": "Low", "calls": "Middle", "high": "High"}
    columns += [Column(title, [round(row[key]) for row in rows]) for key, title in titles.items()]
    if found := data["nothing_done"]:
        for future in ("low", "middle", "high"):
            columns.append(
                Column(f"In time, {future}", [row[future] for row in found["years"]], "%")
            )
    note = f" In time is with today's stations and vehicles ({found['kind']})." if found else ""
    if found and found["kind"] == "simulated":
        note += " Half a point between two forecasts is within the simulation's chance."
    return Table(columns, f"{'Calls a year' if data['is_calls'] else 'Demand'}.{note}")


def _districts_table(studied: Studied) -> Table:
    rows = studied.result.data["years"]
    by_year = [{one["name"]: one for one in row["districts"]} for row in rows]
    last = by_year[-1]
    columns = [Column("District", list(last))]
    for row, named in zip(rows, by_year):
        calls = [round(named[name]["calls"]) if name in named else 0 for name in last]
        columns.append(Column(str(row["year"]), calls))
    for key in ("low", "high"):
        columns.append(
            Column(f"{rows[-1]['year']}, {key}", [round(one[key]) for one in last.values()])
        )
    return Table(columns, "A district's own range is wider than its part of the total's.")


def _back_test_table(studied: Studied) -> Table:
    rows = studied.result.data["back_test"]
    titles = {
        "years_ahead": "Years ahead",
        "forecasts": "Forecasts",
        "error": "Its miss",
        "no_change_error": "No change's miss",
        "held": "In range",
    }
    columns = [
        Column(title, [row[key] for row in rows], "%" * (at > 1))
        for at, (key, title) in enumerate(titles.items())
    ]
    return Table(
        columns, "The log's trend, tried from each earlier year with only the years before it."
    )


CALLS = View("Calls", _draw_calls)
UNCHANGED = View(
    "If nothing is done", _draw_unchanged, applies=lambda one: bool(one.result.data["nothing_done"])
)
YEARS = View("Years", table=_years_table)
BACK_TEST = View(
    "Back-test", table=_back_test_table, applies=lambda one: bool(one.result.data["back_test"])
)
DISTRICTS = View(
    "By district",
    table=_districts_table,
    applies=lambda one: bool(one.result.data["years"][-1]["districts"]),
)
VIEWS = (CALLS, UNCHANGED, YEARS, DISTRICTS, BACK_TEST)


def report_blocks(studied: Studied) -> list[Block]:
    data = studied.result.data
    last = data["years"][-1]
    growth, *rest = studied.result.message.splitlines()
    what = "calls a year" if data["is_calls"] else "units of demand"
    about = float(f"{last['calls']:.3g}")
    blocks: list[Block] = [
        Heading(f"By {last['year']}, about {number(about, 0)} {what} are expected"),
        Paragraph(f"{growth} {rest[-1]}"),
        Picture(lambda figure: _draw_calls(figure, studied), 0.26, view=CALLS.key),
    ]
    if UNCHANGED.applies(studied):
        blocks += [
            Paragraph(rest[0]),
            Picture(lambda figure: _draw_unchanged(figure, studied), 0.26, view=UNCHANGED.key),
        ]
    return [*blocks, Rows(_years_table(studied), view=YEARS.key)]
