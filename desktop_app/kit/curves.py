"""The trade-off curves that the site models offer."""

import numpy as np

from desktop_app.model.area import Area
from desktop_app.sdk.plugin_api import Curve
from desktop_app.sdk.site_parameters import StationsParameters


def around(value: float, steps: int = 9) -> list[float]:
    """Return values for a curve, on both sides of this one."""
    return sorted({float(f"{value * factor:.3g}") for factor in np.linspace(0.5, 1.5, steps)})


def stations_curves(area: Area, parameters: StationsParameters) -> list[Curve]:
    if parameters.add:
        return [Curve("What the next station buys", "add", range(max(parameters.add + 4, 6)))]
    if parameters.close:
        most = min(parameters.close + 6, int(area.sites.existing.sum()))
        return [Curve("What the next closure costs", "close", range(most))]
    last = min(len(area.sites), max(parameters.stations + 5, 8))
    return [Curve("What the next station buys", "stations", range(max(1, last - 11), last + 1))]
