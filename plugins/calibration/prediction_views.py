"""A plan's predicted responses, beside today's."""

import numpy as np
from matplotlib.figure import FigureBase

from desktop_app.base.values import Json
from desktop_app.base.words import number, percent, span
from desktop_app.drawing.basemap import has_map
from desktop_app.drawing.frame import as_percent
from desktop_app.drawing.layers import draw_map
from desktop_app.drawing.scales import late_shades
from desktop_app.drawing.stations import StationMark
from desktop_app.model.places import Places
from desktop_app.sdk.study_api import Studied
from desktop_app.sdk.view_api import Column, Table, View
from plugins.calibration.options import PredictOptions
from plugins.common import beside
from plugins.common.beside import Series

Predicted = Studied[PredictOptions]
_FEWEST_PLAYED = 30


def views_of(studied: Predicted) -> list[View]:
    districts = studied.result.data["districts"]
    offered = [
        (View("Late calls", draw_late), has_map(studied.subject.area)),
        (View("Responses", draw_responses), True),
        (View("Districts", draw_districts), districts),
        (View("Summary", table=summary), True),
        (View("By district", table=by_district), districts),
        (View("Stations", table=stations), True),
    ]
    return [view for view, applies in offered if applies]


def draw_late(figure: FigureBase, studied: Predicted) -> None:
    area = studied.subject.area
    data = studied.result.data
    calls, late = np.array(studied.result.for_views["zones"], dtype=float)
    share = np.where(calls >= _FEWEST_PLAYED, late / np.maximum(calls, 1), np.nan)
    sites = _sites(studied)
    opened = {own["site"] for own in data["stations"]}
    today = set(studied.result.for_views["today"])
    marks = [
        StationMark(label, x, y, int(site in today), int(site in opened))
        for site, label, (x, y) in zip(sites.ids, sites.labels, sites.xy)
        if site in opened | today
    ]

    def describe(zone: int) -> str:
        figure = "Few calls" if np.isnan(share[zone]) else f"{percent(share[zone])} late, predicted"
        return f"Zone {area.zones.labels[zone]}\n{figure}"

    heading = f"Calls not reached within {span(data['standard'])}, predicted"
    draw_map(figure, area, heading, late_shades(share, "Few calls"), describe, marks)


def draw_responses(figure: FigureBase, studied: Predicted) -> None:
    found = studied.result.for_views
    series = [Series(_name(studied), found["curve"], beside.modelled_line())]
    if found["curve_today"]:
        series.append(Series(found["against"], found["curve_today"], beside.observed_line()))
    standard = studied.result.data["standard"]
    beside.draw_curves(figure, "How soon calls are reached, predicted", series, standard)


def draw_districts(figure: FigureBase, studied: Predicted) -> None:
    data = studied.result.data
    districts = sorted(data["districts"], key=lambda own: own["predicted"]["within_standard"])
    series = [
        Series(label, [own[side]["within_standard"] for own in districts], style)
        for (side, label), style in zip(
            _sides(studied).items(), (beside.modelled_dot(), beside.observed_dot())
        )
    ]
    heading = f"Calls reached within {span(data['standard'])}, predicted by district"
    axes = beside.draw_rows(
        figure, heading, "Share in time", [own["name"] for own in districts], series
    )
    axes.set_xlim(0, 1.01)
    as_percent(axes.xaxis)


def summary(studied: Predicted) -> Table:
    data = studied.result.data
    labels = {
        "within_standard": f"Within {number(data['standard'])} min (%)",
        "low": "95% interval, from",
        "high": "95% interval, to",
        "mean_minutes": "Mean (min)",
        "p90_minutes": "90th percentile (min)",
    }

    def values(figures: Json) -> list[float | None]:
        return [
            figures[key] and round(figures[key], 2)
            if "minutes" in key
            else round(100 * figures[key], 1)
            for key in labels
        ]

    sides = _sides(studied) | ({"change": "Change"} if data["change"] else {})
    columns = [Column("Figure", list(labels.values()))]
    columns += [Column(label, values(data[side])) for side, label in sides.items()]
    note = (
        "All are modelled. A share's interval allows for the size of the log. That of the change "
        "is the simulation's alone."
    )
    return Table(columns, note)


def by_district(studied: Predicted) -> Table:
    districts = studied.result.data["districts"]
    columns = [
        Column("District", [own["name"] for own in districts]),
        Column("Calls a year", [round(own["calls"]) for own in districts]),
    ]
    for key, title, unit in (("within_standard", "In time", "%"), ("mean_minutes", "Mean", "min")):
        for side in _sides(studied):
            heading = f"{title}, today" if side == "today" else title
            columns.append(Column(heading, [own[side][key] for own in districts], unit))
    return Table(columns, "Modelled.")


def stations(studied: Predicted) -> Table:
    sites = _sites(studied)
    today = studied.result.for_views["today"]
    planned = {own["site"]: own for own in studied.result.data["stations"]}
    ids = [site for site in sites.ids if site in planned or site in today]
    columns = [
        Column("Station", [sites.labels[sites.index[site]] for site in ids]),
        Column("Vehicles", [planned.get(site, {}).get("vehicles", 0) for site in ids]),
        Column("Today", [today.get(site, 0) for site in ids]),
        Column("Busy", [planned.get(site, {}).get("busy") for site in ids], "%"),
    ]
    note = "Modelled. Busy is the share of their time on duty that its vehicles are away."
    calibration = studied.subject.area.calibration
    if calibration and not (calibration.knows_fleet and calibration.knows_jobs):
        note += " It is rough, since the vehicles or the lengths of jobs were not given."
    return Table(columns, note)


def _sites(studied: Predicted) -> Places:
    return Places((*studied.subject.area.sites.rows, *studied.result.for_views["new_sites"]))


def _name(studied: Predicted) -> str:
    data = studied.result.data
    return (
        data["plan"] if data["growth"] == 1 else f"{data['plan']}, calls × {number(data['growth'])}"
    )


def _sides(studied: Predicted) -> dict[str, str]:
    sides = {"predicted": _name(studied)}
    if studied.result.data["today"]:
        sides["today"] = studied.result.for_views["against"]
    return sides
