"""Parameters: one description serves validation, `--set`, forms and the manual."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any, Literal, Self, TypeVar

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import choose_from, listing, number, short
from desktop_app.model.area import Area
from desktop_app.model.cells import LONGEST
from desktop_app.model.deployment import MOST_AT_A_SITE, ClosedVehicles
from desktop_app.model.future import FIRST_YEAR, LAST_YEAR, Future
from desktop_app.model.standards import ArrivalClock
from desktop_app.sdk.form_field import FormField
from solvers import fuzzy
from solvers.arrays import Floats

REQUIRED: Any = ...


def parameter(
    default: Any,
    title: str,
    help: str,
    *,
    unit: str = "",
    blank: str = "",
    picks: Literal[
        "", "sites", "demands", "roads", "types", "filters", "calls", "offered", "standards"
    ] = "",
    **limits: Any,
) -> Any:
    """Describe a parameter. The units "travel" and "money" are the area's, and "%" marks a share.

    `blank` says what no value means. `picks` draws its choices from the area, and `limits` are
    pydantic's, such as `ge=0`.
    """
    hints: dict[str, Any] = {"unit": unit, "blank": blank, "picks": picks}
    if unit == "travel":
        limits = {"le": LONGEST} | limits
    return Field(default, title=title, description=help, json_schema_extra=hints, **limits)


class Options(BaseModel):
    """Values that the host can check and make a form for."""

    model_config = ConfigDict(defer_build=True, frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _no_ticks_as_numbers(cls, value: object, info: ValidationInfo) -> object:
        if isinstance(value, bool) and fields_of(cls)[str(info.field_name)].kind != "boolean":
            raise ValueError("Give a value, not true or false")
        return value


class PeriodOptions(Options):
    """The days and hours of a call log that count."""

    first_day: str | None = parameter(None, "First day", "Such as 2026-01-31.", blank="the log's")
    last_day: str | None = parameter(None, "Last day", "It is included.", blank="the log's")
    weekdays: str | None = parameter(None, "Weekdays", "Such as mon-fri or sat,sun.", blank="all")
    hours: str | None = parameter(None, "Hours", "Such as 8-18, or 22-6 for nights.", blank="all")


class Parameters(Options):
    """What every plugin takes: which demand counts, and how trapezoids are read."""

    demand: str | None = parameter(
        None,
        "Demand",
        "Which set of demand counts, such as urgent calls or nights.",
        blank="main demand",
        picks="demands",
    )
    rule: fuzzy.Rule = parameter(
        "signed-distance",
        "Rule",
        "How an uncertain time becomes one time: the mean of its corners (signed-distance), "
        "hopefully (possibility), cautiously (necessity), or from hopeful to cautious "
        "(credibility).",
    )
    level: float = parameter(
        0.5,
        "Level",
        "How sure the rule must be, from 0 to 1. Signed distance ignores it.",
        ge=0,
        le=1,
    )
    spread: tuple[float, ...] | None = parameter(
        None,
        "Spread",
        "Four rising factors, such as 0.8, 0.9, 1.15, 1.6, that turn each plain time into a "
        "trapezoid.",
        blank="none",
    )

    @field_validator("spread")
    @classmethod
    def _four_rising(cls, spread: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if spread is not None and (
            len(spread) != 4 or not 0 < spread[0] <= spread[1] <= spread[2] <= spread[3] <= 100
        ):
            raise ValueError("Give four rising factors above 0, such as 0.8, 0.9, 1.15, 1.6")
        return spread

    def trapezoids(self, times: Floats) -> Floats:
        """Return a table of times as trapezoids, with the spread given to its plain cells."""
        spread = np.array(self.spread or (1.0,) * 4)
        if times.ndim == 2:
            return times[..., None] * spread
        return np.where(times[..., :1] == times[..., 3:], times * spread, times)

    def crisp(self, times: Floats) -> Floats:
        """Return a table of times with one time per cell, by the rule and level."""
        if times.ndim == 3:
            return fuzzy.crisp(
                self.trapezoids(times) if self.spread else times, self.rule, self.level
            )
        if self.spread is None:
            return times
        return times * fuzzy.crisp(np.array([self.spread]), self.rule, self.level)[0]


def _change_of(part: str) -> Any:
    help = f"Minutes added to each {part.lower()}, or taken off if negative. Today is without it."
    return parameter(0.0, f"{part} changes by", help, unit="min", ge=-600, le=600)


class ProcessChanges(Options):
    """Changes to how every call goes. Unlike growth, they belong to the plan and not to today."""

    handling_change: float = _change_of("Call handling")
    turnout_change: float = _change_of("Turnout")
    scene_change: float = _change_of("Time on scene")
    handover_change: float = _change_of("Handover")
    close_hospitals: tuple[str, ...] = parameter(
        (), "Close hospitals", "Their patients go to the others.", blank="none"
    )
    add_hospitals: tuple[str, ...] = parameter(
        (), "Add hospitals at", "Sites at which one opens.", blank="none", picks="sites"
    )

    @property
    def process_changes(self) -> Json:
        """Those that are given."""
        return self.model_dump(include=set(ProcessChanges.model_fields), exclude_defaults=True)

    def with_process(self, changes: Json) -> Self:
        """Return it with these changes in place of its own."""
        return self.model_copy(update=ProcessChanges().model_dump() | changes)


class Outlook(ProcessChanges):
    """What any plan is judged under, whichever model made it."""

    growth: float = parameter(
        1.0, "Growth", "Calls grow by this factor, such as 1.2.", unit="× calls", ge=0.01, le=100
    )
    year: int | None = parameter(
        None,
        "Year",
        "The forecast's calls of this year, with the suburbs and roads that are built by then.",
        blank="today",
        ge=FIRST_YEAR,
        le=LAST_YEAR,
    )
    future: Future = parameter("middle", "Forecast", "Which of the three forecasts that year has.")
    clock: ArrivalClock | None = parameter(
        None,
        "Clock",
        "What the standard's minutes count. Without it, the project's standard keeps its own "
        "clock, and minutes that you type are for the whole response.",
        blank="as the standard has it",
    )
    closed_vehicles: ClosedVehicles = parameter(
        "withdrawn",
        "Their vehicles are",
        "What happens to a closed station's vehicles: withdrawn, or moved to where they help "
        "most. A station that moves takes its own along.",
    )
    new_vehicles: int = parameter(
        1,
        "A new station gets",
        "They are of the commonest type, and always on duty.",
        unit="vehicles",
        ge=1,
        le=MOST_AT_A_SITE,
    )

    @model_validator(mode="after")
    def _a_year_for_its_forecast(self) -> Self:
        if self.future != "middle" and self.year is None and not hasattr(self, "years"):
            raise ValueError("Forecast (future) needs a Year (year)")
        return self

    @property
    def growth_words(self) -> str:
        """How its calls differ from today's, such as "the calls of 2035"."""
        times = f"{number(self.growth)} times " * (self.growth != 1)
        if self.year is None:
            return times and f"{times}today's calls"
        which = "" if self.future == "middle" else f" {self.future} forecast's"
        return f"{times}the{which} calls of {self.year}"


class Conditions(Outlook):
    """What a scenario is solved under. Its plugin is handed the area as it would then be."""

    closed: tuple[str, ...] = parameter(
        (),
        "Closed roads",
        "Names or numbers of roads that cannot be driven in this scenario.",
        blank="none",
        picks="roads",
    )
    travel: Literal["base", "fitted"] | None = parameter(
        None,
        "Times",
        "base: the study area's own travel. fitted: whole responses in minutes, from call to "
        "arrival, as the calibration gives them.",
        blank="fitted, where they can be",
    )
    calibration: str | None = parameter(
        None,
        "Calibration",
        "The name of an earlier calibration, which the scenario then keeps to.",
        blank="the latest",
        picks="offered",
    )


def fields_of(model: type[BaseModel]) -> dict[str, FormField]:
    return _fields(model)


@cache
def _fields(model: Any) -> dict[str, FormField]:
    described = model.model_json_schema()
    fields = {}
    for name, info in model.model_fields.items():
        shape = described["properties"][name]
        shape = shape.get("anyOf", [shape])[0]
        kind = shape.get("type", "string")
        if kind == "array":
            kind = "texts" if shape["items"].get("type") == "string" else "numbers"
        hints: Any = info.json_schema_extra if isinstance(info.json_schema_extra, dict) else {}
        default = None if info.is_required() else info.get_default(call_default_factory=True)
        fields[name] = FormField(
            name=name,
            title=info.title or name,
            help=info.description or "",
            kind=kind,
            required=info.is_required(),
            default=default,
            choices=tuple(shape.get("enum", ())),
            **hints,
        )
    return fields


def split_settings(settings: Iterable[str]) -> dict[str, str]:
    """Read texts such as standard=8, and leave the values as they were typed."""
    texts = {}
    for text in settings:
        key, sign, value = text.partition("=")
        if not sign:
            raise InputError(f'--set takes KEY=VALUE, and "{text}" has no =.')
        texts[key.strip()] = value
    return texts


def parse_settings(fields: Mapping[str, FormField], settings: Iterable[str], area: Area) -> Json:
    """A blank value stands for the default."""
    texts = split_settings(settings)
    return {
        name: field_named(fields, name).parse(text, area.prices.currency)
        for name, text in texts.items()
    }


def field_named(fields: Mapping[str, FormField], name: str) -> FormField:
    if name not in fields:
        raise InputError(f'There is no parameter "{name}". {choose_from(name, list(fields))}')
    return fields[name]


Checked = TypeVar("Checked", bound=BaseModel)


def checked(model: type[Checked], values: Mapping[str, Any], area: Area) -> Checked:
    """Return the values as the model, or raise InputError naming the parameter at fault."""
    fields = {name: field_named(fields_of(model), name) for name in values}
    try:
        options = model.model_validate(values)
    except ValidationError as error:
        raise InputError(_explain(model, error)) from None
    for name, field in fields.items():
        value = getattr(options, name)
        if field.picks == "demands":
            area.demand(value)
        elif field.picks == "sites":
            _check_sites(field, value or (), area)
        elif field.picks == "roads":
            _check_roads(field, value or (), area)
    return options


def _check_sites(field: FormField, sites: Sequence[str], area: Area) -> None:
    lost = [site for site in sites if site not in area.sites.index]
    if lost:
        names = listing(f'"{site}"' for site in lost)
        hint = choose_from(lost[0], area.sites.ids)
        if any("," in site for site in area.sites.ids):
            hint += " Put double quotes round an id that holds a comma."
        raise InputError(f"{field.title} ({field.name}): there is no site {names}. {hint}")


def _check_roads(field: FormField, labels: Sequence[str], area: Area) -> None:
    for label in labels:
        if area.roads is None:
            raise InputError(
                f"{field.title} ({field.name}): the study area has no roads. Import some, or "
                "leave this blank."
            )
        if not area.roads.has(label):
            raise InputError(
                f'{field.title} ({field.name}): no road has the name or number "{label}". '
                f"{area.roads.suggestion(label)}"
            )


def described(options: Options, area: Area) -> list[tuple[str, str]]:
    """Return a title and a value for each parameter that is required or not at its default."""
    return [
        (field.title, f"{field.brief(value)} {field.unit_in(area)}".strip())
        for field in fields_of(type(options)).values()
        if (value := getattr(options, field.name)) != field.default
    ]


def _explain(model: type[BaseModel], error: ValidationError) -> str:
    fields = fields_of(model)
    problems = error.errors()
    missing = [fields[str(p["loc"][0])] for p in problems if p["type"] == "missing"]
    wrong = [problem for problem in problems if problem["type"] != "missing"]
    if not wrong:
        return f"Give a value for {listing(f'{f.title} ({f.name})' for f in missing)}."
    first = wrong[0]
    reason = first["msg"].removeprefix("Value error, ").replace("Input should", "It should")
    reason = re.sub(r"a valid integer.*", "a whole number", reason).replace("valid tuple", "list")
    if not first["loc"]:
        return f"{reason}."
    field = fields[str(first["loc"][0])]
    if field.unit == "%":
        reason = re.sub(r"(?<= )-?[\d.]+$", lambda end: field.format(float(end[0])), reason)
    value = short(field.format(first["input"])) or "a blank"
    return f"{field.title} ({field.name}): {value} does not fit. {reason}."
