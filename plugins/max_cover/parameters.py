"""What maximal covering asks for."""

from plugins.common.parameters import StationsParameters, required_standard


class MaxCoverParameters(StationsParameters):
    standard: float = required_standard()
