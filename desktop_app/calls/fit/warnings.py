"""Check a fit against its own log. A wrong fleet can match today, and still mispredict changes."""

import numpy as np
import polars as pl

from desktop_app.base.errors import Misfit
from desktop_app.base.words import clock, listing, number, percent, sentence
from desktop_app.calls.fit.availability import Replay
from desktop_app.calls.fit.training import TrainingCalls
from desktop_app.calls.fleets import eligible_types
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.routing.building_sites import station_title
from solvers.arrays import Bools

# A response that grows by less than this over the distances seen hardly depends on the stations.
_LEAST_GROWTH = 0.25
# Shares of jobs, or of calls. Spares and visitors account for a few.
_DOUBTFUL = 0.04
_IMPOSSIBLE = 0.4
_LONG_WAIT = 60
_FEWEST_JOBS = 40
_LARGE_CORRECTION = 0.12
_LARGEST_CORRECTION = 0.3
_REMEDY = (
    "Correct the vehicles under Sites or Fleet, with their days if they changed, or fit for one "
    "type of vehicle."
)


def station_warnings(area: Area, training: TrainingCalls) -> list[str]:
    """Raise Misfit if much of the logged work was done from sites that had no vehicle."""
    engine_fleet = training.engine_fleet
    simulated = [
        name for name in training.jobs["type"].unique() if eligible_types(engine_fleet.types, name)
    ]
    jobs = training.jobs.filter(pl.col("type").is_in(simulated))
    placed = jobs.drop_nulls("site")
    era = np.searchsorted(training.changes, placed["minute"].to_numpy(), "right")
    in_service = np.zeros((len(training.in_service), len(area.sites)), dtype=bool)
    in_service[:, engine_fleet.sites] = training.in_service
    in_service[:, area.sites.neighbours] = True
    empty = placed["site"].filter(~in_service[era, placed["site"].to_numpy()])
    share = len(empty) / max(len(jobs), 1)
    counts = empty.value_counts().sort("count", "site", descending=True)
    usual = len(jobs) / len(engine_fleet.sites)
    if share <= _DOUBTFUL and not (counts["count"] >= max(_FEWEST_JOBS, usual / 4)).any():
        return silent_stations(area, training)
    busiest = listing((station_title(area.sites.labels[at]) for at in counts["site"]), 4)
    text = (
        f"The fleet is smaller than the log shows: {percent(share)} of the jobs were from sites "
        f"that had no vehicle ({busiest})."
    )
    if share > _IMPOSSIBLE:
        raise Misfit(f"{text} {_REMEDY}")
    return [
        f"{text} Predictions of changes will be wrong. {_REMEDY}",
        *silent_stations(area, training),
    ]


def silent_stations(area: Area, training: TrainingCalls) -> list[str]:
    """Name today's stations that have stopped answering the calls which are nearest to them."""
    if not training.knows_stations:
        return []
    calls = training.calls.drop_nulls("site")
    sites = training.engine_fleet.sites
    last_job = training.jobs.group_by(nearest="site").agg(last=pl.col("minute").max())
    calls = calls.select("minute", nearest=pl.Series(sites[calls["nearest_site"]]))
    since = calls.join(last_job, on="nearest", how="left")
    missed = since.filter(pl.col("minute") > pl.col("last").fill_null(0))["nearest"].value_counts()
    today = area.deployment.by_site
    names = [
        station_title(area.sites.labels[site])
        for site, unanswered in sorted(missed.iter_rows())
        if unanswered >= _FEWEST_JOBS and area.sites.ids[site] in today
    ]
    text = (
        f"{sentence(listing(names, 10))} answered none of the last {_FEWEST_JOBS} calls or more "
        "nearby. Give a station that has closed its last day under Fleet."
    )
    return [text] if names else []


def fleet_warnings(area: Area, training: TrainingCalls) -> list[str]:
    """Raise Misfit if the logged jobs are far more than the fleet could have done."""
    engine_fleet = training.engine_fleet
    fleet = engine_fleet.fleet
    jobs = training.jobs.drop_nulls("free")
    sent = jobs["sent"].to_numpy()
    free = jobs["free"].to_numpy()

    def beyond(chosen: Bools, vehicles: Bools) -> float:
        """Return the share of these jobs that began with all of these vehicles away or off."""
        away = np.searchsorted(np.sort(sent[chosen]), sent[chosen], "left")
        away -= np.searchsorted(np.sort(free[chosen]), sent[chosen] + 1, "right")
        # A crew may take a call a little before or after its shift.
        around = [fleet.on_duty_at(sent[chosen] + shift, vehicles) for shift in (-60, 0, 60)]
        return float((away >= np.max(around, axis=0)).mean()) if chosen.sum() >= 30 else 0.0

    names = jobs["type"].to_numpy().astype(str)
    warnings = []
    for eligible in {eligible_types(engine_fleet.types, name) for name in set(names)} - {0}:
        types = sorted(
            name for name in set(names) if eligible_types(engine_fleet.types, name) == eligible
        )
        share = beyond(np.isin(names, types), fleet.type_bit & eligible != 0)
        which = f" of {listing(types)}" if len(engine_fleet.types) > 1 and any(types) else ""
        text = (
            f"The fleet is smaller than the log shows: {percent(share)} of the jobs{which} began "
            "with every such vehicle already away or off duty."
        )
        if share > _IMPOSSIBLE:
            raise Misfit(f"{text} {_REMEDY}")
        if share > _DOUBTFUL:
            warnings.append(f"{text} Predictions of changes will be wrong. {_REMEDY}")
    site = jobs["site"].fill_null(-1).to_numpy()
    short = [
        area.sites.labels[index]
        for at, index in enumerate(engine_fleet.sites)
        if beyond(site == index, fleet.site == at) > 3 * _DOUBTFUL
    ]
    if short and not warnings:
        warnings.append(
            f"The log shows more vehicles away from {listing(short, 4)} than the fleet has there."
        )
    return warnings


def check_record(calibration: Calibration, mean: float) -> None:
    """Raise Misfit if the model's mean response, as the service was, is far from the log's."""
    observed = float(np.mean(calibration.responses))
    if abs(mean / observed - 1) > _LARGEST_CORRECTION:
        raise Misfit(
            f"With this fleet the model's mean response is {clock(mean)}, where the log has "
            f"{clock(observed)}. No plan could be trusted. {_REMEDY}"
        )


def replay_warnings(calibration: Calibration, replay: Replay) -> list[str]:
    """Raise Misfit if the fleet, when simulated, leaves a queue that the log does not have."""
    chosen = replay.calls["chosen"].to_numpy()
    outcomes = replay.as_fitted(calibration, runs=2)
    simulated = outcomes.response[:, replay.counts]
    logged = replay.calls["response"].to_numpy()[chosen] > _LONG_WAIT
    surplus = float((simulated > _LONG_WAIT).mean() - logged.mean()) if simulated.size else 0.0
    text = (
        f"With this fleet, {percent(surplus)} more of the calls would wait over "
        f"{_LONG_WAIT} min than the log shows."
    )
    if surplus > _DOUBTFUL:
        raise Misfit(f"{text} {_REMEDY}")
    if simulated.size:
        check_record(
            calibration,
            float(calibration.correction.applied(simulated[np.isfinite(simulated)]).mean()),
        )
    warnings = []
    median = np.median(calibration.responses)
    gap = float(calibration.correction.undone(np.array(median)) / median - 1)
    if abs(gap) > _LARGEST_CORRECTION:
        check_record(calibration, (1 + gap) * float(np.mean(calibration.responses)))
    if abs(gap) > _LARGE_CORRECTION:
        warnings.append(
            f"The fitted parts miss the log's median response by {number(abs(gap) * median, 1)} "
            "min. That is corrected, but the vehicles may not be dispatched as the model has it."
        )
    near, far = calibration.whole.trip.curve.at(np.array([0, calibration.whole.trip.reach]))
    if far <= (1 + _LEAST_GROWTH) * near and not calibration.transport:
        warnings.append(
            "Responses hardly depend on how far the nearest station is, as when vehicles wait in "
            "the street. Do not trust this model to say what moving a station would do."
        )
    return warnings
