"""Land, water and the districts' borders. Water lies over the zones' colours, and under bridges."""

from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from desktop_app.drawing.map_options import Offer
from desktop_app.drawing.projection import Projection
from desktop_app.drawing.theme import theme
from desktop_app.model.area import Area
from desktop_app.model.backdrop import Backdrop


def add_ground(axes: Axes, area: Area, projection: Projection, offer: Offer) -> None:
    look = theme()
    backdrop = area.backdrop
    land = Rectangle((0, 0), 1, 1, transform=axes.transAxes, color=look.land, zorder=0)
    axes.add_artist(land)
    if backdrop.districts and offer.shows("districts"):
        beyond, borders = _districts(backdrop, projection)
        # A zone past the last district still shows faintly.
        axes.add_artist(PathPatch(beyond, color=look.beyond, linewidth=0, alpha=0.85, zorder=1.5))
        border = PathPatch(borders, fill=False, color=look.ink, linewidth=0.6, alpha=0.3)
        axes.add_artist(border).set_zorder(2.4)
    if backdrop.water and offer.shows("water"):
        water = _water(backdrop, projection)
        axes.add_artist(PathPatch(water, color=look.water, linewidth=0.3, zorder=1.6))


@lru_cache(maxsize=2)
def _water(backdrop: Backdrop, projection: Projection) -> Path:
    return projection.path_of(backdrop.water)


@lru_cache(maxsize=2)
def _districts(backdrop: Backdrop, projection: Projection) -> tuple[Path, Path]:
    import shapely

    whole = shapely.union_all(backdrop.districts)
    size = np.ptp(np.reshape(whole.bounds, (2, 2)), axis=0).max()
    # Neighbours that were simplified apart leave slivers between them.
    whole = whole.buffer(size / 3000, 1).buffer(-size / 3000, 1)
    frame = whole.envelope.buffer(min(20 * size, 20 if projection.flat.crs else np.inf), 1)
    return projection.path_of([frame.difference(whole)]), projection.path_of(backdrop.districts)
