"""How a plan serves each zone when the nearest free vehicle goes."""

from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from desktop_app.evaluation.basis import Basis
from desktop_app.model.performance import SHARES, Figures
from desktop_app.model.service import NO_STANDARD_SET, Measure, Service
from desktop_app.model.standards import Clock
from solvers.arrays import Floats, Ints

# A zone with fewer simulated calls has no share of its own.
_FEWEST_CALLS = 10
_TIMES = {"response": "response", "from dispatch": "time from dispatch", "travel": "travel"}


@dataclass(frozen=True, eq=False)
class SimulatedService(Service):
    """A zone's `station` is its nearest, its `time` its mean response, and its `demand` its calls
    a year. `figures` are those of all calls, and `curve` has their percentiles.
    """

    figures: Figures = field(default_factory=Figures)
    clock: Clock = "response"
    curve: Floats = field(default_factory=lambda: np.zeros(0))

    def reached(self) -> tuple[Floats, Floats]:
        return self.curve, SHARES[: len(self.curve)]

    def measures(self, unit: str) -> list[Measure]:
        """No figure here takes a vehicle to be always free."""
        figures = self.figures
        return [
            Measure(
                "demand_within", "Calls in time", figures.within_standard, "%", NO_STANDARD_SET
            ),
            Measure("mean", f"Mean {_TIMES[self.clock]}", figures.mean_minutes, "min", "no limit"),
            Measure("p90", "90th percentile", figures.p90_minutes, "min", "no limit"),
            Measure("stations", "Stations", len(self.stations)),
        ]


def simulated_service(
    basis: Basis, sites: Ints, calls: pl.DataFrame, a_year: float, figures: Figures
) -> SimulatedService:
    """`calls` are the judged ones, of which each stands for `a_year` calls a year."""
    area = basis.area
    zones = len(area.zones)
    zone = calls["zone"].fill_null(zones).to_numpy()
    minutes = calls["minutes"].to_numpy()
    is_reached = np.isfinite(minutes)
    known = np.where(is_reached, minutes, 0)
    count, late, reached, total, squares = (
        np.bincount(zone, weights, zones + 1)[:zones]
        for weights in (None, calls["late"].to_numpy(), is_reached, known, known**2)
    )
    of_no_class = pl.DataFrame(
        {"zone": range(zones), "class": pl.Series([None] * zones, dtype=pl.String)}
    )
    limits = basis.exceptions.limits(of_no_class, basis.standard)
    nearest = Service.of(
        [area.sites.labels[site] for site in sites],
        basis.model.usual_minutes(sites, basis.standard.clock),
        a_year * count.astype(float),
        limits if basis.standard.is_set else None,
    )
    mean = total / reached.clip(1)
    spread = np.sqrt((squares / reached.clip(1) - mean**2).clip(0))
    share = np.where(count >= _FEWEST_CALLS, 1 - late / count.clip(1), np.nan)
    service = replace(
        nearest,
        time=np.where(reached > 0, mean, nearest.time),
        chance=share if basis.standard.is_set else None,
        # A tenth of a minute is the least change that is worth a colour.
        doubt=np.hypot(spread / np.sqrt(reached.clip(1)) + 1 / reached.clip(1), 0.07),
        unit="min",
        calls_a_year=1.0,
    )
    ordered = np.sort(minutes[is_reached])
    curve = ordered[(SHARES * len(ordered)).astype(np.intp)] if len(ordered) else ordered
    parts = {name: getattr(service, name) for name in service.__dataclass_fields__}
    return SimulatedService(**parts, figures=figures, clock=basis.standard.shown_clock, curve=curve)
