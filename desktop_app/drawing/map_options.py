"""Which layers a map shows. The reader chooses them, and no view needs to know."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from matplotlib.figure import FigureBase

from desktop_app.drawing.frame import Key

LAYERS = {
    "zones": "Zones' colours",
    "areas": "Drive-time areas",
    "timed-streets": "Streets coloured by time",
    "first-due": "Each station's first-due area",
    "spokes": "Lines from zones to stations",
    "candidates": "Candidate sites",
    "names": "Stations' names",
    "roads": "Roads",
    "street-names": "Street names",
    "districts": "Districts' borders",
    "water": "Water",
}
# Each of these colours the whole map, so only one shows at a time.
COLOURINGS = ("zones", "areas", "timed-streets")


@dataclass(frozen=True)
class MapOptions:
    """`switched` has the layers that the reader turned on or off. `minutes` are of driving.

    If `fills`, the map covers its figure, and its heading and legend float over it. Maps that
    share a legend add their keys to `shared_keys`, and draw none.
    """

    switched: Mapping[str, bool] = field(default_factory=dict)
    minutes: tuple[float, ...] = (2, 4, 6, 8)
    fills: bool = False
    shared_keys: list[Key] | None = field(default=None, compare=False)


class Offer:
    """Tells a map which layers to draw, and notes each one that it could have."""

    def __init__(self) -> None:
        self.options = _in_use.get() or MapOptions()
        self.layers: dict[str, bool] = {}

    def shows(self, layer: str, usually: bool = True) -> bool:
        self.layers[layer] = self.options.switched.get(layer, usually)
        return self.layers[layer]


_in_use: ContextVar[MapOptions | None] = ContextVar("map options", default=None)


@contextmanager
def maps_with(options: MapOptions) -> Iterator[None]:
    token = _in_use.set(options)
    try:
        yield
    finally:
        _in_use.reset(token)


def draw_with(
    options: MapOptions, draw: Callable[[FigureBase], object], figure: FigureBase
) -> None:
    with maps_with(options):
        draw(figure)
