"""Propose a fleet table from the kept calls. A log shows only the vehicles that were sent."""

from collections import Counter

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.words import count, listing
from desktop_app.calls.logged_crews import usual_staff, with_crews
from desktop_app.model.area import Area
from desktop_app.model.deployment import UnitGroup
from desktop_app.model.periods import Period
from desktop_app.model.selection import kept_log
from desktop_app.model.week import DAYS
from desktop_app.sdk.parameters import PeriodOptions
from solvers.arrays import Floats, Ints

# A vehicle counts as off duty only where it would otherwise have had this many jobs.
_MISSED_JOBS = 8
_SHORTEST_BREAK = 6
# The rest are spares and visitors.
_LEAST_SHARE_OF_DAYS = 0.15


def proposed_fleet(area: Area, period: Period | None = None) -> tuple[list[UnitGroup], list[str]]:
    """Return the crews, and what the planner should check. With a period, only its days count."""
    log = kept_log(area)
    calls, vehicles = log.tables
    spans = log.period(PeriodOptions()).spans
    if period:
        spans = [(max(first, period.first), min(last, period.last)) for first, last in spans]
        is_within = calls["received"].dt.date().is_between(period.first, period.last)
        vehicles = vehicles.filter(is_within.gather(vehicles["call"]))
    sites = {name: site for name, site in log.stations.items() if site in area.sites.index}
    received = pl.lit(calls["received"].gather(vehicles["call"]))
    sent = received + pl.duration(seconds=pl.col("dispatch").fill_null(0))
    jobs = vehicles.select(
        "unit",
        "call",
        "staff",
        turnout=(pl.col("en_route") - pl.col("dispatch")) / 60,
        site=pl.col(log.origin).replace_strict(sites, default=None, return_dtype=pl.String),
        type=pl.col("unit_type").fill_null(""),
        sent=sent,
        clear=received + pl.duration(seconds="clear"),
    )
    if not jobs["site"].count():
        raise InputError(
            "No vehicle in the log can be tied to a site, so no fleet can be proposed. Fill in "
            "Station matches, or type the fleet."
        )
    notes = ["A log shows no idle vehicle, and a call sign may be a spare. Check the numbers."]
    placed = jobs.group_by("type").agg(pl.col("site").count() / pl.len())
    if roaming := sorted(placed.filter(pl.col("site") < 0.5)["type"]):
        jobs = jobs.filter(~pl.col("type").is_in(roaming))
        names = listing(name or "vehicles of no type" for name in roaming)
        notes.append(
            f"Left out, since most of their jobs have no site: {names}. A fit will leave them "
            "out too, unless you add them."
        )
    if jobs["unit"].count():
        days = sum(max((last - first).days + 1, 0) for first, last in spans)
        signs, more = _by_call_sign(jobs.drop_nulls("unit"), days, log.has_hours)
        found = Counter(with_crews(area, signs, jobs.drop_nulls("unit")))
        notes += more
    elif not jobs["clear"].count():
        raise InputError(
            "The log does not show how many vehicles a station has: that needs call signs or "
            "clear times, and a site for most jobs. Type the fleet."
        )
    else:
        found = _by_overlap(jobs.drop_nulls("site"))
        notes.append("It has no call signs, so a site has as many as were often away at once.")
    crews = [crew.model_copy(update={"vehicles": number}) for crew, number in found.items()]
    return sorted(
        crews, key=lambda unit: (area.sites.index[unit.site], unit.type, unit.hours)
    ), notes


def _by_call_sign(
    jobs: pl.DataFrame, days: int, has_hours: bool
) -> tuple[dict[str, UnitGroup], list[str]]:
    hours = _tally(jobs["sent"].dt.hour(), 24)
    weekdays = _tally(jobs["sent"].dt.weekday() - 1, 7)
    found = {}
    # In a quiet service, even a regular vehicle has few days with a call.
    usual = min(days, len(jobs) / jobs["unit"].n_unique())
    homeless = []
    rare = []
    for (unit,), unit_jobs in sorted(jobs.partition_by("unit", as_dict=True).items()):
        if not unit_jobs["site"].count():
            homeless.append(str(unit))
        elif unit_jobs["sent"].dt.date().n_unique() < _LEAST_SHARE_OF_DAYS * usual:
            rare.append(str(unit))
        else:
            shift = (
                _on_duty(_tally(unit_jobs["sent"].dt.hour(), 24), hours, _SHORTEST_BREAK)
                if has_hours
                else None
            )
            week = (
                _on_duty(_tally(unit_jobs["sent"].dt.weekday() - 1, 7), weekdays, 1)
                if days >= 28
                else None
            )
            found[str(unit)] = UnitGroup(
                site=unit_jobs["site"].drop_nulls().mode().sort()[0],
                type=unit_jobs["type"].mode().sort()[0],
                hours=f"{shift[0]}-{shift[1] + 1}" if shift else "",
                weekdays=f"{DAYS[week[0]]}-{DAYS[week[1]]}" if week else "",
            )
    notes = [
        f"Left out, {reason}: {count(len(units), 'call sign')} ({listing(units, 5)})."
        for reason, units in (("with no site", homeless), ("as seldom used", rare))
        if units
    ]
    return found, notes


def _on_duty(jobs: Ints, everyones: Ints, shortest: int) -> tuple[int, int] | None:
    """Return the first and last slot around the longest idle stretch, unless chance explains it."""
    expected: Floats = everyones * jobs.sum() / max(everyones[jobs > 0].sum(), 1)
    worked = np.flatnonzero(jobs)
    gaps = np.diff(worked, append=worked[0] + len(jobs)) - 1
    last = int(worked[gaps.argmax()])
    idle = (last + 1 + np.arange(gaps.max())) % len(jobs)
    if len(idle) < shortest or expected[idle].sum() < _MISSED_JOBS or jobs.sum() < 2 * _MISSED_JOBS:
        return None
    return int(idle[-1] + 1) % len(jobs), last


def _by_overlap(jobs: pl.DataFrame) -> Counter[UnitGroup]:
    found: Counter[UnitGroup] = Counter()
    for (site, kind), site_jobs in jobs.partition_by("site", "type", as_dict=True).items():
        timed = site_jobs.filter(pl.col("clear") > pl.col("sent"))
        starts = np.sort(timed["sent"].to_numpy())
        away = np.arange(1, len(starts) + 1) - np.searchsorted(
            np.sort(timed["clear"].to_numpy()), starts, "right"
        )
        number = int(np.quantile(away, 0.99, method="lower")) if len(away) else 1
        found[UnitGroup(site=str(site), type=str(kind), staff=usual_staff(site_jobs))] = number
    return found


def _tally(values: pl.Series, size: int) -> Ints:
    return np.bincount(values.to_numpy(), minlength=size)
