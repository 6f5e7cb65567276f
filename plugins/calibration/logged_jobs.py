"""What a log with clear times shows of the queue, once the fleet is known."""

import numpy as np
import polars as pl

from plugins.calibration.availability import crossing
from plugins.calibration.evidence import Evidence
from plugins.common.replay.rosters import suiting
from solvers.arrays import Bools, Floats, Ints
from solvers.dispatch.playing import Played, play
from solvers.dispatch.system import WEEK_HOURS, Geography, Requests, Stream, Trips

_LOADS = (0.5, 1.5)
_LONGEST_WAIT = 20
_FEWEST_WAITING = 30


def found_free(evidence: Evidence) -> Bools:
    """Return the calls that came while the log shows a vehicle free, of each type they needed.

    A vehicle counts as taken from its call on, so that a call's own delay does not select it.
    """
    roster = evidence.roster
    jobs = evidence.jobs
    suits = _suits(evidence)
    minute = jobs["minute"].to_numpy()
    free = jobs["free"].to_numpy()
    hour = (minute // 60).astype(np.intp) % WEEK_HOURS
    clean = np.ones(len(evidence.calls), dtype=bool)
    for types in np.unique(suits[suits != 0]):
        own = suits == types
        timed = own & np.isfinite(free)
        taken = np.searchsorted(np.sort(minute[timed]), minute[own], "left")
        taken -= np.searchsorted(np.sort(free[timed]), minute[own], "right")
        on_duty = roster.fleet.on_duty[roster.fleet.type_bit & types != 0].sum(axis=0)
        # The last free vehicle may go to another call while this one is handled.
        spare = on_duty[hour[own]] > 3
        clean[jobs["row"].to_numpy()[own][taken >= on_duty[hour[own]] - spare]] = False
    return clean


def unlogged_load(evidence: Evidence, geography: Geography, clean: Bools) -> float:
    """Return the factor on the logged jobs at which calls wait as long as the log shows.

    Restocking, meals and repairs take a vehicle away without a line in the log. The wait shows in
    how much longer the calls took that were not `clean`.
    """
    calls = evidence.calls.with_columns(clean=clean, delay=pl.col("handling").clip(0, 60))
    usual = pl.col("delay").filter("clean").mean().over("priority")
    calls = calls.with_columns(usual=usual.fill_null(0))
    telling = calls.select(~pl.col("clean") & pl.col("delay").is_not_null()).to_series().to_numpy()
    if telling.sum() < _FEWEST_WAITING or not evidence.parts:
        return 1.0
    observed = (calls["delay"] - calls["usual"]).to_numpy()[telling].clip(max=_LONGEST_WAIT)
    row = evidence.jobs["row"].to_numpy()
    asked = evidence.jobs["minute"].to_numpy() + calls["usual"].to_numpy()[row]
    rank = calls["usual"].rank("dense").to_numpy().astype(np.intp)[row] - 1

    def surplus(load: float) -> Floats:
        played = _played(evidence, geography, asked, rank, load)
        wait = np.full(len(calls), float(_LONGEST_WAIT))
        np.minimum.at(wait, played.stream.source, played.wait)
        return wait[telling] - observed

    as_logged = surplus(1)
    if abs(as_logged.mean()) <= 3 * as_logged.std() / np.sqrt(len(as_logged)):
        return 1.0
    return round(crossing(lambda load: surplus(load).mean(), *_LOADS, 8), 3)


def nearest_came(evidence: Evidence, geography: Geography, load: float) -> Bools:
    """Work out from the logged jobs which calls their nearest station could answer."""
    sent = evidence.jobs["sent"].to_numpy()
    played = _played(evidence, geography, sent, np.zeros(len(sent), np.intp), min(load, 1))
    clean = np.zeros(len(evidence.calls), dtype=bool)
    clean[played.stream.source[(played.nearness == 0) & (played.wait < 1e-3)]] = True
    return clean


def _played(
    evidence: Evidence, geography: Geography, asked: Floats, rank: Ints, load: float
) -> Played:
    """Play each logged job, for as long as it really took, as a call of its own."""
    order = np.argsort(asked, kind="stable")
    jobs = evidence.jobs[order]
    row = jobs["row"].to_numpy().astype(np.intp)
    none = np.zeros(len(jobs), dtype=np.intp)
    requests = Requests(
        time=asked[order],
        place=evidence.calls["place"].to_numpy()[row],
        suits=_suits(evidence)[order],
        rank=rank[order],
        call_class=none,
        level=none,
        stretch=np.zeros(len(jobs)),
        rest=(jobs["free"] - jobs["sent"]).fill_null(strategy="mean").to_numpy(writable=True),
        dice=none,
    )
    stream = Stream(row, np.zeros(len(jobs)), np.arange(len(jobs)), requests)
    return play(geography, Trips.as_given(), evidence.roster.fleet, stream, load=load)


def _suits(evidence: Evidence) -> Ints:
    types = evidence.jobs["type"]
    suits = {own: suiting(evidence.roster.types, own) for own in types.unique()}
    return types.replace_strict(suits, return_dtype=pl.Int64).to_numpy()
