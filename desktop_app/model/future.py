"""What the planner knows of the years to come: growth, people, new suburbs and planned roads."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from desktop_app.base.values import digest_of

FIRST_YEAR = 1950
LAST_YEAR = 2200
Year = Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR)]
People = Annotated[float, Field(gt=0, le=1e10)]
Future = Literal["low", "middle", "high"]


class _Saved(BaseModel):
    model_config = ConfigDict(defer_build=True, frozen=True, extra="allow", allow_inf_nan=False)


class Suburb(_Saved):
    """Its `people` come evenly over `years` years, of which `year` is the first."""

    name: Annotated[str, Field(min_length=1)]
    year: Year
    people: People
    years: Annotated[int, Field(ge=1, le=100)] = 5
    outline: Annotated[tuple[tuple[float, float], ...], Field(min_length=3)]

    def people_in(self, year: int) -> float:
        return self.people * min(max(year - self.year + 1, 0) / self.years, 1)


class PlannedRoad(_Saved):
    """It can be driven both ways from its `year`, at so many km/h."""

    name: Annotated[str, Field(min_length=1)]
    year: Year
    speed: Annotated[float, Field(gt=0, le=200)] = 60
    path: Annotated[tuple[tuple[float, float], ...], Field(min_length=2)]


class Prospects(_Saved):
    """`rate` is the growth of calls a year: with a `population`, of those for each person.

    `population` has each district's people by year. `people` are those served today, and
    `base_year` is that of the demand where no log dates it. Points are in the area's coordinates.
    """

    rate: Annotated[float, Field(ge=-0.5, le=0.5)] | None = None
    people: People | None = None
    base_year: Year | None = None
    population: dict[str, dict[Year, People]] = {}
    suburbs: tuple[Suburb, ...] = ()
    roads: tuple[PlannedRoad, ...] = ()

    @property
    def digest(self) -> str:
        return digest_of(self.model_dump(mode="json", exclude_defaults=True))

    def changed(self, **fields: object) -> Prospects:
        return Prospects.model_validate(self.model_dump() | fields)

    def suburbs_by(self, year: int | None) -> list[Suburb]:
        """Return those that are begun, in an order to which later years only add."""
        begun = (suburb for suburb in self.suburbs if year and suburb.year <= year)
        return sorted(begun, key=lambda suburb: suburb.year)

    def roads_by(self, year: int | None) -> list[PlannedRoad]:
        return [road for road in self.roads if year and road.year <= year]
