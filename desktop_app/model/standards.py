"""What a service holds itself to: which calls, on which clock, how soon, how often, with what."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import ConfigDict, Field
from pydantic.json_schema import SkipJsonSchema

from desktop_app.base.words import span
from desktop_app.model.forces import Force, People, Types
from desktop_app.model.sparse import Sparse

Clock = Literal["response", "from dispatch", "travel", "turnout", "handling"]
ArrivalClock = Literal["response", "from dispatch", "travel"]
# Where a log's response begins. A length of time may not say.
Start = Literal["received", "dispatch"] | None


class Standard(Sparse):
    """With no `share`, it is the mean that must be within `minutes`. `where` is as in a filter.

    Its clock stops once `force` vehicles have come, with the `types` and the `staff`.
    """

    model_config = ConfigDict(defer_build=True, frozen=True, extra="allow", allow_inf_nan=False)
    added = ("staff", "types", "assumed")

    name: str
    minutes: Annotated[float, Field(gt=0, le=1440)]
    share: Annotated[float, Field(gt=0, le=1)] | None = 0.9
    clock: Clock = "response"
    force: Annotated[int, Field(ge=1, le=100)] = 1
    staff: People | None = None
    types: Types = Field(default_factory=dict)
    where: tuple[str, ...] = ()
    # Nobody chose its share, so that is no target of the service's.
    assumed: bool = False
    # That of the calls that it is held to. It words the standard, and is never saved.
    starts: SkipJsonSchema[Start] = Field(default=None, exclude=True)

    @property
    def shown_clock(self) -> Clock:
        """The clock to name: the whole response of a log that starts at dispatch runs from then."""
        is_late = self.clock == "response" and self.starts == "dispatch"
        return "from dispatch" if is_late else self.clock

    @property
    def asks(self) -> Force:
        """What must arrive. Turnout and handling are those of the first vehicle."""
        is_arrival = self.clock not in ("turnout", "handling")
        return Force(self.force, self.types, self.staff) if is_arrival else Force()

    @property
    def only_if_sent(self) -> bool:
        """A second vehicle is asked only of calls that were sent one, or of a named type."""
        return self.asks == Force(2) and "type" not in self.roles

    @property
    def target(self) -> float | None:
        """The share, if the service itself set it."""
        return self.share if self.name and not self.assumed else None

    @property
    def is_set(self) -> bool:
        return bool(self.name or self.share)

    @property
    def roles(self) -> list[str]:
        """The role that each filter is on."""
        return [role_of(wish) for wish in self.where]

    @property
    def limit(self) -> str:
        """For example, "8 min" or "4 min of travel"."""
        words = {"response": "", "from dispatch": " of dispatch"}
        limit = f"{span(self.minutes)}{words.get(self.shown_clock, f' of {self.clock}')}"
        return limit + self.for_force

    @property
    def for_force(self) -> str:
        return "" if self.asks.is_single else f" for {self.asks.words}"

    def limit_but(self, owners: Sequence[str]) -> str:
        """For example, "6 min (or the zone's own standard)"."""
        return (
            f"{self.limit} (or the {' or '.join(owners)}'s own standard)" if owners else self.limit
        )


def response_span(starts: Start) -> str:
    """Return a sentence on what a response is, which claims no start that the log did not give."""
    if starts is None:
        return "A response is the time to the first arrival, as the log gives it."
    since = "the call" if starts == "received" else "dispatch"
    return f"A response runs from {since} to the first arrival."


def role_of(wish: str) -> str:
    return wish.partition("=")[0].strip().casefold().replace(" ", "_").replace("-", "_")


# It stands in where there is none, so that a mean and a percentile can still be had.
NO_STANDARD = Standard(name="", minutes=1440, share=None)


def main_standard(standards: Sequence[Standard]) -> Standard | None:
    """Return the first that sets a share for the first vehicle's arrival, or else for a force's."""
    arrivals = [standard for standard in standards if standard.clock not in ("turnout", "handling")]
    shares = (arrival for arrival in arrivals if arrival.share)
    return min(shares, key=lambda arrival: not arrival.asks.is_single, default=None)


def leading_standard(
    standards: Sequence[Standard],
    minutes: float | None = None,
    clock: Clock | None = None,
    starts: Start = None,
) -> Standard:
    """Return the project's main standard, or one of these minutes for the same calls.

    Minutes that are given are for the whole response, unless a `clock` is given too.
    """
    main = main_standard(standards)
    if minutes is None and (main is None or clock in (None, main.clock)):
        found = main or NO_STANDARD.model_copy(update={"clock": clock or "response"})
    else:
        main = main or Standard(name="", minutes=1)
        wanted = {"minutes": minutes or main.minutes, "clock": clock or "response"}
        same = main.model_copy(update=wanted)
        found = main if same == main else same.model_copy(update={"name": ""})
    return found.model_copy(update={"starts": starts}) if starts else found
