"""How a plan serves each zone when the nearest free vehicle goes."""

from dataclasses import dataclass, field, replace

import numpy as np

from plugins.common.calls import HOURS_A_YEAR
from plugins.deployment.parameters import DeploymentParameters
from plugins.deployment.playing import CALLS, IN_TIME, MINUTES, REACHED, SQUARES, Score, grouped
from plugins.deployment.setting import Setting
from solvers.arrays import Bools, Floats, Ints
from stationplan import Area, Measure, Service

_SHARES = np.linspace(0, 0.99, 100)


@dataclass(frozen=True, eq=False)
class PlayedService(Service):
    """A zone's `station` is its nearest, its `time` its mean response, and its `demand` its calls
    a year. `whole` has the figures of all calls, and `curve` their percentiles.
    """

    whole: dict[str, float] = field(default_factory=dict)
    curve: Floats = field(default_factory=lambda: np.zeros(0))

    def among(self, zones: Bools) -> Service:
        part = super().among(zones)
        return PlayedService(**{name: getattr(part, name) for name in part.__dataclass_fields__})

    def reached(self) -> tuple[Floats, Floats]:
        return (self.curve, _SHARES) if len(self.curve) else super().reached()

    def measures(self, unit: str) -> list[Measure]:
        """No figure here takes a vehicle to be always free."""
        figures = self.whole or self._of_zones()

        def measure(key: str, label: str, unit: str) -> Measure:
            value = figures.get(key, np.nan)
            return Measure(
                key,
                label,
                float(value) if np.isfinite(value) else None,
                unit,
                "not known" if not self.whole else "no limit",
            )

        return [
            measure("demand_within", "Calls in time", "%"),
            measure("mean", "Mean response", "min"),
            measure("p90", "90th percentile", "min"),
            Measure("stations", "Stations", len(self.stations)),
        ]

    def _of_zones(self) -> dict[str, float]:
        reached = np.isfinite(self.time) & (self.demand > 0)
        if self.chance is None or not reached.any():
            return {}
        return {
            "demand_within": float(np.average(np.nan_to_num(self.chance), weights=self.demand)),
            "mean": float(np.average(self.time[reached], weights=self.demand[reached])),
        }


def service_of(
    area: Area, given: DeploymentParameters, setting: Setting, sites: Ints, score: Score
) -> PlayedService:
    source = setting.source
    zones = grouped(score.total("by_place"), source.places.zone, len(area.zones))
    calls = zones[CALLS]
    a_year = HOURS_A_YEAR * source.counted_an_hour * calls / max(score.total("whole")[CALLS], 1)
    standard = np.nan_to_num(
        area.zones.numbers("standard") * (area.minutes_per_unit() or 1), nan=given.standard
    )
    labels = [area.sites.labels[site] for site in sites]
    nearest = Service.of(labels, source.usual_responses(sites), a_year, standard)
    reached = zones[REACHED].clip(1)
    mean = zones[MINUTES] / reached
    spread = np.sqrt((zones[SQUARES] / reached - mean**2).clip(0))
    responses = np.sort(np.concatenate([run.responses for run in score.runs]))
    curve = (
        responses[(_SHARES * len(responses)).astype(np.intp)].astype(float)
        if len(responses)
        else np.zeros(0)
    )
    whole = {
        "demand_within": score.figure("in-time")["value"],
        "mean": score.figure("mean")["value"] if zones[REACHED].any() else np.nan,
        "p90": curve[90] if len(curve) else np.nan,
    }
    played = replace(
        nearest,
        time=np.where(zones[REACHED] > 0, mean, nearest.time),
        chance=np.where(calls > 0, zones[IN_TIME] / calls.clip(1), np.nan),
        # A tenth of a minute is the least change that is worth a colour.
        doubt=np.hypot(1.5 * spread / np.sqrt(reached) + 1 / reached, 0.07),
        unit="min",
        calls_a_year=1.0,
    )
    parts = {name: getattr(played, name) for name in played.__dataclass_fields__}
    return PlayedService(**parts, whole=whole, curve=curve)
