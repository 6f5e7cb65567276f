"""What the questions about money ask for."""

from typing import Any, Self

from pydantic import model_validator

from stationplan import Area, Curve, Question, Section, parameter
from stationplan.evaluation import FleetParameters


def _money(title: str, help: str, blank: str) -> Any:
    return parameter(None, title, help, unit="money", blank=blank, ge=0, le=1e15)


class BudgetParameters(FleetParameters):
    unused = ("moves",)

    yearly: float | None = _money("To spend each year", "On top of today's running costs.", "none")
    capital: float | None = _money("Capital", "To build and to buy, once.", "none")
    saving: float | None = _money("To save each year", "From today's running costs.", "none")
    must_open: tuple[str, ...] = parameter(
        (), "Leave alone", "Stations that stay as they are.", blank="none", picks="sites"
    )
    must_close: tuple[str, ...] = parameter(
        (), "Never build at", "Candidate sites that no plan may use.", blank="none", picks="sites"
    )

    @model_validator(mode="after")
    def _one_question(self) -> Self:
        if self.saving is not None and (self.yearly, self.capital) != (None, None):
            raise ValueError(
                "To save (saving) and to spend (yearly, capital) are two questions. Clear one"
            )
        return self


FORM = [
    Section("Question", ["yearly", "capital", "saving", "standard"]),
    Section("Sites", ["must_open", "must_close", "new_vehicles", "closed_vehicles"], folded=True),
]
QUESTIONS = [
    Question(
        key="budget",
        title="What is the best use of this budget?",
        about=(
            "Sets stations, vehicles, crews and hours against each other, by calls for the money."
        ),
        name="Best use of the budget",
        fields=["yearly", "capital", "standard"],
        needs=["log", "today", "fleet", "candidates"],
        prices=["station", "station_yearly", "vehicle", "vehicle_yearly", "crew_yearly"],
        asks=["yearly", "capital"],
        rank=62,
        topic="Money and years",
    ),
    Question(
        key="save",
        title="How can we save this much with least harm?",
        about="Weighs closures, fewer vehicles, shorter hours and crews on call.",
        name="Savings",
        fields=["saving", "most_harm", "standard"],
        needs=["log", "today", "fleet"],
        prices=["station_yearly", "vehicle_yearly", "crew_yearly", "sale", "on_call_yearly"],
        asks=["saving"],
        rank=64,
        topic="Money and years",
    ),
]


def curves(area: Area, given: BudgetParameters) -> list[Curve]:
    name, amount = ("saving", given.saving) if given.saving else ("yearly", given.yearly)
    if not amount:
        return []
    title = "What each further saving costs" if given.saving else "What more money buys"
    return [Curve(title, name, [amount * share for share in (0.5, 1, 1.5, 2)], "demand_within")]
