"""What the search for stations asks for."""

from typing import Self

from pydantic import model_validator

from stationplan import parameter
from stationplan.evaluation import SimulationParameters, effort
from stationplan.kit import MOST_STATIONS


class StationParameters(SimulationParameters):
    add: int | None = parameter(
        None,
        "Add",
        "Open this many stations that are not today's.",
        unit="stations",
        blank="none",
        ge=0,
        le=MOST_STATIONS,
    )
    close: int | None = parameter(
        None,
        "Close",
        "Close this many of today's stations. With Add, so many may move.",
        unit="stations",
        blank="none",
        ge=0,
        le=MOST_STATIONS,
    )
    share: float | None = parameter(
        None,
        "Share",
        "Without Add and Close, find the fewest stations that have this share of calls in time.",
        unit="%",
        blank="the standard's",
        gt=0,
        le=1,
    )
    effort: float = effort()

    @model_validator(mode="after")
    def _one_question(self) -> Self:
        if self.starts_from_today and self.share is not None:
            raise ValueError(
                "Share (share) asks for the fewest stations. Clear it, or clear Add and Close"
            )
        if self.starts_from_today and self.moves is not None:
            raise ValueError(
                "Close (close) already says how many may go. Clear Move at most (moves)"
            )
        self.refuse_day_shift()
        return self

    @property
    def starts_from_today(self) -> bool:
        return self.add is not None or self.close is not None
