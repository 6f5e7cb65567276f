"""What the p-median asks for."""

from desktop_app.sdk.parameters import parameter
from plugins.common.parameters import StationsParameters


class MedianParameters(StationsParameters):
    capacities: bool = parameter(
        False,
        "Use capacities",
        "No station takes more demand than its site's capacity. A zone is never split.",
    )
