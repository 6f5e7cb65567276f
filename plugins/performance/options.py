"""What the Today study is asked."""

from typing import Literal

from desktop_app.sdk.parameters import Options, parameter

Grouping = Literal["district", "station", "priority", "type", "hour", "weekday", "month"]
Cause = Literal["handling", "turnout", "distance", "busy", "slow", "travel", "unknown"]


class TodayOptions(Options):
    standard: float | None = parameter(
        None,
        "Standard",
        "The longest response that is in time, from the call to the first arrival.",
        unit="min",
        blank="the project's",
        gt=0,
        le=1440,
    )
    force: int | None = parameter(
        None, "Full force", "The vehicles that must arrive.", blank="the project's", ge=2, le=100
    )
    where: tuple[str, ...] = parameter(
        (),
        "Only",
        "ROLE=A,B, by priority, type, district, station or unit_type. Put ; between two.",
        picks="filters",
        blank="all calls",
    )
    first_day: str | None = parameter(None, "First day", "Such as 2026-01-31.", blank="the log's")
    last_day: str | None = parameter(None, "Last day", "It is included.", blank="the log's")
    weekdays: str | None = parameter(None, "Weekdays", "Such as mon-fri or sat,sun.", blank="all")
    hours: str | None = parameter(None, "Hours", "Such as 8-18, or 22-6 for nights.", blank="all")
    cause: Cause | None = parameter(
        None, "Late through", "Only the late calls with this main cause.", blank="all calls"
    )
    by: Grouping | None = parameter(
        None, "Chart by", "What to group the calls by.", blank="district, or else hour"
    )
    shortest: float = parameter(
        0, "Count over", "A shorter or equal response is left out.", unit="min", ge=0
    )
    longest: float = parameter(
        60, "Count up to", "A longer response is left out.", unit="min", gt=0
    )
