"""The one door to HiGHS: time limit, true status and true bound, in any units."""

from solvers.mip.highs import ONLY_PROVING, Relaxation, relax, solve
from solvers.mip.model import Model, Rows, entries
from solvers.mip.pulp_models import as_pulp, solve_pulp

__all__ = [
    "ONLY_PROVING",
    "Model",
    "Relaxation",
    "Rows",
    "as_pulp",
    "entries",
    "relax",
    "solve",
    "solve_pulp",
]
