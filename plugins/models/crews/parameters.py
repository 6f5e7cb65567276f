"""What the questions about crews ask for."""

from typing import Literal, Self

from pydantic import model_validator

from stationplan import InputError, parameter
from stationplan.evaluation import FleetParameters, span_of

Crewing = Literal["day-crewed", "on call", "by day only", "whole-time"]
USUAL_DAY = "8-18"
# What only one of the questions uses.
_ONLY_WITH = {
    "staff": ("most_staff", "more_vehicles"),
    "crewing": ("stations", "among", "on_call_turnout", "available", "crewed"),
    "out": ("cover_moves",),
}


class CrewParameters(FleetParameters):
    unused = ("must_close", "moves")
    staff: int | None = parameter(
        None,
        "More staff",
        "So many more people on duty, round the clock. One such seat takes about 4.2 on the books.",
        unit="people",
        blank="none",
        ge=0,
        le=200,
    )
    most_staff: int | None = parameter(
        None,
        "Most on a vehicle",
        "No vehicle is given more people than this.",
        unit="people",
        blank="one more than its type has",
        ge=1,
        le=200,
    )
    more_vehicles: bool = parameter(
        True, "Or another vehicle", "Let the new people crew another vehicle, where that does more."
    )
    crewing: Crewing | None = parameter(
        None,
        "Crew them",
        "A day-crewed station has its people there by day, and on call otherwise.",
        blank="as today",
    )
    stations: int | None = parameter(
        None, "Stations", "How many change their crewing.", blank="one", ge=1, le=200
    )
    among: Literal["whole-time", "day-crewed", "on call"] | None = parameter(
        None,
        "Of those now",
        "The stations to choose from.",
        blank="whole-time, or else any",
    )
    crewed: str | None = parameter(
        None, "By day is", "Such as 8-18, or mon-fri 7-19.", blank=USUAL_DAY
    )
    on_call_turnout: float | None = parameter(
        None,
        "Turnout on call",
        "From the page until a crew on call sets out.",
        unit="min",
        blank="as today's on call, or 5",
        ge=0,
        le=240,
    )
    available: float | None = parameter(
        None,
        "Available on call",
        "The share of hours in which a crew on call can be raised.",
        unit="%",
        blank="as today's on call, or 80%",
        gt=0,
        le=1,
    )
    out: tuple[str, ...] = parameter(
        (), "Stations out", "Those whose vehicles are all away.", blank="none", picks="sites"
    )
    cover_moves: int | None = parameter(
        None,
        "Most moves",
        "The most vehicles that move to cover.",
        blank="one for each station",
        ge=0,
        le=50,
    )
    must_open: tuple[str, ...] = parameter(
        (), "Leave alone", "Stations whose crews stay as they are.", blank="none", picks="sites"
    )

    @property
    def is_passing(self) -> bool:
        return bool(self.out)

    @model_validator(mode="after")
    def _one_question(self) -> Self:
        fields = type(self).model_fields

        def is_given(name: str) -> bool:
            return bool(getattr(self, name) != fields[name].default)

        def named(name: str) -> str:
            return f"{fields[name].title} ({name})"

        if len(asked := list(filter(is_given, _ONLY_WITH))) > 1:
            raise ValueError(f"{' and '.join(map(named, asked))} are two questions. Clear one")
        for question, names in _ONLY_WITH.items():
            if question not in asked and (unused := list(filter(is_given, names))):
                raise ValueError(f"{named(unused[0])} goes only with {named(question)}. Clear it")
        try:
            span_of(self.crewed or "")
        except InputError as error:
            raise ValueError(f"{named('crewed')}: {str(error).removesuffix('.')}") from None
        return self
