"""Today's stations and vehicles on the calls of later years."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Literal

import numpy as np

from stationplan import Area, InputError, Parameters, Service, Watch
from stationplan.evaluation import (
    Basis,
    Forecast,
    in_year,
    main_standard,
    outcome_of,
    todays_setup,
    with_fleet_at_sites,
    zone_growth,
)
from stationplan.kit import Json, standards
from stationplan.words import percent, span

Future = Literal["low", "middle", "high"]
FUTURES: tuple[Future, ...] = "low", "middle", "high"
# The share in time in a year, or today.
Share = Callable[[int | None, Future], float]


def outlook(
    area: Area, forecast: Forecast, years: Sequence[int], minutes: float | None, watch: Watch
) -> tuple[Json | None, str]:
    """Return the shares in time with the year in which the target fails, and say so."""
    main = main_standard(area.standards)
    if not (area.stations_today and (main or minutes) and len(area.zones)):
        return (
            None,
            "With today's stations and a standard, it also shows the effect of doing nothing.",
        )
    try:
        share, limit, kind = (
            _simulated(area, minutes)
            if area.call_log or area.calibration
            else _driven(area, minutes)
        )
        today = share(None, "middle")
    except InputError as error:
        return None, f"The effect of doing nothing cannot be worked out. {error}"
    rows = []
    for year in years:
        watch.step(f"Working out {year}")
        rows.append({"year": year} | {future: share(year, future) for future in FUTURES})
    target = main.target if main and minutes in (None, main.minutes) else None
    every = range(forecast.base_year + 1, years[-1] + 1)
    fails = {
        future: _first_under(share, future, every, years, target)
        if target and today >= target
        else None
        for future in FUTURES
    }
    last = rows[-1]
    text = (
        f"If nothing is done, calls within {limit} go from {percent(today)} to "
        f"{percent(last['middle'])} in {years[-1]} ({kind}): {percent(last['low'])} if growth is "
        f"low, and {percent(last['high'])} if it is high."
    )
    found = {
        "limit": limit,
        "kind": kind,
        "target": target,
        "today": today,
        "years": rows,
        "fails": fails,
    }
    if target is None:
        return found, text
    when = {
        future: f"in {year}" if year else f"not by {years[-1]}" for future, year in fails.items()
    }
    verdict = (
        f"The target of {percent(target)} is first missed {when['middle']}; {when['high']} if "
        f"growth is high, and {when['low']} if it is low."
    )
    if today < target:
        verdict = f"The target of {percent(target)} is missed already."
    elif not any(fails.values()):
        verdict = f"The target of {percent(target)} holds to {years[-1]} in all three forecasts."
    return found, f"{text} {verdict}"


def _first_under(
    share: Share, future: Future, every: range, known: Sequence[int], target: float
) -> int | None:
    """Try each year only between the last known one that passes and the first that fails."""
    failing = next((year for year in known if share(year, future) < target), None)
    if failing is None:
        return None
    passing = max((year for year in known if year < failing), default=every.start - 1)
    while failing - passing > 1:
        year = (passing + failing) // 2
        passing, failing = (passing, year) if share(year, future) < target else (year, failing)
    return failing


def _simulated(area: Area, minutes: float | None) -> tuple[Share, str, str]:
    fitted, given = todays_setup(area)

    def basis_in(year: int | None, future: Future) -> Basis:
        values = {"standard": minutes, "year": year, "future": future}
        return Basis.of(fitted, given.model_copy(update=values))

    @cache
    def share(year: int | None, future: Future) -> float:
        basis = basis_in(year, future)
        return outcome_of(basis, basis.required_today()).values["in-time"]

    return share, basis_in(None, "middle").standard.limit, "simulated"


def _driven(area: Area, minutes: float | None) -> tuple[Share, str, str]:
    area = with_fleet_at_sites(area)
    main, pace = main_standard(area.standards), area.minutes_per_unit()
    if pace is None:
        raise InputError(f"Travel is in {area.unit}. Enter a speed under Study area.")
    limit = minutes or (main.minutes if main else 0)
    stations = np.flatnonzero(area.sites.existing)

    @cache
    def share(year: int | None, future: Future) -> float:
        then = in_year(area, year)
        demand = then.demand()
        if year:
            factors, added = zone_growth(then, future)
            demand = factors * demand + added * demand.sum()
        times = Parameters().crisp(then.times(stations))
        service = Service.of([], times, demand, standards(then, limit / pace))
        return service.share_of_demand(service.in_time) or 0

    return share, span(limit), "driving time"
