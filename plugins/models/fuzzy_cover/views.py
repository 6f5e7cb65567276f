"""Views of a cover: how surely each zone is in time, the other optimal plans, and the working."""

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import FigureBase

from plugins.models.fuzzy_cover.adapter import certainty, is_uncertain
from plugins.models.fuzzy_cover.parameters import CoverParameters
from solvers.arrays import Floats, mask_of, within
from stationplan import Column, Shown, Table, View, kit
from stationplan.charts import (
    Key,
    Style,
    Targets,
    marker,
    plain_axes,
    room_in,
    row_axes,
    theme,
    write,
)
from stationplan.kit import sites_of, within_words
from stationplan.maps import Points, Shade, draw_plan, has_map, late_shade, zone_text
from stationplan.words import listing, number

Cover = Shown[CoverParameters]
_WORDS = ("Never", "Only possibly", "Probably", "Surely")
_MOST_ROWS = 2000
_MOST_IN_A_MATRIX = 20


def draw_coverage(figure: FigureBase, shown: Cover) -> None:
    service = shown.service
    look = theme()
    grade = certainty(shown.area, shown.parameters, sites_of(shown.area, shown.stations))
    backed = within(service.backup_time, service.standard)
    uncertain = is_uncertain(shown.area, shown.parameters)
    sure = "Surely in time" if uncertain else "In time"
    best, good, fair, poor = look.ramp
    if not has_map(shown.area):
        # Small dots need hues of their own.
        best, good, fair, poor = look.deep, look.good, look.accent, look.doubtful
    zones = shown.area.zones
    doubtful = backed & (grade > 0) & (grade < 3)
    layers: list[Shade | Points] = [
        Shade(f"{sure}, with backup", (grade == 3) & backed, best, "D"),
        Shade(sure, (grade == 3) & ~backed, good),
    ]
    for words, graded, color in (
        ("Probably", grade == 2, fair),
        ("Only possibly", grade == 1, poor),
    ):
        if has_map(shown.area):
            layers.append(Shade(words, graded, color))
        else:
            layers.append(Shade(f"{words}, with backup", graded & backed, color, "D"))
            layers.append(Shade(words, graded & ~backed, color))
    layers.append(late_shade("Late", grade == 0))
    layers.append(
        Points("Not sure, but with backup", zones.xy[doubtful], marker("D", look.deep, 3.5))
    )
    heading = f"Which zones are reached {within_words(shown.area, service.standard)}, modelled"
    draw_plan(figure, shown, heading, layers)


def draw_matrix(figure: FigureBase, shown: Cover) -> None:
    area, look = shown.area, theme()
    times = shown.parameters.times(area)
    covers = within(times, shown.service.standard[:, None])
    opened = mask_of(sites_of(area, shown.stations), len(area.sites))
    fills = {
        "Covers it, and is open": (covers & opened, look.good),
        "Covers it": (covers & ~opened, look.ramp[1]),
        "Too far": (~covers, look.land),
    }
    keys = [
        Key(label, {"facecolor": color, "edgecolor": look.road}, patch=True)
        for label, (_, color) in fills.items()
    ]
    heading = f"Who covers whom: the trip from each site to each zone, in {area.unit}"
    axes = plain_axes(figure, heading, keys)
    axes.set(xlim=(-1.6, len(area.sites) - 0.5), ylim=(len(area.zones) - 0.5, -1.4))
    wide = room_in(axes)[0] / (len(area.sites) + 1.1)
    size = float(np.clip(min(wide / 4, room_in(axes)[1] / (len(area.zones) + 1) / 2), 6, 13))
    corners = 0.47 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    for cells, color in fills.values():
        middles = np.argwhere(cells)[:, ::-1]
        axes.add_collection(
            PolyCollection(list(middles[:, None] + corners), facecolor=color), autolim=False
        )
        for site, zone in middles:
            ink = look.paper if color == look.good else look.ink
            write(axes, site, zone, number(times[zone, site]), size, color=ink, room=wide)
    for site, label in enumerate(area.sites.labels):
        write(axes, site, -0.9, label, size, bold=bool(opened[site]), room=wide)
    for zone, label in enumerate(area.zones.labels):
        write(axes, -0.6, zone, label, size, align=1, room=wide)


def own_trapezoids(shown: Cover) -> Floats:
    """Return each zone's trapezoid from its station."""
    times = shown.parameters.uncertain_times(shown.area, sites_of(shown.area, shown.stations))
    times = np.concatenate([times, np.full((len(times), 1, 4), np.inf)], axis=1)
    return times[np.arange(len(times)), shown.service.station]


def draw_trapezoids(figure: FigureBase, shown: Cover) -> None:
    area = shown.area
    service = shown.service
    look = theme()
    served = np.flatnonzero(service.station >= 0)
    zones = served[np.argsort((service.standard - service.time)[served], kind="stable")][
        :_MOST_ROWS
    ]
    corners = own_trapezoids(shown)[zones]
    rows = np.arange(len(zones))
    size = float(np.clip(500 / (len(zones) + 1), 2.5, 7))
    fill: Style = {"facecolor": look.fair, "edgecolor": look.good, "linewidth": size / 10}
    rule: Style = {"color": look.ink, "linestyle": "--", "linewidth": 1.2}
    styles = marker("o", look.ink, size), marker("x", look.bad, size + 1)
    uncertain = is_uncertain(area, shown.parameters)
    late = ~service.in_time[zones]
    on_time, too_late = styles
    if uncertain:
        keys = [Key("Least, usual and longest time", fill, patch=True)]
        keys.append(Key(f"By {shown.parameters.rule.replace('-', ' ')}", on_time))
    else:
        keys = [Key("In time", on_time)]
    if late.any():
        keys.append(Key("Late", too_late))
    keys.append(Key("Standard", rule))
    names = [f"{area.zones.labels[z]} from {service.stations[service.station[z]]}" for z in zones]
    which = "Each zone" if len(zones) == len(served) else f"The {len(zones):,} tightest zones"
    heading = f"{which} against the standard, tightest first"
    axes = row_axes(figure, heading, f"From the station ({area.unit})", names, keys)
    if uncertain:
        heights = rows[:, None] + np.array([0.36, -0.36, -0.36, 0.36])
        axes.add_collection(PolyCollection(list(np.stack([corners, heights], axis=2)), **fill))
    edges = (rows[:, None] + np.array([-0.5, 0.5])).ravel()
    axes.plot(np.repeat(service.standard[zones], 2), edges, scaley=False, **rule)
    points = np.column_stack([service.time[zones], rows])
    for picked, style in zip((~late, late), styles):
        axes.plot(*points[picked].T, scaley=False, **style)
    axes.set_xlim(left=0)
    ids = [area.zones.ids[zone] for zone in zones]
    Targets(axes, "zone", ids, points, lambda row: zone_text(shown, zones[row]))


def zones_table(shown: Cover) -> Table:
    if not is_uncertain(shown.area, shown.parameters):
        return kit.zones_table(shown)
    grade = certainty(shown.area, shown.parameters, sites_of(shown.area, shown.stations))
    corners = own_trapezoids(shown)
    return kit.zones_table(
        shown,
        [
            Column("How surely", [_WORDS[at].lower() for at in grade]),
            Column("At best", corners[:, 0], shown.area.unit),
            Column("At worst", corners[:, 3], shown.area.unit),
        ],
    )


def plans_table(shown: Cover) -> Table:
    found = shown.result.details["alternatives"]
    sites = shown.area.sites
    names = [
        ", ".join(sites.labels[sites.index[s]] for s in plan["sites"]) for plan in found["plans"]
    ]
    means = np.array([plan["mean"] for plan in found["plans"]], dtype=float)
    columns = [Column("Rank", range(1, len(names) + 1)), Column("Mean", means, shown.area.unit)]
    note = "These are all the optimal plans." if found["complete"] else "There may be more."
    return Table([*columns, Column("Stations", names)], note)


def sites_table(shown: Cover) -> Table:
    found = shown.result.details["alternatives"]
    sites = shown.area.sites
    role = {site: word for word in ("all", "some", "none") for site in found[f"in_{word}"]}
    uses = [sum(site in plan["sites"] for plan in found["plans"]) for site in sites.ids]
    scope = "every optimal plan, listed or not" if found["sites_settled"] else "the plans found"
    columns = [
        Column("Site", sites.labels),
        Column("In optimal plans", [role[site] for site in sites.ids]),
        Column("Listed plans with it", uses),
    ]
    return Table(columns, f'"All", "some" and "none" speak of {scope}.', "site", sites.ids)


def times_table(shown: Cover) -> Table:
    area = shown.area
    times = shown.parameters.times(shown.area)
    columns = [Column(name, column) for name, column in zip(area.sites.labels, times.T)]
    rule = shown.parameters.rule.replace("-", " ")
    note = f"The time that stands for each trapezoid by {rule}, in {area.unit}."
    return Table([Column("Zone", area.zones.labels), *columns], note, "zone", area.zones.ids)


def covers_table(shown: Cover) -> Table:
    area = shown.area
    standard = shown.service.standard
    reach = within(shown.parameters.times(area), standard[:, None])
    labels = np.array(area.sites.labels, dtype=object)
    opened = sites_of(area, shown.stations)
    columns = [
        Column("Zone", area.zones.labels),
        Column("Standard", standard, area.unit),
        Column("Sites that cover it", [listing(labels[row].tolist(), 12) for row in reach]),
        Column(
            "Of which open", [listing(labels[opened[row]].tolist(), 12) for row in reach[:, opened]]
        ),
    ]
    note = (
        "A site covers a zone when its time is at most the standard, such as "
        f"{number(standard[0])}."
    )
    return Table(columns, note, "zone", area.zones.ids)


def has_alternatives(shown: Cover) -> bool:
    return "alternatives" in shown.result.details


VIEWS = (
    View("Coverage", draw_coverage, compares=True),
    View(
        "Cover matrix",
        draw_matrix,
        applies=lambda shown: (
            max(len(shown.area.zones), len(shown.area.sites)) <= _MOST_IN_A_MATRIX
        ),
    ),
    View("Against the standard", draw_trapezoids, applies=lambda shown: bool(shown.stations)),
    kit.REACHED,
    kit.STATIONS,
    View("Zones", table=zones_table, rows="zone"),
    *kit.NEXT_STATION,
    View("Optimal plans", table=plans_table, applies=has_alternatives, minor=True),
    View("Sites in them", table=sites_table, applies=has_alternatives, minor=True),
    View("Times by the rule", table=times_table, working=True),
    View("Who covers whom", table=covers_table, working=True),
)
