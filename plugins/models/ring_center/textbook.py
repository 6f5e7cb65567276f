"""The ring model as one mixed-integer program, for export to another solver."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from plugins.models.ring_center.parameters import RingParameters
from plugins.models.ring_center.scoring import problem_of
from stationplan import Area
from stationplan.kit import check_size

if TYPE_CHECKING:
    from pulp import LpProblem, LpVariable


def formulate(area: Area, parameters: RingParameters) -> LpProblem:
    """Each center picks a piece between exits, and each zone a center and a way round."""
    import pulp

    problem = problem_of(area, parameters)
    zones = np.flatnonzero(np.isfinite(problem.reach(1.0))).tolist()
    size = 2 * len(zones) * problem.per_ring * sum(len(ring.pieces) for ring in problem.rings)
    check_size(size, 1_000_000, "Choices", "zones")
    model = pulp.LpProblem("ring_center", pulp.LpMinimize)
    radius = model.add_variable("radius", 0)
    model += radius
    top = None if np.isinf(problem.threshold) else problem.threshold
    trip = {zone: model.add_variable(f"distance_{zone + 1}", 0, top) for zone in zones}
    serving: dict[int, list[LpVariable]] = {zone: [] for zone in zones}
    built = []
    for index, ring in enumerate(problem.rings):
        places = [[(at, at)] for at in ring.fixed]
        places += [ring.pieces.tolist()] * max(0, problem.per_ring - len(ring.fixed))
        for slot, pieces in enumerate(places):
            chosen = []
            for piece, (start, end) in enumerate(pieces):
                name = f"{index + 1}_{slot + 1}_{piece + 1}"
                chosen.append(
                    model.add_variable(f"open_{name}", int(slot < len(ring.fixed)), 1, "Integer")
                )
                at = model.add_variable(f"at_{name}", start, end)
                ends = ring.distances(np.array([start, end]))
                for zone, (way, leg) in product(zones, enumerate((at - start, end - at))):
                    if np.isfinite(access := ends[way, zone]):
                        serve = model.add_variable(
                            f"serve_{zone + 1}_{name}_{way}", 0, 1, "Integer"
                        )
                        model += serve <= chosen[-1]
                        model += trip[zone] >= access * serve + leg - (end - start) * (1 - serve)
                        serving[zone].append(serve)
            model += pulp.lpSum(chosen) + 0 * radius <= 1
            built += chosen
    for zone in zones:
        model += pulp.lpSum(serving[zone]) + 0 * radius >= 1
        model += problem.weight[zone] * trip[zone] <= radius
    model += pulp.lpSum(built) + 0 * radius <= (problem.most or len(built))
    return model
