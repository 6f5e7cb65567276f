"""Check a fit against its own log. A wrong fleet can match today, and still mispredict changes."""

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.words import listing, number, percent
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.routing.kept_calls import LONGEST_MINUTES
from plugins.calibration.availability import Replay
from plugins.calibration.evidence import Evidence
from plugins.common.replay.rosters import suiting
from solvers.arrays import Bools
from solvers.dispatch.system import WEEK_HOURS

# A response that grows by less than this over the distances seen hardly depends on the stations.
_LEAST_GROWTH = 0.25
# Shares of jobs, or of calls. Spares and visitors account for a few.
_DOUBTFUL = 0.04
_IMPOSSIBLE = 0.4
_LARGE_CORRECTION = 0.12
_REMEDY = "Correct the vehicles under Sites or Fleet, or fit for one type of vehicle (unit_type)."


def station_doubts(area: Area, evidence: Evidence) -> list[str]:
    """Raise InputError if much of the logged work was done from sites that have no vehicle."""
    roster = evidence.roster
    played = [name for name in evidence.jobs["type"].unique() if suiting(roster.types, name)]
    sites = evidence.jobs.filter(pl.col("type").is_in(played))["site"].drop_nulls()
    empty = sites.filter(~sites.is_in(roster.sites.tolist()))
    share = len(empty) / max(len(sites), 1)
    if share <= _DOUBTFUL:
        return []
    busiest = empty.value_counts().sort("count", "site", descending=True)["site"]
    text = (
        f"The fleet is smaller than the log shows: {percent(share)} of the jobs were from sites "
        f"that have no vehicle today ({listing((area.sites.labels[own] for own in busiest), 4)})."
    )
    if share > _IMPOSSIBLE:
        raise InputError(f"{text} {_REMEDY}")
    return [f"{text} Predictions of changes will be wrong. {_REMEDY}"]


def fleet_doubts(area: Area, evidence: Evidence) -> list[str]:
    """Raise InputError if the logged jobs are far more than the fleet could have done."""
    roster = evidence.roster
    fleet = roster.fleet
    jobs = evidence.jobs.drop_nulls("free")
    sent = jobs["sent"].to_numpy()
    free = jobs["free"].to_numpy()
    hour = (sent // 60).astype(np.intp) % WEEK_HOURS

    def beyond(own: Bools, vehicles: Bools) -> float:
        """Return the share of these jobs that began with all of these vehicles away or off."""
        away = np.searchsorted(np.sort(sent[own]), sent[own], "left")
        away -= np.searchsorted(np.sort(free[own]), sent[own] + 1, "right")
        # A crew may take a call a little before or after its shift.
        on_duty = fleet.on_duty[vehicles].sum(axis=0)
        on_duty = np.max([np.roll(on_duty, shift) for shift in (-1, 0, 1)], axis=0)
        return float((away >= on_duty[hour[own]]).mean()) if own.sum() >= 30 else 0.0

    names = jobs["type"].to_numpy().astype(str)
    doubts = []
    for suits in {suiting(roster.types, name) for name in set(names)} - {0}:
        types = sorted(name for name in set(names) if suiting(roster.types, name) == suits)
        share = beyond(np.isin(names, types), fleet.type_bit & suits != 0)
        which = f" of {listing(types)}" if len(roster.types) > 1 and any(types) else ""
        text = (
            f"The fleet is smaller than the log shows: {percent(share)} of the jobs{which} began "
            "with every such vehicle already away or off duty."
        )
        if share > _IMPOSSIBLE:
            raise InputError(f"{text} {_REMEDY}")
        if share > _DOUBTFUL:
            doubts.append(f"{text} Predictions of changes will be wrong. {_REMEDY}")
    site = jobs["site"].fill_null(-1).to_numpy()
    short = [
        area.sites.labels[own]
        for at, own in enumerate(roster.sites)
        if beyond(site == own, fleet.site == at) > 3 * _DOUBTFUL
    ]
    if short and not doubts:
        doubts.append(
            f"The log shows more vehicles away from {listing(short, 4)} than the fleet has there."
        )
    return doubts


def replay_doubts(calibration: Calibration, replay: Replay) -> list[str]:
    """Raise InputError if the fleet, when played, leaves a queue that the log does not have."""
    chosen = replay.calls["chosen"].to_numpy()
    outcomes = replay.outcomes(calibration.passed_over, calibration.load, runs=2)
    played = outcomes.response[:, replay.counts]
    logged = replay.calls["response"].to_numpy()[chosen] > LONGEST_MINUTES
    surplus = float((played > LONGEST_MINUTES).mean() - logged.mean()) if played.size else 0.0
    text = (
        f"With this fleet, {percent(surplus)} more of the calls would wait over "
        f"{LONGEST_MINUTES} min than the log shows."
    )
    if surplus > _IMPOSSIBLE / 2:
        raise InputError(f"{text} {_REMEDY}")
    doubts = [f"{text} {_REMEDY}"] if surplus > _DOUBTFUL else []
    median = np.median(calibration.responses)
    gap = float(calibration.correction.undone(np.array(median)) / median - 1)
    if abs(gap) > _LARGE_CORRECTION:
        doubts.append(
            f"The fitted parts miss the log's median response by {number(abs(gap) * median, 1)} "
            "min. That is corrected, but the vehicles may not be dispatched as the model has it."
        )
    near, far = calibration.whole.trip.curve.at(np.array([0, calibration.whole.trip.reach]))
    if far <= (1 + _LEAST_GROWTH) * near:
        doubts.append(
            "Responses hardly depend on how far the nearest station is, as when vehicles wait in "
            "the street. Do not trust this model to say what moving a station would do."
        )
    return doubts
