"""What a log shows of each call sign's crew: its people, its turnout, and when it is there."""

from collections import defaultdict
from itertools import combinations

import numpy as np
import polars as pl
from scipy.spatial import KDTree

from desktop_app.base.values import Json
from desktop_app.model.area import Area
from desktop_app.model.deployment import ON_CALL_MINUTES, UnitGroup
from desktop_app.model.forces import MOST_STAFF
from desktop_app.model.selection import kept_log
from desktop_app.model.week import span_of
from solvers.arrays import Bools, Floats, Ints
from solvers.travel.ground import LocalMap

_FEWEST_JOBS = 10
_FEWEST_CHANCES = 20
# A crew that is so many minutes slower at night than by day is at the station only by day.
_SLOWER = 1.5
# Two vehicles share a crew if they would otherwise have been out together so many times.
_MISSED_MEETINGS = 8
# People who are on call are mostly at work then.
_WORKING_HOURS = "mon-fri 8-18"
_DAYS = "8-18", _WORKING_HOURS
# The next station must be this much farther, or it might rightly have gone first.
_CLEARLY_FARTHER = 2.0


def usual_staff(jobs: pl.DataFrame) -> int | None:
    staff = jobs["staff"].filter(jobs["staff"].is_between(1, MOST_STAFF))
    return int(staff.quantile(0.5, "lower") or 1) if 2 * len(staff) >= len(jobs) else None


def with_crews(area: Area, units: dict[str, UnitGroup], jobs: pl.DataFrame) -> list[UnitGroup]:
    """`units` are by call sign. `jobs` has each one's `call`, `turnout`, `staff` and times."""
    own = {sign: rows for (sign,), rows in jobs.partition_by("unit", as_dict=True).items()}
    shared = _shared_crews(units, own)
    found = []
    for sign, unit in units.items():
        crew: Json = {"staff": usual_staff(own[sign]), "crew": shared.get(sign, "")}
        crew |= _on_call(own[sign])
        if "turnout" in crew:
            mates = [other for other in units if crew["crew"] == shared.get(other) or other == sign]
            crew |= _availability(area, unit, crew, pl.concat(own[mate] for mate in mates), jobs)
        found.append(unit.model_copy(update=crew))
    return found


def _turnout(jobs: pl.DataFrame) -> float:
    minutes = jobs["turnout"].filter(jobs["turnout"].is_between(0, 30)).to_numpy()
    if len(minutes) < _FEWEST_JOBS:
        return np.nan
    # A crew that forgot to press "en route" is not on call.
    return float(minutes[minutes <= 3 * np.median(minutes)].mean())


def _on_call(jobs: pl.DataFrame) -> Json:
    """Return the turnout of a crew that is slow to come, and any hours in which it is quick."""
    splits = []
    for day in _DAYS:
        by_day = span_of(day)[_hours(jobs["sent"])]
        quick, minutes = _turnout(jobs.filter(by_day)), _turnout(jobs.filter(~by_day))
        if quick < ON_CALL_MINUTES <= minutes and minutes - quick >= _SLOWER:
            splits.append((minutes - quick, {"turnout": round(minutes, 1), "crewed": day}))
    if splits:
        return max(splits, key=lambda split: split[0])[1]
    return {"turnout": round(_turnout(jobs), 1)} if _turnout(jobs) >= ON_CALL_MINUTES else {}


def _availability(
    area: Area, unit: UnitGroup, crew: Json, own: pl.DataFrame, jobs: pl.DataFrame
) -> Json:
    """It is the share of its own ground's calls that it went to, while it was free and on duty."""
    calls = jobs.filter(pl.col("type").is_in(own["type"].unique().implode())).unique(
        "call", maintain_order=True
    )
    hour = _hours(calls["sent"])
    went = calls["call"].is_in(own["call"].implode()).to_numpy()
    could = _in_ground(area, unit.site, jobs, calls) & (went | ~_is_out(own, calls["sent"]))
    could &= unit.kind.duty[2 * hour]
    if "crewed" in crew:
        could &= ~span_of(crew["crewed"])[hour]
    if could.sum() < _FEWEST_CHANCES:
        return {}
    by_day = span_of(_WORKING_HOURS)[hour]
    day, rest = went[could & by_day], went[could & ~by_day]
    share = went[could].mean()
    if min(len(day), len(rest)) >= _FEWEST_JOBS:
        error = np.sqrt(share * (1 - share) * (1 / len(day) + 1 / len(rest)))
        if abs(day.mean() - rest.mean()) > 2 * error:
            at = f"{_WORKING_HOURS}={day.mean():.0%}"
            return {"available": round(float(rest.mean()), 2), "available_at": at}
    return {"available": round(float(share), 2)}


def _in_ground(area: Area, site: str, jobs: pl.DataFrame, calls: pl.DataFrame) -> Bools:
    stations = [area.sites.index[name] for name in jobs["site"].drop_nulls().unique().sort()]
    stations = [at for at in stations if area.sites.located[at]]
    points = kept_log(area).tables.calls.select("x", "y")[calls["call"]].to_numpy()
    placed = np.isfinite(points).all(axis=1)
    if area.sites.index[site] not in stations or not placed.any():
        return np.zeros(len(calls), dtype=bool)
    sites: Floats = area.lon_lat(area.sites.xy[stations])
    if area.crs:
        local = LocalMap.around(sites)
        sites, points = local.flatten(sites), local.flatten(np.nan_to_num(points))
    far, nearest = KDTree(sites).query(np.nan_to_num(points), 2)
    is_own = nearest[:, 0] == stations.index(area.sites.index[site])
    return placed & is_own & (far[:, 1] > _CLEARLY_FARTHER * far[:, 0])


def _shared_crews(units: dict[str, UnitGroup], own: dict[str, pl.DataFrame]) -> dict[str, str]:
    """Name the crew of vehicles at one site that are hardly ever out together."""
    by_site = defaultdict(list)
    for sign, unit in units.items():
        by_site[unit.site].append(sign)
    crews: dict[str, str] = {}
    for signs in by_site.values():
        for pair in combinations(signs, 2):
            one, other = (own[sign] for sign in pair)
            met = _is_out(one, other["sent"]).sum() + _is_out(other, one["sent"]).sum()
            # A week on, they keep their hours and days, but have nothing to do with each other.
            week = np.timedelta64(7, "D")
            by_chance = sum(
                _is_out(first, pl.Series(second["sent"].to_numpy() + shift)).sum() / 2
                for first, second in ((one, other), (other, one))
                for shift in (week, -week)
            )
            if by_chance >= _MISSED_MEETINGS and met <= by_chance / 10:
                name = crews.get(pair[0]) or crews.get(pair[1]) or f"Crew of {pair[0]}"
                crews |= dict.fromkeys(pair, name)
    return crews


def _is_out(jobs: pl.DataFrame, times: pl.Series) -> Bools:
    timed = jobs.filter(pl.col("clear") > pl.col("sent"))
    begun, ended = (
        np.searchsorted(np.sort(timed[name].to_numpy()), times.to_numpy(), "right")
        for name in ("sent", "clear")
    )
    return begun > ended


def _hours(times: pl.Series) -> Ints:
    return ((times.dt.weekday().cast(pl.Int64) - 1) * 24 + times.dt.hour()).to_numpy()
