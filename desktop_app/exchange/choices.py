"""Everything that a user can choose about an import, for the assistant and the command alike."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, cast

from desktop_app.base.words import listing
from desktop_app.model.presets import PresetName
from desktop_app.model.travel import Unit
from desktop_app.sdk.parameters import Options, parameter

KINDS = {
    "zones": "Zones",
    "sites": "Sites and stations",
    "times": "Travel table",
    "calls": "Call log",
    "roads": "Roads",
    "addresses": "Addresses",
    "hospitals": "Hospitals",
    "risks": "Places at risk",
    "population": "Population",
    "districts": "Districts",
    "water": "Water",
    "rings": "Ring line or exits",
    "access": "Ring access table",
}
# Lists of named places that are neither zones nor sites, each with what one is called.
LANDMARKS = {"hospitals": ("hospital", "hospitals"), "risks": ("place at risk", "places at risk")}


class Reading(Options):
    """How to read one file."""

    sheet: str | None = parameter(None, "Sheet or layer", "Which one to read.", blank="find it")
    header_row: int | None = parameter(
        None, "Header row", "The row with the columns' names.", blank="find it", ge=1, le=1000
    )
    encoding: str | None = parameter(None, "Encoding", "Such as utf-8 or cp1252.", blank="find it")
    separator: str | None = parameter(None, "Separator", "One character, or tab.", blank="find it")
    decimal: Literal["point", "comma"] | None = parameter(
        None, "Decimal mark", "Whether one and a half is 1.5 or 1,5.", blank="find it"
    )
    crs: str | None = parameter(
        None,
        "Coordinate system",
        "A code such as EPSG:27700, or plane for plain x and y.",
        blank="find it",
    )
    swap: bool = parameter(
        False, "Swap x and y", "The file has latitude and longitude the wrong way round."
    )


class Settings(Options):
    """What to make of the files."""

    unit: Unit | None = parameter(
        None, "Travel unit", "What travel is measured in.", blank="min, or the table's"
    )
    add: bool = parameter(
        False, "Add, not replace", "Keep the zones, sites and times that the files do not name."
    )
    existing: bool = parameter(
        False, "Sites are today's stations", "Mark every site of the file as existing."
    )
    candidates: Literal["zones", "grid", "none"] | None = parameter(
        None,
        "Add candidate sites",
        "At the zones' centres, or on a grid.",
        blank="if there are none",
    )
    grid: float | None = parameter(
        None, "Grid spacing", "Between candidate sites.", unit="km", blank="to suit the zones", gt=0
    )
    rows: Literal["zones", "sites"] | None = parameter(
        None, "Matrix rows", "What the rows of a travel matrix are.", blank="find it"
    )
    table_unit: Literal["s", "min", "h", "m", "km", "mi", "ft"] | None = parameter(
        None, "Table is in", "The unit of a travel table's plain numbers.", blank="find it"
    )
    no_route: float | None = parameter(
        None, "No route is", "A number that a travel table writes for no route.", blank="find it"
    )
    xy_unit: Literal["m", "ft", "km", "mi", "travel"] | None = parameter(
        None,
        "x and y are in",
        "For straight lines between plain coordinates. With travel, they are travel as they stand.",
        blank="find it",
    )
    clock: Literal["m:s", "h:m"] | None = parameter(
        None, "7:30 means", "How to read a duration of two parts.", blank="ask"
    )
    speed: float | None = parameter(
        None,
        "Speed",
        "For straight-line travel, and to turn distances into minutes.",
        unit="km/h",
        blank="40",
        gt=0,
        le=1000,
    )
    detour: float | None = parameter(
        None,
        "Detour",
        "Road distance over straight-line distance.",
        blank="1.3 on a map",
        ge=1,
        le=10,
    )
    where: tuple[str, ...] = parameter(
        (),
        "Keep calls where",
        "COLUMN=A,B keeps the rows with one of these values. Put ; between two filters.",
        picks="filters",
        blank="all",
    )
    first_day: str | None = parameter(
        None, "First day", "Of the calls to keep, such as 2026-01-31.", blank="the log's"
    )
    last_day: str | None = parameter(None, "Last day", "Of the calls to keep.", blank="the log's")
    weekdays: str | None = parameter(None, "Weekdays", "Such as mon-fri or sat,sun.", blank="all")
    hours: str | None = parameter(None, "Hours", "Such as 8-18, or 22-6 for nights.", blank="all")
    dates: Literal["dmy", "mdy"] | None = parameter(
        None, "Date order", "Whether the day or the month comes first.", blank="find it"
    )
    timezone: str | None = parameter(
        None,
        "Time zone",
        "The service's own, such as Europe/London. It turns UTC into local time, and allows for "
        "the clocks changing.",
        blank="as written",
    )
    keep_calls: bool = parameter(
        False,
        "Keep the calls",
        "Store their times, kinds and rounded places in the project, to see how the service does. "
        "No address, name or free text is kept.",
    )
    standards: PresetName | None = parameter(
        None, "Add standards", "A preset, to edit under Standards.", blank="none"
    )
    codes: tuple[str, ...] = parameter(
        (),
        "The presets' codes",
        "MEANING=A,B says which of the log's codes a preset means, such as emergency=3. Put ; "
        "between two.",
        picks="filters",
        blank="ask",
    )
    duration_unit: Literal["s", "min"] | None = parameter(
        None, "Responses are in", "For a log that gives each as a length of time.", blank="find it"
    )
    response_starts: Literal["received", "dispatch", "unknown"] | None = parameter(
        None,
        "Responses start at",
        "Where a logged length of time begins: when the call is received, or at dispatch.",
        blank="ask",
    )
    match: tuple[str, ...] = parameter(
        (),
        "Station matches",
        "NAME=SITE corrects the site of a logged station or call sign. Put ; between two.",
        picks="filters",
        blank="find them",
    )
    period: float | None = parameter(
        None, "Period", "The time that the log covers.", unit="hours", blank="its whole days", gt=0
    )
    demand_set: str | None = parameter(
        None, "Keep as", "A name for this set of demand, such as nights.", blank="main demand"
    )
    hexagons: float | None = parameter(
        None,
        "Hexagons",
        "Count calls or population on new zones this wide.",
        unit="km",
        blank="if no zones",
        gt=0,
    )
    road_speed: tuple[str, ...] = parameter(
        (),
        "Road speeds",
        "CLASS=KM/H, for roads without a limit, such as primary=50.",
        blank="usual ones",
    )
    mph: bool = parameter(
        False, "Speeds are in mph", "For a line layer whose speeds carry no unit."
    )
    kmh: bool = parameter(False, "Speeds are in km/h", "For the same, where they look like mph.")
    join_within: float | None = parameter(
        None,
        "Join ends within",
        "A line that ends this near another is joined to it. 0 joins only shared points.",
        unit="m",
        blank="2",
        ge=0,
        le=100,
    )
    join_islands: bool = parameter(
        False,
        "Reach islands across the gap",
        "Places on roads that are cut off drive in a straight line to the rest.",
    )
    traffic: tuple[float, ...] | None = parameter(
        None,
        "Traffic",
        "Factors on road times in light and heavy traffic, such as 0.85, 1.5.",
        blank="none",
    )
    ring: tuple[str, ...] = parameter(
        (), "Ring road", "Its number or name in the roads.", blank="none"
    )
    ring_through: tuple[float, ...] | None = parameter(
        None,
        "Ring through",
        "Longitude and latitude of three or more points in turn along a ring.",
        blank="none",
    )


@dataclass(frozen=True)
class Source:
    """A file or pasted text. `columns` maps a role to a column's name, or to "" for none.

    `more` are further files with the same columns, such as a log's other months.
    """

    path: Path | None = None
    text: str = ""
    reading: Reading = field(default_factory=Reading)
    columns: dict[str, str] = field(default_factory=dict)
    more: tuple[Path, ...] = ()

    @property
    def name(self) -> str:
        if self.path and self.more:
            return listing((path.name for path in (self.path, *self.more)), most=2)
        return self.path.name if self.path else "The pasted table"


@dataclass(frozen=True)
class Choices:
    sources: dict[str, Source] = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)

    def with_answers(self, answers: dict[str, object]) -> Choices:
        choices = self
        for choice, value in answers.items():
            choices = choices.answered(choice, value)
        return choices

    def answered(self, choice: str, value: object) -> Choices:
        """Return these choices with one set: `unit`, `zones.swap` or `zones.column.id`."""
        if choice == "swap":
            choice = f"{value}.swap"
            value = not self.sources[str(value)].reading.swap
        kind, _, rest = choice.partition(".")
        if not rest:
            return replace(self, settings=self.settings.model_copy(update={choice: value}))
        if kind == "population" and kind not in self.sources:
            # The zones are being summed into hexagons.
            kind = "zones"
            rest = rest.replace("people", "demand")
        source = self.sources[kind]
        if rest.startswith("column."):
            role = rest.removeprefix("column.")
            source = replace(source, columns=source.columns | {role: cast(str, value)})
        else:
            source = replace(source, reading=source.reading.model_copy(update={rest: value}))
        return replace(self, sources=self.sources | {kind: source})
