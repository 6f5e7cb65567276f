"""The fewest vehicles with which any plan exists."""

import numpy as np
from scipy import sparse

from solvers import mip
from solvers.arrays import Bools
from solvers.fleet.pairs import Pairs
from solvers.fleet.problem import FleetProblem
from solvers.watch import Outcome, Watch, settled


def least_fleet(problem: FleetProblem, watch: Watch, enough: bool = False) -> Outcome[Bools]:
    """Return the stations that need fewest vehicles, whatever `problem.fleet` is.

    With `enough`, return the first stations found that the problem's fleet can run.
    """
    if not problem.rules.possible or not problem.reach.any(axis=1).all():
        return Outcome("infeasible")
    pairs = Pairs(problem)
    queue = problem.queue
    sites = pairs.sites
    width = pairs.width
    model = _model(problem, pairs, enough)
    while True:
        found = mip.solve(model, watch.quiet())
        if found.plan is None:
            return Outcome(found.status)
        opened = found.plan[:sites] > 0.5
        used = found.plan[sites:width] > 0.5
        load = np.bincount(pairs.site[used], problem.calls[pairs.zone[used]], sites)
        needed = queue.fewest_vehicles(load.astype(float)) * opened
        short = np.flatnonzero(needed > found.plan[width:].round())
        if len(short) == 0:
            return settled(opened, float(needed.sum()), None if enough else found.bound)
        # The model lets a station be busy all the time; rule that out for each such catchment.
        for site in short:
            columns = sites + np.flatnonzero(used & (pairs.site == site))
            row = np.zeros((1, len(model.cost)))
            row[0, columns] = -needed[site]
            row[0, width + site] = 1
            model = model.with_rows(mip.Rows(row, low=float(needed[site] * (1 - len(columns)))))


def _model(problem: FleetProblem, pairs: Pairs, enough: bool) -> mip.Model:
    """After the columns of the sites and the pairs come those of each site's vehicles."""
    sites = pairs.sites
    work = pairs.per_site(problem.queue.work(problem.calls)[pairs.zone])
    is_open = sparse.eye_array(sites, pairs.width)
    vehicles = sparse.eye_array(sites)
    fleet = np.concatenate([np.zeros(pairs.width), np.ones(sites)])
    low, high = problem.rules.limits(pairs.count)
    whole = np.ones(len(fleet), dtype=bool)
    whole[sites : pairs.width] = False
    return mip.Model(
        cost=np.zeros_like(fleet) if enough else fleet,
        rows=(
            *pairs.rows(),
            *problem.rules.rows(),
            mip.Rows(sparse.hstack([-work, vehicles]), low=0),
            mip.Rows(sparse.hstack([-is_open, vehicles]), low=0),
            mip.Rows(fleet[None, :], high=problem.fleet if enough else np.inf),
        ),
        low=np.append(low, np.zeros(sites)),
        high=np.append(high, problem.caps),
        whole=whole,
    )
