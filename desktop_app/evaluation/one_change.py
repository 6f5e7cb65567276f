"""What each single opening or closure would do to today's service."""

import numpy as np

from desktop_app.base.memo import Memo
from desktop_app.evaluation.basis import Basis
from desktop_app.evaluation.search import screened
from desktop_app.evaluation.staffing import staffed
from desktop_app.sdk.simulation_parameters import Setup
from solvers.arrays import Floats, Ints

_found: Memo[Floats] = Memo(4)


def one_change_each(setup: Setup, sites: Ints) -> Floats:
    """Return a row of changes in the share, and one in the mean, as each site closes or opens."""
    basis = Basis.of(*setup)
    today = set(basis.today.by_site)

    def changes() -> Floats:
        fleets = [
            staffed(basis, today ^ {basis.area.sites.ids[site]}) or basis.today for site in sites
        ]
        before, *after = screened(basis, [basis.today, *fleets])
        return np.array(
            [
                [sample.values[key] - before.values[key] for sample in after]
                for key in ("in-time", "mean")
            ]
        )

    return _found.recall((basis.key, sites.tobytes()), changes)
