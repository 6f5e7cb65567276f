"""What a log with clear times shows of the queue, once the fleet is known."""

import numpy as np
import polars as pl

from desktop_app.calls.fit.availability import crossing, is_clear
from desktop_app.calls.fit.replay import is_farther
from desktop_app.calls.fit.training import TrainingCalls
from desktop_app.calls.fleets import eligible_types
from solvers.arrays import Bools, Floats, Ints
from solvers.simulation.dispatch import SimulationResult, simulate_stream
from solvers.simulation.inputs import Downtime, Geography, Requests, Stream, Trips

_LOADS = (0.5, 1.5)
_LONGEST_WAIT = 20
_FEWEST_WAITING = 30


def drive_home(training: TrainingCalls) -> float:
    """Return the share of the drive home in which a vehicle is not sent, as far as the log shows.

    Calls that find a station's only free vehicle still on its way are set against those that find
    it home. If the log does not say who came, or shows no clear difference, it is none.
    """
    if not training.knows_stations:
        return 0.0
    jobs = training.jobs.drop_nulls("free").with_columns(back=pl.col("free") + pl.col("drive"))
    jobs = jobs.filter(pl.col("type") == jobs["type"].mode().sort()[0])
    calls = training.calls.with_row_index("row").with_columns(on_duty=training.vehicles_at_nearest)
    # The first dispatch, since a call that had to wait was sent what came free.
    asked = pl.col("minute") + pl.col("handling").quantile(0.3).fill_null(0)
    calls = calls.with_columns(asked=asked).drop_nulls(["came", "nearest"])
    calls = calls.filter(pl.col("row").is_in(jobs["row"].implode()))
    missed, homing = [], []
    for (column,), near in calls.partition_by("nearest_site", as_dict=True).items():
        own = jobs.filter(pl.col("site") == training.engine_fleet.sites[int(str(column))])
        now, received = near.select("asked", "minute").to_numpy().T
        begun = np.searchsorted(np.sort(own["minute"].to_numpy()), received, "left")
        cleared, back = (
            np.searchsorted(np.sort(own[end].to_numpy()), now) for end in ("free", "back")
        )
        is_last: Bools = near["on_duty"].to_numpy() - (begun - cleared) == 1
        missed += is_farther(near["came"].to_numpy(), near["nearest"].to_numpy())[is_last].tolist()
        homing += np.asarray(cleared > back)[is_last].tolist()
    was_missed, is_homing = np.array([missed, homing], dtype=bool)
    on_the_way, at_home = was_missed[is_homing], was_missed[~is_homing]
    if min(len(on_the_way), len(at_home)) < _FEWEST_WAITING or at_home.all():
        return 0.0
    more = on_the_way - at_home.mean()
    return round(float(more.mean() / (1 - at_home.mean())), 2) if is_clear(more) else 0.0


def found_free(training: TrainingCalls) -> Bools:
    """Return the calls that came while the log shows a vehicle free, of each type they needed.

    A vehicle counts as taken from its call on, so that a call's own delay does not select it.
    """
    engine_fleet = training.engine_fleet
    jobs = training.jobs
    eligible = _eligible(training)
    minute = jobs["minute"].to_numpy()
    free = jobs["back"].to_numpy()
    fleet = engine_fleet.fleet
    clean = np.ones(len(training.calls), dtype=bool)
    for types in np.unique(eligible[eligible != 0]):
        of_type = eligible == types
        timed = of_type & np.isfinite(free)
        taken = np.searchsorted(np.sort(minute[timed]), minute[of_type], "left")
        taken -= np.searchsorted(np.sort(free[timed]), minute[of_type], "right")
        on_duty = fleet.on_duty_at(minute[of_type], fleet.type_bit & types != 0)
        # The last free vehicle may go to another call while this one is handled.
        spare = on_duty > 3
        clean[jobs["row"].to_numpy()[of_type][taken >= on_duty - spare]] = False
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
    if telling.sum() < _FEWEST_WAITING or "handling" not in training.parts:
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
        service_time=(jobs["back"] - jobs["sent"])
        .fill_null(strategy="mean")
        .to_numpy(writable=True),
        seed=none,
    )
    stream = Stream(row, np.zeros(len(jobs)), np.zeros(len(jobs)), np.arange(len(jobs)), requests)
    fleet = training.engine_fleet.fleet
    return simulate_stream(
        geography, Trips.as_given(), fleet, stream, Downtime().loaded(busy_factor)
    )


def _eligible(training: TrainingCalls) -> Ints:
    types = training.jobs["type"]
    eligible = {name: eligible_types(training.engine_fleet.types, name) for name in types.unique()}
    return types.replace_strict(eligible, return_dtype=pl.Int64).to_numpy()
