"""What maximal covering asks for."""

from stationplan import parameter
from stationplan.kit import StationsParameters, required_standard


class MaxCoverParameters(StationsParameters):
    standard: float = required_standard()
    chances: bool = parameter(
        False,
        "Count each call's chance",
        "On fitted times, count the calls that would be in time given their spread, and not whole "
        "zones. On other times it changes nothing.",
    )
