"""Check a fit against its own log. A wrong fleet can match today, and still mispredict changes."""

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.words import listing, number, percent
from desktop_app.calls.fit.availability import Replay
from desktop_app.calls.fit.training import TrainingCalls
from desktop_app.calls.fleets import eligible_types
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from solvers.arrays import Bools
from solvers.simulation.inputs import WEEK_HOURS

# A response that grows by less than this over the distances seen hardly depends on the stations.
_LEAST_GROWTH = 0.25
# Shares of jobs, or of calls. Spares and visitors account for a few.
_DOUBTFUL = 0.04
_IMPOSSIBLE = 0.4
_LONG_WAIT = 60
_LARGE_CORRECTION = 0.12
_REMEDY = "Correct the vehicles under Sites or Fleet, or fit for one type of vehicle (unit_type)."


def station_warnings(area: Area, training: TrainingCalls) -> list[str]:
    """Raise InputError if much of the logged work was done from sites that have no vehicle."""
    engine_fleet = training.engine_fleet
    simulated = [
        name for name in training.jobs["type"].unique() if eligible_types(engine_fleet.types, name)
    ]
    sites = training.jobs.filter(pl.col("type").is_in(simulated))["site"].drop_nulls()
    empty = sites.filter(~sites.is_in(engine_fleet.sites.tolist()))
    share = len(empty) / max(len(sites), 1)
    if share <= _DOUBTFUL:
        return []
    busiest = empty.value_counts().sort("count", "site", descending=True)["site"]
    text = (
        f"The fleet is smaller than the log shows: {percent(share)} of the jobs were from sites "
        f"that have no vehicle today ({listing((area.sites.labels[at] for at in busiest), 4)})."
    )
    if share > _IMPOSSIBLE:
        raise InputError(f"{text} {_REMEDY}")
    return [f"{text} Predictions of changes will be wrong. {_REMEDY}"]


def fleet_warnings(area: Area, training: TrainingCalls) -> list[str]:
    """Raise InputError if the logged jobs are far more than the fleet could have done."""
    engine_fleet = training.engine_fleet
    fleet = engine_fleet.fleet
    jobs = training.jobs.drop_nulls("free")
    sent = jobs["sent"].to_numpy()
    free = jobs["free"].to_numpy()
    hour = (sent // 60).astype(np.intp) % WEEK_HOURS

    def beyond(chosen: Bools, vehicles: Bools) -> float:
        """Return the share of these jobs that began with all of these vehicles away or off."""
        away = np.searchsorted(np.sort(sent[chosen]), sent[chosen], "left")
        away -= np.searchsorted(np.sort(free[chosen]), sent[chosen] + 1, "right")
        # A crew may take a call a little before or after its shift.
        on_duty = fleet.on_duty[vehicles].sum(axis=0)
        on_duty = np.max([np.roll(on_duty, shift) for shift in (-1, 0, 1)], axis=0)
        return float((away >= on_duty[hour[chosen]]).mean()) if chosen.sum() >= 30 else 0.0

    names = jobs["type"].to_numpy().astype(str)
    warnings = []
    for eligible in {eligible_types(engine_fleet.types, name) for name in set(names)} - {0}:
        types = sorted(
            name for name in set(names) if eligible_types(engine_fleet.types, name) == eligible
        )
        share = beyond(np.isin(names, types), fleet.type_bit & eligible != 0)
        which = f" of {listing(types)}" if len(engine_fleet.types) > 1 and any(types) else ""
        text = (
            f"The fleet is smaller than the log shows: {percent(share)} of the jobs{which} began "
            "with every such vehicle already away or off duty."
        )
        if share > _IMPOSSIBLE:
            raise InputError(f"{text} {_REMEDY}")
        if share > _DOUBTFUL:
            warnings.append(f"{text} Predictions of changes will be wrong. {_REMEDY}")
    site = jobs["site"].fill_null(-1).to_numpy()
    short = [
        area.sites.labels[index]
        for at, index in enumerate(engine_fleet.sites)
        if beyond(site == index, fleet.site == at) > 3 * _DOUBTFUL
    ]
    if short and not warnings:
        warnings.append(
            f"The log shows more vehicles away from {listing(short, 4)} than the fleet has there."
        )
    return warnings


def replay_warnings(calibration: Calibration, replay: Replay) -> list[str]:
    """Raise InputError if the fleet, when simulated, leaves a queue that the log does not have."""
    chosen = replay.calls["chosen"].to_numpy()
    outcomes = replay.outcomes(calibration.passed_over, calibration.load, runs=2)
    simulated = outcomes.response[:, replay.counts]
    logged = replay.calls["response"].to_numpy()[chosen] > _LONG_WAIT
    surplus = float((simulated > _LONG_WAIT).mean() - logged.mean()) if simulated.size else 0.0
    text = (
        f"With this fleet, {percent(surplus)} more of the calls would wait over "
        f"{_LONG_WAIT} min than the log shows."
    )
    if surplus > _IMPOSSIBLE / 2:
        raise InputError(f"{text} {_REMEDY}")
    warnings = [f"{text} {_REMEDY}"] if surplus > _DOUBTFUL else []
    median = np.median(calibration.responses)
    gap = float(calibration.correction.undone(np.array(median)) / median - 1)
    if abs(gap) > _LARGE_CORRECTION:
        warnings.append(
            f"The fitted parts miss the log's median response by {number(abs(gap) * median, 1)} "
            "min. That is corrected, but the vehicles may not be dispatched as the model has it."
        )
    near, far = calibration.whole.trip.curve.at(np.array([0, calibration.whole.trip.reach]))
    if far <= (1 + _LEAST_GROWTH) * near:
        warnings.append(
            "Responses hardly depend on how far the nearest station is, as when vehicles wait in "
            "the street. Do not trust this model to say what moving a station would do."
        )
    return warnings
