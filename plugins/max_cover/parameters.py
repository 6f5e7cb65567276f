"""What maximal covering asks for."""

from plugins.common.parameters import StationsParameters, required_standard
from stationplan import parameter


class MaxCoverParameters(StationsParameters):
    standard: float = required_standard()
    chances: bool = parameter(
        False,
        "Count each call's chance",
        "On fitted times, count the calls that would be in time given their spread, and not whole "
        "zones. On other times it changes nothing.",
    )
