"""Score any fleet by the host's figures, and tell them in the goal's terms."""

from typing import Any, get_args

import numpy as np

from plugins.models.deployment import wording
from plugins.models.deployment.orders import fleet_text, order_text, orders_between, orders_text
from plugins.models.deployment.parameters import DeploymentParameters
from plugins.models.deployment.plans import faults_of
from plugins.models.deployment.units import Units
from solvers.deployment.goals import Goal
from stationplan import Area, Evaluation, InputError, Measure, Service, Station
from stationplan.evaluation import Deployment, deployment_of, performance_of, required_basis
from stationplan.kit import sites_of
from stationplan.words import sentence


def fleet_of(area: Area, units: Units, stations: list[Station]) -> Deployment:
    """A plan from another model may name no vehicles. With `fleet`, those are shared by demand."""
    given = units.given
    size = (given.fleet or 0) // (2 if given.day else 1)
    if not size or all("vehicles" in station for station in stations):
        return deployment_of(units.basis, stations)
    ids = [station["site"] for station in stations]
    nearest = Service.of(
        ids, given.crisp(area.times(sites_of(area, stations))), area.demand(given.demand)
    )
    load = nearest.per_station(nearest.demand) + 1e-9
    vehicles = np.ones(len(ids), dtype=int)
    for _ in range(size - len(ids)):
        vehicles[np.argmax(load / vehicles)] += 1
    return units.today.resized(dict(zip(ids, vehicles.tolist())))


def evaluate(area: Area, given: DeploymentParameters, stations: list[Station]) -> Evaluation:
    if not stations:
        raise InputError("The plan has no vehicle. Undo the last change, or solve again.")
    units = Units(required_basis(area, given), given)
    deployment = fleet_of(area, units, stations)
    performance = performance_of(units.basis, deployment)
    plan = performance.plan
    today = None if performance.today is plan else performance.today
    orders = orders_between(area, units, units.today, deployment)
    changes = [f"{sentence(order_text(area, units, order))}." for order in orders]
    goals = get_args(Goal)
    details: dict[str, Any] = {
        "predicted": {goal: plan.estimate(goal)._asdict() for goal in goals},
        "change": today and {goal: plan.change_from(today, goal)._asdict() for goal in goals},
        "unreached": plan.unreached,
        "keeps_up": not plan.shortfalls,
        "districts": [
            {"name": name, "in_time": group.figures.within_standard}
            for name, group in plan.districts.items()
        ],
    }
    lead = sentence(fleet_text(units, deployment))
    if orders and units.today and (given.keeps_today or area.knows_fleet):
        ordered = orders_text(area, units, orders)
        lead = ordered if given.keeps_today else f"{lead} {ordered}"
    elif not orders:
        lead = f"Today's {fleet_text(units, deployment)}"
    caveats = " ".join(performance.warnings)
    text = " ".join(filter(None, [lead, *wording.findings(given, performance), caveats]))
    measures = list(plan.measures)
    if given.day:
        measures.insert(1, Measure("shifts", "Shifts", units.shifts(deployment).total()))
    if given.goal == "survival":
        measures.insert(
            0, Measure("survival", "Cardiac arrests survived", plan.values["survival"], "%")
        )
    faults = faults_of(area, given, units, deployment)
    return Evaluation(
        plan.values[given.goal], text, plan.service, faults, measures, details, changes, caveats
    )
