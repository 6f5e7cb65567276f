"""Daskin's maximum expected covering model (1983), where each vehicle may be busy."""

import numpy as np
import pulp
from numpy.typing import NDArray

import stationplan as sp


class Parameters(sp.SiteParameters):
    standard: float = sp.parameter(
        sp.REQUIRED, "Standard", "The longest trip in time.", unit="travel", ge=0
    )
    fleet: int = sp.parameter(sp.REQUIRED, "Fleet", "The most vehicles in all.", ge=1, le=200)
    busy: float = sp.parameter(
        0.3, "Busy", "The chance that a vehicle is out on a call.", ge=0, lt=1
    )


def in_time(times: NDArray[np.float64], given: Parameters) -> NDArray[np.bool_]:
    return times <= given.standard * (1 + 1e-9)


def formulate(area: sp.Area, given: Parameters) -> pulp.LpProblem:
    reach = in_time(given.times(area), given)
    demand = area.demand(given.demand)
    rules = given.rules(area)
    model = pulp.LpProblem("expected_cover", pulp.LpMaximize)
    vehicles = [
        model.add_variable(f"vehicles_{site}", int(pinned), given.fleet * int(usable), "Integer")
        for site, (pinned, usable) in enumerate(zip(rules.pinned, rules.usable))
    ]
    gains = []
    for zone, sites in enumerate(reach):
        # The k-th vehicle in reach is needed only when those before it are all busy.
        steps = [model.add_variable(f"reached_{zone}_{k}", 0, 1) for k in range(given.fleet)]
        model += pulp.lpSum(steps) <= pulp.lpSum(vehicles[s] for s in np.flatnonzero(sites))
        gains += [demand[zone] * (1 - given.busy) * given.busy**k * s for k, s in enumerate(steps)]
    kept = {s: model.add_variable(f"kept_{s}", 0, 1) for s in np.flatnonzero(rules.today)}
    for site, stays in kept.items():
        model += stays <= vehicles[site]
    model += pulp.lpSum(kept.values()) >= rules.keep
    model += pulp.lpSum(vehicles) <= given.fleet
    model += pulp.lpSum(gains)
    return model


def solve(area: sp.Area, given: Parameters, watch: sp.Watch) -> sp.Solution:
    def stations(values: dict[str, float]) -> list[sp.Station]:
        counts = {name: int(values[f"vehicles_{at}"]) for at, name in enumerate(area.sites.ids)}
        return [{"site": name, "vehicles": count} for name, count in counts.items() if count]

    # Plans go out as they are found, so that Stop can keep the best.
    found = sp.solve_pulp(formulate(area, given), watch.relay(stations))
    if found.status == "infeasible":
        return sp.Solution(
            "infeasible", message="More sites must stay open than there are vehicles."
        )
    return sp.Solution.of(found, stations)


def evaluate(area: sp.Area, given: Parameters, stations: list[sp.Station]) -> sp.Evaluation:
    plan = sp.SitePlan.of(area, given, stations, given.standard)
    vehicles = np.array([station.get("vehicles", 1) for station in stations], dtype=int)
    chance = 1 - given.busy ** (in_time(plan.times, given) @ vehicles)
    expected = float(chance @ plan.service.demand)
    total = plan.service.demand.sum()
    share = expected / total if total else 0.0
    faults = plan.faults
    if vehicles.sum() > given.fleet:
        faults.append("It uses more than the fleet.")
    text = (
        f"With {vehicles.sum()} vehicles, {share:.1%} of demand finds one free within the standard."
    )
    measure = sp.Measure("expected", "Demand that finds a vehicle free", share, "%")
    return sp.Evaluation(expected, text, plan.service, faults, [measure])


plugin = sp.site_plugin(
    title="Expected cover",
    question="Where should vehicles stand, when each is busy some of the time?",
    objective="Expected demand covered",
    maximises=True,
    parameters=Parameters,
    form=[sp.Section("Goal", ["standard", "fleet", "busy"])],
    solve=solve,
    evaluate=evaluate,
    formulate=formulate,
    vehicles=True,
    defaults=lambda area: {"standard": 10, "fleet": 8},
    curves=lambda area, given: [sp.Curve("What the next vehicle buys", "fleet", range(2, 13))],
    assumptions=["Each vehicle is busy with the same chance, whatever the others are doing."],
)
