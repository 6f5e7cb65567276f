"""What a programme asks for."""

from datetime import date
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from stationplan import REQUIRED, Area, Question, Section, SiteParameters, parameter
from stationplan.evaluation import Forecast, Outlook, ProcessChanges, main_standard
from stationplan.kit import Json, fitting_standard

_MOST_MONEY = 1e15


class ProgrammeParameters(SiteParameters, Outlook):
    years: tuple[Annotated[int, Field(ge=0, le=2200)], ...] = parameter(
        REQUIRED,
        "Years",
        "Such as 2027-2036, or 2028, 2030, 2035.",
        unit="years",
        min_length=1,
        max_length=40,
    )
    budget: float = parameter(
        REQUIRED,
        "Capital each year",
        "It comes in each of the Years, and is carried over if it is not spent.",
        unit="money",
        ge=0,
        le=_MOST_MONEY,
    )
    running_budget: float | None = parameter(
        None,
        "Running budget",
        "The most by which a year's running costs may come to exceed today's.",
        unit="money",
        blank="no limit",
        ge=0,
        le=_MOST_MONEY,
    )
    build_years: int = parameter(
        0, "Building takes", "From paying for a station to its opening.", unit="yr", ge=0, le=20
    )
    standard: float | None = parameter(
        None,
        "Standard",
        "The longest that is in time. A zone's own standard overrides it.",
        unit="travel",
        blank="the project's",
        ge=0,
    )
    demands: tuple[str, ...] = parameter(
        (), "Demand by year", "A named set of demand for each of the Years.", blank="the forecast"
    )
    moves: int | None = parameter(
        None,
        "Move at most",
        "How many of today's stations may move. One that is due for rebuilding always may.",
        unit="of today's",
        blank="none",
        ge=0,
        le=1000,
    )
    more_vehicles: bool = parameter(
        True,
        "Add vehicles too",
        "Also add a vehicle to today's stations. It needs a fitted model, and vehicles' prices.",
    )

    @model_validator(mode="after")
    def _one_demand_a_year(self) -> Self:
        if any(year >= later for year, later in pairwise(self.years)):
            raise ValueError("Years (years): give each once, the earliest first")
        if self.demands and len(self.demands) != len(self.years):
            raise ValueError(
                f"Demand by year (demands) names {len(self.demands)} sets for {len(self.years)} "
                "years. Name one for each"
            )
        if self.year:
            raise ValueError("A programme has its Years (years). Clear Year (year)")
        if self.demands and (self.demand or self.future != "middle"):
            raise ValueError("Demand by year (demands) leaves no use for Demand or Forecast")
        return self


FORM = [
    Section("Question", ["years", "budget", "running_budget", "build_years", "standard"]),
    Section("Sites", ["moves", "most_harm", "must_open", "must_close"], folded=True),
    Section("Vehicles", ["more_vehicles", "new_vehicles", "closed_vehicles"], folded=True),
    Section("Calls", ["future", "demands", "demand", "growth", "clock", "year"], folded=True),
    Section("A quicker process", list(ProcessChanges.model_fields), folded=True),
    Section("Travel", ["turnout", "rule", "level", "spread"], folded=True),
]


def defaults(area: Area) -> Json:
    """The next ten years. Only the planner knows the budget."""
    base = Forecast.unchecked(area).years[-1]
    first = max(date.today().year, int(base) if base > 0 else 0) + 1
    standard = {} if main_standard(area.standards) else {"standard": fitting_standard(area)}
    return {"years": list(range(first, first + 10))} | standard


QUESTIONS = [
    Question(
        key="programme",
        title="What should we build, and when?",
        about="Gives a costed plan for ten years, as calls grow and suburbs are built.",
        name="Ten-year plan",
        fields=["years", "budget", "running_budget", "build_years", "moves"],
        needs=["today", "candidates", "forecast"],
        prices=["station", "station_yearly", "vehicle", "vehicle_yearly", "crew_yearly"],
        asks=["budget", "running_budget", "build_years"],
        rank=66,
        topic="Money and years",
    )
]
