"""Write drive times from some stations for a GIS."""

from collections.abc import Sequence
from pathlib import Path

from desktop_app.base.errors import InputError
from desktop_app.base.words import clock_minutes, listing
from desktop_app.model.area import Area
from desktop_app.publish.map_files import write_shapes
from desktop_app.routing.drive_times import DriveTimes
from desktop_app.sdk.view_api import Column, Table
from solvers.arrays import Floats

SUFFIXES = (".geojson", ".json", ".gpkg")
LAYERS = ("areas", "streets", "first-due")
_LONGEST = 1440


def check_layer(layer: str) -> None:
    if layer not in LAYERS:
        raise InputError(f'There is no layer "{layer}". Choose {listing(LAYERS, joint="or")}.')


def minutes_in(text: str) -> list[float]:
    try:
        minutes = sorted({clock_minutes(part) or float(part) for part in text.split(",")})
    except ValueError:
        minutes = []
    if not (0 < len(minutes) <= 30 and all(0 < limit <= _LONGEST for limit in minutes)):
        raise InputError("Give up to 30 numbers of minutes over 0, such as 4,8.")
    return minutes


def export_drive_times(
    area: Area,
    stations: Sequence[str],
    points: Floats,
    closed: Sequence[str],
    *,
    layer: str,
    minutes: Sequence[float],
    path: Path,
) -> None:
    """Streets and first-due areas reach as far as the most minutes."""
    found = DriveTimes.of(area, points, closed)
    assert area.roads is not None
    if layer == "areas":
        columns = [Column("minutes", list(minutes))]
        shapes = found.areas(minutes)
    elif layer == "first-due":
        columns = [
            Column("station", list(stations)),
            Column("minutes", [max(minutes)] * len(stations)),
        ]
        shapes = found.first_due(max(minutes))
    else:
        edges, shapes, times, station = found.streets(max(minutes))
        names = (area.roads.names[at] for at in area.roads.streets.name[edges])
        columns = [
            Column("street", [name or numbers for numbers, name in names]),
            Column("minutes", times.round(2)),
            Column("station", [stations[at] for at in station]),
        ]
    write_shapes(layer, Table(columns), list(shapes), path)
