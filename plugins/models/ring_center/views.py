"""The views of a ring plan, with its two charts."""

import numpy as np
from matplotlib.figure import FigureBase

from plugins.models.ring_center import diagrams, reach, tables
from plugins.models.ring_center.scoring import centers_of, problem_of
from plugins.models.ring_center.tables import Rings
from solvers.arrays import Floats
from solvers.ring.paper import crossing_zones
from stationplan import View, kit
from stationplan.charts import Key, Style, Targets, chart_axes, label_points, marker, panels, theme
from stationplan.words import number

_MOST_PANELS = 6


def draw_profiles(figure: FigureBase, shown: Rings) -> None:
    """Draw the radius as each center slides round its ring, the others staying put."""
    area = shown.area
    look = theme()
    problem = problem_of(shown.area, shown.parameters)
    centers = centers_of(area, shown.stations)
    radius = shown.result.objective or 0.0
    curve: Style = {"color": look.good, "linewidth": 2}
    level: Style = {"color": look.accent, "linestyle": "--", "linewidth": 1.2}
    limit: Style = {"color": look.bad, "linestyle": ":", "linewidth": 1.6}
    barred: Style = {
        "facecolor": look.faint,
        "hatch": look.hatch("//"),
        "hatchcolor": look.road,
        "linewidth": 0,
    }
    spot = marker("s", look.ink, 8)
    capped = np.isfinite(problem.threshold) and not shown.parameters.weighted
    best = "Optimum" if shown.result.status == "optimal" else "This plan"
    worst = (
        "Worst demand × distance" if shown.parameters.weighted else f"Worst distance ({area.unit})"
    )
    for index, part in enumerate(panels(figure, min(len(centers), _MOST_PANELS), 1.7)):
        on, position = centers[index]
        road = problem.rings[on]
        name = area.rings[on].id
        keys = [Key(f"{best}, {number(radius)}", level), Key("Center", spot)]
        if capped:
            keys.append(Key("Threshold", limit))
        if road.barred:
            keys.append(Key("Barred", barred, patch=True))
        heading = f"As the center on {shown.service.stations[index]} slides"
        if index == 0 and len(centers) > _MOST_PANELS:
            heading += f" (the first {_MOST_PANELS} of {len(centers)})"
        axes = chart_axes(part, heading, f"Position on {name} ({area.unit})", worst, keys)
        at = np.unique([*np.linspace(0, road.length, 241), *road.exits, position])
        others = problem.nearest(centers[:index] + centers[index + 1 :])
        # Only zones that the other centers leave at the radius or near it can show.
        furthest = np.flatnonzero(problem.weighted(others) >= radius * (1 - 1e-9))
        trips = (np.minimum(road.distances_from(x, furthest), others[furthest]) for x in at)
        values = np.array([(problem.weight[furthest] * trip).max(initial=0) for trip in trips])
        values = np.maximum(values, np.delete(problem.weighted(others), furthest).max(initial=0))
        axes.plot(at, values, **curve)
        axes.axhline(radius, **level)
        axes.plot([position], [radius], clip_on=False, zorder=5, **spot)
        if capped:
            axes.axhline(problem.threshold, **limit)
        for start, end in road.barred:
            for span in [(start, end)] if start <= end else [(start, road.length), (0, end)]:
                axes.axvspan(*span, **barred)
        axes.set_xlim(0, road.length)
        axes.margins(y=0.15)
        points = np.column_stack([at, values])

        def describe(step: int, points: Floats = points, name: str = name) -> str:
            return f"{name} at {number(points[step, 0])}: {number(points[step, 1])}"

        Targets(axes, "ring", [name] * len(at), points, describe, at)


def two_exit_rings(shown: Rings) -> list[int]:
    return [at for at, ring in enumerate(shown.area.rings) if len(ring.exits) == 2][:_MOST_PANELS]


def draw_nesting(figure: FigureBase, shown: Rings) -> None:
    area = shown.area
    look = theme()
    picked = two_exit_rings(shown)
    roads = problem_of(area, shown.parameters).rings
    for index, part in zip(picked, panels(figure, len(picked), 1.3)):
        ring = area.rings[index]
        road = roads[index]
        pair = crossing_zones(road)
        access = road.access
        clash: Style = marker("X", look.bad, 10) | {"linestyle": "-", "color": look.bad}
        keys = [Key("One rises as the other falls", clash)] if pair else []
        x, y = (f"To exit {way_out.id} ({area.unit})" for way_out in ring.exits)
        axes = chart_axes(
            part, f"{ring.id} is {'not nested' if pair else 'nested'}", x, y, keys, left=42
        )
        if not pair:
            axes.plot(*access[np.lexsort(access.T[::-1])].T, color=look.road)
        axes.plot(*access.T, **marker("o", look.good, 6 if len(access) < 200 else 2.5))
        if pair:
            axes.plot(*access[list(pair)].T, **clash)
        axes.margins(0.15)
        label_points(axes, access, area.zones.labels)

        def describe(zone: int, access: Floats = access) -> str:
            return f"Zone {area.zones.labels[zone]}: {' and '.join(map(area.trip, access[zone]))}"

        Targets(axes, "zone", area.zones.ids, access, describe)


def on_the_map(shown: Rings) -> bool:
    return bool(shown.area.zones.located.all()) and all(
        ring.path is not None for ring in shown.area.rings
    )


def by_the_paper(shown: Rings) -> bool:
    return "V" in shown.result.details


def has_radius(shown: Rings) -> bool:
    return shown.result.objective is not None


VIEWS = (
    View("Map", diagrams.draw_ring_map, applies=on_the_map, compares=True),
    View("Zones and reach", reach.draw_reach, applies=reach.is_small),
    View("Rings", diagrams.draw_schematic),
    View("Along the ring", draw_profiles, applies=has_radius),
    View("Nesting", draw_nesting, applies=lambda shown: bool(two_exit_rings(shown))),
    kit.REACHED,
    View("Centers", table=tables.centers_table, rows="center"),
    kit.ZONES,
    View("Subsets", table=tables.subsets_table, applies=by_the_paper, minor=True),
    View("Optimal positions", table=tables.sets_table, applies=by_the_paper, minor=True),
    View("Least and largest", table=tables.extremes_table, working=True),
    View("V(i, j)", table=tables.positions_table, applies=has_radius, working=True),
)
