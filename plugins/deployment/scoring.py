"""Score any plan by playing calls that no search saw, beside today's fleet on the same calls."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from plugins.common.calls import HOURS_A_YEAR
from plugins.common.plans import sites_of, zone_names
from plugins.common.replay.rosters import Crew, tallied
from plugins.deployment import wording
from plugins.deployment.orders import (
    fleet_text,
    order_text,
    orders_between,
    orders_text,
    shift_text,
)
from plugins.deployment.parameters import DeploymentParameters
from plugins.deployment.plans import crews_of, faults_of, stations_of
from plugins.deployment.playing import CALLS, IN_TIME, MINUTES, REACHED, Score, grouped, score_of
from plugins.deployment.service import service_of
from plugins.deployment.setting import REPORT_RUNS, Kind, Setting, setting_of, todays_fleet
from plugins.deployment.wording import Json
from solvers.arrays import Floats
from solvers.deployment.trials import Goal
from stationplan import Area, Evaluation, InputError, Measure, Station
from stationplan.words import sentence

GOALS: tuple[Goal, ...] = ("in-time", "mean", "survival")
_GLANCE_RUNS = 5


def todays_stations(area: Area, given: DeploymentParameters) -> list[Station]:
    return stations_of(area, todays_fleet(area))


def glance(area: Area, given: DeploymentParameters, stations: list[Station]) -> Evaluation:
    return evaluate(area, given, stations, _GLANCE_RUNS)


def evaluate(
    area: Area, given: DeploymentParameters, stations: list[Station], runs: int = REPORT_RUNS
) -> Evaluation:
    if not stations:
        raise InputError("The plan has no vehicle. Undo the last change, or solve again.")
    setting = setting_of(area, given)
    crews = crews_of(area, given, setting, stations)
    score = score_of(area, setting, crews, runs)
    whole = score.total("whole")
    if not whole[CALLS]:
        raise InputError("None of the played calls is of the kind that the calibration is for.")
    is_today = tallied(crews) == tallied(setting.today)
    before = (
        score_of(area, setting, setting.today, runs) if setting.today and not is_today else None
    )
    orders = orders_between(area, setting, setting.today, crews)
    details: Json = {
        "goal": given.goal,
        "calls_a_year": HOURS_A_YEAR * setting.source.counted_an_hour,
        "calls_played": int(whole[CALLS]),
        "predicted": {goal: score.figure(goal) for goal in GOALS},
        "today": before and {goal: before.figure(goal) for goal in GOALS},
        "change": before and {goal: score.change_from(before, goal) for goal in GOALS},
        "unreached": float(1 - whole[REACHED] / whole[CALLS]),
        "keeps_up": _keeps_up(area, score),
        "today_keeps_up": before and _keeps_up(area, before),
        "orders": [sentence(order_text(area, setting, order)) for order in orders],
        "crews": _crews(area, setting, crews, score),
        "districts": _districts(setting, score, before),
        "priorities": _priorities(setting, score),
    }
    lead = sentence(fleet_text(setting, crews))
    if orders and setting.today and (given.keeps_today or area.knows_fleet):
        ordered = orders_text(area, setting, orders)
        lead = ordered if given.keeps_today else f"{lead} {ordered}"
    elif is_today:
        lead = f"Today's {fleet_text(setting, crews)}"
    zones = grouped(score.total("by_place"), setting.source.places.zone, len(area.zones))
    if (unreached := zones[REACHED] < zones[CALLS]).any():
        details["unreached_in"] = zone_names(area, unreached)
    shared = any("vehicles" not in station for station in stations)
    cautions = wording.cautions(area, given, details, shared)
    text = " ".join([lead, *wording.findings(given, details), *cautions])
    service = service_of(area, given, setting, sites_of(area, stations), score)
    if not details["keeps_up"]:
        # In a queue that never clears, times only tell how long the run was.
        service = replace(service, whole={"demand_within": service.whole["demand_within"]})
    measures = _measures(given, setting, crews, score)
    objective = details["predicted"][given.goal]["value"]
    faults = faults_of(area, given, setting, crews)
    changes = [f"{order}." for order in details["orders"]]
    return Evaluation(
        objective, text, service, faults, measures, details, changes, " ".join(cautions)
    )


def _measures(
    given: DeploymentParameters, setting: Setting, crews: Sequence[Crew], score: Score
) -> list[Measure]:
    measures = []
    if given.goal == "survival":
        survived = score.figure("survival")["value"]
        measures.append(Measure("survival", "Cardiac arrests survived", survived, "%"))
    measures.append(Measure("vehicles", "Vehicles", sum(crew.vehicles for crew in crews)))
    if given.day:
        measures.append(Measure("shifts", "Shifts", setting.shifts(crews).total()))

    on_duty = score.roster.fleet.on_duty.mean(axis=1).sum() * score.total("minutes")
    busy = min(float(score.total("worked").sum() / on_duty), 1)
    waited = float(score.total("waited") / score.total("whole")[CALLS])
    return [
        *measures,
        Measure("busy", "Time busy, all vehicles", busy, "%"),
        Measure("waited", "Calls that wait for a vehicle", waited, "%"),
    ]


def _keeps_up(area: Area, score: Score) -> bool:
    """Where a calibration knows no fleet, its vehicles are only a stand-in."""
    if area.calibration and not (area.calibration.knows_fleet or area.calibration.knows_jobs):
        return True
    fleet = score.roster.fleet
    asked = score.total("asked")
    on_duty = fleet.on_duty.mean(axis=1) * score.total("minutes")
    return all(
        asked[fleet.type_bit == bit].sum() < on_duty[fleet.type_bit == bit].sum()
        for bit in set(fleet.type_bit)
    )


def _crews(area: Area, setting: Setting, crews: Sequence[Crew], score: Score) -> list[Json]:
    """Like vehicles at one site take turns, so they share one figure."""
    fleet = score.roster.fleet
    order = np.argsort([area.sites.index[crew.site] for crew in crews], kind="stable")
    crew = np.repeat(np.arange(len(crews)), [crews[at].vehicles for at in order])
    on_duty = np.bincount(crew, fleet.on_duty.mean(axis=1)) * score.total("minutes")
    busy = (np.bincount(crew, score.total("worked")) / on_duty).clip(max=1)
    answered = np.bincount(crew, score.total("answered")) / score.total("whole")[CALLS]
    return [
        crews[at].model_dump()
        | {
            "shift": shift_text(setting, Kind.of(crews[at])),
            "busy": float(own),
            "first_to": float(share),
        }
        for at, own, share in zip(order, busy, answered)
    ]


def _districts(setting: Setting, score: Score, before: Score | None) -> list[Json]:
    places = setting.source.places

    def tally(own: Score) -> Floats:
        return grouped(own.total("by_place"), places.district, len(places.districts))

    rows = _groups(setting, places.districts, tally(score), score)
    if before:
        for row, was in zip(rows, _groups(setting, places.districts, tally(before), before)):
            row |= {"in_time_today": was["in_time"], "mean_today": was["mean"]}
    return rows


def _priorities(setting: Setting, score: Score) -> list[Json]:
    names = [name or "Other calls" for name in setting.source.classes]
    rows = _groups(setting, names, score.total("by_class"), score)
    return rows if len(rows) > 1 else []


def _groups(setting: Setting, names: Sequence[str], tally: Floats, score: Score) -> list[Json]:
    a_year = HOURS_A_YEAR * setting.source.counted_an_hour / score.total("whole")[CALLS]
    return [
        {
            "name": name,
            "calls": float(a_year * own[CALLS]),
            "played": int(own[CALLS]),
            "in_time": float(own[IN_TIME] / own[CALLS]),
            "mean": float(own[MINUTES] / own[REACHED]) if own[REACHED] else None,
        }
        for name, own in zip(names, tally.T)
        if own[CALLS]
    ]
