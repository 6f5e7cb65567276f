"""What a log with clear times shows of the queue, once the fleet is known."""

import numpy as np
import polars as pl

from desktop_app.calls.fit.availability import crossing, is_clear
from desktop_app.calls.fit.training import TrainingCalls
from desktop_app.calls.fleets import eligible_types
from solvers.arrays import Bools, Floats, Ints
from solvers.simulation.dispatch import SimulationResult, simulate_stream
from solvers.simulation.inputs import WEEK_HOURS, Geography, Requests, Stream, Trips

_LOADS = (0.5, 1.5)
_LONGEST_WAIT = 20
_FEWEST_WAITING = 30


def found_free(training: TrainingCalls) -> Bools:
    """Return the calls that came while the log shows a vehicle free, of each type they needed.

    A vehicle counts as taken from its call on, so that a call's own delay does not select it.
    """
    engine_fleet = training.engine_fleet
    jobs = training.jobs
    eligible = _eligible(training)
    minute = jobs["minute"].to_numpy()
    free = jobs["free"].to_numpy()
    hour = (minute // 60).astype(np.intp) % WEEK_HOURS
    clean = np.ones(len(training.calls), dtype=bool)
    for types in np.unique(eligible[eligible != 0]):
        of_type = eligible == types
        timed = of_type & np.isfinite(free)
        taken = np.searchsorted(np.sort(minute[timed]), minute[of_type], "left")
        taken -= np.searchsorted(np.sort(free[timed]), minute[of_type], "right")
        on_duty = engine_fleet.fleet.on_duty[engine_fleet.fleet.type_bit & types != 0].sum(axis=0)
        # The last free vehicle may go to another call while this one is handled.
        spare = on_duty[hour[of_type]] > 3
        clean[jobs["row"].to_numpy()[of_type][taken >= on_duty[hour[of_type]] - spare]] = False
    return clean


def queue_of(training: TrainingCalls, geography: Geography, clean: Bools) -> tuple[bool, float]:
    """Return whether waiting calls go by priority, and the factor on the logged jobs.

    Restocking, meals and repairs take a vehicle away without a line in the log. The wait shows in
    how much longer the calls took that were not `clean`.
    """
    calls = training.calls.with_columns(clean=clean, delay=pl.col("sent").clip(0, training.longest))
    usual = pl.col("delay").filter("clean").mean().over("priority")
    whole = pl.col("delay").mean().over("priority").fill_null(0)
    calls = calls.with_columns(usual=usual.fill_null(0), rank=whole.rank("dense"))
    telling = calls.select(~pl.col("clean") & pl.col("delay").is_not_null()).to_series().to_numpy()
    if telling.sum() < _FEWEST_WAITING or not training.parts:
        return True, 1.0
    observed = (calls["delay"] - calls["usual"]).to_numpy()[telling].clip(max=_LONGEST_WAIT)
    row = training.jobs["row"].to_numpy()
    asked = training.jobs["minute"].to_numpy() + calls["usual"].to_numpy()[row]
    rank = calls["rank"].to_numpy().astype(np.intp)[row] - 1

    def surplus(by_priority: bool, busy_factor: float) -> Floats:
        simulated = _simulated(training, geography, asked, rank * by_priority, busy_factor)
        wait = np.full(len(calls), float(_LONGEST_WAIT))
        np.minimum.at(wait, simulated.stream.source, simulated.wait)
        return wait[telling] - observed

    def factor_for(by_priority: bool) -> float:
        as_logged = surplus(by_priority, 1)
        if abs(as_logged.mean()) <= 3 * as_logged.std() / np.sqrt(len(as_logged)):
            return 1.0
        return round(crossing(lambda factor: surplus(by_priority, factor).mean(), *_LOADS, 8), 3)

    ranked, in_turn = ((kind, factor_for(kind)) for kind in (True, False))
    return in_turn if is_clear(surplus(*ranked) ** 2 - surplus(*in_turn) ** 2) else ranked


def nearest_came(training: TrainingCalls, geography: Geography, busy_factor: float) -> Bools:
    """Work out from the logged jobs which calls their nearest station could answer."""
    sent = training.jobs["sent"].to_numpy()
    simulated = _simulated(
        training, geography, sent, np.zeros(len(sent), np.intp), min(busy_factor, 1)
    )
    clean = np.zeros(len(training.calls), dtype=bool)
    clean[simulated.stream.source[(simulated.nearness == 0) & (simulated.wait < 1e-3)]] = True
    return clean


def _simulated(
    training: TrainingCalls, geography: Geography, asked: Floats, rank: Ints, busy_factor: float
) -> SimulationResult:
    """Simulate each logged job, for as long as it really took, as a call of its own."""
    order = np.argsort(asked, kind="stable")
    jobs = training.jobs[order]
    row = jobs["row"].to_numpy().astype(np.intp)
    none = np.zeros(len(jobs), dtype=np.intp)
    requests = Requests(
        time=asked[order],
        place=training.calls["place"].to_numpy()[row],
        eligible=_eligible(training)[order],
        rank=rank[order],
        call_class=none,
        quantile=none,
        travel_factor=np.zeros(len(jobs)),
        service_time=(jobs["free"] - jobs["sent"])
        .fill_null(strategy="mean")
        .to_numpy(writable=True),
        seed=none,
    )
    stream = Stream(row, np.zeros(len(jobs)), np.zeros(len(jobs)), np.arange(len(jobs)), requests)
    return simulate_stream(
        geography, Trips.as_given(), training.engine_fleet.fleet, stream, busy_factor=busy_factor
    )


def _eligible(training: TrainingCalls) -> Ints:
    types = training.jobs["type"]
    eligible = {name: eligible_types(training.engine_fleet.types, name) for name in types.unique()}
    return types.replace_strict(eligible, return_dtype=pl.Int64).to_numpy()
