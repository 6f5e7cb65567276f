"""What maps show under the roads. No figure depends on it."""

from __future__ import annotations

import base64
import struct
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from desktop_app.base import limits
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
    def read(stored: Json) -> Backdrop:
        """Raise ValueError if it is damaged."""
        import shapely

        try:
            water, districts = (
                tuple(shapely.get_parts(shapely.from_wkb(_shallow(base64.b64decode(stored[key])))))
                for key in ("water", "districts")
            )
        except (struct.error, shapely.errors.ShapelyError):
            raise ValueError("its shapes cannot be read") from None
        if len(stored["names"]) != len(districts):
            raise ValueError("its names and its districts differ in number")
        return Backdrop(water, districts, tuple(stored["names"]))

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


def _shallow(wkb: bytes) -> bytes:
    """Return flat WKB unless it nests deeply, which would overflow the stack of its reader."""
    at = 0
    unread = [1]
    while unread:
        if not unread[-1]:
            unread.pop()
            continue
        unread[-1] -= 1
        order, kind, size = struct.unpack_from("<BII", wkb, at)
        at += 9
        if order != 1 or not 1 <= kind <= 7 or len(unread) > limits.NESTING:
            raise ValueError("its shapes are not flat, or nest too deeply")
        if kind > 3:
            unread.append(size)
        elif kind == 3:
            for _ in range(size):
                at += 4 + 16 * struct.unpack_from("<I", wkb, at)[0]
        else:
            at += 12 if kind == 1 else 16 * size
    return wkb
