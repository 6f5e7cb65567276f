"""The map under every plan: ground, shaded zones, roads, stations and a scale bar."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure, FigureBase
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch

from desktop_app.drawing.cards import LEGEND_POINTS, ScaleBar, add_legend_card
from desktop_app.drawing.drive_layers import DriveLayers
from desktop_app.drawing.frame import (
    Key,
    Style,
    Targets,
    fit_to,
    labels_of,
    marker,
    plain_axes,
    room_in,
    segments,
    size_of,
)
from desktop_app.drawing.ground import add_ground
from desktop_app.drawing.map_options import Offer
from desktop_app.drawing.projection import Projection, line_along, projection_of
from desktop_app.drawing.scales import Shade
from desktop_app.drawing.stations import Stations
from desktop_app.drawing.streets import RoadLines, StreetNames, flat_roads
from desktop_app.drawing.theme import theme
from desktop_app.model.area import Area
from desktop_app.sdk.view_api import StationMark
from solvers.arrays import Floats, Ints

_MOST_SPOKES = 1500
_ZONES_A_PATCH = 1000
_MANY_ZONES = 60


def has_map(area: Area) -> bool:
    """A few places without coordinates can be left off."""
    return len(area.zones) > 0 and all(
        p.located.sum() >= 0.7 * len(p) for p in (area.zones, area.sites)
    )


class MapFacts(Artist):
    """Marks its axes as a map's, and tells the window about it."""

    def __init__(
        self, projection: Projection, offer: Offer, stations: Stations, closed: Sequence[str]
    ) -> None:
        super().__init__()
        self.projection = projection
        self.offer = offer
        self.stations = stations
        self.closed = closed


class BaseMap:
    """`offer` is given by a caller that has asked it about layers of its own.

    With `by_demand`, a zone with little demand takes less ink.
    """

    def __init__(
        self,
        figure: FigureBase,
        area: Area,
        heading: str,
        shades: Sequence[Shade],
        describe: Callable[[int], str],
        keys: Sequence[Key] = (),
        *,
        stations: Sequence[StationMark] = (),
        closed: Sequence[str] = (),
        offer: Offer | None = None,
        by_demand: bool = True,
    ) -> None:
        self.area = area
        self.offer = offer = offer or Offer()
        self.projection = projection_of(area)
        self.zones = self.projection.zones
        self.sites = self.projection.flatten(area.sites.xy)
        self.size = float(
            np.clip(
                min(size_of(figure)) / 4.5 / math.sqrt(len(area.zones) + 1),
                2.5,
                9 if len(area.zones) > 20 else 16,
            )
        )
        is_small = min(size_of(figure)) < 260
        marks = Stations(stations, min(size_of(figure)))
        self._weights = _weights(area) if by_demand else np.ones(len(area.zones))
        drive = DriveLayers(area, marks.xy[marks.is_open], closed, offer)
        shades = [shade for shade in shades if shade.zones.any()]
        if drive.colours or not (shades and offer.shows("zones")):
            offer.layers |= {"zones": False} if shades else {}
            shades = []
        keys = [
            *(self._key(shade) for shade in shades if shade.label),
            *drive.keys,
            *keys,
            *marks.keys,
        ]
        if shades and (self._weights[self.projection.outlined] < 1).any():
            way = "Smaller" if self.projection.are_hexagons else "Paler"
            what = "fewer calls" if area.calls_a_year() else "less demand"
            keys.insert(
                len([one for one in shades if one.label]),
                Key(f"{way}: {what}", marker("h", theme().ramp[3], 5)),
            )
        neighbours = np.flatnonzero(area.sites.neighbours)
        neighbour = marker("s", theme().ink, 8, hollow=True)
        keys += [Key("Neighbour's station", neighbour)] * bool(len(neighbours))
        if closed and area.roads:
            keys.append(Key("Closed road", _closure()))
        planned = _developments(area)
        keys += {label: Key(label, style) for label, _, _, style in planned}.values()
        self._frame(figure, drive.colours or heading, keys)
        add_ground(self.axes, area, self.projection, offer)
        for shade in shades:
            self._shade(shade)
        for artist in (*drive.artists, MapFacts(self.projection, offer, marks, closed)):
            self.axes.add_artist(artist)
        self._add_roads(closed)
        self.rings = {
            ring.id: self.projection.flatten(ring.path[:, :2])
            for ring in area.rings
            if ring.path is not None
        }
        self._planned = [self.flatten(points) for _, _, points, _ in planned]
        for (_, name, _, style), points in zip(planned, self._planned):
            self.line(points.T, zorder=4.4, **style)
            labels_of(self.axes).add(
                points[[points[:, 1].argmin()]], [name], True, first_side=3, bold=False
            )
        self._fit(self.flatten(marks.xy[marks.changed]))
        if len(neighbours):
            self.line(self.sites[neighbours].T, zorder=5, **neighbour)
            names = [area.sites.labels[at] for at in neighbours]
            labels_of(self.axes).add(self.sites[neighbours], names)
        if stations:
            points = self.flatten(marks.xy)
            marks.draw(self.axes, points)
            marks.name(self.axes, points, offer.shows("names", not is_small))
        Targets(
            self.axes, "zone", area.zones.ids, self.zones, describe, finder=self.projection.zone_at
        )

    def flatten(self, points: Floats) -> Floats:
        return self.projection.flatten_known(points)

    def line(self, xy: Floats, **style: Any) -> None:
        # add_artist skips the pass over the data that add_line makes for autoscaling.
        self.axes.add_artist(Line2D(xy[0], xy[1], **style))

    def spokes(self, station: Ints, stations: Floats) -> None:
        """Join each zone to its station. That is only usual where zones are a few points."""
        served = np.flatnonzero(station >= 0)
        usually = len(served) <= 300 and not self.projection.outlined.any()
        if len(served) <= _MOST_SPOKES and self.offer.shows("spokes", usually):
            lines = segments(self.zones[served], stations[station[served]])
            weight = 1.0 if len(served) < 60 else 0.45
            self.line(lines, color=theme().muted, linewidth=weight, alpha=0.55, zorder=2.5)

    def close_up(self, points: Floats) -> None:
        """Show these flat points with their surroundings, if that is less than the whole."""
        points = points[np.isfinite(points).all(axis=1)]
        whole = np.ptp(self.zones[self.area.zones.located], axis=0)
        if len(points) == 0 or (np.ptp(points, axis=0) > 0.6 * whole).any():
            return

        around = max(whole.max() / 12, np.ptp(points, axis=0).max() / 4)
        fit_to(self.axes, np.vstack([points - around, points + around]), 0)

    def name_zones(self) -> None:
        """On a street map, the streets say more than the zones' codes."""
        if self.area.roads is None:
            labels_of(self.axes).add(self.zones, self.area.zones.labels, gap=self.size / 2 + 3)

    def _frame(self, figure: FigureBase, heading: str, keys: Sequence[Key]) -> None:
        self._fills = self.offer.options.fills and isinstance(figure, Figure)
        if self._fills:
            self.axes = figure.add_axes((0, 0, 1, 1), autoscale_on=False)
            self.axes.set_axis_off()
            labels_of(self.axes).keep_clear = add_legend_card(figure, heading, keys)
        elif (shared := self.offer.options.shared_keys) is not None:
            shared += [key for key in keys if key.label not in {one.label for one in shared}]
            self.axes = plain_axes(figure, heading)
        else:
            self.axes = plain_axes(figure, heading, keys)
        bar = ScaleBar(self.area, LEGEND_POINTS + 12 if self._fills else 0)
        bar.set_animated(self._fills)
        self.axes.add_artist(bar)

    def _add_roads(self, closed: Sequence[str]) -> None:
        roads = self.area.roads
        if roads is None:
            return
        flat = flat_roads(roads, self.projection.flat.local)
        if self.offer.shows("roads"):
            self.axes.add_artist(lines := RoadLines(flat, 2))
            lines.every_street = len(self.area.zones) == 0
        if any(roads.titles) and self.offer.shows("street-names"):
            labels_of(self.axes)
            self.axes.add_artist(StreetNames(flat, 19.5))
        for label in closed:
            edges = np.flatnonzero(roads.called(label))
            if len(edges):
                line = line_along(roads.streets, flat.nodes, edges)
                self.line(line.T, zorder=4.5, color=theme().ink, linewidth=3)
                middle = (flat.low + flat.high)[edges[len(edges) // 2], :, None] / 2
                bar = marker("_", theme().paper, 8) | {"markeredgewidth": 2.5}
                self.line(middle, zorder=6, **_closure())
                self.line(middle, zorder=6, **bar)

    def _fit(self, changed: Floats) -> None:
        outlines = self.projection.outlines[0]
        points = near_the_demand(
            np.vstack([self.zones, self.sites, outlines]), self.zones, self.area.demand()
        )
        points = np.vstack([points, changed, *self.rings.values(), *self._planned])
        if len(points) == 0 and self.area.roads:
            points = flat_roads(self.area.roads, self.projection.flat.local).nodes
        points = points[np.isfinite(points).all(axis=1)]
        if self._fills and len(points):
            # The window's buttons float along the top.
            top = points[:, 1].max() + 0.05 * np.ptp(points[:, 1])
            points = np.vstack([points, [points[0, 0], top]])
        fit_to(self.axes, points, 0.025 if len(outlines) else 0.07)
        if self._fills and len(points):
            self._clear_the_legend(points)

    def _clear_the_legend(self, points: Floats) -> None:
        """Step aside as far as there is room to spare, and then shrink towards the top right."""
        (left, right), (bottom, top) = self.axes.get_xlim(), self.axes.get_ylim()
        room = np.array(room_in(self.axes))
        size = np.array([right - left, top - bottom])
        spare = max(0, 0.95 * (right - points[:, 0].max()) - 0.05 * size[0])
        corner = np.array([right - min(spare, size[0] * LEGEND_POINTS / 2 / room[0]), top])
        # A usual legend is square. Its true height would make the map jump between views.
        free = size * np.maximum(1 - LEGEND_POINTS / room, 0.5)
        size *= max(1.0, ((corner - points) / free).min(axis=1).max())
        self.axes.set(xlim=(corner[0] - size[0], corner[0]), ylim=(top - size[1], top))

    def _key(self, shade: Shade) -> Key:
        if self.projection.outlined.all():
            return Key(shade.label, self._fill(shade) | {"edgecolor": theme().road}, patch=True)
        return Key(shade.label, dot_style(shade, 7))

    def _fill(self, shade: Shade) -> Style:
        look = theme()
        color = look.late if shade.color == look.bad else shade.color
        strength = (
            0.12 if shade.hollow else 1 if color in (*look.ramp, *look.losses, look.late) else 0.42
        )
        strength = 0.7 if color == look.deep else strength
        blend = np.array(to_rgb(color)) * strength + np.array(to_rgb(look.land)) * (1 - strength)
        has_seams = len(self.zones) < 2000 and self.area.roads is None
        return {
            "facecolor": tuple(blend),
            "edgecolor": look.land if has_seams else tuple(blend),
            "linewidth": 0.5 if len(self.zones) < 2000 else 0,
            "hatch": look.hatch(shade.hatch),
            "hatchcolor": look.ink,
        }

    def _shade(self, shade: Shade) -> None:
        outlined = self.projection.outlined
        picked = shade.zones & outlined
        shrinks = self.projection.are_hexagons
        is_pale = (self._weights < 0.6) & (not shrinks)
        part = 2 * (np.cumsum(picked) // _ZONES_A_PATCH) + is_pale
        for number in np.unique(part[picked]):
            path = self.projection.shapes(
                picked & (part == number), self._weights if shrinks else None
            )
            self.axes.add_artist(
                PathPatch(path, alpha=0.45 if number % 2 else None, **self._fill(shade))
            )
        if (dots := shade.zones & ~outlined).any():
            self.line(self.zones[dots].T, zorder=3, **dot_style(shade, self.size))


def _weights(area: Area) -> Floats:
    """Return each zone's size on the map, as a share of its own: full for most of the demand."""
    demand = area.demand()
    if len(demand) < _MANY_ZONES or not demand.any():
        return np.ones(len(demand))
    sizes = projection_of(area).sizes
    density = demand / np.where(sizes > 0, sizes, 1)
    usual = np.quantile(density, 0.1, weights=demand, method="inverted_cdf")
    weights = np.sqrt(density / usual).clip(0.5, 1)
    # A new suburb has no demand of today's.
    weights[area.zones_today :] = 1
    return np.asarray(weights)


def near_the_demand(points: Floats, zones: Floats, demand: Floats) -> Floats:
    """Leave out what lies far beyond nearly all of the demand, such as one call out of town."""
    known = np.isfinite(zones).all(axis=1) & (demand > 0)
    if known.sum() < _MANY_ZONES:
        return points
    low, high = np.quantile(
        zones[known], [0.002, 0.998], axis=0, weights=demand[known], method="inverted_cdf"
    )
    margin = 0.15 * (high - low).max()
    return np.asarray(points[((points >= low - margin) & (points <= high + margin)).all(axis=1)])


def _developments(area: Area) -> list[tuple[str, str, Floats, Style]]:
    """Return the kind, the name, the line and the style of each suburb and road to come."""
    dashed: Style = {"color": theme().ink, "linewidth": 1.3, "linestyle": (0, (3, 2))}
    suburbs = [
        (
            "New suburb",
            f"{one.name}, from {one.year}",
            np.array([*one.outline, one.outline[0]]),
            dashed,
        )
        for one in area.prospects.suburbs
    ]
    wide = dashed | {"color": theme().accent, "linewidth": 2.6}
    roads = area.prospects.roads
    return suburbs + [
        ("Planned road", f"{one.name}, {one.year}", np.array(one.path), wide) for one in roads
    ]


def dot_style(shade: Shade, size: float) -> Style:
    """The ramp's pale colours need a rim to show as points."""
    style = marker(shade.shape, shade.color, size, shade.hollow)
    if shade.color in theme().ramp:
        style |= {"markeredgecolor": theme().deep, "markeredgewidth": 0.6}
    style["markeredgewidth"] *= min(1, size / 5) ** 2
    return style


def _closure() -> Style:
    return marker("o", theme().ink, 13) | {"markeredgecolor": theme().paper, "markeredgewidth": 1}
