"""Pair what leaves one place with what comes to another, so that it reads as a move."""

import math
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np


def nearest_pairs(
    sources: Sequence[str], goals: Sequence[str], points: Mapping[str, Sequence[float]]
) -> list[tuple[str, str]]:
    """Return as many pairs as can be made, the shortest first. A name listed twice pairs twice."""

    def apart(pair: tuple[str, str]) -> tuple[float, tuple[str, str]]:
        return float(np.nan_to_num(math.dist(points[pair[0]], points[pair[1]]))), pair

    leaving = list(sources)
    coming = list(goals)
    pairs = []
    for source, goal in sorted(product(set(sources), set(goals)), key=apart):
        while source in leaving and goal in coming:
            leaving.remove(source)
            coming.remove(goal)
            pairs.append((source, goal))
    return pairs
