"""Forecast yearly counts by area: a damped trend in their total, shared out as of late.

A small area's own trend is mostly noise, and does worse than none.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats

FEWEST_YEARS = 3
_SHARE_YEARS = 3
# Each year back counts for so much of the next, and each year ahead keeps so much of the trend.
_MEMORY = 0.8
_DAMPING = 0.9
# The least that a total wanders in a year, that its trend may be out by, and that a share wanders.
_WANDER = 0.03
_TREND_ERROR = 0.02
_SHARE_WANDER = 0.03
# No error in a trend lasts for more years than this.
_LONGEST_TREND = 10
# Nine in ten.
_Z = 1.645


class Trend(NamedTuple):
    """`level` is each area's count in the last year, and `slope` the growth of the logarithm."""

    level: Floats
    slope: float
    wander: float = _WANDER
    share_wander: float = _SHARE_WANDER

    def middle(self, ahead: float) -> Floats:
        damped = _DAMPING * (1 - _DAMPING**ahead) / (1 - _DAMPING) if ahead > 0 else ahead
        return np.asarray(self.level * np.exp(self.slope * damped))

    def range_of(self, middle: Floats, ahead: float, whole: bool) -> tuple[Floats, Floats]:
        """Return the ends for each area, or for the `whole`.

        Trends stall, so they hold no change.
        """
        level = self.level.sum(keepdims=True) if whole else self.level
        middle = middle.sum(keepdims=True) if whole else middle
        ahead = max(ahead, 0)
        wander = self.wander**2 + (0 if whole else self.share_wander**2)
        variance = (
            wander * ahead
            + (_TREND_ERROR * min(ahead, _LONGEST_TREND)) ** 2
            + 2 / np.maximum(level, 1)
        )
        width = np.exp(_Z * np.sqrt(variance))
        return np.minimum(level, middle) / width, np.maximum(level, middle) * width


def trend_of(years: Floats, counts: Floats) -> Trend:
    """`counts` has a row for each of two years or more, in order, and a column for each area."""
    totals = counts.sum(axis=1).clip(1)
    gaps = np.diff(years)
    steps = np.diff(np.log(totals)) / gaps
    weights = gaps * _MEMORY ** (years[-1] - years[1:])
    weights /= weights.sum()
    slope = float(weights @ steps)
    chance = 2 / totals.mean()
    scatter = max(float(weights @ (steps - slope) ** 2) / max(1 - weights @ weights, 0.5), chance)
    # A trend that the chance in small counts could have made is not believed in full.
    slope *= slope**2 / (slope**2 + chance / (years[-1] - years[0]) ** 2)
    recent = counts[-_SHARE_YEARS:].sum(axis=0)
    level = totals[-1] * recent / max(recent.sum(), 1)
    wander = np.sqrt(max(scatter - chance, _WANDER**2))
    return Trend(level, slope, float(wander), _share_wander(gaps, counts))


def _share_wander(gaps: Floats, counts: Floats) -> float:
    """Return how far the areas' shares move in a year, beyond the chance in their counts."""
    known = counts.clip(1)
    shares = np.log(known / known.sum(axis=1, keepdims=True))
    beyond = (np.diff(shares, axis=0) ** 2 - 1 / known[1:] - 1 / known[:-1]) / gaps[:, None]
    return float(np.sqrt(max(np.average(beyond, weights=known[1:]), _SHARE_WANDER**2)))


class BackTest(NamedTuple):
    """Errors are the areas' absolute misses, as a share of their true counts.

    `held` is the share of areas whose range held the truth, and `total_held` that of totals.
    """

    years_ahead: int
    forecasts: int
    error: float
    no_change_error: float
    held: float
    total_held: float


def back_test(years: Floats, counts: Floats) -> list[BackTest]:
    """Forecast each later year from each earlier one, knowing only the years up to that."""
    cases: dict[int, list[list[float]]] = {}
    for known in range(min(FEWEST_YEARS, max(len(years) - 1, 2)), len(years)):
        trend = trend_of(years[:known], counts[:known])
        for ahead, truth in zip(years[known:] - years[known - 1], counts[known:]):
            middle = trend.middle(ahead)
            low, high = trend.range_of(middle, ahead, whole=False)
            least, most = trend.range_of(middle, ahead, whole=True)
            errors = abs(np.array([middle, counts[known - 1]]) - truth).sum(axis=1)
            held = ((low <= truth) & (truth <= high))[(truth > 0) | (middle > 0)].mean()
            case = [*errors / max(truth.sum(), 1), held, least[0] <= truth.sum() <= most[0]]
            cases.setdefault(round(ahead), []).append(case)
    return [
        BackTest(ahead, len(found), *np.mean(found, axis=0).tolist())
        for ahead, found in sorted(cases.items())
    ]
