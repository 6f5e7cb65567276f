"""Shrink a table of who reaches whom (a row per zone, a column per site) before solving."""

import numpy as np

from solvers.arrays import Bools, Floats, Ints

_BLOCK = 512


def equal_rows(reach: Bools) -> tuple[Ints, Ints]:
    """Return the first of each group of equal rows, and each row's group."""
    if reach.shape[1] == 0:
        return np.zeros(min(1, len(reach)), dtype=np.intp), np.zeros(len(reach), dtype=np.intp)
    bits = np.ascontiguousarray(np.packbits(reach, axis=1))
    keys = bits.view(f"V{bits.shape[1]}").ravel()
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    return first, group


def merge_zones(reach: Bools, demand: Floats) -> tuple[Bools, Floats]:
    """Join the zones that the same sites reach, adding their demand."""
    first, group = equal_rows(reach)
    return reach[first], np.bincount(group, demand, len(first)).astype(float)


def hardest_zones(reach: Bools) -> Ints:
    """Return the zones whose cover implies every other zone's."""
    first, _ = equal_rows(reach)
    order = first[np.argsort(reach[first].sum(axis=1), kind="stable")]
    kept = np.zeros(0, dtype=np.intp)
    # A zone can only be implied by one with fewer sites, so each block meets few rivals.
    for start in range(0, len(order), _BLOCK):
        block = order[start : start + _BLOCK]
        block = block[~_subset(reach[kept], reach[block]).any(axis=0)]
        inside = _subset(reach[block], reach[block])
        np.fill_diagonal(inside, False)
        kept = np.concatenate([kept, block[~inside.any(axis=0)]])
    return np.sort(kept)


def useful_sites(reach: Bools, cost: Floats | None = None, special: Bools | None = None) -> Ints:
    """Return the sites that no other site replaces at no more cost, and all `special` ones."""
    sites = reach.shape[1]
    cost = np.zeros(sites) if cost is None else cost
    special = np.zeros(sites, dtype=bool) if special is None else special
    columns = np.ascontiguousarray(reach.T)
    order = np.lexsort((~special, cost, -columns.sum(axis=1)))
    kept = np.zeros(0, dtype=np.intp)
    for start in range(0, sites, _BLOCK):
        block = order[start : start + _BLOCK]
        rivals = np.concatenate([kept, block])
        replaced = _subset(columns[block], columns[rivals]) & (cost[rivals] <= cost[block, None])
        # Only an earlier site counts, so that one of two equal sites stays.
        replaced[:, len(kept) :] &= np.tri(len(block), k=-1, dtype=bool)
        kept = np.concatenate([kept, block[~replaced.any(axis=1) | special[block]]])
    return np.sort(kept)


def _subset(small: Bools, large: Bools) -> Bools:
    """Return whether row i of `small` lies inside row j of `large`."""
    # A matrix product counts the missing members far faster than NumPy can AND words.
    return small.astype(np.float32) @ (~large).astype(np.float32).T == 0
