"""A fleet's map, its orders, its vehicles' work, and how it compares."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import FigureBase

from plugins.common.beside import Series, draw_rows, modelled_dot, observed_dot
from plugins.deployment import wording
from plugins.deployment.parameters import DeploymentParameters
from solvers.arrays import Floats
from stationplan import Column, Shown, Table, View
from stationplan.blocks import Block, Heading, Picture, Rows
from stationplan.charts import Key, Style, Targets, as_percent, chart_axes, marker, theme
from stationplan.maps import draw_plan, late_shades
from stationplan.words import count, percent, sentence, span

Fleet = Shown[DeploymentParameters]
_FEWEST_PLAYED = 30


def draw_map(figure: FigureBase, shown: Fleet) -> None:
    shades = late_shades(1 - _chances(shown), "Few calls")
    heading = f"Calls not reached within {span(shown.parameters.standard)}, simulated"
    draw_plan(figure, shown, heading, shades, movable=True)


def draw_sizes(figure: FigureBase, shown: Fleet) -> None:
    look = theme()
    given = shown.parameters
    details = shown.evaluation.details
    sizes = shown.result.details["sizes"]
    own = details["predicted"]["in-time"]["value"]
    crews = [size["crews"] for size in sizes]
    shares = np.array([own + size["in_time_change"]["value"] for size in sizes]).clip(0, 1)
    line: Style = {"color": look.good, "marker": "o", "markersize": 4, "linewidth": 1.8}
    chosen = marker("D", look.ink, 8)
    limit: Style = {"color": look.bad, "linestyle": "--", "linewidth": 1}
    keys = [
        Key("With the best added, or the least useful taken away", line),
        Key("This plan", chosen),
    ]
    if given.target:
        keys.append(Key("Target", limit))
    noun = "Shifts" if given.day else "Vehicles"
    axes = chart_axes(
        figure, "What a larger or a smaller fleet would do, simulated", noun, "Calls in time", keys
    )
    axes.plot(crews, shares, **line)
    axes.plot(shown.result.details["crews_placed"], own, **chosen)
    if given.target:
        axes.axhline(given.target, **limit)
    axes.set_xticks(crews)
    as_percent(axes.yaxis)
    Targets(
        axes,
        "",
        (),
        np.column_stack([crews, shares]),
        lambda at: f"{noun}: {crews[at]}\n{percent(shares[at])} in time",
    )


def draw_districts(figure: FigureBase, shown: Fleet) -> None:
    districts = sorted(shown.evaluation.details["districts"], key=lambda own: own["in_time"])
    series = [Series("This plan", [own["in_time"] for own in districts], modelled_dot())]
    if "in_time_today" in districts[0]:
        series.append(Series("Today", [own["in_time_today"] for own in districts], observed_dot()))
    floor = shown.parameters.floor
    heading = "Calls in time by district, simulated"
    if floor:
        heading += f", with the floor of {percent(floor)}"
    axes = draw_rows(figure, heading, "Share in time", [own["name"] for own in districts], series)
    if floor:
        axes.axvline(floor, color=theme().bad, linestyle="--", linewidth=1)
    axes.set_xlim(right=min(axes.get_xlim()[1], 1.005))
    as_percent(axes.xaxis)


def orders(shown: Fleet) -> Table:
    return Table([Column("Order", shown.evaluation.details["orders"])])


def stations(shown: Fleet) -> Table:
    ids = [station["site"] for station in shown.stations]
    crews = [
        [own for own in shown.evaluation.details["crews"] if own["site"] == site] for site in ids
    ]
    today = {
        station["site"]: station["vehicles"]
        for station in (shown.today.stations if shown.today else ())
    }
    columns = [Column("Station", ids)]
    if ids != shown.service.stations:
        columns.append(Column("Name", shown.service.stations))
    columns.append(Column("Vehicles", [sum(crew["vehicles"] for crew in own) for own in crews]))
    if today:
        columns.append(Column("Today", [today.get(site, 0) for site in ids]))
    busy = [
        np.average([crew["busy"] for crew in own], weights=[crew["vehicles"] for crew in own])
        for own in crews
    ]
    columns.append(Column("Each is busy", busy, "%"))
    columns.append(
        Column("First to calls", [sum(crew["first_to"] for crew in own) for own in crews], "%")
    )
    return Table(columns, "Simulated. Busy is a share of the time on duty.", "site", ids)


def vehicles(shown: Fleet) -> Table:
    crews = shown.evaluation.details["crews"]
    sites = shown.area.sites
    columns = [
        Column("Station", [sites.labels[sites.index[own["site"]]] for own in crews]),
        Column("Type", [own["type"] or "any" for own in crews]),
        Column("On duty", [own["shift"].strip("()") or "always" for own in crews]),
        Column("Vehicles", [own["vehicles"] for own in crews]),
        Column("Each is busy", [own["busy"] for own in crews], "%"),
    ]
    return Table(columns, "Simulated. Busy is a share of the time on duty.")


def runners_up(shown: Fleet) -> Table:
    others = shown.result.details["runners_up"]
    goal = shown.parameters.goal

    def verdict(change: dict[str, float]) -> str:
        if not wording.is_clear(change):
            return "no clear difference"
        return "better on these calls" if wording.is_gain(goal, change) else "worse"

    columns = [
        Column("Change this plan so", [own["instead"] for own in others]),
        Column(
            wording.SUBJECTS[goal], [wording.change_text(goal, own["change"]) for own in others]
        ),
        Column("Verdict", [verdict(own["change"]) for own in others]),
    ]
    return Table(columns, "Simulated on the same calls, with the 95% interval of each difference.")


def report_blocks(shown: Fleet) -> list[Block]:
    blocks: list[Block] = []
    if _has_sizes(shown):
        blocks.append(Picture(partial(draw_sizes, shown=shown), 0.35, view="fleet-size"))
    if others := shown.result.details.get("runners_up"):
        close = sum(not wording.is_clear(own["change"]) for own in others)
        heading = "The plans that came next"
        if close:
            heading = f"{sentence(count(close, 'other plan'))} would do about as well"
        blocks += [Heading(heading), Rows(runners_up(shown), view="next-best")]
    return blocks


def groups(shown: Fleet, key: str, title: str) -> Table:
    rows: list[dict[str, Any]] = shown.evaluation.details[key]
    columns = [
        Column(title, [own["name"] for own in rows]),
        Column("Calls a year", [round(own["calls"]) for own in rows]),
    ]
    for name, heading, unit in (
        ("in_time", "In time", "%"),
        ("in_time_today", "In time, today", "%"),
        ("mean", "Mean", "min"),
        ("mean_today", "Mean, today", "min"),
    ):
        if name in rows[0]:
            columns.append(Column(heading, [own[name] for own in rows], unit))
    return Table(columns, "Simulated.")


def zones(shown: Fleet) -> Table:
    service = shown.service
    places = shown.area.zones
    columns = [
        Column("Zone", places.ids),
        Column("Calls a year", service.demand.round(1)),
        Column(
            "Nearest station",
            np.array([*service.stations, ""], dtype=object)[service.station].tolist(),
        ),
        Column("Mean response", service.time, "min"),
        Column("In time", _chances(shown), "%"),
    ]
    return Table(columns, "Simulated.", "zone", places.ids)


def _chances(shown: Fleet) -> Floats:
    service = shown.service
    assert service.chance is not None
    details = shown.evaluation.details
    played = details["calls_played"] * service.demand / details["calls_a_year"]
    return np.where(played >= _FEWEST_PLAYED, service.chance, np.nan)


def _has_sizes(shown: Fleet) -> bool:
    return len(shown.result.details.get("sizes", ())) > 1


def _has(key: str) -> Callable[[Fleet], bool]:
    return lambda shown: bool(shown.evaluation.details.get(key) or shown.result.details.get(key))


VIEWS = (
    View("Map", draw_map, compares=True),
    View("Fleet size", draw_sizes, applies=_has_sizes),
    View("Districts", draw_districts, applies=_has("districts")),
    View("Orders", table=orders, applies=_has("today")),
    View("Next best", table=runners_up, applies=_has("runners_up")),
    View("Stations", table=stations, rows="site"),
    View(
        "Vehicles",
        table=vehicles,
        applies=lambda shown: any("crews" in own for own in shown.stations),
    ),
    View(
        "Priorities",
        table=lambda shown: groups(shown, "priorities", "Priority"),
        applies=_has("priorities"),
    ),
    View(
        "District figures",
        table=lambda shown: groups(shown, "districts", "District"),
        applies=lambda shown: (
            _has("districts")(shown) and not (shown.today and any(shown.area.zones.districts))
        ),
    ),
    View("Zones", table=zones, rows="zone"),
)
