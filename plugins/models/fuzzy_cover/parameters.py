"""What covering asks for."""

from stationplan import SiteParameters, parameter
from stationplan.kit import required_standard


class CoverParameters(SiteParameters):
    standard: float = required_standard()
    share: float = parameter(
        1.0,
        "Share of demand",
        "How much demand must be in time, such as 90 or 90%. At 100%, every zone must be.",
        unit="%",
        gt=0,
        le=1,
    )
    cover: int = parameter(
        1, "Stations in reach", "How many stations must reach a zone. 2 gives backup.", ge=1, le=100
    )
    alternatives: int | None = parameter(
        None,
        "List optimal plans",
        "Also find the other plans of the same cost, up to this many in all.",
        blank="only one",
        ge=1,
        le=1000,
    )
