"""The parameters of calls and vehicles, which the fleet model and the simulation share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.model.area import Area
from desktop_app.model.scenario import Station
from desktop_app.sdk.parameters import parameter
from solvers.arrays import Floats, Ints
from solvers.fleet.queue import MOST_VEHICLES


def service_rate(default: Any, blank: str = "") -> Any:
    help = (
        "Jobs that one vehicle finishes in an hour, travel included: 60 over the minutes a job "
        "takes."
    )
    return parameter(default, "Service rate", help, unit="an hour", blank=blank, ge=1e-6, le=1e6)


def batch(default: Any = (1.0,)) -> Any:
    help = "The shares of calls that need 1, 2, 3… vehicles, such as 0.7, 0.2, 0.1."
    return parameter(
        default, "Vehicles per call", help, blank="" if default else "the scenario's or the log's"
    )


def total_calls() -> Any:
    help = "Calls an hour in the whole area, shared out in proportion to demand."
    return parameter(
        None, "Total calls", help, unit="an hour", blank="demand is calls", gt=0, le=1e9
    )


def checked_batch(shares: tuple[float, ...]) -> tuple[float, ...]:
    if not 0 < len(shares) <= MOST_VEHICLES or min(shares) < 0 or abs(sum(shares) - 1) > 1e-6:
        raise ValueError(f"Give shares from 0 up that add up to 1. These add up to {sum(shares):g}")
    return shares


def calls_per_hour(demand: Floats, total: float | None) -> Floats:
    if not np.any(demand):
        raise InputError("No zone has any calls. Give the zones their demand under Zones.")
    return demand if total is None else demand * (total / demand.sum())


def from_call_log(area: Area, given: Json) -> dict[str, tuple[Any, str]]:
    """Return what the call log says of the chosen demand, or else of all its calls."""
    name = given.get("demand")
    logged = area.call_totals(name if isinstance(name, str) else None)
    totals = logged or area.call_totals()
    keys = {"batch": "batch", "service_rate": "service_rate"}
    if not logged:
        keys["total_calls"] = "calls_per_hour"
    source = f"from {totals.get('source', 'the call log')}"
    return {field: (totals[key], source) for field, key in keys.items() if totals.get(key)}


def logged_by_hour(area: Area, demand: str | None) -> Floats | None:
    """Return the log's calls in each hour of the day: the chosen demand's, or else all."""
    logged = area.call_totals(demand).get("by_hour") or area.call_totals().get("by_hour")
    return np.array(logged, dtype=float) if logged and any(logged) else None


def vehicles_at(stations: Sequence[Station], most: int) -> Ints:
    """A plan from a file or a script may lack them, or have any value."""
    for station in stations:
        vehicles = station.get("vehicles")
        if not isinstance(vehicles, int | np.integer) or not 1 <= vehicles <= most:
            raise InputError(f'Give station {station["site"]} "vehicles", from 1 to {most:,}.')
    return np.array([station["vehicles"] for station in stations], dtype=np.intp)
