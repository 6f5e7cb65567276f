"""Simulate each change of process alone, and one more vehicle, on the same calls."""

from typing import Any

import numpy as np

from plugins.models.process.form import ProcessParameters
from solvers.arrays import Ints
from stationplan import Area, Evaluation, Solution, Station, Watch
from stationplan.evaluation import (
    Basis,
    Deployment,
    Outcome,
    Posting,
    change_words,
    check_load,
    deployment_of,
    evaluation_of,
    outcome_of,
    performance_of,
    required_basis,
    stations_of,
    usual_changes,
    vehicles_text,
)
from stationplan.kit import Json, station_title

_SITES_TRIED = 6
_REPLICATIONS = 40


def solve(area: Area, given: ProcessParameters, watch: Watch) -> Solution:
    basis = required_basis(area, given).with_process({})
    posting = Posting(basis)
    check_load(basis, basis.required_today().vehicles)
    today = outcome_of(basis, basis.today)

    def row(words: str, outcome: Outcome) -> Json:
        changes = {key: outcome.change_from(today, key)._asdict() for key in ("in-time", "mean")}
        return {"name": words, "change": changes["in-time"], "mean": changes["mean"]["value"]}

    levers = []
    for changes in _changes(basis, given):
        other = basis.with_process(changes)
        words = change_words(area, other.parameters)
        watch.step(f"Simulating {words}")
        levers.append(row(words, outcome_of(other, basis.today)) | {"given": changes})
    site, more = _with_one_more(posting, watch)
    what = vehicles_text(posting.kind, 1).replace("one", "one more", 1)
    vehicle = row(f"{what} at {station_title(site)}, round the clock", outcome_of(basis, more))
    details: dict[str, Any] = {"levers": levers, "vehicle": vehicle, "seeks_no_plan": True}
    ranked = sorted([*levers, vehicle], key=lambda one: -one["change"]["value"])
    gains = (f"{one['name']}, {_points(one)}" for one in ranked)
    message = f"Each alone, in points: {'; '.join(gains)}."
    return Solution("feasible", stations_of(area, basis.today), message=message, details=details)


def evaluate(area: Area, given: ProcessParameters, stations: list[Station]) -> Evaluation:
    basis = required_basis(area, given)
    performance = performance_of(basis, deployment_of(basis, stations))
    order = (
        f"Work with {performance.process}." if performance.process else "Weigh each change alone."
    )
    return evaluation_of(performance, "", [order])


def _changes(basis: Basis, given: ProcessParameters) -> list[Json]:
    """Return each change that is given, and a usual one for each other part that is known."""
    changes = usual_changes(basis) | given.process_changes
    hospitals: Json = {
        name: changes.pop(name) for name in ("close_hospitals", "add_hospitals") if name in changes
    }
    return [*({name: value} for name, value in changes.items()), *[hospitals] * bool(hospitals)]


def _with_one_more(posting: Posting, watch: Watch) -> tuple[str, Deployment]:
    """Return the station where it does most, by name, and that fleet."""
    basis = posting.basis
    sites = basis.area.sites
    problem = posting.problem(watch)
    watch.step("Placing one more vehicle")

    def fleet(site: Ints) -> Deployment:
        return Deployment.of([*basis.today.units, posting.kind.at(sites.ids[site[0]])])

    has_room = np.bincount(posting.homes, minlength=len(sites)) < posting.room
    has_room = has_room if has_room.any() else posting.room > 0
    likely = np.argsort(-posting.cover(problem).gains(posting.homes, 0.5), kind="stable")
    likely = likely[has_room[likely]][:_SITES_TRIED, None]
    with posting.space.evaluator(problem, fleet) as evaluator:
        best = likely[evaluator.scores(list(likely), range(_REPLICATIONS)).argmax()]
    return sites.labels[best[0]], fleet(best)


def _points(lever: Json) -> str:
    return f"{100 * lever['change']['value']:+.1f}"
