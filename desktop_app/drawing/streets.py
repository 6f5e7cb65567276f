"""Roads by class, and their names. Both choose what to draw by the zoom."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.path import Path

from desktop_app.drawing import fonts
from desktop_app.drawing.frame import labels_of
from desktop_app.drawing.labels import Box, crosses, is_inside
from desktop_app.drawing.projection import line_along
from desktop_app.drawing.text import Text, pixels_per_point, width, write_with_halo
from desktop_app.drawing.theme import theme
from desktop_app.model.roads import FERRY, Roads
from solvers.arrays import Floats, Ints
from solvers.travel.ground import LocalMap

_MINOR, _MIDDLE, _MAJOR = range(3)
_RANKS = {"motorway": _MAJOR, "trunk": _MAJOR, "primary": _MAJOR}
_RANKS |= dict.fromkeys(("secondary", "motorway_link", "trunk_link"), _MIDDLE)
# A class of another name goes by its speed, in km/h.
_SPEEDS = (48, 60)
# Past this many edges in view, the smallest streets would only grey the map.
_MOST_MINOR = 250_000
# One stroke holds Python's lock, and the window with it, until it is done.
_CORNERS_A_STROKE = 1200
_NAME_SIZE = 7.0
_NAMES_TRIED = 150


class Pen(NamedTuple):
    color: str
    width: float
    alpha: float = 1.0


@dataclass(frozen=True, eq=False)
class FlatRoads:
    """The roads on a flat map. `low` and `high` are the corners of each edge's box."""

    roads: Roads
    nodes: Floats
    low: Floats
    high: Floats
    rank: Ints


@lru_cache(maxsize=2)
def flat_roads(roads: Roads, local: LocalMap) -> FlatRoads:
    streets = roads.streets
    nodes = local.flatten(streets.nodes)
    tail = nodes[streets.tail]
    head = nodes[streets.head]
    known = {"tertiary": _MINOR, FERRY: _MINOR} | _RANKS
    ranks = [
        known.get(call_class.name, np.searchsorted(_SPEEDS, call_class.speed))
        for call_class in roads.classes
    ]
    rank = np.array(ranks, dtype=np.intp)[streets.road_class]
    return FlatRoads(roads, nodes, np.minimum(tail, head), np.maximum(tail, head), rank)


class _OnRoads(Artist):
    def __init__(self, flat: FlatRoads, zorder: float) -> None:
        super().__init__()
        self.flat = flat
        self.theme = theme()
        self.set_zorder(zorder)

    def in_view(self) -> Ints:
        assert self.axes is not None
        low, high = np.transpose([self.axes.get_xlim(), self.axes.get_ylim()])
        return np.flatnonzero(((self.flat.high >= low) & (self.flat.low <= high)).all(axis=1))

    def metres_a_point(self, renderer: RendererBase) -> float:
        assert self.axes is not None
        points = self.axes.bbox.width / pixels_per_point(renderer)
        return float(1000 * np.ptp(self.axes.get_xlim()) / points)

    def thickness(self, renderer: RendererBase) -> float:
        """Lines grow as the map is zoomed, though far less than the map does."""
        return float(np.clip((25 / self.metres_a_point(renderer)) ** 0.5, 0.55, 3.5))

    def stroke(self, renderer: RendererBase, edges: Ints, pen: Pen) -> None:
        assert self.axes is not None
        line = line_along(self.flat.roads.streets, self.flat.nodes, edges)
        style = renderer.new_gc()
        style.set_clip_rectangle(self.axes.bbox)
        style.set_foreground(to_rgba(pen.color, pen.alpha), isRGBA=True)
        style.set_linewidth(pen.width)
        style.set_joinstyle("round")
        style.set_capstyle("round" if pen.alpha == 1 else "butt")
        style.set_snap(False)
        place = self.axes.transData
        for start in range(0, len(line), _CORNERS_A_STROKE):
            renderer.draw_path(style, Path(line[start : start + _CORNERS_A_STROKE + 1]), place)
        style.restore()


class RoadLines(_OnRoads):
    """With `every_street`, none is left off, however many are in view."""

    every_street = False

    def draw(self, renderer: RendererBase) -> None:
        look = self.theme
        edges = self.in_view()
        minor, middle, major = (edges[self.flat.rank[edges] == rank] for rank in range(3))
        wide = self.thickness(renderer)
        # From far off, streets lie so close that they would grey out the zones.
        alpha = 0.2 * float(np.clip(45 / self.metres_a_point(renderer), 0.25, 1))
        if self.every_street or len(minor) <= _MOST_MINOR:
            self.stroke(renderer, minor, Pen(look.ink, 0.45 * wide, alpha))
        for roads, weight in ((middle, 0.8), (major, 1.35)):
            self.stroke(renderer, roads, Pen(look.ink, weight * wide + 0.8, alpha))
        for roads, weight in ((middle, 0.8), (major, 1.35)):
            self.stroke(renderer, roads, Pen(look.street, weight * wide))


class ColouredRoads(_OnRoads):
    """`band` gives each edge's place among the `colors`, or -1."""

    def __init__(self, flat: FlatRoads, band: Ints, colors: list[str]) -> None:
        super().__init__(flat, 2.2)
        self._band = band
        self._colors = colors

    def draw(self, renderer: RendererBase) -> None:
        edges = self.in_view()
        wide = self.thickness(renderer)
        for band, color in reversed(list(enumerate(self._colors))):
            in_band = edges[self._band[edges] == band]
            for is_minor, weight in ((True, 0.7), (False, 1.4)):
                picked = in_band[(self.flat.rank[in_band] == _MINOR) == is_minor]
                self.stroke(renderer, picked, Pen(color, weight * wide))


class StreetNames(_OnRoads):
    """The largest roads are named first, each once, along a straight stretch with room."""

    def draw(self, renderer: RendererBase) -> None:
        assert isinstance(self.axes, Axes)
        flat = self.flat
        streets = flat.roads.streets
        metres = self.metres_a_point(renderer)
        point = pixels_per_point(renderer)
        edges = self.in_view()
        edges = edges[np.array([bool(title) for title in flat.roads.titles])[streets.name[edges]]]
        name = streets.name[edges]
        weight = np.bincount(name, streets.km[edges] * 5.0 ** flat.rank[edges])
        view = Box(*np.divide(self.axes.bbox.extents, point))
        taken = labels_of(self.axes).taken
        most = int(np.clip(300 / metres, 8, 70) * min(1, (view.right - view.left) / 500))
        self.named: list[str] = []
        with fonts.quietly():
            for at in np.argsort(-weight)[: min(_NAMES_TRIED, np.count_nonzero(weight))]:
                title = flat.roads.titles[at]
                if len(self.named) >= most:
                    break
                if title in self.named:
                    continue
                named = edges[name == at]
                ends = flat.nodes[[streets.tail[named], streets.head[named]]].reshape(-1, 2)
                ends = (self.axes.transData.transform(ends) / point).reshape(2, -1, 2)
                if (boxes := self._write(renderer, title, ends, view, taken)) is not None:
                    taken = np.vstack([taken, boxes])
                    self.named.append(title)

    def _write(
        self, renderer: RendererBase, title: str, ends: Floats, view: Box, taken: Floats
    ) -> Floats | None:
        """Return the room that the name took, if it found any."""
        half = width(title, _NAME_SIZE) / 2
        shares = np.linspace(0, 1, 2 + min(24, 600 // ends.shape[1]))[:, None, None]
        spots = (ends[0] + shares * (ends[1] - ends[0])).reshape(-1, 2)
        order = np.argsort(np.hypot(*(spots - np.median(spots, axis=0)).T))
        for middle in spots[order[:: max(1, len(order) // 10)]]:
            near = spots[np.hypot(*(spots - middle).T) <= half + 6]
            centre = near.mean(axis=0)
            along = np.linalg.eigh((near - centre).T @ (near - centre))[1][:, 1]
            along = along if along[0] >= 0 else -along
            aside = (near - centre) @ [-along[1], along[0]]
            if np.ptp(near @ along) < 1.6 * half or abs(aside).max() > 4:
                continue
            steps = centre + np.linspace(-half, half, 2 + int(half / 4))[:, None] * along
            boxes = np.hstack([steps - 6, steps + 6])
            if all(is_inside(Box(*box), view) and not crosses(Box(*box), taken) for box in boxes):
                degrees = float(np.degrees(np.arctan2(along[1], along[0])))
                text = Text(centre[0], centre[1], title, _NAME_SIZE)
                write_with_halo(renderer, text, self.theme.muted, self.theme.paper, degrees)
                return boxes
        return None
