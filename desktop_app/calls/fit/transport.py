"""Fit the parts of a job that ends at a hospital: the scene, the drive and the handover."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl
from scipy.special import softmax

from desktop_app.calls.fit.classes import Classes, rounded_spread
from desktop_app.calls.fit.training import FEWEST_CALLS, TrainingCalls
from desktop_app.calls.period_calls import class_of
from desktop_app.model.area import Area
from desktop_app.model.calibration import Carried, Spread, Transport
from desktop_app.model.disclosure import FEWEST
from solvers.arrays import Floats, Ints
from solvers.fitting.spreads import lognormal_spread

# A factor rests half on its own jobs when it has so many.
_PRIOR_JOBS = 20
_SPAN_HOURS = 3
# Where the log names no hospital: the share of the drive that does not depend on how far it is,
# the scatter of the rest, and the reach as a share of the way to the nearest.
_FIXED = 0.3
_SCATTER = 0.4
_REACH = 0.5


def with_transport(
    training: TrainingCalls, fitted: Classes, transport: Transport | None
) -> Classes:
    """Give each class its share of patients carried, and its times on scene."""
    if transport is None:
        return fitted
    call_class = class_of(training.calls, fitted.classed_by, fitted.classes)
    jobs = training.carrying_jobs
    jobs = jobs.with_columns(call_class=call_class[jobs["row"].to_numpy()])

    def spread(own: pl.DataFrame, column: str, carries: bool) -> Spread:
        choices = (rows.filter(carries=carries)[column].drop_nulls() for rows in (own, jobs))
        values = next((rows for rows in choices if len(rows) >= FEWEST_CALLS), None)
        return rounded_spread((jobs["job"] if values is None else values).to_numpy())

    def carried(at: int) -> Carried:
        own = jobs.filter(call_class=at)
        share = (own if len(own) >= FEWEST_CALLS else jobs)["carries"].to_numpy().mean()
        return Carried(
            share=round(share, 4), scene=spread(own, "scene", True), stay=spread(own, "job", False)
        )

    classes = (
        known.model_copy(update={"carried": carried(at)}) for at, known in enumerate(fitted.classes)
    )
    return replace(fitted, classes=tuple(classes), transport=transport)


def fit_transport(area: Area, training: TrainingCalls) -> Transport | None:
    if not training.carrying:
        return None
    jobs = training.carrying_jobs.filter("carries").drop_nulls(["scene", "to_hospital", "handover"])
    drive, handover = jobs.select("to_hospital", "handover").to_numpy().T
    numbers = {name.casefold(): at for at, name in enumerate(area.hospitals.ids)}
    hospital = (
        jobs["hospital"]
        .str.to_lowercase()
        .replace_strict(numbers, default=-1, return_dtype=pl.Int64)
        .fill_null(-1)
        .to_numpy()
    )
    by_hospital = _factors(hospital + 1, handover, len(numbers) + 1)
    level = handover / by_hospital[hospital + 1]
    span = (jobs["minute"].to_numpy() // 60 % 24 // _SPAN_HOURS).astype(np.intp)
    by_span = _factors(span, level, 24 // _SPAN_HOURS)
    found = Transport(
        types=training.carrying,
        pace=0,
        fixed=1,
        ratios=rounded_spread(drive),
        handover=rounded_spread(level / by_span[span]),
        by_hour=tuple(by_span.repeat(_SPAN_HOURS).round(3)),
        by_hospital={
            name: round(by_hospital[at + 1], 3)
            for at, name in enumerate(area.hospitals.ids)
            if (hospital == at).sum() >= FEWEST
        },
        hospitals=area.hospitals.whole_digest,
    )
    if not (numbers and training.waypoints):
        return found
    place = training.calls["place"].to_numpy()[jobs["row"].to_numpy()]
    raw_travel = training.waypoints.to_places[place, : len(numbers)].astype(float)
    is_routed = np.isfinite(raw_travel).all(axis=1)
    if is_routed.sum() < FEWEST_CALLS:
        return found
    given = raw_travel[is_routed], hospital[is_routed], drive[is_routed]
    return found.model_copy(update=_destinations(area.hospitals.ids, *given))


def _destinations(
    names: Sequence[str], raw_travel: Floats, hospital: Ints, drive: Floats
) -> dict[str, object]:
    """Return how hospitals are chosen, and how long the drive to each takes."""
    nearest = max(float(raw_travel.min(axis=1).mean()), 1e-9)
    is_named = hospital >= 0
    if is_named.sum() < max(FEWEST_CALLS, len(hospital) / 2):
        usual = (softmax(-raw_travel / (_REACH * nearest), axis=1) * raw_travel).sum(axis=1).mean()
        return {
            "reach": round(_REACH * nearest, 4),
            "fixed": round(_FIXED * drive.mean(), 3),
            "pace": round((1 - _FIXED) * drive.mean() / max(usual, 1e-9), 4),
            "ratios": rounded_spread(lognormal_spread(1, _SCATTER)),
        }
    raw_travel, hospital, drive = raw_travel[is_named], hospital[is_named], drive[is_named]
    tried = [_pulls(raw_travel, hospital, nearest * share) for share in np.geomspace(0.03, 10, 16)]
    _, reach, pulls = max(tried, key=lambda found: found[0])
    driven = raw_travel[np.arange(len(hospital)), hospital]
    slope = np.cov(driven, drive)[0, 1] / max(driven.var(ddof=1), 1e-12)
    pace = float(np.clip(slope, 0, drive.mean() / max(driven.mean(), 1e-9)))
    fixed = max(drive.mean() - pace * driven.mean(), 0.01)
    return {
        "reach": round(reach, 4),
        "pull": {name: float(f"{pull:.3g}") for name, pull in zip(names, pulls)},
        "fixed": round(fixed, 3),
        "pace": round(pace, 4),
        "ratios": rounded_spread(drive / (fixed + pace * driven)),
    }


def _pulls(raw_travel: Floats, hospital: Ints, reach: float) -> tuple[float, float, Floats]:
    """Return the log likelihood, the reach, and the pulls that give each hospital its patients."""
    patients = np.bincount(hospital, minlength=raw_travel.shape[1]) + 0.1
    pulls = np.ones(len(patients))
    for _ in range(20):
        chances = softmax(np.log(pulls) - raw_travel / reach, axis=1)
        pulls = (pulls * patients / (chances.sum(axis=0) + 0.1)).clip(1e-6, 1e6)
    chosen = chances[np.arange(len(hospital)), hospital]
    return float(np.log(chosen.clip(1e-12)).sum()), float(reach), pulls / pulls.mean()


def _factors(group: Ints, values: Floats, size: int) -> Floats:
    mean = max(float(values.mean()), 1e-9)
    totals, counts = np.bincount(group, values, size), np.bincount(group, minlength=size)
    return ((totals / mean + _PRIOR_JOBS) / (counts + _PRIOR_JOBS)).clip(0.01)
