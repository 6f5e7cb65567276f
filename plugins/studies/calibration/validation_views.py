"""Predicted beside observed: in all, by district and by hour."""

from functools import partial

import numpy as np
from matplotlib.figure import FigureBase

from plugins.studies.calibration import change_views
from stationplan import Column, Table, View, charts
from stationplan.calls import limit_of
from stationplan.charts import FEWEST, Key, Series, Targets, as_percent, chart_axes
from stationplan.kit import Json
from stationplan.words import clock, count

_SIDES = {"observed": "Observed", "predicted": "Predicted", "naive": "As the fitted period"}


def views_of(data: Json, curves: Json) -> list[View]:
    districts = [district for district in data["districts"] if district["calls"] >= FEWEST]
    hours = [hour for hour in data["hours"] if hour["calls"] >= FEWEST]
    if data["calls"] < FEWEST:
        return []
    views = change_views.views_of(data)
    views.append(View("The test", lambda figure, _: draw_curves(figure, data, curves)))
    if districts:
        views.append(View("Districts", lambda figure, _: _draw_districts(figure, data, districts)))
    if len(hours) > 1:
        views.append(View("Hours", lambda figure, _: _draw_hours(figure, data, hours)))
    views.append(View("Errors", table=lambda _: _errors(data)))
    for word, groups in (("district", districts), ("hour", hours)):
        if groups:
            views.append(View(f"By {word}", table=partial(_by_group, word, groups)))
    return views


def draw_curves(figure: FigureBase, data: Json, curves: Json) -> None:
    styles = charts.observed_line(), charts.modelled_line(), charts.earlier_line()
    series = [
        Series(label, curves[side], style) for (side, label), style in zip(_SIDES.items(), styles)
    ]
    heading = f"Predicted and observed, on {count(data['calls'], 'call')} that the fit never saw"
    charts.draw_curves(figure, heading, series, data["standard"])


def _draw_districts(figure: FigureBase, data: Json, districts: list[Json]) -> None:
    districts = sorted(districts, key=lambda district: -district["observed"]["mean_minutes"])
    names = [district["name"] for district in districts]
    series = _series(districts, "mean_minutes")
    error = f"{data['district_error']['predicted']:.2f}"
    heading = f"The districts' means are predicted to {error} min, on average"
    axes = charts.draw_rows(figure, heading, "Mean (min)", names, series)

    def describe(at: int) -> str:
        lines = [f"{side.label}: {clock(side.values[at] or np.nan)}" for side in series]
        return "\n".join([f"{names[at]}, {count(districts[at]['calls'], 'call')}", *lines])

    points = np.column_stack([np.array(series[0].values, dtype=float), np.arange(len(names))])
    Targets(axes, "district", names, points, describe)


def _draw_hours(figure: FigureBase, data: Json, hours: list[Json]) -> None:
    series = _series(hours, "within_standard")
    heading = f"Calls reached within {limit_of(data)}, by the hour of the day"
    keys = [Key(side.label, side.style) for side in series]
    axes = chart_axes(figure, heading, "Hour of the day", "Share in time", keys)
    middles = [int(hour["name"]) + 0.5 for hour in hours]
    for side in reversed(series):
        axes.plot(middles, np.array(side.values, dtype=float), **side.style)
    axes.set(xlim=(0, 24), xticks=range(0, 25, 3))
    low, high = axes.get_ylim()
    axes.set_ylim(max(low - 0.1, 0), min(high + 0.1, 1.01))
    as_percent(axes.yaxis)


def _series(groups: list[Json], key: str) -> list[Series]:
    styles = charts.observed_dot(), charts.modelled_dot(), charts.earlier_dot()
    return [
        Series(label, [group[side][key] for group in groups], style)
        for (side, label), style in zip(_SIDES.items(), styles)
    ]


def _errors(data: Json) -> Table:
    rows: list[tuple[object, ...]] = []

    def add(label: str, values: list[float | None], scale: int = 1) -> None:
        observed, predicted, naive = (
            None if value is None else round(scale * value, 2 if scale == 1 else 1)
            for value in values
        )
        error = None if observed is None or predicted is None else round(predicted - observed, 2)
        rows.append((label, observed, predicted, error, naive))

    add(
        f"Within {limit_of(data)} (%)",
        [data[side]["within_standard"] for side in _SIDES],
        100,
    )
    add("Mean (min)", [data[side]["mean_minutes"] for side in _SIDES])
    add("90th percentile (min)", [data[side]["p90_minutes"] for side in _SIDES])
    if farther := data["farther_station"]:
        add(
            "A farther station came (%)", [*(side["share"] for side in farther.values()), None], 100
        )
        add("What that cost (min)", [*(side["minutes"] for side in farther.values()), None])
    for key, label in (("district_error", "a district's mean"), ("call_error", "one call, median")):
        if misses := data[key]:
            add(f"Miss of {label} (min)", [None, misses["predicted"], misses["naive"]])
    titles = "Figure", "Observed", "Predicted", "Error", _SIDES["naive"]
    note = "Predicted figures are modelled from each call's time, place and class alone."
    return Table([Column(title, list(values)) for title, values in zip(titles, zip(*rows))], note)


def _by_group(word: str, groups: list[Json], _: object) -> Table:
    columns = [
        Column(word.capitalize(), [group["name"] for group in groups]),
        Column("Calls", [group["calls"] for group in groups]),
    ]
    for key, title, unit in (("within_standard", "In time", "%"), ("mean_minutes", "Mean", "min")):
        for side, label in (
            ("observed", "observed"),
            ("predicted", "predicted"),
            ("naive", "before"),
        ):
            columns.append(
                Column(f"{title}, {label}", [group[side][key] for group in groups], unit)
            )
    note = f'"Before" is the fitted period. Each {word} shown has {FEWEST} calls or more.'
    return Table(columns, note)
