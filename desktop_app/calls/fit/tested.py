"""A fit with its test, and the one that a project gets without asking."""

import math
from contextlib import suppress
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.calls.fit import validation
from desktop_app.calls.fit.calibration import Fit, fit
from desktop_app.calls.fit.options import Chosen, FitOptions
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.model.selection import calls_to_fit, kept_log
from desktop_app.model.standards import Standard, leading_standard
from solvers.watch import Watch


class TestedFit(NamedTuple):
    """`test` and `curves` are as `validate` gives them, if there was a test."""

    fit: Fit
    calibration: Calibration
    test: Json | None = None
    curves: Json | None = None


def fit_and_test(area: Area, options: FitOptions, watch: Watch) -> TestedFit:
    found = fit(area, options, watch)
    calibration = found.calibration
    later = validation.day_after(area, calibration)
    if not (options.test and later):
        return TestedFit(found, calibration)
    standard = leading_standard(area.standards, options.standard, starts=area.starts)
    if not standard.is_set or standard.clock not in calibration.clocks:
        minutes = math.ceil(np.quantile(calibration.responses, 0.75))
        standard = Standard(name="", minutes=minutes, starts=area.starts)
    test, curves = validation.validate(area, calibration, Chosen(first_day=later), standard, watch)
    doubts = tuple(dict.fromkeys([*calibration.doubts, *test["doubts"]]))
    tested = calibration.changed(tested=validation.tested_by(test), doubts=doubts)
    return TestedFit(found, tested, test, curves)


def usual_options(area: Area) -> list[Json]:
    """Return the options of a fit for the main standard's calls, the best first."""
    days = kept_log(area).period(Chosen()).dates
    where = calls_to_fit(area)
    which: Json = {"where": list(where)} if where else {}
    whole = which | {"test": False}
    if len(days) < 2:
        return [whole]
    last = days[-max(1, round(len(days) / 4))] - timedelta(1)
    return [which | {"last_day": last.isoformat(), "test": True}, whole]


def usual_fit(area: Area, watch: Watch) -> Calibration:
    """Return the fit that needs no choices."""
    *tries, last = map(FitOptions.model_validate, usual_options(area))
    for options in tries:
        with suppress(InputError):
            return fit_and_test(area, options, watch).calibration
    return fit_and_test(area, last, watch).calibration
