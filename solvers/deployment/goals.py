"""What a search can aim at, and the sums and clocks by which it scores a plan."""

from typing import Literal

import numpy as np

from solvers.arrays import Floats

Goal = Literal["in-time", "mean", "survival"]
# Raw travel is held to single precision, and a response of exactly the standard is in time.
SLACK = 1 + 1e-6
# The log-odds against surviving a cardiac arrest: at once, and for each minute more.
ODDS_AT_ONCE = 0.679
ODDS_A_MINUTE = 0.262
# The entries of `PlacementProblem.totals`. From IN_TIME on, one a district and one for none.
WORTH, REACHED, MINUTES, SURVIVED, IN_TIME = range(5)
# The parts of a response that a clock counts: the trip, turnout too, or all.
TRAVEL, FROM_DISPATCH, RESPONSE = range(3)


def survival(minutes: Floats | float) -> Floats:
    """Return the chance of surviving a cardiac arrest (De Maio and others, 2003)."""
    return 1 / (1 + np.exp(ODDS_AT_ONCE + ODDS_A_MINUTE * np.minimum(minutes, 1000)))
