import numpy as np
import pytest

from solvers import fuzzy

FIRST = np.array([1.0, 2, 5, 12])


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
