"""What the p-median asks for."""

from stationplan import parameter
from stationplan.kit import StationsParameters


class MedianParameters(StationsParameters):
    capacities: bool = parameter(
        False,
        "Use capacities",
        "No station takes more demand than its site's capacity. A zone is never split.",
    )
