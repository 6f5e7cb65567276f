"""The planner's prices, and what a plan costs by them. Stationplan has no prices of its own."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from desktop_app.base.values import Json
from desktop_app.base.words import listing, money, number

MOST_MONEY = 1e15
# A site's own prices, which go before the project's.
SITE_PRICES = ("cost", "yearly_cost", "sale")


def _price(title: str, help: str) -> Any:
    hints: dict[str, Any] = {"unit": "money", "blank": "not known"}
    return Field(None, title=title, description=help, json_schema_extra=hints, ge=0, le=MOST_MONEY)


def _quicker(part: str) -> Any:
    return _price(f"A minute off {part}, a year", "What it would cost to keep up.")


class Prices(BaseModel):
    """All in one currency, at today's values."""

    model_config = ConfigDict(defer_build=True, frozen=True, extra="allow", allow_inf_nan=False)

    currency: str = Field(
        default="", title="Currency", description="Such as $, £ or SEK.", max_length=8
    )
    station: float | None = _price("To build a station", "A site's own cost goes before it.")
    station_yearly: float | None = _price("To run a station, a year", "Without its vehicles.")
    sale: float | None = _price("A closed site would fetch", "A site's own sale goes before it.")
    vehicle: float | None = _price("To buy a vehicle", "With its equipment.")
    vehicle_yearly: float | None = _price("To run a vehicle, a year", "Without its crew.")
    crew_yearly: float | None = _price(
        "To crew a vehicle, a year", "Round the clock. Fewer hours or people cost their share."
    )
    on_call_yearly: float | None = _price("A crew on call, a year", "For one vehicle.")
    handling_yearly: float | None = _quicker("call handling")
    turnout_yearly: float | None = _quicker("turnout")
    scene_yearly: float | None = _quicker("time on scene")
    handover_yearly: float | None = _quicker("handover")
    life_years: int = Field(
        default=20,
        title="Years to spread capital over",
        description="Only for the cost of each call gained.",
        ge=1,
        le=200,
    )

    @property
    def any_given(self) -> bool:
        return bool(self.model_dump(exclude_defaults=True, exclude={"currency", "life_years"}))


@dataclass(frozen=True)
class Cost:
    """The change from today. A sum is None where the price of its main part is not known.

    `unpriced` names what the sums leave out.
    """

    capital: float | None
    yearly: float | None
    prices: Prices
    unpriced: tuple[str, ...] = ()

    def __add__(self, other: Cost) -> Cost:
        capital, yearly = (
            None if one is None or two is None else one + two
            for one, two in ((self.capital, other.capital), (self.yearly, other.yearly))
        )
        unpriced = tuple(dict.fromkeys([*self.unpriced, *other.unpriced]))
        return Cost(capital, yearly, self.prices, unpriced)

    @property
    def annual(self) -> float | None:
        """The yearly cost, with an even share of the capital."""
        if self.capital is None or self.yearly is None:
            return None
        return self.yearly + self.capital / self.prices.life_years

    def for_each(self, calls: float | None) -> float | None:
        """Return the cost of each call gained a year, or the saving for each that is lost."""
        annual = self.annual
        # Simulated calls are known to no more than two digits.
        return float(f"{annual / calls:.2g}") if annual and calls and annual * calls > 0 else None

    def text(self, amount: float | None) -> str:
        return "not known" if amount is None else money(amount, self.prices.currency)

    def words(self, calls: float | None = None) -> str:
        """Say it in a sentence or two. `calls` are those that are gained a year."""
        capital, yearly = self.capital or 0, self.yearly or 0
        costs = [f"{self.text(capital)} in capital"] * (capital > 0)
        costs += [f"{self.text(yearly)} a year"] * (yearly > 0)
        parts = [f"costs {listing(costs)}"] * bool(costs)
        parts += [f"saves {self.text(-yearly)} a year"] * (yearly < 0)
        parts += [f"raises {self.text(-capital)} from sites"] * (capital < 0)
        text = f"It {listing(parts, joint='and')}" if parts else "It costs nothing more"
        if each := self.for_each(calls):
            what = "further call in time" if (calls or 0) > 0 else "call that becomes late"
            text += f": about {self.text(each)} for each {what}"
            if capital:
                text += f", with capital spread over {number(self.prices.life_years)} years"
        if not self.unpriced:
            return f"{text}."
        left_out = f"Not priced: {listing(self.unpriced)}."
        return f"{text}. {left_out}" if parts else left_out

    def as_json(self, calls: float | None) -> Json:
        return {
            "capital": self.capital,
            "yearly": self.yearly,
            "for_each_call": self.for_each(calls),
            "currency": self.prices.currency,
            "unpriced": list(self.unpriced),
        }
