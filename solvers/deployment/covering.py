"""Expected covering (Daskin, 1983) under all the rules, solved exactly to start the search."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from solvers import mip
from solvers.arrays import Bools, Floats, Ints
from solvers.covering.reduce import merge_zones
from solvers.deployment.estimates import CoverLayer, Estimates
from solvers.deployment.problem import OfferedLoad
from solvers.deployment.rules import Rules, UnitKinds
from solvers.mip import Model, Rows
from solvers.watch import Watch

_MOST_ZONES = 700
_DEEPEST = 10
_IN_REACH = 4
# A count, and not a time, so that the same seed gives the same plan.
_MOST_NODES = 200
_KEEPS_UP = 1 + 1e-5


def capacity(kinds: UnitKinds, work: OfferedLoad) -> Floats:
    """Return the share of this work that one crew of each kind at each site can do."""
    suited = work.eligible >> kinds.type & 1
    return (suited * kinds.duty.mean(axis=1))[:, None] * work.done / work.asked


def least_size(rules: Rules, works: Sequence[OfferedLoad]) -> Ints | None:
    """Return a smallest plan that keeps the rules and keeps up with the work, of any size."""
    model = _allowed(rules, works, sized=False)
    cost = np.zeros(len(model.cost))
    cost[: rules.low.size] = 1
    return _solved(replace(model, cost=cost), rules, Watch())


def any_plan(rules: Rules, works: Sequence[OfferedLoad]) -> Ints | None:
    return _solved(_allowed(rules, works), rules, Watch())


def expected_cover(
    rules: Rules, works: Sequence[OfferedLoad], estimates: Estimates, busy: float, watch: Watch
) -> Ints | None:
    """Each further vehicle within reach of a place counts for `busy` times the one before."""
    model = _allowed(rules, works)
    depth = int(np.clip(np.log(0.02) / np.log(busy), 2, min(_DEEPEST, max(rules.size, 2))))
    in_use = [layer for layer, high in zip(estimates.layers, rules.high) if high.any()]
    covers = []
    worths = []
    for layer in in_use:
        reach, weight = _reach(layer, _MOST_ZONES // len(in_use), rules.size)
        covers.append(sparse.kron(layer.helps[None], sparse.csr_array(reach.astype(float))))
        worths.append(np.outer(weight, (1 - busy) * busy ** np.arange(depth)).ravel())
    cover = sparse.vstack(covers)
    zones = cover.shape[0]
    gap = sparse.csr_array((zones, len(model.cost) - rules.low.size))
    counted = sparse.kron(sparse.eye_array(zones), np.ones((1, depth)))
    model = Model(
        cost=np.concatenate([model.cost, -np.concatenate(worths)]),
        rows=(*model.rows, Rows(sparse.hstack([-cover, gap, counted]), high=0)),
        low=np.append(model.low, np.zeros(zones * depth)),
        high=np.append(model.high, np.ones(zones * depth)),
        whole=np.append(model.whole, np.zeros(zones * depth, dtype=bool)),
    )
    return _solved(model, rules, watch, mip_max_nodes=_MOST_NODES)


def _reach(layer: CoverLayer, most: int, size: int) -> tuple[Bools, Floats]:
    """A site reaches a place if its answer is worth half of the best that any place gets.

    Where that would put many vehicles in reach of all, nearly every plan would tie, so only the
    nearest count.
    """
    step = 1 + len(layer.place) // (2 * most)
    share = min(max(_IN_REACH / size, 1.5 / layer.sites.shape[1]), 0.5)
    least = max(0.5 * layer.value.max(), float(np.quantile(layer.value, 1 - share)), 1e-12)
    reach = np.zeros(layer.sites.shape, dtype=bool)
    np.put_along_axis(reach, layer.sites, layer.value >= least, axis=1)
    return merge_zones(reach[::step], layer.weight[::step] + 1e-9)


def _allowed(rules: Rules, works: Sequence[OfferedLoad], sized: bool = True) -> Model:
    """The columns are the plan, which sites open, the crews that leave, and the shared vehicles."""
    kinds, sites = rules.low.shape
    cells = kinds * sites
    splits = rules.kinds.splits
    size = 2 * cells + sites + len(splits) * sites
    every = sparse.eye_array(size, format="csr")
    plan = every[:cells]
    opened = every[cells : cells + sites]
    left = every[cells + sites : 2 * cells + sites]
    by_kind = sparse.kron(sparse.eye_array(kinds), np.ones((1, sites))) @ plan
    vehicles = sparse.kron(np.ones((1, kinds)), sparse.eye_array(sites)) @ plan
    now = rules.today.sum(axis=1).astype(float)
    rows = []
    for at, split in enumerate(splits):
        shared = every[2 * cells + sites + at * sites :][:sites]
        vehicles = vehicles - shared
        for kind in (split.day, split.night):
            rows.append(Rows(shared - plan[kind * sites : (kind + 1) * sites], high=0))
    caps = np.minimum(rules.caps, rules.size) if sized else rules.caps
    rows += [
        Rows(vehicles - sparse.diags_array(caps.astype(float)) @ opened, high=0),
        Rows(vehicles - opened, low=0),
        Rows(by_kind, now * rules.keeps_kinds, np.where(rules.addable, np.inf, now)),
    ]
    rows += [
        replace(constraint, matrix=sparse.csr_array(constraint.matrix, dtype=float) @ opened)
        for constraint in rules.sites.rows()
    ]
    rows += [
        Rows(capacity(rules.kinds, work).reshape(1, -1), low=_KEEPS_UP)
        for work in works
        if work.asked
    ]
    rows.append(
        Rows(np.ones((1, cells)), rules.size if sized else 1, rules.size if sized else np.inf)
    )
    if rules.leaving is not None:
        rows.append(Rows(plan + left, low=rules.today.ravel().astype(float)))
        rows.append(Rows(np.ones((1, cells)) @ left, high=rules.leaving))
    for unit_type, crews in rules.of_type if sized else ():
        rows.append(Rows((rules.kinds.type == unit_type)[None] @ by_kind, crews, crews))
    low = np.zeros(size)
    low[: cells + sites] = np.append(rules.low, rules.sites.pinned)
    most = np.minimum(rules.high, caps)
    high = np.concatenate(
        [most.ravel(), rules.sites.usable, rules.today.ravel(), np.tile(caps, len(splits))]
    )
    return Model(
        np.zeros(size), tuple(rows), low, high.astype(float), np.arange(size) < cells + sites
    )


def _solved(model: Model, rules: Rules, watch: Watch, **options: Any) -> Ints | None:
    if np.any(np.greater(model.low, model.high)):
        return None
    found = mip.solve(model, watch.quiet(), **options).plan
    if found is None:
        return None
    return found[: rules.low.size].round().astype(np.intp).reshape(rules.low.shape)
