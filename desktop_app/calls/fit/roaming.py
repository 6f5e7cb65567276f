"""The fleet of ambulances that have call signs but no stations: who is on duty, and where."""

from collections import Counter

import numpy as np
import polars as pl

from desktop_app.calls.fit.options import Chosen
from desktop_app.calls.fit.training import TrainingCalls
from desktop_app.model.area import Area
from desktop_app.model.deployment import UnitGroup
from desktop_app.model.week import hours_text
from solvers.arrays import Floats
from solvers.watch import Watch

# A call sign has gone off duty if it is idle for so many times its median, within these minutes.
_TIMES_USUAL = 8
_BETWEEN_SHIFTS = 240, 600
_MOST_PLACES = 3000


def roaming_fleet(area: Area, options: Chosen, watch: Watch) -> tuple[UnitGroup, ...]:
    """Return none unless most of the chosen vehicles are ambulances that have no site.

    They are given the stations that bring them nearest to the calls, the longest shifts first.
    """
    if not (area.carries_patients and area.deployment):
        return ()
    training = TrainingCalls.of(area, options, watch)
    jobs = training.jobs
    jobs = jobs.filter(pl.col("type").is_in(training.carrying_jobs["type"].unique().implode()))
    roaming = jobs.filter(pl.col("site").is_null()).drop_nulls(["unit", "free"])
    if not training.carrying or 2 * len(roaming) < max(len(jobs), len(training.jobs) / 2):
        return ()
    days = len(training.record.dates)
    shifts = []
    for (name,), of_type in jobs.drop_nulls(["unit", "free"]).group_by("unit_type"):
        on_duty = np.round(_on_duty(of_type) / days)
        levels = (on_duty > level for level in range(int(on_duty.max())))
        shifts += [(-int(slots.sum()), str(name or ""), hours_text(slots)) for slots in levels]
    posts = _spread(training, len(shifts))
    counts = Counter((post, *shift[1:]) for post, shift in zip(posts, sorted(shifts)))
    return tuple(
        UnitGroup(site=area.sites.ids[site], type=name, hours=hours, vehicles=vehicles)
        for (site, name, hours), vehicles in counts.items()
    )


def _on_duty(jobs: pl.DataFrame) -> Floats:
    """Return the vehicles on duty in each half hour of the day, summed over the days.

    A shift began as long before its first job as a vehicle is usually idle, and ended half as long
    after its last, since some run over.
    """
    idle = (pl.col("sent") - pl.col("free").cum_max().shift()).over("unit")
    jobs = jobs.sort("unit", "sent").with_columns(idle=idle.clip(0).fill_null(np.inf))
    longest = (_TIMES_USUAL * pl.col("idle").median().over("unit")).clip(*_BETWEEN_SHIFTS)
    jobs = jobs.with_columns(is_first=pl.col("idle") > longest)
    jobs = jobs.with_columns(usual=pl.col("idle").filter(~pl.col("is_first")).mean().over("unit"))
    usual = pl.col("usual").first().fill_null(0)
    shifts = jobs.group_by(pl.col("is_first").cum_sum()).agg(
        since=pl.col("sent").min() - usual, until=pl.col("free").max() + usual / 2
    )
    # These are whole hours, so that the fleet table stays short.
    since, until = (shifts.select("since", "until").to_numpy().T / 60)[:, :, None] - np.arange(24)

    def passed(hours: Floats) -> Floats:
        return hours // 24 + np.minimum(hours % 24, 1)

    return (passed(until) - passed(since)).sum(axis=0).repeat(2)


def _spread(training: TrainingCalls, size: int) -> list[int]:
    """Return so many sites, each the one that most shortens the way to the calls."""
    bases = training.bases[training.calls["place"].to_numpy()[-_MOST_PLACES:]]
    bases = bases.clip(max=2 * bases[np.isfinite(bases)].max(initial=1))
    chosen: list[int] = []
    while len(chosen) < size:
        this_round = chosen[len(chosen) - len(chosen) % bases.shape[1] :]
        nearest = bases[:, this_round].min(axis=1, initial=np.inf)
        totals = np.minimum(bases, nearest[:, None]).sum(axis=0)
        totals[this_round] = np.inf
        chosen.append(int(totals.argmin()))
    return training.engine_fleet.sites[chosen].tolist()
