"""What the search for shifts asks for."""

from typing import Self

from pydantic import field_validator, model_validator

from stationplan import Area, Curve, Question, Section, parameter
from stationplan.evaluation import FleetParameters, vehicle_type

_MOST_LENGTHS = 6


class ShiftParameters(FleetParameters):
    target: float | None = parameter(
        None,
        "Target",
        "Find the fewest hours that have this share of calls in time.",
        unit="%",
        blank="none",
        gt=0,
        lt=1,
    )
    vehicle_hours: float | None = parameter(
        None,
        "Vehicle-hours",
        "Without a target, do the best with so many hours a week.",
        unit="a week",
        blank="today's",
        gt=0,
        le=100_000,
    )
    lengths: tuple[float, ...] = parameter(
        (8.0, 10.0, 12.0), "Shifts last", "The lengths that are allowed, up to 24.", unit="hours"
    )
    type: str | None = vehicle_type()

    @field_validator("lengths")
    @classmethod
    def _in_half_hours(cls, lengths: tuple[float, ...]) -> tuple[float, ...]:
        fits = all(1 <= hours <= 24 and hours % 0.5 == 0 for hours in lengths)
        if not (fits and 0 < len(lengths) <= _MOST_LENGTHS):
            raise ValueError(f"Give up to {_MOST_LENGTHS} lengths from 1 to 24, in half hours")
        return lengths

    @model_validator(mode="after")
    def _one_question(self) -> Self:
        if self.target and self.vehicle_hours:
            raise ValueError("Give Target (target) or Vehicle-hours (vehicle_hours), and not both")
        return self


FORM = [
    Section("Question", ["standard", "target", "vehicle_hours", "lengths"]),
    Section("Vehicles", ["type", "must_close"], folded=True),
]
QUESTIONS = [
    Question(
        key="shifts",
        title="How many vehicles, at what hours?",
        about="Finds each hour's need, and the shifts that do best or meet a target.",
        name="Shifts",
        fields=["target", "vehicle_hours", "lengths", "standard"],
        needs=["today", "fleet"],
        rank=84,
        topic="Vehicles and crews",
        suits=lambda area: area.carries_patients,
    )
]


def curves(area: Area, given: ShiftParameters) -> list[Curve]:
    hours = given.vehicle_hours or area.deployment.on_duty.sum() / 2
    values = [round(hours * factor) for factor in (0.8, 0.9, 1, 1.1, 1.25)]
    return [
        Curve("What more hours buy", "vehicle_hours", values, "demand_within", {"target": None})
    ]
