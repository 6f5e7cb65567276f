"""What the p-median asks for."""

from plugins.common.parameters import StationsParameters
from stationplan import parameter


class MedianParameters(StationsParameters):
    capacities: bool = parameter(
        False,
        "Use capacities",
        "No station takes more demand than its site's capacity. A zone is never split.",
    )
