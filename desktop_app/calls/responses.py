"""The table of responses, which the log and the simulator both give.

It has a row for each vehicle that was sent. A call's rows stand together, the first to arrive
first. `call` numbers the calls; `priority`, `type`, `district` and `zone` describe them;
`unit_type` and `site` describe the vehicle; and a column for each clock has its minutes, which
are null where they are not known and inf where no vehicle can come. Handling ends, and the clock
"from dispatch" starts, when the first vehicle is dispatched; each one is `sent` in its turn.
A log that starts at dispatch has no handling, and its `response` runs from then.
A vehicle brings its `staff`. One that never arrived may be `called_off` so long after it was sent.
"""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.memo import Memo
from desktop_app.model import selection
from desktop_app.model.area import Area
from desktop_app.model.calibration import Correction
from desktop_app.model.call_log import Tables
from desktop_app.model.deployment import Deployment
from desktop_app.model.selection import Filters
from desktop_app.model.standards import Clock
from desktop_app.routing.zoning import zones_of_calls
from solvers.arrays import Ints
from solvers.simulation.dispatch import SimulationResult
from solvers.simulation.inputs import NEEDLESS

if TYPE_CHECKING:
    from desktop_app.calls.fleets import EngineFleet

Responses = pl.DataFrame
LABELS = ("priority", "type", "district", "setting")
_observed: Memo[Responses] = Memo(2)


def column_of(clock: Clock) -> str:
    return clock.replace(" ", "_")


def observe(area: Area) -> Responses:
    """Return the responses in the kept log. `station` is the name of the site, or else the log's.

    Without a district in the log, a call has its zone's.
    """
    log = selection.kept_log(area)
    key: tuple[object, ...] = log.digest, area.zones.whole_digest, area.sites.whole_digest, area.crs
    key += (tuple(repr(unit) for unit in area.fleet or area.deployment.units if unit.staff),)
    return _observed.recall(key, lambda: _from_log(area))


def first_arrivals(responses: Responses, filters: Filters) -> Responses:
    """Return a row for each chosen call: that of the first to arrive of the chosen vehicles."""
    vehicles = selection.of_unit_types(responses, filters)
    firsts = vehicles.filter(pl.col("call").cast(pl.Int64).diff().fill_null(1) != 0)
    return firsts.filter(selection.chosen(firsts, filters))


def check_responses(responses: Responses) -> None:
    if not responses["response"].count():
        raise InputError(
            "The kept calls have no times of arrival and no response times. Import the log again, "
            "and choose a column for one of them (--column calls.arrival or calls.response)."
        )


def simulated_responses(
    results: Sequence[SimulationResult],
    rows: Sequence[Ints],
    unit_types: pl.Series,
    calls: pl.DataFrame,
    engine: "EngineFleet",
    clocks: Sequence[Clock],
    correction: Correction,
) -> Responses:
    """Return simulated responses, which also have a `replication`, a `vehicle` and a `wait`.

    `rows` has, for each call of each, its row of `calls`, or -1 to leave it out. `unit_types` has
    the type that each of their requests asked for.
    """
    parts = []
    calls_before = 0
    requests_before = 0
    for replication, (result, row) in enumerate(zip(results, rows)):
        stream = result.stream
        order = result.by_arrival
        order = order[(row[stream.call[order]] >= 0) & (result.vehicle[order] != NEEDLESS)]
        call = stream.call[order]
        least_wait = np.minimum.reduceat(result.wait, stream.first)
        parts.append(
            {
                "call": calls_before + call,
                "replication": np.full(len(call), replication),
                "row": row[call],
                "request": requests_before + order,
                "vehicle": result.vehicle[order],
                "wait": result.wait[order],
                "handling": stream.handling[call] + least_wait[call],
                "sent": stream.handling[call] + result.wait[order],
                "turnout": stream.turnout[call] + result.later[order],
                "travel": result.trip[order],
                "called_off": result.off[order],
            }
        )
        calls_before += len(row)
        requests_before += len(stream.call)
    found = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    found["travel"][np.isfinite(found["called_off"])] = np.nan
    arrival = found["sent"] + found["turnout"] + found["travel"]
    found["from_dispatch"] = arrival - np.nan_to_num(found["handling"], posinf=0)
    if results[0].stream.from_dispatch:
        found["response"] = found["from_dispatch"] = correction.applied(found["from_dispatch"])
    else:
        found["response"] = correction.applied(arrival)
    fleet = engine.fleet
    vehicle = found["vehicle"]
    found["site"] = np.append(engine.sites[fleet.site], -1)[vehicle]
    found["staff"] = np.append(np.where(fleet.staff > 0, fleet.staff, np.nan), np.nan)[vehicle]
    unit_type = unit_types.gather(found.pop("request"))
    if any(engine.types) and unit_type.has_nulls():
        # Where any vehicle would do, it is of its own type.
        names = [engine.types[bit.bit_length() - 1] or None for bit in fleet.type_bit.tolist()]
        own = pl.Series([*names, None], dtype=pl.Categorical).gather(vehicle % (len(names) + 1))
        unit_type = unit_type.fill_null(own)
    table = pl.DataFrame(found, nan_to_null=True).with_columns(unit_type=unit_type)
    unknown = {"handling", "turnout", "travel", "from_dispatch"} - set(map(column_of, clocks))
    table = table.with_columns(pl.lit(None, pl.Float64).alias(name) for name in unknown)
    return table.hstack(calls[found["row"]])


def _from_log(area: Area) -> Responses:
    log = selection.kept_log(area)
    calls, vehicles = log.tables
    # Such a call's response would be on another clock than the others'.
    is_whole = pl.lit(~calls["unreceived"].fill_null(False).gather(vehicles["call"]))
    zone = pl.Series("zone", zones_of_calls(area))
    calls = calls.select("priority", "type", "district", zone=zone.set(zone < 0, None))
    calls = calls.with_columns(setting=settings_of(area, calls["zone"]))
    if not calls["district"].count():
        districts = pl.Series("district", area.zones.districts, pl.String)
        calls = calls.with_columns(districts.gather(calls["zone"]))
    index = area.sites.index
    sites = {name: index[site] for name, site in log.stations.items() if site in index}
    site = vehicles[log.origin].replace_strict(sites, default=None, return_dtype=pl.Int64)
    label = pl.Series(area.sites.labels, dtype=pl.String).gather(site)
    first_dispatch = pl.col("dispatch").min().over("call")
    handling = pl.when(is_whole & (log.starts != "dispatch")).then(first_dispatch)
    response = pl.coalesce("arrival", "response")
    # A length of time can be set beside the other times only if it is known where it starts.
    arrival = response if log.starts else pl.col("arrival")
    vehicles = vehicles.select(
        "call",
        pl.col("unit_type").cast(pl.Categorical),
        site=site,
        station=label.fill_null(vehicles["station"]).cast(pl.Categorical),
        handling=_minutes_between(pl.lit(0), handling),
        sent=_minutes_between(pl.lit(0), pl.col("dispatch")),
        turnout=_minutes_between(pl.col("dispatch"), pl.col("en_route")),
        travel=_minutes_between(pl.col("en_route"), arrival),
        from_dispatch=_minutes_between(
            pl.lit(0) if log.starts == "dispatch" else first_dispatch, arrival
        ),
        response=pl.when(is_whole).then(response / 60),
        called_off=pl.when(response.is_null()).then(
            _minutes_between(pl.coalesce("dispatch", first_dispatch, 0), pl.col("clear"))
        ),
        staff=_staff(area, log.tables, site),
    )
    return vehicles.hstack(calls.cast(dict.fromkeys(LABELS, pl.Categorical))[vehicles["call"]])


def settings_of(area: Area, zones: pl.Series) -> pl.Series:
    return pl.Series([*area.zones.settings, None], dtype=pl.String).gather(zones.fill_null(-1))


def _staff(area: Area, tables: Tables, site: pl.Series) -> pl.Series:
    """The log's own, or else the fleet's for that site, type and time, or else for that type."""
    calls, vehicles = tables
    staff = vehicles["staff"].cast(pl.Float64)
    units = [unit for unit in area.fleet or area.deployment.units if unit.staff]
    if not (units and staff.has_nulls()):
        return staff
    time = calls["received"].gather(vehicles["call"]).dt
    slot = (
        (time.weekday().cast(pl.Int64) - 1) * 48 + time.hour() * 2 + time.minute() // 30
    ).to_numpy()
    day = time.date().to_numpy()
    kinds = vehicles["unit_type"].str.to_lowercase().fill_null("")
    fleet = Deployment.of(units)
    is_of_type = {
        name: ((kinds == name.lower()) | (kinds == "") | (name == "")).to_numpy()
        for name in fleet.by_type
    }
    found = np.full(len(vehicles), np.nan)
    for name, _ in reversed(fleet.by_type.most_common()):
        found[is_of_type[name]] = fleet.usual_kind(name).staff
    came = site.fill_null(-1).to_numpy()
    for unit in sorted(units, key=lambda unit: fleet.by_type[unit.type]):
        rows = np.flatnonzero((came == area.sites.index.get(unit.site, -2)) & is_of_type[unit.type])
        since, until = (
            np.datetime64(unit.first_day or date.min),
            np.datetime64(unit.last_day or date.max),
        )
        serves = unit.kind.duty[slot[rows]] & (day[rows] >= since) & (day[rows] <= until)
        found[rows[serves]] = unit.staff
    return staff.fill_null(pl.Series(found).fill_nan(None))


def _minutes_between(start: pl.Expr, end: pl.Expr) -> pl.Expr:
    """Times that run backwards were not recorded."""
    return pl.when(end >= start).then((end - start) / 60)
