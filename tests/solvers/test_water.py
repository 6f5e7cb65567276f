"""Ways round water, against a graph of every line of sight."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from scipy.sparse.csgraph import shortest_path

from solvers.travel.water import Shores
from tests.helpers import seeds, slow_cases

NO_BRIDGES = np.zeros((0, 2, 2))


def ways(water, points, sites, bridges=NO_BRIDGES):
    shores = Shores.of(water, bridges)
    straight = np.linalg.norm(points[:, None] - sites, axis=2)
    return straight + shores.detours(shores.sight(points), sites)


@slow_cases
@given(seeds)
def test_they_are_as_short_as_those_of_a_full_graph(seed):
    rng = np.random.default_rng(seed)
    rivers = shapely.linestrings(rng.uniform(0, 10, (3, 4, 2)))
    water = shapely.union_all(shapely.buffer(rivers, 0.2, quad_segs=1))
    places = rng.uniform(-1, 11, (30, 2))
    places = places[~shapely.dwithin(water, shapely.points(places), 0.01)]

    nodes = np.vstack([places, np.unique(shapely.get_coordinates(water), axis=0)])
    lines = shapely.linestrings(np.stack(np.broadcast_arrays(nodes[:, None], nodes), axis=2))
    inside = shapely.buffer(water, -1e-7)
    shapely.prepare(inside)
    lengths = shapely.length(lines) * ~shapely.intersects(inside, lines)
    plain = shortest_path(lengths, indices=range(4)).T[: len(places)]

    assert ways([water], places, places[:4]) == pytest.approx(plain, abs=1e-3)


def test_an_island_has_no_way_to_it_but_a_bridge_and_a_pier_is_on_the_bank():
    lake = shapely.box(0, 0, 10, 10).difference(shapely.box(4, 4, 6, 6))
    points, site = np.array([[5.0, 5], [5, 0.1]]), np.array([[5.0, -2]])

    assert ways([lake], points, site)[:, 0] == pytest.approx([np.inf, 2.1])
    assert ways([lake], points[:1], site, np.array([[[5.0, -1], [5, 4.5]]])) == pytest.approx(7)
