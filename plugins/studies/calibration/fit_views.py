"""What was fitted, beside what was observed."""

import numpy as np
from matplotlib.figure import FigureBase

from plugins.studies.calibration import validation_views
from stationplan import Column, Studied, Table, View, charts
from stationplan.calls import FitOptions
from stationplan.charts import Key, Series, Style, as_percent, chart_axes, panels, row_axes, theme
from stationplan.kit import Json
from stationplan.words import percent

Fitted = Studied[FitOptions]
_RANKS = ("The nearest", "The second", "The third", "A farther one")
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def views_of(studied: Fitted) -> list[View]:
    data = studied.result.data
    found = studied.result.for_views
    test = data["validation"] and validation_views.views_of(data["validation"], found["curves"])
    offered = [
        (View("Trips", draw_trips), found["trips"]),
        (View("Responses", draw_responses), True),
        (View("Who came", draw_came), found["came"]),
        (View("The week", draw_week), found["week"]),
        (View("Fitted", table=classes), True),
        (View("District factors", table=districts, working=True), data["districts"]),
    ]
    views = [*(test or ()), *(view for view, applies in offered if applies)]
    return sorted(views, key=lambda view: view.draw is None)


def draw_trips(figure: FigureBase, studied: Fitted) -> None:
    look = theme()
    data = studied.result.data
    trips = studied.result.for_views["trips"]
    band: Style = {"facecolor": look.fair, "alpha": 0.35, "linewidth": 0}
    keys = [
        Key("Observed", charts.observed_dot()),
        Key("Fitted median", charts.modelled_line()),
        Key("10% to 90%", band, patch=True),
    ]
    calibration = studied.result.for_views["calibration"]
    origin = "the station that came" if calibration["knows_stations"] else "the nearest station"
    title = f"{data['base']}, from {origin}"
    for part, trip in zip(panels(figure, len(trips), 1.4), trips):
        axes = chart_axes(part, trip["name"], title, f"{data['trip']} (min)", keys, left=44)
        base, low, median, high = np.transpose(trip["fitted"])
        axes.fill_between(base, low, high, **band)
        axes.plot(base, median, **charts.modelled_line())
        base, low, median, high = np.transpose(trip["observed"])
        axes.vlines(base, low, high, color=look.ink, linewidth=0.8)
        axes.plot(base, median, **charts.observed_dot())
        axes.set_xlim(left=0)
        axes.set_ylim(bottom=0)


def draw_responses(figure: FigureBase, studied: Fitted) -> None:
    curves = studied.result.for_views["responses"]
    series = [
        Series("Observed", curves["observed"], charts.observed_line()),
        Series("The fitted parts together", curves["fitted"], charts.modelled_line()),
    ]
    heading = "The fitted period simulated again. Predictions are corrected for the gap"
    charts.draw_curves(figure, heading, series, studied.options.standard)


def draw_came(figure: FigureBase, studied: Fitted) -> None:
    look = theme()
    came = studied.result.for_views["came"]
    sides: dict[str, Style] = {
        "observed": {"facecolor": look.muted},
        "fitted": {"facecolor": look.fair, "edgecolor": look.good},
    }
    keys = [Key(side.capitalize(), style, patch=True) for side, style in sides.items()]
    axes = row_axes(figure, "Which station came first", "Share of calls", _RANKS, keys)
    for shift, (side, style) in zip((-0.18, 0.18), sides.items()):
        bars = axes.barh(np.arange(len(_RANKS)) + shift, came[side], 0.34, **style)
        axes.bar_label(bars, list(map(percent, came[side])), padding=4)
    axes.set_xlim(0, 1.08)
    as_percent(axes.xaxis)


def draw_week(figure: FigureBase, studied: Fitted) -> None:
    found = studied.result.for_views
    dot: Style = charts.observed_dot() | {"markersize": 3}
    line: Style = charts.modelled_line() | {"linestyle": "-", "linewidth": 1.6}
    keys = [Key("Observed", dot), Key("Fitted", line)]
    heading = "Calls through the week, of every kind that keeps these vehicles busy"
    axes = chart_axes(figure, heading, "", "Calls an hour", keys)
    hours = np.arange(168) + 0.5
    axes.plot(hours, np.array(found["week"], dtype=float), **dot)
    axes.plot(hours, found["calibration"]["week"], **line)
    axes.set_xticks(range(0, 169, 24), [""] * 8)
    axes.set_xticks(np.arange(7) * 24 + 12, _DAYS, minor=True)
    axes.tick_params(axis="x", which="minor", length=0)
    axes.set_xlim(0, 168)
    axes.set_ylim(bottom=0)


def classes(studied: Fitted) -> Table:
    data = studied.result.data
    rows: list[Json] = data["classes"]
    columns = [
        Column(
            "Class", [row["name"] + ("" if row["counted"] else " (not chosen)") for row in rows]
        ),
        Column("Calls simulated", [row["calls"] for row in rows]),
    ]
    for part in ("handling", "turnout", "job"):
        if rows[0][part]:
            columns.append(
                Column(part.capitalize(), [row[part]["mean_minutes"] for row in rows], "min")
            )
    for key in ("fixed", "root", "pace"):
        values = [round(row["trip"][key], 4) for row in rows]
        columns.append(Column(key.capitalize(), values))
    columns.append(Column("Vehicles a call", [row["vehicles"] for row in rows]))
    note = (
        f"Fitted. Times are means. {data['trip']} has a median of about fixed + root × √b + "
        f"pace × b minutes, where b is the trip in {data['base']}."
    )
    return Table(columns, note)


def districts(studied: Fitted) -> Table:
    factors = studied.result.data["districts"]
    columns = [Column("District", list(factors)), Column("Factor", list(factors.values()))]
    return Table(columns, "Fitted. Trips take this many times the usual. Few calls keep it near 1.")
