"""What a service holds itself to: which calls, on which clock, how soon, how often, with what."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from desktop_app.base.words import span

Clock = Literal["response", "from dispatch", "travel", "turnout", "handling"]
ArrivalClock = Literal["response", "from dispatch", "travel"]
PresetName = Literal["nfpa-1710", "nfpa-1720", "england", "dutch-a1"]


class Standard(BaseModel):
    """With no `share`, it is the mean that must be within `minutes`. `where` is as in a filter."""

    model_config = ConfigDict(frozen=True, extra="allow", allow_inf_nan=False)

    name: str
    minutes: Annotated[float, Field(gt=0, le=1440)]
    share: Annotated[float, Field(gt=0, le=1)] | None = 0.9
    clock: Clock = "response"
    force: Annotated[int, Field(ge=1, le=100)] = 1
    where: tuple[str, ...] = ()

    @property
    def is_set(self) -> bool:
        return bool(self.name or self.share)

    @property
    def limit(self) -> str:
        """For example, "8 min" or "4 min of travel"."""
        words = {"response": "", "from dispatch": " of dispatch"}
        return f"{span(self.minutes)}{words.get(self.clock, f' of {self.clock}')}"


# It stands in where there is none, so that a mean and a percentile can still be had.
NO_STANDARD = Standard(name="", minutes=1440, share=None)


PRESETS: dict[PresetName, tuple[Standard, ...]] = {
    "nfpa-1710": (
        Standard(name="NFPA 1710, first engine", minutes=4, clock="travel"),
        Standard(name="NFPA 1710, full alarm", minutes=8, clock="travel", force=4),
        Standard(name="NFPA 1710, turnout for fire", minutes=80 / 60, clock="turnout"),
        Standard(name="NFPA 1710, turnout for medical", minutes=1, clock="turnout"),
    ),
    "nfpa-1720": (
        Standard(name="NFPA 1720, urban", minutes=9, clock="from dispatch"),
        Standard(name="NFPA 1720, suburban", minutes=10, share=0.8, clock="from dispatch"),
        Standard(name="NFPA 1720, rural", minutes=14, share=0.8, clock="from dispatch"),
    ),
    "england": (
        Standard(name="Category 1", minutes=15),
        Standard(name="Category 1, mean", minutes=7, share=None),
        Standard(name="Category 2", minutes=40),
        Standard(name="Category 2, mean", minutes=18, share=None),
        Standard(name="Category 3", minutes=120),
    ),
    "dutch-a1": (Standard(name="A1", minutes=15, share=0.95),),
}


def with_preset(standards: Sequence[Standard], preset: PresetName) -> tuple[Standard, ...]:
    """One that is there already keeps its edits."""
    names = {standard.name for standard in standards}
    return (*standards, *(standard for standard in PRESETS[preset] if standard.name not in names))


def main_standard(standards: Sequence[Standard]) -> Standard | None:
    """Return the first that sets a share for the arrival of the first vehicle."""
    arrivals = [standard for standard in standards if standard.clock not in ("turnout", "handling")]
    return next((arrival for arrival in arrivals if arrival.share and arrival.force == 1), None)


def leading_standard(
    standards: Sequence[Standard], minutes: float | None = None, clock: Clock | None = None
) -> Standard:
    """Return the project's main standard, or one of these minutes for the same calls.

    Minutes that are given run from the call, unless a `clock` is given too.
    """
    main = main_standard(standards)
    if minutes is None and (main is None or clock in (None, main.clock)):
        return main or NO_STANDARD.model_copy(update={"clock": clock or "response"})
    main = main or Standard(name="", minutes=1)
    wanted = {"minutes": main.minutes if minutes is None else minutes, "clock": clock or "response"}
    same = main.model_copy(update=wanted)
    return main if same == main else same.model_copy(update={"name": ""})
