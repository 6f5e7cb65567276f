"""Score stations and vehicles under the queue model."""

from dataclasses import replace

import numpy as np

from plugins.models.batch_fleet.parameters import FleetParameters
from solvers.arrays import TOLERANCE, Ints, within
from solvers.fleet.queue import MOST_VEHICLES, Queue
from solvers.site_rules import SiteRules
from stationplan import Area, Evaluation, InputError, Measure, SitePlan, Station, kit
from stationplan.kit import calls_per_hour, vehicles_at
from stationplan.words import count, number, percent, sentence, verb


def caps_of(area: Area, parameters: FleetParameters) -> Ints:
    caps = area.sites.numbers("cap", parameters.cap or MOST_VEHICLES)
    return np.minimum(caps, MOST_VEHICLES).astype(np.intp)


def rules_of(area: Area, parameters: FleetParameters) -> SiteRules:
    rules = parameters.rules(area, parameters.stations)
    if parameters.keep_stations:
        if not rules.today.any():
            raise InputError("No site is marked as existing. Mark today's stations under Sites.")
        kept = rules.pinned | (rules.today & rules.usable)
        rules = replace(rules, pinned=kept, usable=kept)
    return kit.with_room(area, rules, caps_of(area, parameters))


def evaluate(area: Area, parameters: FleetParameters, stations: list[Station]) -> Evaluation:
    plan = SitePlan.of(area, parameters, stations, parameters.urgent)
    vehicles = vehicles_at(stations, MOST_VEHICLES)
    calls = calls_per_hour(plan.service.demand, parameters.total_calls)
    sites = plan.sites
    service = replace(plan.service, demand=calls)
    queue = Queue(parameters.service_rate, parameters.batch)
    load = service.per_station(calls)
    urgent = service.per_station(calls * service.in_time)
    responses = queue.responses(load, int(vehicles.max(initial=1)))
    response = responses[np.arange(len(sites)), vehicles - 1]
    answered = float(response @ urgent)
    fleet = int(vehicles.sum())
    work = queue.work(load)
    rate = answered / calls.sum()

    faults = kit.rule_faults(area, rules_of(area, parameters), sites)
    if (far := ~within(service.time, parameters.ordinary)).any():
        faults.append(f"It leaves {kit.zone_names(area, far)} beyond the ordinary standard.")
    if (swamped := vehicles < queue.fewest_vehicles(load)).any():
        faults.append(f"{kit.site_names(area, sites[swamped])} cannot keep up with the calls.")
    if (over := vehicles > caps_of(area, parameters)[sites]).any():
        faults.append(f"It passes the cap at {kit.site_names(area, sites[over])}.")
    if fleet > parameters.fleet:
        faults.append(f"It uses {fleet} vehicles, where the fleet has {parameters.fleet}.")
    if parameters.target and rate < parameters.target * (1 - TOLERANCE):
        faults.append(f"It falls short of the target of {percent(parameters.target)}.")

    text = (
        f"{sentence(count(fleet, 'vehicle'))} at {count(len(sites), 'station')} "
        f"{verb(fleet, 'answers', 'answer')} {percent(rate)} of calls at once and within "
        f"{area.trip(parameters.urgent)}: {number(answered)} of {number(calls.sum())} an hour."
    )
    measures = [
        Measure("response_rate", "Response rate, all calls", rate, "%"),
        Measure("answered", "Calls an hour answered at once", answered),
        Measure("vehicles", "Vehicles", fleet),
        Measure(
            "busy",
            "Time busy, all vehicles",
            float(np.minimum(work, vehicles).sum() / max(fleet, 1)),
            "%",
        ),
    ]
    rows = [
        {"site": station["site"], "load": calls, "busy": min(1.0, busy), "response": sent}
        | queue.call_shares(calls, station["vehicles"])._asdict()
        for station, calls, busy, sent in zip(
            stations, load.tolist(), (work / vehicles).tolist(), response.tolist()
        )
    ]
    return Evaluation(answered, text, service, faults, measures, {"per_station": rows})
