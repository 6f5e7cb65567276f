"""What the Today study is asked."""

from typing import Literal

from stationplan import parameter
from stationplan.calls import ArrivalClock, PeriodOptions

Grouping = Literal["district", "station", "priority", "type", "hour", "weekday", "month"]
Cause = Literal["handling", "turnout", "distance", "busy", "slow", "travel", "unknown"]


class TodayOptions(PeriodOptions):
    standard: float | None = parameter(
        None,
        "Standard",
        "The longest time to the first arrival that is in time.",
        unit="min",
        blank="the project's",
        gt=0,
        le=1440,
    )
    clock: ArrivalClock | None = parameter(
        None, "Clock", "What the minutes count.", blank="as the standard has it"
    )
    force: int | None = parameter(
        None, "Full force", "The vehicles that must arrive.", blank="the project's", ge=2, le=100
    )
    where: tuple[str, ...] = parameter(
        (),
        "Only",
        "ROLE=A,B, by priority, type, district, station or unit_type. Put ; between two.",
        picks="calls",
        blank="all calls",
    )
    cause: Cause | None = parameter(
        None, "Late through", "Only the late calls with this main cause.", blank="all calls"
    )
    by: Grouping | None = parameter(
        None, "Chart by", "What to group the calls by.", blank="district, or else hour"
    )
    shortest: float = parameter(
        0, "Count over", "A shorter or equal response is left out.", unit="min", ge=0
    )
    longest: float | None = parameter(
        None, "Count up to", "A longer response is left out.", unit="min", blank="no limit", gt=0
    )
