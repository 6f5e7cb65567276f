"""From a project to its file."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from desktop_app.base.atomic import replacing
from desktop_app.model.area import Area, DistanceTravel, Ring, TableTravel
from desktop_app.model.roads import Roads
from desktop_app.model.scenario import Project, Scenario
from desktop_app.store.schema import VERSION

Json = dict[str, Any]

# A script's parameters may be NumPy values.
_line = json.JSONEncoder(
    ensure_ascii=False, allow_nan=False, default=lambda own: own.tolist()
).encode
# A list of these gets a line per item, so that the file can be read and compared.
_LINE_EACH = {"zones", "sites", "times", "access", "exits", "classes", "stations", "sources"}
_LAID_OUT = {"area", "travel", "rings", "roads", "calls", "scenarios", "result", "times", "access"}
_MOST_LINES = 2000


def save_project(project: Project, path: Path | str) -> None:
    """Write a project file. If anything goes wrong, the old file stays whole."""
    with replacing(Path(path)) as draft, draft.open("wb") as file:
        for text in _layout(stored_project(project), "area", ""):
            file.write(text.encode(errors="backslashreplace"))
        file.write(b"\n")


def stored_project(project: Project) -> Json:
    return {
        "format": "stationplan",
        "version": VERSION,
        "name": project.name,
        "area": _area(project.area),
        "scenarios": [_scenario(scenario) for scenario in project.scenarios],
    } | project.extra


def _area(area: Area) -> Json:
    optional = _present(
        speed=area.speed,
        crs=area.crs,
        sources=list(area.sources),
        zones=list(area.zones.rows),
        sites=list(area.sites.rows),
        travel=area.travel and _travel(area.travel),
        rings=[_ring(ring) for ring in area.rings],
        calls=area.calls,
        roads=area.roads and _roads(area.roads),
    )
    return {"unit": area.unit} | optional | area.extra


def _travel(travel: TableTravel | DistanceTravel) -> Json:
    if isinstance(travel, DistanceTravel):
        head = {"kind": "distance", "metric": travel.metric, "scale": travel.scale}
        return head | _present(basis=travel.basis) | travel.extra
    kind = "packed" if travel.cells.large else "table"
    head = _present(kind=kind, basis=travel.basis, routed=travel.routed)
    return head | {"times": travel.cells.stored} | travel.extra


def _ring(ring: Ring) -> Json:
    optional = _present(
        barred=[list(arc) for arc in ring.barred],
        existing=list(ring.existing),
        routed=ring.routed,
        path=None if ring.path is None else ring.path.tolist(),
    )
    exits = [{"id": way_out.id, "at": way_out.at} | way_out.extra for way_out in ring.exits]
    head = {"id": ring.id, "length": ring.length, "exits": exits, "access": ring.access.stored}
    return head | optional | ring.extra


def _roads(roads: Roads) -> Json:
    classes = [
        {"name": kind.name, "speed": kind.speed, "light": kind.light, "heavy": kind.heavy}
        | kind.extra
        for kind in roads.classes
    ]
    names = [list(name) for name in roads.names]
    head = {"classes": classes, "use_limits": roads.use_limits, "names": names}
    return head | roads.streets.stored | roads.extra


def _scenario(scenario: Scenario) -> Json:
    stored = {"name": scenario.name, "plugin": scenario.plugin, "parameters": scenario.parameters}
    result = scenario.result and scenario.result.model_dump(exclude_unset=True)
    return stored | scenario.extra | _present(result=result)


def _present(**fields: Any) -> Json:
    return {key: value for key, value in fields.items() if value}


def _layout(value: Any, key: str, indent: str) -> Iterator[str]:
    inner = f"{indent}  "
    if isinstance(value, dict) and value and key in _LAID_OUT:
        for at, (name, item) in enumerate(value.items()):
            yield f"{',' if at else '{'}\n{inner}{_line(name)}: "
            yield from _layout(item, name, inner)
        yield f"\n{indent}}}"
    elif isinstance(value, list) and value and key in ("rings", "scenarios", "parts"):
        for at, item in enumerate(value):
            yield f"{',' if at else '['}\n{inner}"
            yield from _layout(item, key, inner)
        yield f"\n{indent}]"
    elif isinstance(value, list) and 0 < len(value) <= _MOST_LINES and key in _LINE_EACH:
        yield f"[\n{inner}" + f",\n{inner}".join(map(_line, value)) + f"\n{indent}]"
    elif isinstance(value, str) and key == "parts" and _needs_no_escapes(value):
        yield from ('"', value, '"')
    else:
        yield _line(value)


def _needs_no_escapes(text: str) -> bool:
    """Spare the encoder its slow pass over megabytes of base64."""
    data = np.frombuffer(text.encode(errors="backslashreplace"), np.uint8)
    return len(data) > 0 and data.min() > ord('"') and "\\" not in text
