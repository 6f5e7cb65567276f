"""From a project file to a project, with a message that says where a damaged one is wrong."""

import json
import math
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import short
from desktop_app.model.area import Area
from desktop_app.model.backdrop import Backdrop
from desktop_app.model.calibration import Calibration
from desktop_app.model.call_log import CallLog
from desktop_app.model.checks import check_area, check_unique
from desktop_app.model.costs import Prices
from desktop_app.model.deployment import UnitGroup
from desktop_app.model.forces import CallPlan
from desktop_app.model.future import Prospects
from desktop_app.model.places import Places
from desktop_app.model.project import Project
from desktop_app.model.report import ReportChoices
from desktop_app.model.roads import Mark, RoadClass, Roads
from desktop_app.model.scenario import Result, Scenario, free_name
from desktop_app.model.standards import Standard
from desktop_app.model.study import Study, StudyResult
from desktop_app.model.travel import DistanceTravel, Exit, Ring, RoutedFrom, TableTravel
from desktop_app.store import schema
from desktop_app.store.older_projects import migrated
from desktop_app.store.packed_roads import read_streets
from desktop_app.store.packed_tables import read_cells

Listed = TypeVar(
    "Listed", ReportChoices, Standard, UnitGroup, Calibration, CallPlan, Prices, Prospects
)
AnyResult = TypeVar("AnyResult", Result, StudyResult)


def open_project(path: Path | str) -> Project:
    """Read a project file. Raise InputError if it is damaged or from a newer release."""
    path = Path(path)
    limits.check_file(path, limits.PROJECT_BYTES)
    try:
        stored = json.loads(
            path.read_bytes(), parse_constant=_refuse_constant, object_hook=schema.giving_way
        )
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


def read_project(stored: object, source: str) -> Project:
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
    stored = migrated(stored)
    known = schema.ProjectFile.__annotations__
    try:
        schema.checker().validate_python({key: stored[key] for key in stored if key in known})
    except ValidationError as error:
        raise InputError(f"{source}, {_explain(error)}") from None
    return Project(
        name=stored.get("name", Path(source).stem),
        scenarios=_scenarios(stored.get("scenarios", []), source),
        area=_area(stored.get("area", {}), f"{source}, area"),
        extra=_extra(stored, known, source),
        studies=_studies(stored.get("studies", []), source),
        report=_read(ReportChoices, stored.get("report_choices", {}), f"{source}, report_choices"),
    )


def _area(stored: Json, where: str) -> Area:
    zones = Places(tuple(stored.get("zones", ())))
    sites = Places(tuple(stored.get("sites", ())))
    hospitals = Places(tuple(stored.get("hospitals", ())))
    risks = Places(tuple(stored.get("risks", ())))
    for row in (*zones.rows, *sites.rows, *hospitals.rows, *risks.rows):
        if not row.keys() <= _PLACE_KEYS:
            _extra(row, _PLACE_KEYS, where)
    rings = stored.get("rings", [])
    known = schema.AreaFile.__annotations__

    def listed(model: type[Listed], key: str) -> tuple[Listed, ...]:
        return tuple(
            _read(model, row, f"{where}.{key}[{at}]") for at, row in enumerate(stored.get(key, ()))
        )

    area = Area(
        zones=zones,
        sites=sites,
        travel=_travel(stored.get("travel"), len(zones), len(sites), f"{where}.travel"),
        rings=tuple(
            _ring(ring, len(zones), f"{where}.rings[{at}]") for at, ring in enumerate(rings)
        ),
        unit=stored.get("unit", "min"),
        speed=stored.get("speed"),
        crs=stored.get("crs"),
        roads=_roads(stored.get("roads"), f"{where}.roads"),
        calls=stored.get("calls") and _extra(stored["calls"], (), where),
        sources=tuple(stored.get("sources", ())),
        extra=_extra(stored, known, where),
        call_log=CallLog(_extra(stored["call_log"], (), where)) if "call_log" in stored else None,
        standards=listed(Standard, "standards"),
        fleet=listed(UnitGroup, "fleet"),
        calibrations=listed(Calibration, "calibrations"),
        backdrop=_backdrop(stored.get("backdrop"), f"{where}.backdrop"),
        closed_vehicles=stored.get("closed_vehicles"),
        hospitals=hospitals,
        risks=risks,
        response_plans=listed(CallPlan, "response_plans"),
        prices=_read(Prices, stored.get("prices", {}), f"{where}.prices"),
        prospects=_read(Prospects, stored.get("prospects", {}), f"{where}.prospects"),
        log_choices=_extra(stored.get("log_choices", {}), (), where),
    )
    check_area(area, f"{where}.")
    return _with_origins(area, stored)


_PLACE_KEYS = {*schema.ZoneFile.__annotations__, *schema.SiteFile.__annotations__}


def _read(model: type[Listed], stored: object, where: str) -> Listed:
    try:
        return model.model_validate(stored)
    except ValidationError as error:
        raise InputError(f"{where}.{_explain(error)}") from None


def _backdrop(stored: Json | None, where: str) -> Backdrop:
    try:
        return Backdrop.read(stored) if stored else Backdrop()
    except ValueError as error:
        raise InputError(
            f"{where} is damaged: {error}. Delete it; no figure depends on it."
        ) from None


def _with_origins(area: Area, stored: Json) -> Area:
    """Note what each routed table came from, unless the file's places or roads have changed."""

    def origin(table: Json, now: RoutedFrom) -> RoutedFrom | None:
        if "routed_from" not in table:
            return replace(now, assumed=True)
        return now if table["routed_from"] == now.digest else None

    travel = area.travel
    if area.by_road and isinstance(travel, TableTravel):
        travel = replace(travel, routed_from=origin(stored["travel"], area.travel_inputs()))
    rings = []
    for ring, table in zip(area.rings, stored.get("rings", [])):
        if ring.path is not None:
            ring = replace(ring, routed_from=origin(table, area.ring_inputs(ring)))
        rings.append(ring)
    return replace(area, travel=travel, rings=tuple(rings))


def _travel(
    stored: Json | None, zones: int, sites: int, where: str
) -> TableTravel | DistanceTravel | None:
    if stored is None:
        return None
    if stored["kind"] == "distance":
        return DistanceTravel(
            metric=stored.get("metric", "euclidean"),
            scale=stored.get("scale", 1),
            basis=stored.get("basis"),
            extra=_extra(stored, ("kind", "metric", "scale", "basis"), where),
        )
    return TableTravel(
        cells=read_cells(stored.get("times"), zones, sites, f"{where}.times", "site"),
        basis=stored.get("basis"),
        routed=stored.get("routed", False),
        extra=_extra(stored, ("kind", "times", "basis", "routed", "routed_from"), where),
    )


def _ring(stored: Json, zones: int, where: str) -> Ring:
    exits = tuple(Exit(e["id"], e["at"], _extra(e, ("id", "at"), where)) for e in stored["exits"])
    return Ring(
        id=stored["id"],
        length=stored["length"],
        exits=exits,
        access=read_cells(stored["access"], zones, len(exits), f"{where}.access", "exit"),
        barred=tuple((start, end) for start, end in stored.get("barred", ())),
        existing=tuple(stored.get("existing", ())),
        path=np.array(stored["path"], dtype=float) if "path" in stored else None,
        routed=stored.get("routed", False),
        extra=_extra(stored, schema.RingFile.__annotations__, where),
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
        islands=stored.get("islands", False),
        marks=tuple(
            Mark(mark["kind"], mark["x"], mark["y"], mark.get("text", ""))
            for mark in stored.get("marks", ())
        ),
    )


def _scenarios(stored: list[Json], where: str) -> tuple[Scenario, ...]:
    scenarios: list[Scenario] = []
    for item in stored:
        extra = _extra(item, (), where)
        plugin = extra.pop("plugin")
        name = extra.pop("name", None) or free_name(plugin, [s.name for s in scenarios])
        parameters = extra.pop("parameters", {})
        is_ours = isinstance(extra.get("question"), str) and extra["question"]
        question = extra.pop("question") if is_ours else ""
        result = _take_result(extra, Result)
        scenarios.append(Scenario(name, plugin, parameters, result, extra, question))
    check_unique([scenario.name for scenario in scenarios], f"{where}, scenarios", "name")
    return tuple(scenarios)


def _studies(stored: list[Json], where: str) -> tuple[Study, ...]:
    studies: list[Study] = []
    for item in stored:
        extra = _extra(item, (), where)
        kind = extra.pop("kind")
        study = Study(
            name=extra.pop("name", None) or free_name(kind, [s.name for s in studies]),
            kind=kind,
            options=extra.pop("options", {}),
            scenarios=extra.pop("scenarios", ()),
            result=_take_result(extra, StudyResult),
            extra=extra,
        )
        studies.append(study)
    check_unique([study.name for study in studies], f"{where}, studies", "name")
    return tuple(studies)


def _take_result(extra: Json, kind: type[AnyResult]) -> AnyResult | None:
    """A result that cannot be read stays among the unknown keys."""
    try:
        result = kind.model_validate(extra.get("result"))
    except ValidationError:
        return None
    del extra["result"]
    return result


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
