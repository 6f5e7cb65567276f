"""Centers on their rings: as a schematic, and on the real map."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from plugins.models.ring_center.parameters import RingParameters
from plugins.models.ring_center.scoring import centers_of
from plugins.models.ring_center.tables import arcs_text, stretches
from solvers.arrays import Floats, mask_of
from stationplan import Area, Shown
from stationplan.charts import (
    Key,
    Style,
    Targets,
    label_points,
    marker,
    plain_axes,
    room_in,
    theme,
    write,
)
from stationplan.maps import (
    Hover,
    Lines,
    Points,
    Shade,
    draw_map,
    flatten,
    late_shade,
    service_shades,
    site_style,
    station_marks,
    zone_text,
)
from stationplan.words import count, listing, number, percent

Rings = Shown[RingParameters]
# Gives the points of positions on a ring, at a share of its radius.
Place = Callable[[int, Floats, float], Floats]
_MOST_NAMED_EXITS = 40


def draw_schematic(figure: FigureBase, shown: Rings) -> None:
    area = shown.area
    count_rings = len(shown.area.rings)
    middles = np.zeros((count_rings, 2))
    radius = 1.0

    def place(ring: int, at: Floats, scale: float) -> Floats:
        angle = 2 * np.pi * _turn(area, ring, at)
        return middles[ring] + radius * scale * np.column_stack([np.cos(angle), np.sin(angle)])

    # The legend decides how much room is left for the rings, so it comes first.
    marks = _layers(shown, place, paper=True)
    keys = [Key(layer.label, layer.style) for layer in marks if len(layer.xy)]
    axes = plain_axes(figure, "Centers on the rings, with positions running anticlockwise", keys)
    wide, high = room_in(axes)

    def radius_for(across: int) -> float:
        return min(wide / across / 2 - 36, (high / math.ceil(count_rings / across) - 62) / 2)

    across = max(range(1, count_rings + 1), key=radius_for)
    radius = max(radius_for(across), 6)
    cell = np.array([wide / across, high / math.ceil(count_rings / across)])
    row, column = np.divmod(np.arange(count_rings), across)
    middles = np.column_stack([(column + 0.5) * cell[0], high - (row + 0.5) * cell[1] + 12])
    axes.set(xlim=(0, wide), ylim=(0, high))
    axes.set_aspect("equal", adjustable="box")
    for order, layer in enumerate(_layers(shown, place, paper=True)):
        axes.plot(*layer.xy.T, zorder=4 + order / 10, **layer.style)
    for hover in _hovers(shown, place):
        Targets(axes, hover.kind, hover.ids, hover.xy, hover.describe, hover.at)
    _name_centers_and_exits(axes, shown, place)
    for index, (ring, (x, y)) in enumerate(zip(area.rings, middles)):
        write(axes, x, y + 6, ring.id, 10, bold=True, room=1.6 * radius)
        if radius > 34:
            write(axes, x, y - 8, area.trip(ring.length), 8, color=theme().muted)
        for line, words in enumerate(_captions(shown, index)):
            write(axes, x, y - radius - 28 - 12 * line, words, 8, room=cell[0] - 8)


def draw_ring_map(figure: FigureBase, shown: Rings) -> None:
    area = shown.area

    def place(ring: int, at: Floats, scale: float) -> Floats:
        return area.rings[ring].points(at)

    setting = [area.zones.index[zone] for zone in shown.evaluation.details.get("radius_set_by", ())]
    worst = mask_of(setting, len(area.zones))
    layers: list[Shade | Points | Lines | Hover] = [
        *(replace(shade, zones=shade.zones & ~worst) for shade in service_shades(shown)),
        late_shade("Sets the radius", worst),
        *_layers(shown, place, paper=False),
        *_hovers(shown, place),
    ]
    heading = "Centers, their stretches and their zones"
    describe = partial(zone_text, shown)
    marks = station_marks(shown)
    axes = draw_map(figure, area, heading, layers, describe, marks, shown.conditions.closed)
    names = [area.zones.labels[zone] for zone in setting]
    label_points(axes, flatten(area, area.zones.xy[setting]), names)


def _layers(shown: Rings, place: Place, paper: bool) -> list[Points | Lines]:
    look = theme()
    rings = shown.area.rings
    centers = centers_of(shown.area, shown.stations)

    def arcs(found: Sequence[tuple[int, Sequence[float]]], scale: float = 1.0) -> Floats:
        lines = [np.zeros((0, 2))]
        for ring, (start, end) in found:
            length = rings[ring].length
            end = end if start <= end else end + length
            # A single point still needs some length for its round ends to show.
            at = np.linspace(start, end + 1e-4 * length, 2 + int(400 * (end - start) / length))
            lines += [place(ring, at % length, scale), np.full((1, 2), np.nan)]
        return np.vstack(lines)

    def points(found: Sequence[tuple[int, float]]) -> Floats:
        return np.reshape([place(ring, np.array([at]), 1.0)[0] for ring, at in found], (-1, 2))

    def band(color: str, wide: float) -> Style:
        return {"color": color, "linewidth": wide, "solid_capstyle": "round"}

    optimal = shown.result.details.get("V", {}) if paper else {}
    slack = f", with {percent(shown.parameters.slack)} slack" if shown.parameters.slack else ""
    sliding = [(ring, arc) for (ring, _), arcs in zip(centers, stretches(shown)) for arc in arcs]
    existing = [center for center in centers if center[1] in rings[center[0]].existing]
    every = list(enumerate(rings))
    barred = [(on, arc) for on, ring in every for arc in ring.barred]
    best = [(on, arc) for on, ring in every for arc in optimal.get(ring.id, ())]
    exits = [(on, way_out.at) for on, ring in every for way_out in ring.exits]
    new = [center for center in centers if center not in existing]
    diamond = site_style(True) | {"marker": "D", "markersize": 10}
    return [
        Lines(f"Where a center can slide{slack}", arcs(sliding), band(look.accent, 9)),
        Lines("Ring", arcs([(on, (0, ring.length)) for on, ring in every]), band(look.ink, 1.6)),
        Lines("Barred", arcs(barred), band(look.bad, 6) | {"dashes": (0.4, 0.4)}),
        Lines("The paper's optimal positions", arcs(best, 0.84), band(look.good, 5)),
        Points("Exit", points(exits), marker("o", look.ink, 6, hollow=True)),
        Points("Center", points(new if paper else []), site_style(True)),
        Points("Existing center", points(existing if paper else []), diamond),
    ]


def _center_points(shown: Rings, place: Place) -> Floats:
    centers = centers_of(shown.area, shown.stations)
    return np.reshape([place(ring, np.array([at]), 1.0)[0] for ring, at in centers], (-1, 2))


def _hovers(shown: Rings, place: Place) -> list[Hover]:
    area = shown.area
    service = shown.service

    def along(index: int) -> Hover:
        ring = area.rings[index]
        at = np.union1d(np.linspace(0, ring.length, 360, endpoint=False), ring.exit_positions)

        def describe(spot: int) -> str:
            return f"{ring.id} at {area.trip(at[spot])}"

        return Hover("ring", [ring.id] * len(at), place(index, at, 1.0), describe, at)

    def describe_center(at: int) -> str:
        zones = count(int((service.station == at).sum()), "zone")
        stretch = arcs_text(stretches(shown)[at])
        return f"Center on {service.stations[at]}\nServes {zones}\nCan slide over {stretch}"

    ids = [str(at) for at in range(len(shown.stations))]
    centers = Hover("center", ids, _center_points(shown, place), describe_center)
    return [*map(along, range(len(area.rings))), centers]


def _name_centers_and_exits(axes: Axes, shown: Rings, place: Place) -> None:
    area = shown.area
    for ring, at in centers_of(area, shown.stations):
        spot = place(ring, np.array([at]), 1.0)
        _name_outside(axes, spot, number(at), _turn(area, ring, np.array([at]))[0], strong=True)
    if sum(len(ring.exits) for ring in area.rings) > _MOST_NAMED_EXITS:
        return
    for index, other_ring in enumerate(area.rings):
        spots = place(index, other_ring.exit_positions, 1.0)
        for way_out, spot, turn in zip(
            other_ring.exits, spots, _turn(area, index, other_ring.exit_positions)
        ):
            _name_outside(axes, spot[None], way_out.id, turn, strong=False)


def _turn(area: Area, index: int, at: Floats) -> Floats:
    """Return a position as a share of a turn from the right. A mapped ring faces as on the map."""
    ring = area.rings[index]
    if ring.path is None:
        return at / ring.length
    points = flatten(area, ring.path[:, :2])
    bearing = np.angle((points - points.mean(axis=0)) @ [1, 1j])
    offset = np.angle(np.exp(1j * (bearing - 2 * np.pi * ring.path[:, 2] / ring.length)).sum())
    return at / ring.length + offset / (2 * np.pi)


def _name_outside(axes: Axes, spot: Floats, name: str, turn: float, strong: bool) -> None:
    """Put the name on the side away from its ring's middle, where the ring's own name is."""
    side = (0, 0, 0, 0, 2, 1, 1, 1, 1, 1, 1, 1, 3, 0, 0, 0)[round(16 * turn) % 16]
    label_points(axes, spot, [name], strong, 10 if strong else 8, side)


def _captions(shown: Rings, ring: int) -> list[str]:
    area = shown.area
    name = shown.area.rings[ring].id
    on_ring = [at for at, station in enumerate(shown.stations) if station["ring"] == name]
    zones = np.flatnonzero(np.isin(shown.service.station, on_ring))

    def names(labels: Sequence[str]) -> str:
        return listing(labels) if 0 < len(labels) <= 6 else count(len(labels), "zone")

    lines = [
        f"Nearest for {names([area.zones.labels[z] for z in zones])}" if on_ring else "No center"
    ]
    if "P" in shown.result.details:
        served = [
            area.zones.labels[area.zones.index[zone]] for zone in shown.result.details["P"][name]
        ]
        lines.append(f"Can serve {names(served)}")
    return lines
