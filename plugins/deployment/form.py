"""The deployment form, its first values, and its curves."""

import math
from typing import Any

import numpy as np

from plugins.common.calls import from_call_log
from plugins.common.first_values import fitting_stations, round_up
from plugins.deployment.parameters import DeploymentParameters
from plugins.deployment.wording import ASSUMED
from stationplan import Area, Curve, Parameters, Question, Reads, Section

FORM = [
    Section("Question", ["standard", "add", "relocate", "fleet", "target"]),
    Section("Goal", ["goal", "floor", "arrests", "growth", "growth_by"], folded=True),
    Section("Types, shifts and priorities", ["types", "day", "standards", "force"], folded=True),
    Section(
        "Sites", ["new_sites", "cap", "stations", "must_open", "must_close", "moves"], folded=True
    ),
    Section("Without a calibration", ["turnout", *ASSUMED], folded=True),
    Section("Demand and travel", ["demand", "rule", "level", "spread", "seed"], folded=True),
]
QUESTIONS = [
    Question(
        key="more-vehicles",
        title="Where should more vehicles go?",
        about="Adds to today's fleet, allowing for busy vehicles and for help between stations.",
        name="More vehicles",
        fields=["add", "types", "standard", "new_sites"],
        presets={"fleet": None, "add": 1, "new_sites": False},
        needs=["today", "fleet"],
        rank=30,
    ),
    Question(
        key="move-vehicles",
        title="Which vehicles should move?",
        about="Moves a few of today's vehicles to where more calls are reached in time.",
        name="Move vehicles",
        fields=["relocate", "standard", "new_sites"],
        presets={"fleet": None, "add": None, "relocate": 2, "new_sites": False},
        needs=["today", "fleet"],
        rank=70,
    ),
]
READS = Reads(
    zones=["standard", "district", "x", "y", "outline"],
    sites=["existing", "vehicles", "cap", "x", "y"],
    parts=["calls", "speed", "fleet", "calibration", "call_log", "roads"],
)


def defaults(area: Area) -> dict[str, object]:
    tested = area.calibration and area.calibration.tested
    given: dict[str, object] = {"standard": tested.standard if tested else _usual_standard(area)}
    calls = float(area.demand().sum())
    logged = area.call_totals().get("calls_per_hour")
    if not (logged or area.calibration) and calls > 10 * max(1, len(area.sites)):
        # Such demand is people, not calls. The form shows this guess, to be corrected.
        given["total_calls"] = calls = round_up(0.7 * fitting_stations(area))
    if area.knows_fleet or (area.calibration and area.sites.existing.any()):
        return given | {"add": 1}
    return given | {"fleet": min(math.ceil(2 * (logged or calls)) + fitting_stations(area), 1000)}


def _usual_standard(area: Area) -> float:
    """Return one that is in reach for most calls, and not for all."""
    if not (len(area.zones) and len(area.sites) and area.travel):
        return 8.0
    today = np.flatnonzero(area.sites.existing)
    nearest = Parameters().crisp(area.times(today if len(today) else None)).min(axis=1)
    known = np.isfinite(nearest) & (area.demand() > 0)
    if not known.any():
        return 8.0
    usual = np.quantile(nearest[known], 0.85, weights=area.demand()[known], method="inverted_cdf")
    return min(round_up(1.2 * usual * (area.minutes_per_unit() or 1)), 1440)


def derived(area: Area, given: dict[str, Any]) -> dict[str, tuple[Any, str]]:
    logged = {} if given.get("travel") == "fitted" else from_call_log(area, given)
    return {name: value for name, value in logged.items() if name == "total_calls"}


def curves(area: Area, given: DeploymentParameters) -> list[Curve]:
    growth = Curve("As calls grow", "growth", [1, 1.1, 1.2, 1.3, 1.4, 1.5], "demand_within")
    if given.target:
        targets = [
            share
            for share in (0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95)
            if abs(share - given.target) <= 0.2
        ]
        return [
            Curve("Vehicles against the target", "target", targets or [given.target], "vehicles"),
            growth,
        ]
    if given.fleet:
        step = max(1, round(given.fleet / 20))
        sizes = [size for at in range(-3, 5) if (size := given.fleet + at * step) > 0]
        return [Curve("What the next vehicle buys", "fleet", sizes, "demand_within"), growth]
    if given.add is None:
        return [Curve("What the next move buys", "relocate", range(7), "demand_within"), growth]
    adds = range(min(given.add, 0) - 1, max(given.add, 3) + 3)
    return [Curve("What the next vehicle buys", "add", adds, "demand_within"), growth]
