"""What must hold of every study area, however it was made."""

from collections import Counter

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.words import exact
from desktop_app.model.area import LON_LAT, Area
from desktop_app.model.travel import Ring


def check_area(area: Area, where: str) -> None:
    """Refuse what the schema cannot see: repeated ids, and points or exits out of range."""
    for kind, places in (
        ("zones", area.zones),
        ("sites", area.sites),
        ("hospitals", area.hospitals),
        ("risks", area.risks),
    ):
        limits.check_count(len(places), limits.PLACES, f"{where}{kind}", "Use fewer.")
        check_unique(places.ids, f"{where}{kind}", "id")
        off_the_earth = (abs(places.xy) > [360, 90]).any(axis=1)
        if area.crs == LON_LAT and off_the_earth.any():
            raise InputError(
                f'{where}{kind}: "{places.ids[off_the_earth.argmax()]}" is not at a longitude (x) '
                "and latitude (y). Swap or mend its coordinates, or change the coordinate system."
            )
    # This refuses a coordinate system that is not known.
    area.lon_lat(np.zeros((1, 2)))
    check_unique([ring.id for ring in area.rings], f"{where}rings", "id")
    for ring in area.rings:
        _check_ring(ring, f'{where}rings, "{ring.id}"')


def check_unique(names: list[str], where: str, field: str) -> None:
    if len(set(names)) < len(names):
        name = Counter(names).most_common(1)[0][0]
        raise InputError(f'{where}: the {field} "{name}" is used twice. Give each its own {field}.')


def _check_ring(ring: Ring, where: str) -> None:
    check_unique([way_out.id for way_out in ring.exits], f"{where}, exits", "id")
    spots = [(f'exit "{way_out.id}"', way_out.at) for way_out in ring.exits]
    spots += [("an existing center", at) for at in ring.existing]
    spots += [("a barred stretch", at) for arc in ring.barred for at in arc if at != ring.length]
    for what, at in spots:
        if not 0 <= at < ring.length:
            raise InputError(
                f"{where}: {what} is at {exact(at)}, and the ring's length is "
                f"{exact(ring.length)}. Use a position from 0 to just under the length."
            )
