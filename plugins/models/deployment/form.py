"""The deployment form, its first values, and its curves."""

import math

from plugins.models.deployment.parameters import DeploymentParameters
from stationplan import Area, Curve, Question, Section
from stationplan.evaluation import simulated_defaults
from stationplan.kit import fitting_stations

FORM = [
    Section("Question", ["standard", "add", "relocate", "fleet", "target"]),
    Section("Goal", ["goal", "floor", "arrests"], folded=True),
    Section("Types and shifts", ["types", "day"], folded=True),
    Section(
        "Sites",
        [
            "new_sites",
            "cap",
            "stations",
            "must_open",
            "must_close",
            "moves",
            "closed_vehicles",
            "new_vehicles",
        ],
        folded=True,
    ),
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
        topic="Vehicles and crews",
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
        topic="Vehicles and crews",
    ),
]


def defaults(area: Area) -> dict[str, object]:
    given = simulated_defaults(area)
    calls = given.get("total_calls") or float(area.demand().sum())
    logged = area.call_totals().get("calls_per_hour")
    if area.knows_fleet or ((area.calibration or area.call_log) and area.sites.existing.any()):
        return given | {"add": 1}
    return given | {"fleet": min(math.ceil(2 * (logged or calls)) + fitting_stations(area), 1000)}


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
