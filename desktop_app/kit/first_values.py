"""The values that a new scenario's form starts with."""

import numpy as np

from desktop_app.base.values import Json
from desktop_app.model.area import Area
from desktop_app.sdk.parameters import Parameters


def round_up(value: float) -> float:
    """Round up to a figure that a planner would type."""
    if value <= 0:
        return 1.0
    step = 10.0 ** np.floor(np.log10(value / 2.5))
    return float(f"{np.ceil(value / step - 1e-9) * step:.6g}")


def fitting_standard(area: Area) -> float:
    """Return a first standard: one that some site meets for every zone, with a little to spare."""
    if not (len(area.zones) and len(area.sites) and area.travel):
        return 8.0
    times = Parameters().crisp(area.times())
    routes = times[:: 1 + len(times) // 500]
    closest = times.min(axis=1)
    if not np.isfinite(routes).any():
        return 8.0
    needed = closest[np.isfinite(closest)].max()
    return round_up(max(needed, float(np.quantile(routes[np.isfinite(routes)], 0.12))))


def fitting_stations(area: Area) -> int:
    return int(area.sites.existing.sum()) or int(np.clip(len(area.sites) // 4, 1, 10))


def stations_defaults(area: Area) -> Json:
    return {"stations": fitting_stations(area), "standard": fitting_standard(area)}
