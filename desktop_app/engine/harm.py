"""Hold a plan to its limit on local harm, by the figures that are shown for it."""

from dataclasses import replace

import numpy as np

from desktop_app.base.words import span
from desktop_app.engine.case import Case
from desktop_app.model.area import Area
from desktop_app.model.places import Places
from desktop_app.model.scenario import Result
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.site_parameters import HARM_LIMIT
from solvers.arrays import Floats


def limit_of(case: Case) -> float | None:
    return getattr(case.parameters, "most_harm", None)


def harm_of(shown: Shown) -> Floats:
    """Return the minutes by which each zone's mean grows: in the worst year, if there are years."""
    if shown.years:
        each = [harm_of(year) for year in shown.years.values()]
        return np.max([np.pad(one, (0, len(each[-1]) - len(one))) for one in each], axis=0)
    performance = shown.performance
    if performance is None or performance.today is None:
        return np.zeros(len(shown.area.zones))
    plan, today = performance.plan.service, performance.today.service
    pace = 1 if plan.unit == "min" else shown.area.minutes_per_unit() or 1
    known = np.isfinite(today.time)
    return pace * np.subtract(plan.time, today.time, out=np.zeros(len(known)), where=known)


def is_over(harm: Floats, limit: float) -> bool:
    return bool((harm > limit * (1 + 1e-9) + 1e-9).any())


def tightened(area: Area, harm: Floats, limit: float) -> Area:
    """Return the area with lower limits where the solver's own measure of harm fell short."""
    harm = harm[: len(area.zones)]
    asked = area.zones.numbers(HARM_LIMIT, limit)
    lower = np.where(harm > limit, 0.6 * asked * limit / np.maximum(harm, 1e-9), asked)
    rows = (row | {HARM_LIMIT: most} for row, most in zip(area.zones.rows, lower.tolist()))
    return replace(area, zones=Places(tuple(rows)))


def no_plan_within(limit: float, harm: Floats, seconds: float) -> Result:
    return Result(
        status="infeasible",
        seconds=seconds,
        message=(
            f"No plan was found in which no place loses over {span(limit)}. In the nearest, one "
            f"loses {span(float(harm.max()))}. Allow more harm, or ask for less."
        ),
        details={"searched": True},
    )


def limit_to_try(worst: float) -> float | None:
    """Return a round limit that a plan with this worst loss breaks by far, if that is serious."""
    if not worst >= 1:
        return None
    return max(most for most in (0.5, 1, 2, 3, 5) if most <= worst / 2)
