"""Drive-time areas, streets coloured by time, and first-due areas, as layers of any map."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.patches import PathPatch

from desktop_app.base.memo import Memo
from desktop_app.base.words import number, span
from desktop_app.drawing.frame import Key, Style
from desktop_app.drawing.map_options import Offer
from desktop_app.drawing.projection import projection_of
from desktop_app.drawing.streets import ColouredRoads, flat_roads
from desktop_app.drawing.theme import theme
from desktop_app.model.area import Area
from solvers.arrays import Floats

if TYPE_CHECKING:
    from desktop_app.routing.drive_times import DriveTimes

_shapes: Memo[list[Any]] = Memo(8)


class DriveLayers:
    """The `artists` and `keys` of those that are switched on. With `colours`, zones have none."""

    def __init__(self, area: Area, points: Floats, closed: Sequence[str], offer: Offer) -> None:
        self.artists: list[Artist] = []
        self.keys: list[Key] = []
        self.colours = ""
        self._area = area
        self._points = points[np.isfinite(points).all(axis=1)]
        self._closed = tuple(closed)
        self._minutes = offer.options.minutes
        if area.roads is None or len(self._points) == 0:
            return
        wants_streets = offer.shows("timed-streets", False)
        if offer.shows("areas", False):
            self._add_areas()
        elif wants_streets:
            self._add_streets()
        if offer.shows("first-due", False):
            self._add_first_due()

    def _add_areas(self) -> None:
        self.colours = "Areas within so many minutes of driving, modelled"
        shapes = self._worked_out("areas", lambda times: times.areas(self._minutes))
        colors = theme().along_ramp(len(shapes))
        for at, (minutes, shape, color) in enumerate(zip(self._minutes, shapes, colors)):
            style: Style = {"facecolor": color, "edgecolor": theme().ramp[-1], "linewidth": 0.5}
            path = projection_of(self._area).path_of([shape])
            self.artists.append(PathPatch(path, zorder=1.4 - at / 100, **style))
            self.keys.append(Key(f"Within {span(minutes)}", style, patch=True))

    def _add_streets(self) -> None:
        roads = self._area.roads
        assert roads is not None
        self.colours = "Streets by minutes of driving, modelled"
        edges, minutes = self._worked_out("streets", lambda times: list(times.street_minutes()))
        band = np.full(len(roads.streets.tail), -1)
        band[edges] = np.searchsorted(self._minutes, minutes)
        colors = [*theme().along_ramp(len(self._minutes), deep=True), theme().late]
        flat = flat_roads(roads, projection_of(self._area).flat.local)
        self.artists.append(ColouredRoads(flat, band, colors))
        labels = [
            f"Within {span(self._minutes[0])}",
            *(f"{number(low)} to {span(high)}" for low, high in pairwise(self._minutes)),
            "Longer, or no route",
        ]
        self.keys += [Key(*pair) for pair in zip(labels, map(partial(_line, 2), colors))]

    def _add_first_due(self) -> None:
        longest = max(self._minutes)
        shapes = self._worked_out("first-due", lambda times: times.first_due(longest))
        path = projection_of(self._area).path_of(shapes)
        style = _line(0.9, theme().ink)
        self.artists.append(PathPatch(path, fill=False, zorder=2.6, **style))
        self.keys.append(Key(f"First-due area, to {span(longest)} of driving", style))

    def _worked_out(self, what: str, work: Callable[["DriveTimes"], list[Any]]) -> list[Any]:
        from desktop_app.routing.drive_times import DriveTimes

        area = self._area
        assert area.roads is not None
        key = what, area.roads.digest, area.crs, self._points.tobytes(), self._closed, self._minutes
        return _shapes.recall(key, lambda: work(DriveTimes.of(area, self._points, self._closed)))


def _line(wide: float, color: str) -> Style:
    return {"color": color, "linewidth": wide}
