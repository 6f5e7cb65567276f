"""Each fit gets back what synthetic data was made from."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.fitting import rates, spreads, trips


@given(st.integers(0, 10**6), st.integers(1, 3000))
def test_a_spread_keeps_the_mean_of_a_long_tail(seed, size):
    values = np.random.default_rng(seed).pareto(1.5, size)

    spread = spreads.spread_of(values)

    drawn = spreads.value_at(spread, spreads.middles(40 * len(spread)))
    assert drawn.mean() == pytest.approx(values.mean())


def test_parts_that_offset_each_other_are_drawn_so():
    rng = np.random.default_rng(0)
    turnout = rng.uniform(0, 2, 5000)
    travel = 5 - turnout + rng.normal(0, 0.3, 5000)

    counts = spreads.joint_counts([turnout, travel])
    chances = spreads.chances_together(counts, 2, 50_000, rng)

    parts = [
        spreads.value_at(spreads.spread_of(own), u) for own, u in zip((turnout, travel), chances)
    ]
    assert sum(parts).mean() == pytest.approx(5, abs=0.02)
    assert sum(parts).std() < 0.4


def test_the_curve_is_not_pulled_by_stray_times():
    rng = np.random.default_rng(0)
    km = rng.uniform(0, 8, 4000)
    minutes = (1 + np.sqrt(km) + 0.8 * km) * rng.lognormal(0, 0.25, 4000)
    minutes[:80] = 55
    minutes[80:160] = 0

    curve = trips.fit_curve(km, minutes)

    assert curve.at(np.array([0.25, 1, 4, 9])) == pytest.approx([1.7, 2.8, 6.2, 11.2], rel=0.04)


def test_a_farther_station_is_never_the_quicker():
    km = np.linspace(0, 5, 200)

    assert trips.fit_curve(km, 9 - km).pace > 0


def test_a_district_with_few_calls_keeps_little_of_its_own_factor():
    district = np.repeat([0, 1, 2], [10_000, 20, 10_000])
    ratios = np.repeat([0.8, 1.2, 1.2], [10_000, 20, 10_000])

    assert trips.district_factors(district, ratios, 4) == pytest.approx(
        [0.8, 1.1, 1.2, 1], abs=0.002
    )


def test_one_weeks_chance_peaks_are_not_taken_for_a_pattern():
    true = np.tile(10 + 5 * np.sin(np.arange(24) * np.pi / 12), 7)
    counts = np.random.default_rng(0).poisson(true)
    weekday, hour = np.divmod(np.repeat(np.arange(168), counts), 24)

    fitted = rates.week_rates(weekday, hour, np.ones(7, dtype=int))

    assert fitted.sum() == pytest.approx(counts.sum())
    assert abs(fitted - true).mean() < abs(counts - true).mean() / 2


@pytest.mark.parametrize("bursts", [0.001, 0.1])
def test_bursts_are_told_from_chance(bursts):
    rng = np.random.default_rng(0)
    counts = rng.poisson(6 * np.repeat(rng.gamma(1 / bursts, bursts, 12 * 700), 2))
    hour = np.repeat(np.arange(len(counts)), counts)

    assert rates.burstiness(hour, np.arange(700), np.full(168, 6.0)) == pytest.approx(
        bursts, abs=0.01
    )
