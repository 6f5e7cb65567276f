"""The shape of a project file: checked on opening, and published as a JSON Schema."""

from functools import cache
from typing import Annotated, Any, Literal, NotRequired

from pydantic import (
    AfterValidator,
    ConfigDict,
    Field,
    SkipValidation,
    TypeAdapter,
    WithJsonSchema,
    with_config,
)
from typing_extensions import TypedDict

from desktop_app.base.values import Json
from desktop_app.model.calibration import Calibration
from desktop_app.model.cells import LONGEST
from desktop_app.model.costs import Prices
from desktop_app.model.deployment import ClosedVehicles, UnitGroup
from desktop_app.model.forces import CallPlan
from desktop_app.model.future import Prospects
from desktop_app.model.report import ReportChoices
from desktop_app.model.scenario import Result
from desktop_app.model.standards import Standard
from desktop_app.model.study import StudyResult

VERSION = 1

_OPEN = with_config(ConfigDict(extra="allow", strict=True, allow_inf_nan=False))
_TIME = {"type": "number", "minimum": 0}
_TRAPEZOID = {"type": "array", "items": _TIME, "minItems": 4, "maxItems": 4}
_ROWS = {
    "type": "array",
    "items": {"type": "array", "items": {"anyOf": [_TIME, _TRAPEZOID, {"type": "null"}]}},
}
_PACKED = {
    "type": "object",
    "required": ["shape", "parts"],
    "properties": {
        "shape": {"type": "array", "items": {"type": "integer"}, "minItems": 2, "maxItems": 3},
        "sha256": {"type": "string"},
        "parts": {"type": "array", "items": {"type": "string"}},
    },
}

Id = Annotated[str, Field(min_length=1)]
Coordinate = Annotated[float, Field(ge=-LONGEST, le=LONGEST)]
Amount = Annotated[float, Field(ge=0, le=LONGEST)]
Positive = Annotated[float, Field(gt=0, le=LONGEST)]
Count = Annotated[float, Field(ge=0, le=1_000_000, multiple_of=1)]
Point = Annotated[list[Coordinate], Field(min_length=2, max_length=2)]
# Large tables are checked as arrays, not cell by cell.
Times = Annotated[Any, WithJsonSchema({"anyOf": [_ROWS, _PACKED]})]


def giving_way(record: object) -> object:
    """Called for each record from compiled code, it lets the window's thread have a turn."""
    return record


@_OPEN
class PlaceFile(TypedDict):
    id: Id
    name: NotRequired[str | None]
    x: NotRequired[Coordinate | None]
    y: NotRequired[Coordinate | None]


@_OPEN
class ZoneFile(PlaceFile):
    demand: NotRequired[Amount | None]
    demands: NotRequired[dict[str, Amount] | None]
    standard: NotRequired[Amount | None]
    district: NotRequired[str | None]
    setting: NotRequired[str | Any]
    deprivation: NotRequired[Coordinate | Any]
    advantage: NotRequired[Coordinate | Any]
    hexagons: NotRequired[Positive | Any]
    outline: NotRequired[list[Annotated[list[Point], Field(min_length=3)]] | None]


@_OPEN
class SiteFile(PlaceFile):
    cost: NotRequired[Amount | None]
    yearly_cost: NotRequired[Amount | None]
    sale: NotRequired[Amount | None]
    rebuild_by: NotRequired[Count | None]
    existing: NotRequired[bool | None]
    vehicles: NotRequired[Count | None]
    cap: NotRequired[Count | None]
    capacity: NotRequired[Amount | None]
    aid_delay: NotRequired[Annotated[float, Field(ge=0, le=240)] | None]
    aid_given: NotRequired[Annotated[float, Field(ge=0, le=1e6)] | None]
    origin: NotRequired[Literal["file", "made"] | Any]
    estimated: NotRequired[bool | None]


@_OPEN
class TravelFile(TypedDict):
    kind: Literal["table", "packed", "distance"]
    times: NotRequired[Times]
    metric: NotRequired[Literal["euclidean", "manhattan"]]
    scale: NotRequired[Positive]
    basis: NotRequired[str]
    routed: NotRequired[bool]
    routed_from: NotRequired[str]


@_OPEN
class ExitFile(TypedDict):
    id: Id
    at: Amount


@_OPEN
class RingFile(TypedDict):
    id: Id
    length: Positive
    exits: list[ExitFile]
    access: Times
    barred: NotRequired[list[Annotated[list[Amount], Field(min_length=2, max_length=2)]]]
    existing: NotRequired[list[Amount]]
    path: NotRequired[
        Annotated[
            list[Annotated[list[Coordinate], Field(min_length=3, max_length=3)]],
            Field(min_length=3),
        ]
    ]
    routed: NotRequired[bool]
    routed_from: NotRequired[str]


@_OPEN
class RoadClassFile(TypedDict):
    name: str
    speed: Positive
    light: Annotated[float, Field(gt=0, le=1)]
    heavy: Annotated[float, Field(ge=1, le=100)]


@_OPEN
class MarkFile(TypedDict):
    kind: str
    x: float
    y: float
    text: NotRequired[str]


@_OPEN
class RoadsFile(TypedDict):
    nodes: str
    edges: str
    classes: list[RoadClassFile]
    names: list[Annotated[list[str], Field(min_length=2, max_length=2)]]
    use_limits: NotRequired[bool]
    islands: NotRequired[bool]
    marks: NotRequired[list[MarkFile]]


@_OPEN
class ObservedFile(TypedDict):
    step: Positive
    counts: list[Amount]


@_OPEN
class CallTotalsFile(TypedDict):
    source: NotRequired[str]
    calls: NotRequired[Amount]
    hours: NotRequired[Positive]
    calls_per_hour: NotRequired[Amount]
    batch: NotRequired[list[Amount]]
    service_rate: NotRequired[Positive]
    by_hour: NotRequired[Annotated[list[Amount], Field(min_length=24, max_length=24)]]
    observed: NotRequired[ObservedFile]
    starts: NotRequired[Literal["received", "dispatch"]]


@_OPEN
class CallsFile(CallTotalsFile):
    sets: NotRequired[dict[str, CallTotalsFile]]


@_OPEN
class BackdropFile(TypedDict):
    water: str
    districts: str
    names: list[str]


@_OPEN
class AreaFile(TypedDict):
    unit: NotRequired[Literal["min", "km", "mi", "m"]]
    speed: NotRequired[Positive | None]
    crs: NotRequired[Id | None]
    zones: NotRequired[list[Annotated[ZoneFile, AfterValidator(giving_way)]]]
    sites: NotRequired[list[SiteFile]]
    hospitals: NotRequired[list[PlaceFile]]
    risks: NotRequired[list[PlaceFile]]
    travel: NotRequired[TravelFile | None]
    rings: NotRequired[list[RingFile]]
    roads: NotRequired[RoadsFile | None]
    calls: NotRequired[CallsFile | None]
    sources: NotRequired[list[str]]
    # It is checked when first needed, so that a project opens even if its calls are damaged.
    call_log: NotRequired[Json]
    log_choices: NotRequired[Json]
    standards: NotRequired[list[SkipValidation[Standard]]]
    fleet: NotRequired[list[SkipValidation[UnitGroup]]]
    response_plans: NotRequired[list[SkipValidation[CallPlan]]]
    calibrations: NotRequired[list[SkipValidation[Calibration]]]
    closed_vehicles: NotRequired[ClosedVehicles]
    backdrop: NotRequired[BackdropFile]
    prices: NotRequired[SkipValidation[Prices]]
    prospects: NotRequired[SkipValidation[Prospects]]


@_OPEN
class ScenarioFile(TypedDict):
    name: NotRequired[Id]
    plugin: Id
    parameters: NotRequired[dict[str, Any]]
    question: NotRequired[str | Any]
    # A result that cannot be read is kept as it is, and counts as out of date.
    result: NotRequired[Result | Any]


@_OPEN
class StudyFile(TypedDict):
    name: NotRequired[Id]
    kind: Id
    options: NotRequired[dict[str, Any]]
    scenarios: NotRequired[list[Id]]
    result: NotRequired[StudyResult | Any]


@_OPEN
class ProjectFile(TypedDict):
    format: Literal["stationplan"]
    version: Literal[1]
    name: NotRequired[str]
    area: NotRequired[AreaFile]
    scenarios: NotRequired[list[ScenarioFile]]
    studies: NotRequired[list[StudyFile]]
    report_choices: NotRequired[SkipValidation[ReportChoices]]


@cache
def checker() -> TypeAdapter[ProjectFile]:
    return TypeAdapter(ProjectFile)


def json_schema() -> Json:
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return head | checker().json_schema() | {"title": "Stationplan project"}
