"""What a search can aim at, and the sums and clocks by which it scores a plan."""

from typing import Literal, NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints

Goal = Literal["in-time", "mean", "survival"]
# Raw travel is held to single precision, and a response of exactly the standard is in time.
SLACK = 1 + 1e-6
# The log-odds against surviving a cardiac arrest: at once, and for each minute more.
ODDS_AT_ONCE = 0.679
ODDS_A_MINUTE = 0.262
# The entries of `PlacementProblem.totals`. From IN_TIME on, one a district and one for none.
WORTH, REACHED, MINUTES, SURVIVED, JUDGED, IN_TIME = range(6)
# The parts of a response that a clock counts: the trip, turnout too, or all.
TRAVEL, FROM_DISPATCH, RESPONSE = range(3)


# The place of a vehicle in a target: as its own type says, none, among any, or from TYPED on.
BY_ITS_TYPE, UNCOUNTED, COUNTED, TYPED = range(-1, 3)


class Target(NamedTuple):
    """A standard, laid over one run of calls. `counted` and `minutes` have an entry per call."""

    counted: Bools
    minutes: Floats
    # The place of each request, and of each of the fleet's types.
    asked: Ints
    owned: Ints
    clock: int
    # A row of simulated minutes on that clock, and a row of what is added to each.
    correction: Floats
    # The minutes within which every vehicle must be there.
    all_within: float
    # The force: so many vehicles and people, and so many of each place from TYPED on.
    vehicles: int
    staff: float
    typed: Ints
    # Whether a call that was sent too few vehicles is left out, rather than late.
    only_if_sent: bool

    @property
    def is_force(self) -> bool:
        return self.vehicles > 1 or self.staff > 0 or len(self.typed) > 0


def survival(minutes: Floats | float) -> Floats:
    """Return the chance of surviving a cardiac arrest (De Maio and others, 2003)."""
    return 1 / (1 + np.exp(ODDS_AT_ONCE + ODDS_A_MINUTE * np.minimum(minutes, 1000)))
