"""What maps show under the roads. No figure depends on it."""

from __future__ import annotations

import base64
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from desktop_app.base.values import Json

# About three metres.
_FINEST_DEGREES = 3e-5


@dataclass(frozen=True, eq=False)
class Backdrop:
    """Shapely polygons in degrees, or on the plane. `districts` has one for each of `names`."""

    water: tuple[Any, ...] = ()
    districts: tuple[Any, ...] = ()
    names: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.water or self.districts)

    @staticmethod
    def read(stored: object) -> Backdrop:
        """Return an empty one for whatever cannot be read."""
        if not isinstance(stored, dict) or stored.keys() != {"water", "districts", "names"}:
            return Backdrop()
        import shapely

        try:
            water, districts = (
                tuple(shapely.get_parts(shapely.from_wkb(base64.b64decode(stored[key]))))
                for key in ("water", "districts")
            )
            names = tuple(map(str, stored["names"]))
        except (TypeError, ValueError, shapely.errors.ShapelyError):
            return Backdrop()
        return Backdrop(water, districts, names) if len(names) == len(districts) else Backdrop()

    @cached_property
    def stored(self) -> Json:
        import shapely

        def packed(shapes: tuple[Any, ...]) -> str:
            return base64.b64encode(shapely.GeometryCollection(list(shapes)).wkb).decode()

        names = list(self.names)
        return {"water": packed(self.water), "districts": packed(self.districts), "names": names}


def as_polygons(shapes: Any, on_earth: bool) -> Any:
    """Return these shapes valid and with no more corners than a map needs."""
    import shapely

    valid = shapely.make_valid(shapely.force_2d(shapes), method="structure", keep_collapsed=False)
    return shapely.simplify(valid, _FINEST_DEGREES if on_earth else 0)
