"""Work out how far a fit's parts may be from the truth, given the size of its log."""

import numpy as np
import polars as pl

from desktop_app.calls.fit.training import TrainingCalls
from desktop_app.model.calibration import Errors
from desktop_app.model.disclosure import FEWEST
from solvers.fitting.trips import fit_curve


def errors_of(training: TrainingCalls, load: float) -> Errors:
    """`training` has the plain bases, with no detours. `load` is the error of the busy factor."""
    calls = training.counted.with_columns(base=pl.coalesce("came", "nearest"), trip=training.trip)
    calls = calls.drop_nulls(["base", "trip", "nearest"])
    base, minutes = calls.select("base", "trip").to_numpy().T
    curve = fit_curve(base, minutes)
    usual = curve.at(base)
    ratios = minutes / usual
    ratios = ratios.clip(*np.quantile(ratios, [0.02, 0.98]))
    variance = float(ratios.var() / max(ratios.mean(), 1e-9) ** 2) + 1e-9
    # A trip's time grows more slowly than its base, so the base's error is the larger.
    middle = np.median(base, keepdims=True).clip(1e-9)
    elasticity = max(float(np.log(curve.at(2 * middle) / curve.at(middle))[0] / np.log(2)), 0.3)

    # A route is a station's way into the ground of one station.
    ratio = pl.col("ratio")
    calls = calls.with_columns(ratio=ratios).with_columns(ratio / ratio.mean().over("district"))
    routes = calls.group_by("nearest_site", "site").agg(
        pl.len(), ratio.mean(), is_help=(pl.col("base") > pl.col("nearest")).mean() > 0.5
    )
    sizes, means = routes.filter(pl.col("len") >= FEWEST).select("len", "ratio").to_numpy().T
    between = max(float(np.nansum((means - 1) ** 2 - variance / sizes) / max(len(sizes), 1)), 1e-4)
    helps = routes.filter("is_help")["len"].to_numpy()
    seen = helps @ helps / helps.sum() if len(helps) else 0
    found = {
        "load": np.hypot(load, np.sqrt(2 / len(training.calls))),
        "pace": min(np.sqrt(variance / len(base)) / max(np.log(usual).std(), 1e-9), 0.3),
        "route": min((1 / between + seen / variance) ** -0.5 / elasticity, 0.3),
        "new_route": min(np.sqrt(between) / elasticity, 0.3),
    }
    return Errors(**{name: round(float(error), 4) for name, error in found.items()})
