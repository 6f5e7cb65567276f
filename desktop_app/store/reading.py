"""From a project file to a project, with a message that says where a damaged one is wrong."""

import json
import math
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.words import exact, short
from desktop_app.model.area import (
    LON_LAT,
    Area,
    DistanceTravel,
    Exit,
    Ring,
    TableTravel,
)
from desktop_app.model.cells import read_cells
from desktop_app.model.places import Places
from desktop_app.model.roads import RoadClass, Roads, read_streets
from desktop_app.model.scenario import Project, Result, Scenario, free_name
from desktop_app.store import schema

Json = dict[str, Any]


def open_project(path: Path | str) -> Project:
    """Read a project file. Raise InputError if it is damaged or from a newer release."""
    path = Path(path)
    limits.check_file(path, limits.PROJECT_BYTES)
    try:
        stored = json.loads(path.read_bytes(), parse_constant=_refuse_constant)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path.name}, line {error.lineno}, column {error.colno}: this is not valid JSON "
            f"({error.msg}). Mend it there, or open a backup. To start from a table or a map, "
            "import it."
        ) from None
    except UnicodeDecodeError as error:
        raise InputError(
            f"{path.name}, byte {error.start}: this is not UTF-8 text. Save it as UTF-8. To "
            "start from a spreadsheet or a map, import it."
        ) from None
    except RecursionError:
        raise _too_deep(path.name) from None
    except ValueError as error:
        raise InputError(f"{path.name}: {error}. Put a plain number or null there.") from None
    return read_project(stored, path.name)


def read_project(stored: Any, source: str) -> Project:
    if not isinstance(stored, dict) or stored.get("format") != "stationplan":
        raise InputError(
            f'{source} is not a Stationplan project: it lacks "format": "stationplan". To start '
            "from a table or a map, import it."
        )
    version = stored.get("version")
    if isinstance(version, int | float) and version > schema.VERSION:
        raise InputError(
            f"{source} has format version {version}, and this Stationplan reads up to "
            f"{schema.VERSION}. Install a newer Stationplan to open it."
        )
    try:
        schema.checker().validate_python(stored)
    except ValidationError as error:
        raise InputError(f"{source}, {_explain(error)}") from None
    scenarios: list[Scenario] = []
    for item in stored.get("scenarios", []):
        name = item.get("name") or free_name(item["plugin"], [s.name for s in scenarios])
        scenarios.append(_scenario(name, item, source))
    _check_unique([s.name for s in scenarios], f"{source}, scenarios", "name")
    return Project(
        stored.get("name", Path(source).stem),
        _area(stored.get("area", {}), f"{source}, area"),
        tuple(scenarios),
        _extra(stored, schema.ProjectFile.__annotations__, source),
    )


def check_area(area: Area, where: str) -> None:
    """Refuse what the schema cannot see: repeated ids, and points or exits out of range."""
    for kind, places in (("zones", area.zones), ("sites", area.sites)):
        limits.check_count(len(places), limits.PLACES, f"{where}{kind}", "Use fewer.")
        _check_unique(places.ids, f"{where}{kind}", "id")
        if area.crs == LON_LAT and (off := (abs(places.xy) > [360, 90]).any(axis=1)).any():
            raise InputError(
                f'{where}{kind}: "{places.ids[off.argmax()]}" is not at a longitude (x) and '
                "latitude (y). Swap or mend its coordinates, or change the coordinate system."
            )
    area.lon_lat(np.zeros((1, 2)))
    _check_unique([ring.id for ring in area.rings], f"{where}rings", "id")
    for ring in area.rings:
        place = f'{where}rings, "{ring.id}"'
        _check_unique([way_out.id for way_out in ring.exits], f"{place}, exits", "id")
        spots = [(f'exit "{way_out.id}"', way_out.at) for way_out in ring.exits]
        spots += [("an existing center", at) for at in ring.existing]
        spots += [
            ("a barred stretch", at) for arc in ring.barred for at in arc if at != ring.length
        ]
        for what, at in spots:
            if not 0 <= at < ring.length:
                raise InputError(
                    f"{place}: {what} is at {exact(at)}, and the ring's length is "
                    f"{exact(ring.length)}. Use a position from 0 to just under the length."
                )


def _area(stored: Json, where: str) -> Area:
    zones, sites = (Places(tuple(stored.get(kind, ()))) for kind in ("zones", "sites"))
    for row in (*zones.rows, *sites.rows):
        if not row.keys() <= _PLACE_KEYS:
            _extra(row, _PLACE_KEYS, where)
    rings = enumerate(stored.get("rings", []))
    area = Area(
        zones,
        sites,
        _travel(stored.get("travel"), len(zones), len(sites), f"{where}.travel"),
        tuple(_ring(ring, len(zones), f"{where}.rings[{at}]") for at, ring in rings),
        stored.get("unit", "min"),
        stored.get("speed"),
        stored.get("crs"),
        _roads(stored.get("roads"), f"{where}.roads"),
        stored.get("calls") and _extra(stored["calls"], (), where),
        tuple(stored.get("sources", ())),
        _extra(stored, schema.AreaFile.__annotations__, where),
    )
    check_area(area, f"{where}.")
    return area


_PLACE_KEYS = {*schema.ZoneFile.__annotations__, *schema.SiteFile.__annotations__}


def _travel(
    stored: Json | None, zones: int, sites: int, where: str
) -> TableTravel | DistanceTravel | None:
    if stored is None:
        return None
    if stored["kind"] == "distance":
        extra = _extra(stored, ("kind", "metric", "scale", "basis"), where)
        metric = stored.get("metric", "euclidean")
        return DistanceTravel(metric, stored.get("scale", 1), stored.get("basis"), extra)
    cells = read_cells(stored.get("times"), zones, sites, f"{where}.times", "site")
    extra = _extra(stored, ("kind", "times", "basis", "routed"), where)
    return TableTravel(cells, stored.get("basis"), stored.get("routed", False), extra)


def _ring(stored: Json, zones: int, where: str) -> Ring:
    exits = tuple(Exit(e["id"], e["at"], _extra(e, ("id", "at"), where)) for e in stored["exits"])
    return Ring(
        stored["id"],
        stored["length"],
        exits,
        read_cells(stored["access"], zones, len(exits), f"{where}.access", "exit"),
        tuple((start, end) for start, end in stored.get("barred", ())),
        tuple(stored.get("existing", ())),
        np.array(stored["path"], dtype=float) if "path" in stored else None,
        stored.get("routed", False),
        _extra(stored, schema.RingFile.__annotations__, where),
    )


def _roads(stored: Json | None, where: str) -> Roads | None:
    if stored is None:
        return None
    known = schema.RoadClassFile.__annotations__
    return Roads(
        read_streets(stored, where),
        tuple(
            RoadClass(c["name"], c["speed"], c["light"], c["heavy"], _extra(c, known, where))
            for c in stored["classes"]
        ),
        tuple((number, name) for number, name in stored["names"]),
        stored.get("use_limits", True),
        _extra(stored, schema.RoadsFile.__annotations__, where),
    )


def _scenario(name: str, stored: Json, where: str) -> Scenario:
    extra = _extra(stored, (), where)
    result = None
    try:
        result = Result.model_validate(stored.get("result"))
        del extra["result"]
    except ValidationError:
        pass
    extra.pop("name", None)
    return Scenario(name, extra.pop("plugin"), extra.pop("parameters", {}), result, extra)


def _extra(stored: Json, known: Collection[str], where: str) -> Json:
    """Return the keys that this release does not know, unless they nest too deeply to save."""
    extra = {key: value for key, value in stored.items() if key not in known}
    level: list[Any] = [extra]
    for _ in range(limits.NESTING):
        inner = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for items in inner for item in items]
        if math.inf in level or -math.inf in level:
            raise InputError(f"{where} holds a number too large for JSON. Put a smaller one there.")
        level = [item for item in level if isinstance(item, dict | list)]
        if not level:
            return extra
    raise _too_deep(where)


def _too_deep(where: str) -> InputError:
    return InputError(f"{where} nests more than {limits.NESTING} levels deep. Flatten it.")


def _check_unique(names: list[str], where: str, field: str) -> None:
    if len(set(names)) < len(names):
        name = Counter(names).most_common(1)[0][0]
        raise InputError(f'{where}: the {field} "{name}" is used twice. Give each its own {field}.')


def _explain(error: ValidationError) -> str:
    first = error.errors()[0]
    path = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in first["loc"]).lstrip(".")
    if first["type"] == "missing":
        return f"{path}: this field is missing. Add it."
    wanted = first["msg"].replace("Input should", "It should").replace("a valid string", "text")
    found = short(json.dumps(first["input"], ensure_ascii=False, default=str))
    return f"{path}: {found} does not fit. {wanted}."


def _refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is not allowed in JSON")
