"""Centers on their rings: as a schematic, and on the real map."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from desktop_app.base.words import count, listing, number, percent
from desktop_app.drawing.basemap import BaseMap, Shade, site_style
from desktop_app.drawing.frame import Key, Targets, labels_of, marker, plain_axes, size_of
from desktop_app.drawing.projection import projection_of
from desktop_app.drawing.text import Labels, Text, Texts, fit
from desktop_app.drawing.theme import theme
from desktop_app.model.area import Area
from desktop_app.publish.compare import zone_text
from desktop_app.sdk.plugin_api import Shown
from plugins.common.site_map import catchment_shades
from plugins.ring_center.parameters import RingParameters
from plugins.ring_center.scoring import centers_of
from plugins.ring_center.tables import arcs_text, stretches
from solvers.arrays import Floats, mask_of

Rings = Shown[RingParameters]
# Gives the drawn points of positions on a ring, at a share of its radius.
Place = Callable[[int, Floats, float], Floats]
Layer = tuple[str, Floats, dict[str, Any]]


def draw_schematic(figure: FigureBase, shown: Rings) -> None:
    area = shown.area
    count_rings = len(shown.area.rings)
    middles = np.zeros((count_rings, 2))
    radius = 1.0

    def place(ring: int, at: Floats, scale: float) -> Floats:
        angle = 2 * np.pi * _turn(area, ring, at)
        return middles[ring] + radius * scale * np.column_stack([np.cos(angle), np.sin(angle)])

    keys = _keys(_layers(shown, place, paper=True))
    axes = plain_axes(figure, "Centers on the rings, with positions running anticlockwise", keys)
    wide, high = np.array(size_of(figure)) * axes.get_position().size

    def radius_for(across: int) -> float:
        return min(wide / across / 2 - 36, (high / -(-count_rings // across) - 62) / 2)

    across = max(range(1, count_rings + 1), key=radius_for)
    radius = max(radius_for(across), 6)
    cell = np.array([wide / across, high / -(-count_rings // across)])
    row, column = np.divmod(np.arange(count_rings), across)
    middles = np.column_stack([(column + 0.5) * cell[0], high - (row + 0.5) * cell[1] + 12])
    axes.set(xlim=(0, wide), ylim=(0, high))
    axes.set_aspect("equal", adjustable="box")
    _draw(axes, shown, place, _layers(shown, place, paper=True))
    texts = []
    for index, (ring, (x, y)) in enumerate(zip(area.rings, middles)):
        texts.append(Text(x, y + 6, fit(ring.id, 1.6 * radius, 10, True), 10, True, 0.5))
        if radius > 34:
            texts.append(Text(x, y - 8, area.trip(ring.length), 8, False, 0.5, theme().muted))
        for line, words in enumerate(_captions(shown, index)):
            texts.append(
                Text(x, y - radius - 28 - 12 * line, fit(words, cell[0] - 8, 8), 8, False, 0.5)
            )
    axes.add_artist(Texts(texts, axes.transData))


def draw_ring_map(figure: FigureBase, shown: Rings) -> None:
    area = shown.area
    projection = projection_of(shown.area)

    def place(ring: int, at: Floats, scale: float) -> Floats:
        return projection.flatten(area.rings[ring].points(at))

    setting = [area.zones.index[zone] for zone in shown.evaluation.details.get("radius_set_by", ())]
    worst = mask_of(setting, len(area.zones))
    shades = [
        *catchment_shades(shown, ~worst),
        Shade("Sets the radius", worst, theme().bad, "x", "////"),
    ]
    layers = _layers(shown, place, paper=False)
    heading = "Centers, their stretches and their zones"
    base = BaseMap(
        figure, area, heading, shades, lambda zone: zone_text(shown, zone), _keys(layers)
    )
    _draw(base.axes, shown, place, layers, name_exits=False)
    labels_of(base.axes).add(base.zones[worst], [area.zones.labels[zone] for zone in setting])


def _layers(shown: Rings, place: Place, paper: bool) -> list[Layer]:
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

    def band(color: str, wide: float) -> dict[str, Any]:
        return {"color": color, "linewidth": wide, "solid_capstyle": "round"}

    optimal = shown.result.details.get("V", {}) if paper else {}
    slack = f", with {percent(shown.parameters.slack)} slack" if shown.parameters.slack else ""
    sliding = [(ring, arc) for (ring, _), own in zip(centers, stretches(shown)) for arc in own]
    existing = [center for center in centers if center[1] in rings[center[0]].existing]
    every = list(enumerate(rings))
    return [
        (f"Where a center can slide{slack}", arcs(sliding), band(look.accent, 9)),
        ("Ring", arcs([(on, (0, ring.length)) for on, ring in every]), band(look.ink, 1.6)),
        (
            "Barred",
            arcs([(on, arc) for on, ring in every for arc in ring.barred]),
            band(look.bad, 6) | {"dashes": (0.4, 0.4)},
        ),
        (
            "The paper's optimal positions",
            arcs([(on, arc) for on, ring in every for arc in optimal.get(ring.id, ())], 0.84),
            band(look.good, 5),
        ),
        (
            "Exit",
            points([(on, e.at) for on, ring in every for e in ring.exits]),
            marker("o", look.ink, 6, True),
        ),
        ("Center", points([c for c in centers if c not in existing]), site_style(True)),
        ("Existing center", points(existing), site_style(True) | {"marker": "D", "markersize": 10}),
    ]


def _keys(layers: Sequence[Layer]) -> list[Key]:
    return [Key(label, style) for label, points, style in layers if len(points)]


def _draw(
    axes: Axes, shown: Rings, place: Place, layers: Sequence[Layer], name_exits: bool = True
) -> None:
    area = shown.area
    service = shown.service
    centers = centers_of(shown.area, shown.stations)
    for order, (_, points, style) in enumerate(layers):
        axes.add_artist(Line2D(*points.T, zorder=4 + order / 10, **style))
    spots = np.reshape([place(ring, np.array([at]), 1.0)[0] for ring, at in centers], (-1, 2))
    if name_exits:
        turns = [_turn(area, ring, at) for ring, at in centers]
        _name_outside(axes, spots, [number(at) for _, at in centers], turns, strong=True)
    else:
        labels_of(axes).add(spots, service.stations, strong=True, gap=10)
    marks = []
    words = []
    for index, ring in enumerate(area.rings):
        at = np.union1d(
            np.linspace(0, ring.length, 360, endpoint=False), [e.at for e in ring.exits]
        )

        def describe(spot: int, at: Floats = at, name: str = ring.id) -> str:
            return f"{name} at {area.trip(at[spot])}"

        Targets(axes, "ring", [ring.id] * len(at), place(index, at, 1.0), describe, at)
        marks.append(place(index, np.array([e.at for e in ring.exits]), 1.0))
        words += [way_out.id for way_out in ring.exits]
    if name_exits and len(words) <= Labels.MOST:
        turns = [_turn(area, on, e.at) for on, ring in enumerate(area.rings) for e in ring.exits]
        _name_outside(axes, np.vstack(marks), words, turns, strong=False)

    def tell(at: int) -> str:
        zones = count(int((service.station == at).sum()), "zone")
        return (
            f"Center on {service.stations[at]}\nServes {zones}\nCan slide over "
            f"{arcs_text(stretches(shown)[at])}"
        )

    Targets(axes, "center", [str(at) for at in range(len(centers))], spots, tell)


def _turn(area: Area, index: int, at: Any) -> Any:
    """Return a position as a share of a turn from the right. A mapped ring faces as on the map."""
    ring = area.rings[index]
    if ring.path is None:
        return at / ring.length
    points = projection_of(area).flatten(ring.path[:, :2])
    bearing = np.angle((points - points.mean(axis=0)) @ [1, 1j])
    offset = np.angle(np.exp(1j * (bearing - 2 * np.pi * ring.path[:, 2] / ring.length)).sum())
    return at / ring.length + offset / (2 * np.pi)


def _name_outside(
    axes: Axes, spots: Floats, names: list[str], turns: list[float], strong: bool
) -> None:
    """Put each name on the side away from its ring's middle, where the ring's own name is."""
    for spot, name, turn in zip(spots, names, turns):
        side = (0, 0, 0, 0, 2, 1, 1, 1, 1, 1, 1, 1, 3, 0, 0, 0)[round(16 * turn) % 16]
        labels_of(axes).add(spot[None], [name], strong, 10 if strong else 8, side)


def _captions(shown: Rings, ring: int) -> list[str]:
    area = shown.area
    name = shown.area.rings[ring].id
    own = [at for at, station in enumerate(shown.stations) if station["ring"] == name]
    zones = np.flatnonzero(np.isin(shown.service.station, own))

    def names(labels: Sequence[str]) -> str:
        return listing(labels) if 0 < len(labels) <= 6 else count(len(labels), "zone")

    lines = [f"Nearest for {names([area.zones.labels[z] for z in zones])}" if own else "No center"]
    if "P" in shown.result.details:
        served = [
            area.zones.labels[area.zones.index[zone]] for zone in shown.result.details["P"][name]
        ]
        lines.append(f"Can serve {names(served)}")
    return lines
