"""How each half hour of the week would fare with any number of vehicles."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.deployment.problem import PlacementProblem
from solvers.deployment.shifts import Week
from solvers.simulation.inputs import SLOT, WEEK_HOURS, WEEK_SLOTS
from stationplan import Watch
from stationplan.evaluation import Basis, Deployment, Posting, SearchSpace, UnitGroup

_RATES = 5
_SIZES = 10
_REPLICATIONS = 8


def with_units(posting: Posting, units: Sequence[UnitGroup]) -> Deployment:
    """Return today's fleet, with these in place of the vehicles that are being planned."""
    others = (unit for unit in posting.basis.today.units if unit.type not in posting.types)
    return Deployment.of([*others, *units])


def ordered_posts(posting: Posting, problem: PlacementProblem, size: int) -> Ints:
    """Return the site of the first vehicle on duty, the second, and so on. Today's go first."""
    cover = posting.cover(problem)
    at_home = np.minimum(np.bincount(posting.homes, minlength=len(posting.room)), posting.room)
    posts = cover.extended(np.zeros(0, dtype=np.intp), min(at_home.sum(), size), at_home, 0.4)
    return cover.extended(posts, size, posting.room, 0.4)


def week_of(
    posting: Posting, problem: PlacementProblem, lengths: Sequence[float], watch: Watch
) -> tuple[Week, Ints]:
    """Return it with the posts in their order.

    A slot fares like a steady service whose calls keep as many vehicles busy. Some such services
    are simulated, and the rest lie between them.
    """
    basis = posting.basis
    rate, busy = _steady_rates(posting, problem)
    fewest = np.floor(busy * rate).astype(np.intp) + 1
    steps = int(min(np.count_nonzero(posting.room), 25) + 5 * np.sqrt(fewest.max()) + 3)
    posts = ordered_posts(posting, problem, fewest.max() + steps)
    ids = basis.area.sites.ids

    def steady(size: Ints) -> Deployment:
        return with_units(posting, [posting.kind.at(ids[site]) for site in posts[: size[0]]])

    rates = np.unique(np.linspace(rate.min(), rate.max(), _RATES))
    spare = np.unique(np.geomspace(1, steps + 1, _SIZES).round().astype(np.intp)) - 1
    curves = []
    for at, level in enumerate(rates, 1):
        watch.step(f"Simulating steady calls: rate {at} of {len(rates)}")
        model = replace(basis.model, week=np.full(WEEK_HOURS, level / basis.model.demand.factor))
        space = SearchSpace(Basis(model), [posting.kind])
        sizes = int(busy * level) + 1 + spare
        with space.evaluator(space.problem_on(problem.geography), steady) as evaluator:
            runs = range(_REPLICATIONS)
            shares = [evaluator.shares(size, runs)[0] for size in sizes[:, None]]
        curves.append((sizes - busy * level, np.maximum.accumulate(shares)))
    beyond = (fewest - busy * rate)[:, None] + np.arange(steps + 1)
    by_rate = np.array([np.interp(beyond, *curve) for curve in curves])
    weights = np.array([np.interp(rate, rates, unit) for unit in np.eye(len(rates))])
    in_time = (by_rate * weights[..., None]).sum(axis=0)
    calls = basis.model.week.repeat(60 // SLOT)
    slots = sorted({round(hours * 60 / SLOT) for hours in lengths})
    return Week(calls / calls.sum(), fewest, in_time, slots), posts


def _steady_rates(posting: Posting, problem: PlacementProblem) -> tuple[Floats, float]:
    """Return for each slot the steady calls an hour that would keep as many busy as its own and
    earlier ones do, and the vehicles that one call an hour keeps busy.
    """
    model = posting.basis.model
    sample = problem.sample
    requests = sample.stream.requests
    own = 1 << posting.space.types.index(posting.kind.type.casefold())
    theirs = sample.is_real & (requests.eligible & own != 0)
    nearest = problem.geography.raw_travel[requests.place[theirs], 0].astype(float)
    trips = problem.mean_trip(nearest[np.isfinite(nearest)])
    jobs = problem.downtime.busy_minutes(trips.mean(), requests.service_time[theirs])
    lasting = (jobs[:, None] - SLOT * np.arange(48)).clip(0, SLOT).mean(axis=0) + 1e-9
    rates = model.week.repeat(60 // SLOT) * model.demand.factor
    earlier = (np.arange(WEEK_SLOTS)[:, None] - np.arange(48)) % WEEK_SLOTS
    calls = sample.is_real[sample.stream.first].sum()
    return rates[earlier] @ lasting / lasting.sum(), float(jobs.sum() / calls / 60)
