"""From a project to its file."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from desktop_app.base.atomic import Version, replacing, version_of
from desktop_app.base.values import Json
from desktop_app.model.area import Area
from desktop_app.model.project import Project
from desktop_app.model.roads import Roads
from desktop_app.model.scenario import Scenario
from desktop_app.model.study import Study
from desktop_app.model.travel import DistanceTravel, Ring, RoutedFrom, TableTravel
from desktop_app.store.packed_roads import stored_streets
from desktop_app.store.packed_tables import is_large, stored_cells
from desktop_app.store.schema import VERSION

# A script's parameters may be NumPy values.
_line = json.JSONEncoder(
    ensure_ascii=False, allow_nan=False, default=lambda array: array.tolist()
).encode
# A list of these gets a line per item, so that the file can be read and compared.
_LINE_EACH = {
    "zones",
    "sites",
    "hospitals",
    "risks",
    "response_plans",
    "times",
    "access",
    "exits",
    "classes",
    "stations",
    "sources",
    "fleet",
    "sections",
}
_LISTS_LAID_OUT = {"rings", "scenarios", "studies", "parts", "calibrations"}
_LAID_OUT = {
    "area",
    "travel",
    "roads",
    "calls",
    "call_log",
    "result",
    "report_choices",
    "times",
    "access",
} | _LISTS_LAID_OUT
_MOST_LINES = 2000
_AT_A_TIME = 250


def save_project(project: Project, path: Path | str) -> None:
    """Write a project file. If anything goes wrong, the old file stays whole."""
    write_project(project, Path(path))


def write_project(
    project: Project, path: Path, seen: Version | None = None, mode: int = 0o666
) -> Version:
    """Replace only the version `seen`, if one is given, and return the version written."""
    with replacing(path, seen, mode) as draft:
        with draft.open("wb") as file:
            for text in _layout(stored_project(project), "area", ""):
                file.write(text.encode(errors="backslashreplace"))
            file.write(b"\n")
        # Taken before the swap, so that it cannot be that of a writer who comes straight after.
        return version_of(draft)


def stored_project(project: Project) -> Json:
    stored = {
        "format": "stationplan",
        "version": VERSION,
        "name": project.name,
        "area": _area(project.area),
        "scenarios": [_scenario(scenario) for scenario in project.scenarios],
    } | project.extra
    ours = _present(
        studies=[_study(study) for study in project.studies],
        report_choices=project.report.model_dump(mode="json", exclude_defaults=True),
    )
    return stored | ours


def _area(area: Area) -> Json:
    optional = _present(
        speed=area.speed,
        crs=area.crs,
        sources=list(area.sources),
        zones=list(area.zones.rows),
        sites=list(area.sites.rows),
        hospitals=list(area.hospitals.rows),
        risks=list(area.risks.rows),
        travel=area.travel and _travel(area, area.travel),
        rings=[_ring(area, ring) for ring in area.rings],
        calls=area.calls,
        roads=area.roads and _roads(area.roads),
        standards=[standard.model_dump(mode="json") for standard in area.standards],
        fleet=[unit.model_dump(mode="json", exclude_defaults=True) for unit in area.fleet],
        response_plans=[
            plan.model_dump(mode="json", exclude_defaults=True) for plan in area.response_plans
        ],
        calibrations=[
            calibration.model_dump(mode="json", exclude_unset=True)
            for calibration in area.calibrations
        ],
        closed_vehicles=area.closed_vehicles,
        backdrop=area.backdrop and area.backdrop.stored,
        prices=area.prices.model_dump(mode="json", exclude_defaults=True),
        prospects=area.prospects.model_dump(mode="json", exclude_defaults=True),
        log_choices=area.log_choices,
        call_log=area.call_log and area.call_log.stored,
    )
    return {"unit": area.unit} | optional | area.extra


def _travel(area: Area, travel: TableTravel | DistanceTravel) -> Json:
    if isinstance(travel, DistanceTravel):
        head = {"kind": "distance", "metric": travel.metric, "scale": travel.scale}
        return head | _present(basis=travel.basis) | travel.extra
    head = _present(
        kind="packed" if is_large(travel.cells) else "table",
        basis=travel.basis,
        routed=travel.routed,
        routed_from=area.by_road and _origin(travel.routed_from, area.owes_travel),
    )
    return head | {"times": stored_cells(travel.cells)} | travel.extra


def _ring(area: Area, ring: Ring) -> Json:
    optional = _present(
        barred=[list(arc) for arc in ring.barred],
        existing=list(ring.existing),
        routed=ring.routed,
        routed_from=ring.path is not None and _origin(ring.routed_from, area.owes_access(ring)),
        path=None if ring.path is None else ring.path.tolist(),
    )
    exits = [{"id": way_out.id, "at": way_out.at} | way_out.extra for way_out in ring.exits]
    access = stored_cells(ring.access)
    head = {"id": ring.id, "length": ring.length, "exits": exits, "access": access}
    return head | optional | ring.extra


def _origin(origin: RoutedFrom | None, owed: bool) -> str | None:
    if origin is None or owed:
        return "owed"
    return None if origin.assumed else origin.digest


def _roads(roads: Roads) -> Json:
    classes = [
        {"name": kind.name, "speed": kind.speed, "light": kind.light, "heavy": kind.heavy}
        | kind.extra
        for kind in roads.classes
    ]
    names = [list(name) for name in roads.names]
    head = {"classes": classes, "use_limits": roads.use_limits, "names": names}
    head |= _present(islands=roads.islands, marks=[mark._asdict() for mark in roads.marks])
    return head | stored_streets(roads.streets) | roads.extra


def _scenario(scenario: Scenario) -> Json:
    stored = {"name": scenario.name, "plugin": scenario.plugin, "parameters": scenario.parameters}
    result = scenario.result and scenario.result.model_dump(exclude_unset=True)
    return stored | scenario.extra | _present(question=scenario.question, result=result)


def _study(study: Study) -> Json:
    stored = {"name": study.name, "kind": study.kind, "options": study.options}
    result = study.result and study.result.model_dump(exclude_unset=True)
    return (
        stored | _present(scenarios=list(study.scenarios)) | study.extra | _present(result=result)
    )


def _present(**fields: object) -> Json:
    return {key: value for key, value in fields.items() if value}


def _layout(value: object, key: str, indent: str) -> Iterator[str]:
    inner = f"{indent}  "
    if isinstance(value, dict) and value and key in _LAID_OUT:
        for at, (name, item) in enumerate(value.items()):
            yield f"{',' if at else '{'}\n{inner}{_line(name)}: "
            yield from _layout(item, name, inner)
        yield f"\n{indent}}}"
    elif isinstance(value, list) and value and key in _LISTS_LAID_OUT:
        for at, item in enumerate(value):
            yield f"{',' if at else '['}\n{inner}"
            yield from _layout(item, key, inner)
        yield f"\n{indent}]"
    elif isinstance(value, list) and 0 < len(value) <= _MOST_LINES and key in _LINE_EACH:
        yield f"[\n{inner}" + f",\n{inner}".join(map(_line, value)) + f"\n{indent}]"
    elif isinstance(value, list) and len(value) > _MOST_LINES:
        # One call of the encoder holds every other thread, the window's among them.
        for start in range(0, len(value), _AT_A_TIME):
            yield ", " if start else "["
            yield _line(value[start : start + _AT_A_TIME])[1:-1]
        yield "]"
    elif isinstance(value, str) and key == "parts" and _needs_no_escapes(value):
        yield from ('"', value, '"')
    else:
        yield _line(value)


def _needs_no_escapes(text: str) -> bool:
    """Spare the encoder its slow pass over megabytes of base64."""
    data = np.frombuffer(text.encode(errors="backslashreplace"), np.uint8)
    return len(data) > 0 and data.min() > ord('"') and "\\" not in text
