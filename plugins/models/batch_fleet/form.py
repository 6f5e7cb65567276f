"""The fleet form, its first values, and the paper's sensitivity charts."""

import math
from collections.abc import Sequence

from plugins.models.batch_fleet.parameters import FleetParameters
from solvers.fleet.queue import Queue
from stationplan import Area, Curve, Section
from stationplan.kit import around, fitting_standard, fitting_stations, from_call_log, round_up

FORM = [
    Section("Standards", ["urgent", "ordinary"]),
    Section("Fleet", ["fleet", "cap", "stations", "keep_stations", "target"]),
    Section("Calls", ["total_calls", "service_rate", "batch"]),
    Section(
        "Method",
        ["method", "seed", "population", "crossover", "mutation", "runs", "patience"],
        folded=True,
    ),
]


def defaults(area: Area) -> dict[str, object]:
    standard = fitting_standard(area)
    given: dict[str, object] = {"urgent": standard, "ordinary": round_up(1.5 * standard)}
    logged = {name: value for name, (value, _) in from_call_log(area, {}).items()}
    if "service_rate" not in logged:
        given["service_rate"] = 1
    today = area.sites.numbers("vehicles", 0)[area.sites.existing]
    fleet = int(today.sum())
    calls = float(area.demand().sum())
    if not logged and calls > 10 * max(1, len(area.sites)):
        # Such demand is people, not calls. The form shows this guess, to be corrected.
        given["total_calls"] = calls = round_up((fleet or 3 * fitting_stations(area)) / 4)
    queue = Queue(logged.get("service_rate", 1), tuple(logged.get("batch", (1,))))
    work = calls * queue.mean_batch / queue.service_rate
    given["fleet"] = (
        fleet if fleet > work else min(100_000, math.ceil(2 * work) + fitting_stations(area))
    )
    given["cap"] = min(
        100, max(6, int(today.max(initial=0)), math.ceil(3 * work / max(1, len(area.sites))))
    )
    return given


def curves(area: Area, parameters: FleetParameters) -> list[Curve]:
    calls = parameters.total_calls or float(area.demand(parameters.demand).sum())
    fleets = sorted({max(1, round(size)) for size in around(parameters.fleet, 11)})
    charts: list[tuple[str, str, Sequence[float]]] = [
        ("fleet size", "fleet", fleets),
        ("service rate", "service_rate", around(parameters.service_rate)),
        ("call rate", "total_calls", around(calls)),
    ]
    return [
        Curve(f"Response rate against {words}", name, values, "response_rate", {"target": None})
        for words, name, values in charts
    ]
