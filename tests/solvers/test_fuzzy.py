import numpy as np
import pytest

from solvers import fuzzy

FIRST = np.array([1.0, 2, 5, 12])
SECOND = np.array([2.0, 3, 4, 6])


def test_arithmetic_follows_the_corners():
    assert fuzzy.add(FIRST, SECOND).tolist() == [3, 5, 9, 18]
    assert fuzzy.subtract(FIRST, SECOND).tolist() == [-5, -2, 2, 10]
    assert fuzzy.multiply(FIRST, -2).tolist() == [-24, -10, -4, -2]


def test_an_alpha_cut_narrows_from_both_ends():
    assert [float(end) for end in fuzzy.alpha_cut(FIRST[None], 0.5) for end in end] == [1.5, 8.5]


def test_ranking_goes_by_signed_distance():
    assert fuzzy.rank(np.array([FIRST, SECOND])).tolist() == [1, 0]


@pytest.mark.parametrize(
    ("rule", "level", "time"),
    [
        ("signed-distance", 0.9, 5),
        ("possibility", 0.5, 1.5),
        ("necessity", 0.5, 8.5),
        ("credibility", 0.5, 2),
        ("credibility", 0.75, 8.5),
    ],
)
def test_each_rule_gives_its_time_and_keeps_no_route(rule, level, time):
    assert fuzzy.crisp(np.array([FIRST, [np.inf] * 4]), rule, level).tolist() == [time, np.inf]


def test_draws_follow_the_trapezoid_as_a_density():
    drawn = fuzzy.draw(np.tile(FIRST, (10_000, 1)), (np.arange(10_000) + 0.5) / 10_000)
    # The areas are 0.5, 3 and 3.5.
    assert [(drawn < corner).mean() for corner in FIRST] == pytest.approx(
        [0, 0.5 / 7, 0.5, 1], abs=1e-3
    )
