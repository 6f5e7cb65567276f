"""A force: so many vehicles, of some types, or so many people. And which calls are sent one."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Annotated, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from desktop_app.base.words import count, listing

MOST_VEHICLES = 100
MOST_STAFF = 200
EITHER = "|"
Types = dict[Annotated[str, Field(min_length=1)], Annotated[int, Field(ge=1, le=MOST_VEHICLES)]]
People = Annotated[int, Field(ge=1, le=MOST_STAFF)]
_PEOPLE = ("people", "person", "staff", "firefighters")
_ANY = ("", "vehicle", "vehicles")


class Force(NamedTuple):
    """All of these must hold: so many `vehicles` in all, so many of each type, and the `staff`."""

    vehicles: int = 1
    types: Mapping[str, int] = {}
    staff: int | None = None

    @staticmethod
    def read(text: str) -> "Force":
        """Read such as "2", "3 Engine + Ladder" or "16 people". Raise ValueError if it is none."""
        vehicles, staff = 1, None
        types: Counter[str] = Counter()
        for part in text.split("+"):
            read = re.fullmatch(r"\s*(?:([1-9]\d{0,2})(?:\s+|$))?([^\d.-].*?)?\s*", part)
            if not (read and part.strip()):
                raise ValueError(part)
            number, name = int(read[1] or 1), read[2] or ""
            if name.casefold() in _PEOPLE:
                staff = number
            elif name.casefold() in _ANY:
                vehicles = number
            else:
                types[name] += number
        return Force(vehicles, dict(types), staff)

    @property
    def is_single(self) -> bool:
        return self == Force()

    @property
    def text(self) -> str:
        """As `read` takes it."""
        parts = [f"{number} {name}" for name, number in self.types.items()]
        parts += [f"{self.staff} people"] * bool(self.staff)
        return " + ".join([*parts, *[str(self.vehicles)] * (self.vehicles > 1 or not parts)])

    @property
    def words(self) -> str:
        """For example, "16 people" or "three ENGINE and two TRUCK vehicles"."""
        typed = [count(number, name, name) for name, number in self.types.items()]
        parts = [f"{listing(typed)} vehicles"] * bool(typed) + [f"{self.staff} people"] * bool(
            self.staff
        )
        return " with ".join(parts) or count(self.vehicles, "vehicle")

    @property
    def sent(self) -> dict[str, int]:
        """The vehicles to ask for before any people are counted. A blank type is any."""
        others = self.vehicles - sum(self.types.values())
        return dict(self.types) | ({"": others} if others > 0 else {})


class CallPlan(BaseModel):
    """What the calls that pass some filters are sent, in place of what the log shows."""

    model_config = ConfigDict(defer_build=True, frozen=True, extra="allow")

    where: tuple[str, ...] = ()
    vehicles: Annotated[int, Field(ge=1, le=MOST_VEHICLES)] = 1
    types: Types = {}
    staff: People | None = None

    @model_validator(mode="after")
    def _is_not_too_large(self) -> Self:
        if sum(self.types.values()) > MOST_VEHICLES:
            raise ValueError(f"it asks for over {MOST_VEHICLES} vehicles")
        return self

    @property
    def force(self) -> Force:
        return Force(self.vehicles, self.types, self.staff)


def alternatives(wanted: str) -> list[str]:
    """Return the types that can stand in for one another in such as "ALS|BLS", in lower case."""
    return [name.strip().casefold() for name in wanted.split(EITHER)]
