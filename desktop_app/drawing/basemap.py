"""The map under every plan: roads, shaded zones, sites and a scale bar. A layer is one artist."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgb
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.transforms import Affine2D

from desktop_app.base.words import count, listing, number, sentence
from desktop_app.drawing.frame import (
    Key,
    Style,
    Targets,
    fit_to,
    labels_of,
    marker,
    notice,
    plain_axes,
    segments,
    size_of,
)
from desktop_app.drawing.projection import Projection, projection_of
from desktop_app.drawing.text import Text, Texts, pixels_per_point, width
from desktop_app.drawing.theme import theme
from desktop_app.model.area import Area
from desktop_app.model.travel import KM_PER, DistanceTravel
from solvers.arrays import Bools, Floats, Ints

_MOST_SPOKES = 1500


@dataclass(frozen=True)
class Shade:
    """A class of zones. `shape` and `hatch` back its colour; with no `label` it has no legend."""

    label: str
    zones: Bools
    color: str
    shape: str = "o"
    hatch: str = ""
    hollow: bool = False


def has_map(area: Area) -> bool:
    """A few places without coordinates can be left off."""
    return len(area.zones) > 0 and all(
        p.located.sum() >= 0.7 * len(p) for p in (area.zones, area.sites)
    )


class BaseMap:
    def __init__(
        self,
        figure: FigureBase,
        area: Area,
        heading: str,
        shades: Sequence[Shade],
        describe: Callable[[int], str],
        keys: Sequence[Key] = (),
    ) -> None:
        self.area = area
        self.projection = projection_of(area)
        self.zones = self.projection.zones
        self.sites = self.projection.flatten(area.sites.xy)
        self.size = float(
            np.clip(min(size_of(figure)) / 4.5 / math.sqrt(len(area.zones) + 1), 2.5, 9)
        )
        shades = [shade for shade in shades if shade.zones.any()]
        self.axes = plain_axes(figure, heading, [*(self._key(s) for s in shades if s.label), *keys])
        for shade in shades:
            self._shade(shade)
        roads = self.projection.road_lines(area.roads) if area.roads else ()
        for lines, weight in zip(roads, (0.35, 0.9)):
            self.line(lines, color=theme().road, linewidth=weight, zorder=2)
        self.rings = {
            ring.id: self.projection.flatten(ring.path[:, :2])
            for ring in area.rings
            if ring.path is not None
        }
        points = np.vstack(
            [self.zones, self.sites, self.projection.outlines[0], *self.rings.values()]
        )
        if len(points) == 0 and roads:
            points = np.hstack(roads).T
        fit_to(self.axes, points[np.isfinite(points).all(axis=1)])
        self.axes.add_artist(ScaleBar(area, self.projection))
        Targets(
            self.axes, "zone", area.zones.ids, self.zones, describe, finder=self.projection.zone_at
        )

    def line(self, xy: Floats, **style: Any) -> None:
        # add_artist skips the pass over the data that add_line makes for autoscaling.
        self.axes.add_artist(Line2D(xy[0], xy[1], **style))

    def spokes(self, station: Ints, stations: Floats) -> None:
        """Join each zone to its station, unless there are too many to make out."""
        served = np.flatnonzero(station >= 0)
        if len(served) <= _MOST_SPOKES:
            lines = segments(self.zones[served], stations[station[served]])
            weight = 1.0 if len(served) < 60 else 0.45
            self.line(lines, color=theme().muted, linewidth=weight, alpha=0.55, zorder=2.5)

    def name_zones(self) -> None:
        labels_of(self.axes).add(self.zones, self.area.zones.labels, gap=self.size / 2 + 3)

    def _key(self, shade: Shade) -> Key:
        if self.projection.outlined.all():
            return Key(shade.label, self._fill(shade) | {"edgecolor": theme().road}, patch=True)
        return Key(shade.label, marker(shade.shape, shade.color, 7, shade.hollow))

    def _fill(self, shade: Shade) -> Style:
        strength = 0.12 if shade.hollow else 0.42
        blend = np.array(to_rgb(shade.color)) * strength
        return {
            "facecolor": tuple(blend + np.array(to_rgb(theme().paper)) * (1 - strength)),
            "edgecolor": theme().paper,
            "linewidth": 0.5 if len(self.zones) < 2000 else 0,
            "hatch": shade.hatch,
            "hatchcolor": shade.color,
        }

    def _shade(self, shade: Shade) -> None:
        outlined = self.projection.outlined
        if (shade.zones & outlined).any():
            self.axes.add_artist(
                PathPatch(self.projection.shapes(shade.zones), **self._fill(shade))
            )
        if (dots := shade.zones & ~outlined).any():
            style = marker(shade.shape, shade.color, self.size, shade.hollow)
            style["markeredgewidth"] *= min(1, self.size / 5)
            self.line(self.zones[dots].T, zorder=3, **style)


class ScaleBar(Artist):
    """Chooses its length when drawn, so that it follows the zoom."""

    def __init__(self, area: Area, projection: Projection) -> None:
        super().__init__()
        self.projection = projection
        self.theme = theme()
        self.unit = "map units"
        self.per_unit = 1.0
        if area.crs:
            self.unit = "mi" if area.unit == "mi" else "km"
            self.per_unit = KM_PER[self.unit]
        elif isinstance(area.travel, DistanceTravel):
            self.unit = area.unit
            self.per_unit = 1 / area.travel.scale
        self.set_zorder(30)

    def draw(self, renderer: RendererBase) -> None:
        axes = self.axes
        assert axes is not None
        across = np.ptp(axes.get_xlim()) / self.per_unit
        power = 10.0 ** math.floor(math.log10(across / 5))
        length = max(step * power for step in (1, 2, 5) if step * power <= across / 4.99)
        point = pixels_per_point(renderer)
        points = Affine2D().scale(point).translate(axes.bbox.x0, axes.bbox.y0)
        end = 4 + axes.bbox.width / point * length / across
        label = f"{number(length, 4)} {self.unit}"
        plate: Style = {"facecolor": self.theme.paper, "alpha": 0.8, "linewidth": 0}
        Rectangle((0, 0), end + width(label, 8) + 9, 14, transform=points, **plate).draw(renderer)
        bar = Line2D(
            [4, 4, end, end], [9, 5, 5, 9], linewidth=1.2, color=self.theme.ink, transform=points
        )
        bar.draw(renderer)
        Texts([Text(end + 5, 7, label, 8, color=self.theme.ink)], points).draw(renderer)


def site_style(opened: bool, crowded: bool = False) -> Style:
    if opened:
        edge = {"markeredgecolor": theme().paper, "markeredgewidth": 1}
        return marker("s", theme().ink, 9 if crowded else 12) | edge
    return marker("s", theme().muted, 4 if crowded else 7, hollow=True)


def draw_area(
    figure: FigureBase, area: Area, remark: str = "", more_keys: Sequence[Key] = ()
) -> BaseMap | None:
    """Draw the study area before any plan."""
    if not (area.zones.located.any() or area.sites.located.any() or area.roads):
        notice(figure, "There is no map yet: no zone or site has an x and a y.")
        return None
    existing = area.sites.existing
    demand = area.demand()
    groups = [("Existing station", existing, True), ("Candidate site", ~existing, False)]
    styles = [
        (name, sites, site_style(on, len(sites) > 150)) for name, sites, on in groups if sites.any()
    ]
    ring_style: Style = {"color": theme().doubtful, "linewidth": 2.5}
    keys = [*more_keys, *(Key(name, style) for name, _, style in styles)]
    if any(ring.path is not None for ring in area.rings):
        keys.append(Key("Ring road", ring_style))
    sizes = [
        count(len(places), noun)
        for places, noun in ((area.zones, "zone"), (area.sites, "site"))
        if len(places)
    ]
    base = BaseMap(
        figure,
        area,
        f"{remark} {sentence(listing(sizes)) or 'Roads'}",
        _demand_shades(area),
        lambda zone: f"Zone {area.zones.labels[zone]}\nDemand {number(demand[zone])}",
        keys,
    )
    for path in base.rings.values():
        base.line(np.vstack([path, path[:1]]).T, zorder=3, **ring_style)
    for ring in area.rings:
        exits = base.projection.flatten(
            ring.points(np.array([way_out.at for way_out in ring.exits]))
        )
        base.line(exits.T, zorder=3.5, **marker("o", theme().ink, 5, hollow=True))
    for _, sites, style in styles:
        base.line(base.sites[sites].T, zorder=4, **style)
    Targets(base.axes, "site", area.sites.ids, base.sites, lambda s: f"Site {area.sites.labels[s]}")
    labels_of(base.axes).add(base.sites, area.sites.labels, strong=len(area.sites) <= 60, gap=8)
    base.name_zones()
    return base


def _demand_shades(area: Area) -> list[Shade]:
    demand = area.demand()
    word = "Calls an hour" if "hours" in area.call_totals() else "Demand"
    if len(np.unique(demand)) < 6:
        return [Shade("Zone", area.zones.located, theme().good)]
    low, high = np.quantile(demand, [1 / 3, 2 / 3], method="nearest")
    middle = (demand > low) & (demand <= high)
    return [
        Shade(f"{word}: up to {number(low)}", demand <= low, theme().fair, hollow=True),
        Shade(f"{number(low)} to {number(high)}", middle, theme().fair),
        Shade(f"Over {number(high)}", demand > high, theme().good, "D", ".."),
    ]
