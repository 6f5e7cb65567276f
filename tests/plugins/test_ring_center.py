from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings

import stationplan as sp
from plugins.models.ring_center.parameters import RingParameters
from plugins.models.ring_center.textbook import formulate
from tests.helpers import example, score, seeds, solve

PAPER = example("ring-roads")


def one_ring(length, access, **more):
    exits = [{"id": "A", "at": 0}, {"id": "B", "at": length / 2}]
    return sp.build_project(
        [{}] * len(access),
        rings=[{"id": "R", "length": length, "exits": exits, "access": access} | more],
    )


def random_case(seed):
    """Whole numbers and weights of 1 or 2 put an optimum on a grid of twelfths."""
    rng = np.random.default_rng(seed)
    zones = 5
    rings = []
    for name in "RS"[: rng.integers(1, 3)]:
        length = int(rng.integers(2, 5)) * 2
        nested = rng.random() < 0.4
        at = (
            [0, length // 2]
            if nested
            else rng.choice(length, rng.integers(1, 4), replace=False).tolist()
        )
        access = rng.integers(0, 7, (zones, len(at))).astype(float)
        access = (
            np.sort(access, axis=0)[rng.permutation(zones)]
            if nested
            else np.where(rng.random(access.shape) < 0.15, np.nan, access)
        )
        ring = {
            "id": name,
            "length": length,
            "exits": [{"id": f"E{a}", "at": a} for a in at],
            "access": access,
        }
        ring["barred"] = [rng.choice(length, 2, replace=False).tolist()] * (rng.random() < 0.3)
        rings.append(ring | {"existing": [int(rng.integers(length))] * (rng.random() < 0.2)})
    given = {"per_ring": int(rng.integers(1, 3)), "weighted": bool(rng.random() < 0.4)}
    if given["per_ring"] * len(rings) > 2 or rng.random() < 0.3:
        given["centers"] = int(rng.integers(1, 3))
    if rng.random() < 0.3:
        given["threshold"] = int(rng.integers(4, 10))
    return sp.build_project({"demand": [1, *rng.integers(0, 3, zones - 1)]}, rings=rings), given


def distances(ring, at):
    gap = abs(np.array([way_out.at for way_out in ring.exits]) - at)
    return (ring.access.array + np.minimum(gap, ring.length - gap)).min(axis=1)


def allowed(ring, at):
    return not any(
        0 < (at - start) % ring.length < (end - start) % ring.length for start, end in ring.barred
    )


def radius_of(project, given, nearest):
    weight = project.area.demand() if given["weighted"] else np.ones(5)
    late = (nearest > given.get("threshold", np.inf) + 1e-9).any(axis=-1)
    return np.where(late, np.inf, (nearest[..., weight > 0] * weight[weight > 0]).max(axis=-1))


def by_plain_search(project, given):
    """Return the least radius and the fewest centers that give it."""
    rings = project.area.rings
    fixed = [(on, at) for on, ring in enumerate(rings) for at in ring.existing]
    spots = [
        (on, step / 12)
        for on, ring in enumerate(rings)
        for step in range(12 * ring.length)
        if allowed(ring, step / 12)
    ]
    table = np.array([distances(rings[on], at) for on, at in fixed + spots])
    on_ring = np.array([on for on, _ in fixed + spots])
    found = [(np.inf, 0)]
    for size in range(max(1, len(fixed)), given.get("centers", 2) + 1):
        plans = np.array(
            [
                [*range(len(fixed)), *more]
                for more in combinations(range(len(fixed), len(table)), size - len(fixed))
            ]
        )
        fits = np.all(
            [(on_ring[plans] == on).sum(axis=1) <= given["per_ring"] for on in range(len(rings))],
            axis=0,
        )
        found.append(
            (
                round(
                    radius_of(project, given, table[plans[fits]].min(axis=1)).min(initial=np.inf), 9
                ),
                size,
            )
        )
    return min(found)


@settings(max_examples=settings().max_examples * 3)
@given(seeds)
def test_every_mix_of_options_matches_a_plain_search(seed):
    project, given = random_case(seed)
    radius, fewest = by_plain_search(project, given)
    result = solve(project, "ring-center", **given)
    if np.isinf(radius):
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective, len(result.stations)) == (
            "optimal",
            pytest.approx(radius, abs=1e-9),
            fewest,
        )


@given(seeds)
def test_a_stretch_is_just_where_a_center_can_go(seed):
    project, given = random_case(seed)
    result = solve(project, "ring-center", slack=0.25, **given)
    area = project.area
    centers = [(area.rings[area.ring_index[s["ring"]]], s["at"]) for s in result.stations]
    for index, (ring, _) in enumerate(centers):
        others = np.min(
            [np.full(5, np.inf)] + [distances(*c) for c in centers[:index] + centers[index + 1 :]],
            axis=0,
        )
        for at in np.arange(0.013, ring.length, 0.1):
            works = (
                allowed(ring, at)
                and radius_of(project, given, np.minimum(others, distances(ring, at)))
                <= 1.25 * result.objective + 1e-9
            )
            arcs = result.details["stretches"][index]
            assert works == any(
                start <= at <= end if start <= end else not end < at < start for start, end in arcs
            )


@settings(max_examples=settings().max_examples // 4)
@given(seeds)
def test_the_exported_model_has_the_same_optimum(seed):
    project, given = random_case(seed)
    exported = sp.solve_pulp(formulate(project.area, RingParameters(**given)), sp.Watch()).objective
    assert exported == pytest.approx(solve(project, "ring-center", **given).objective, abs=1e-4)


def test_the_papers_example():
    result = solve(PAPER, "ring-center", threshold=8)
    assert (result.status, result.objective, result.details["radius_set_by"]) == (
        "optimal",
        6,
        ["Y3"],
    )
    assert result.details["V"] == {
        "R1": [[0, 0]],
        "R2": [[0, 0]],
        "R3": [[0, 0], [11, 11]],
        "R4": [[15, 1], [8, 8]],
    }
    assert result.details["P"] == {
        "R1": ["Y1", "Y2", "Y3"],
        "R2": ["Y3", "Y4", "Y5"],
        "R3": ["Y1", "Y4", "Y5"],
        "R4": ["Y1", "Y2"],
    }
    assert ["".join(ring[1] for ring in subset) for subset in result.details["subsets"]] == [
        "12",
        "13",
        "24",
        "123",
        "124",
        "134",
        "234",
        "1234",
    ]
    assert result.stations == [{"ring": "R1", "at": 0}, {"ring": "R2", "at": 0}]
    assert result.details["stretches"][0] == [[20, 2], [11, 11]]


def test_a_threshold_below_the_radius_names_the_zone():
    result = solve(PAPER, "ring-center", threshold=5)
    assert result.status == "infeasible"
    assert "zone Y3" in result.message
    assert "threshold to 6 km" in result.message


def test_too_few_centers_for_a_threshold_offers_both_remedies():
    message = solve(PAPER, "ring-center", threshold=7, centers=1).message
    assert "threshold to 8 km" in message
    assert "Centers to 2" in message


def test_one_center_gives_a_radius_of_eight():
    assert solve(PAPER, "ring-center", centers=1).objective == 8


@pytest.mark.parametrize(("length", "radius"), [(8, 5.5), (12, 6.5), (22, 9)])
def test_a_ring_that_is_not_nested_is_solved_and_said_to_be_so(length, radius):
    result = solve(one_ring(length, [[9, 4], [3, 11], [2, 6], [4, 3]]), "ring-center")
    assert (result.objective, result.details["nested"]) == (radius, False)
    assert "does not hold" in result.message


def test_trapezoids_are_read_by_the_scenarios_rule():
    project = one_ring(10, [[[1, 2, 5, 12], None]])
    assert [
        solve(project, "ring-center", rule=rule, level=1).objective
        for rule in ("signed-distance", "necessity")
    ] == [5, 12]


def test_a_center_is_nudged_towards_the_demand():
    # The first zone sets the radius from either exit, and the second is nearer to B.
    assert solve(one_ring(4, [[9, 9], [5, 1]]), "ring-center").stations == [{"ring": "R", "at": 2}]


def test_a_pinned_center_stays_and_a_barred_one_is_a_fault():
    project = one_ring(10, [[1, 1]], barred=[[6, 8]])
    assert solve(project, "ring-center", pinned=["R@2"]).objective == 3
    assert "barred" in score(project, "ring-center", [{"ring": "R", "at": 7}]).details["faults"][0]


def test_a_limit_per_ring_that_holds_centers_back_is_named():
    assert (
        "room for only 1 of the 4 centers"
        in solve(one_ring(10, [[1, 9], [9, 1]]), "ring-center", centers=4).message
    )
