"""The Today study's pictures, and the list of all its views."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import FigureBase
from scipy.spatial import KDTree

from plugins.studies.performance import tables
from plugins.studies.performance.causes import TITLES
from plugins.studies.performance.figures import WEEKDAYS
from plugins.studies.performance.tables import Today
from solvers.arrays import Floats
from stationplan import Area, View
from stationplan.calls import FlatMap, kept_log
from stationplan.charts import (
    FEWEST,
    Key,
    Style,
    Targets,
    as_percent,
    chart_axes,
    marker,
    name_every_row,
    row_axes,
    theme,
)
from stationplan.kit import Json
from stationplan.maps import StationMark, draw_map, has_map, late_shades
from stationplan.words import count, number, percent


def draw_groups(figure: FigureBase, studied: Today) -> None:
    data = studied.result.data
    draw_some_groups(figure, studied, data["by"], data["groups"])


def draw_some_groups(figure: FigureBase, studied: Today, by: str, groups: list[Json]) -> None:
    look = theme()
    data = studied.result.data
    if by not in ("hour", "weekday", "month"):
        groups = sorted(groups, key=lambda group: group["response"]["within_standard"])
    names = [group["name"] for group in groups]
    keys = ("within_standard", "low", "high")
    share, low, high = np.reshape(
        [[group["response"][key] for key in keys] for group in groups], (-1, 3)
    ).T
    dot = marker("o", look.good, 6)
    whole: Style = {"color": look.muted, "linestyle": "--", "linewidth": 1}
    legend = [Key("Observed", dot), Key("95% interval", {"color": look.fair, "linewidth": 3})]
    heading = f"Calls reached within {studied.result.for_views['limit']}, by {by}"
    axes = row_axes(figure, heading, "Share in time", names, [*legend, Key("All calls", whole)])
    rows = np.arange(len(groups))
    name_every_row(axes, names)
    axes.hlines(rows, low, high, color=look.fair, linewidth=3)
    axes.plot(share, rows, **dot)
    axes.axvline(data["response"]["within_standard"], **whole)
    axes.set_xlim(0, 1.01)
    as_percent(axes.xaxis)

    def describe(at: int) -> str:
        calls = count(groups[at]["calls"], "call")
        return f"{names[at]}\n{percent(share[at])} of {calls} in time\nClick to filter"

    Targets(axes, by, names, np.column_stack([share, rows]), describe, finder=_row_at(len(rows)))


def draw_causes(figure: FigureBase, studied: Today) -> None:
    causes = studied.result.data["causes"]
    order = sorted(causes, key=causes.get, reverse=True)
    sizes = np.array([causes[cause] for cause in order])
    heading = f"The main cause of each of {count(int(sizes.sum()), 'late call')}, observed"
    axes = row_axes(figure, heading, "Late calls", [TITLES[cause] for cause in order])
    rows = np.arange(len(order))
    axes.set_yticks(rows)
    bars = axes.barh(rows, sizes, 0.6, color=theme().bad)
    axes.bar_label(bars, [percent(size / sizes.sum()) for size in sizes], padding=4)
    axes.set_xlim(0, 1.12 * sizes.max())

    def describe(at: int) -> str:
        return f"{TITLES[order[at]]}\n{count(int(sizes[at]), 'late call')}\nClick to filter"

    ends = np.column_stack([sizes, rows])
    Targets(axes, "cause", order, ends, describe, finder=_row_at(len(rows)))


def draw_week(figure: FigureBase, studied: Today) -> None:
    look = theme()
    rates = np.zeros((7, 24))
    for day, hour, rate in studied.result.for_views["week"]:
        rates[day - 1, hour] = rate
    scale = [(0, look.paper), (rates.max() / 2, look.fair), (rates.max(), look.good)]
    keys = [
        Key(f"{number(rate, 1)} an hour", {"facecolor": color, "edgecolor": look.road}, patch=True)
        for rate, color in scale
    ]
    heading = "Counted calls an hour through the week, observed"
    axes = chart_axes(figure, heading, "Hour of the day", "", keys, left=36)
    colors = LinearSegmentedColormap.from_list("", [color for _, color in scale])
    axes.pcolormesh(rates, cmap=colors, vmin=0, edgecolors=look.paper, linewidth=1)
    axes.grid(False)
    axes.set_ylim(7, 0)
    axes.set_xticks(range(0, 25, 3))
    axes.set_yticks(np.arange(7) + 0.5, [name[:3] for name in WEEKDAYS])
    days, hours = np.divmod(np.arange(168), 24)

    def describe(at: int) -> str:
        rate = number(rates.flat[at])
        return f"{WEEKDAYS[days[at]]}, {hours[at]}:00\n{rate} an hour\nClick to filter by the hour"

    Targets(axes, "hour", list(map(str, hours)), np.column_stack([hours, days]) + 0.5, describe)


def draw_late(figure: FigureBase, studied: Today) -> None:
    """Zones are shaded, so that no call can be picked out."""
    area = studied.subject.area
    calls, late = np.zeros((2, len(area.zones)))
    for zone, size, missed in studied.result.for_views["zones"]:
        calls[zone] = size
        late[zone] = missed
    is_sparse = np.median(calls[calls > 0]) < FEWEST
    if is_sparse:
        calls, late = _with_neighbours(area, np.array([calls, late]))
    share = np.where(calls >= FEWEST, late / np.maximum(calls, 1), np.nan)
    stations = area.sites.existing | np.isin(area.sites.ids, list(kept_log(area).stations.values()))
    marks = [
        StationMark(area.sites.labels[at], *area.sites.xy[at]) for at in np.flatnonzero(stations)
    ]

    def describe(zone: int) -> str:
        figures = f"{percent(share[zone])} of {count(int(calls[zone]), 'call')} late"
        return f"Zone {area.zones.labels[zone]}\n{'Few calls' if calls[zone] < FEWEST else figures}"

    heading = f"Calls not reached within {studied.result.for_views['limit']}, observed"
    heading += ", in each zone with its neighbours" if is_sparse else ""
    draw_map(figure, area, heading, late_shades(share, f"Under {FEWEST} calls"), describe, marks)


def _with_neighbours(area: Area, counts: Floats) -> Floats:
    """Return each row summed over every zone and those that touch it."""
    placed = np.flatnonzero(area.zones.located)
    if len(placed) < 2:
        return counts

    tree = KDTree(FlatMap.of(area).flatten(area.zones.xy[placed]))
    spacing = np.median(tree.query(tree.data, 2)[0][:, 1])
    first, second = placed[tree.query_pairs(1.2 * spacing, output_type="ndarray")].T
    sums = counts.copy()
    np.add.at(sums.T, first, counts.T[second])
    np.add.at(sums.T, second, counts.T[first])
    return sums


def views_of(studied: Today) -> list[View]:
    data = studied.result.data
    found = studied.result.for_views
    area = studied.subject.area
    log = kept_log(area)
    offered = [
        (View("Late calls", draw_late), has_map(area) and found["zones"]),
        (View("In time", draw_groups), data["groups"]),
        (View("Why late", draw_causes), data["causes"]),
        (View("The week", draw_week), found["week"]),
        (View("Summary", table=tables.summary), True),
        (View("Standards", table=tables.standards), data["standards"]),
        (View("Standards of Cover", table=tables.standards_of_cover), True),
        *(
            (View(f"By {by}", table=partial(tables.by_group, by)), by != "year")
            for by in found["groups"]
        ),
        (View("Causes", table=tables.late_causes), data["causes"]),
        (View("Vehicles", table=tables.vehicles), data["vehicles"]),
        (View("Calls at once", table=tables.overlaps), data["others_open"]),
        (View("Own areas", table=tables.own_areas), data["own_areas"]),
        (View("Left out", table=tables.left_out), True),
        (View("Calls an hour", table=tables.week, working=True), found["week"]),
        (
            View("Matches", table=tables.matches, working=True),
            log.tables.vehicles[log.origin].count(),
        ),
    ]
    return [view for view, applies in offered if applies]


def _row_at(rows: int) -> Callable[[Floats], int | None]:
    return lambda point: round(point[1]) if -0.5 < point[1] < rows - 0.5 else None
