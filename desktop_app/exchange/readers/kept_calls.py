"""Keep a log's calls: their times, kinds and rounded places, and nothing that names a person."""

import numpy as np
import polars as pl

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.words import count, verb
from desktop_app.exchange.noted import Noted, warning
from desktop_app.exchange.readers.call_details import (
    kinds_in,
    response_seconds,
    unit_of,
)
from desktop_app.exchange.readers.call_totals import Tally
from desktop_app.exchange.readers.calls import CallFile
from desktop_app.exchange.readers.locating import Located, strays
from desktop_app.model.area import LON_LAT, Area
from desktop_app.model.call_log import NO_DAY, STEPS, CallLog, Tables, columns, without_rare_labels
from desktop_app.model.disclosure import FEWEST
from desktop_app.model.forces import MOST_STAFF
from solvers.arrays import Floats

# About 55 m of latitude.
_STEP_DEGREES = 0.0005
_LONGEST_SECONDS = 30 * 86_400


def kept_calls(
    area: Area, file: CallFile, located: Located | None, tally: Tally
) -> Noted[CallLog | None]:
    """Keep the rows that pass the filters on columns and on the first and last day."""
    name = file.records.name
    period = tally.period
    has_responses = tally.holds.responses or "response" in file.roles
    if "calls" in file.roles or not (period or has_responses):
        lack = "totals, and not single calls" if "calls" in file.roles else "no dates or responses"
        return Noted(None, [warning(f"{name} holds {lack}, so only its totals are kept.")])
    first, last = (period.first, period.last) if period else (NO_DAY, NO_DAY)
    details = _details(area, file, located, tally)
    rows = tally.rows.with_columns(**details.value, wanted=pl.Series(file.kept)).filter("wanted")
    if "start" not in rows.columns:
        rows = rows.with_columns(start=pl.lit(NO_DAY).cast(pl.Datetime("ms")))
    if "received" in rows.columns and tally.holds.starts == "received" and tally.holds.responses:
        rows = rows.with_columns(unreceived=pl.col("received").count().over("call") == 0)
    if not tally.holds.responses:
        # Without the minute at which a call began, its arrival tells nothing.
        rows = rows.drop("arrival", strict=False)
    left_out = {
        "rows with no time of call": rows["start"].null_count(),
        "rows that repeat a vehicle": rows.drop_nulls("start")["repeat"].sum(),
    }
    rows = rows.filter(~pl.col("repeat"), pl.col("start").dt.date().is_between(first, last))
    read = _tables(rows)
    tables = without_rare_labels(
        read, area.call_log.tables if area.call_log and file.settings.add else None
    )
    notes = list(details.notes)
    if rare := sum(
        sum(now.null_count().row(0)) - sum(was.null_count().row(0))
        for was, now in zip(read, tables)
    ):
        notes.append(
            f"{name}: {count(rare, 'label')} that under {FEWEST} calls share could name someone, "
            f"so {verb(rare, 'is', 'are')} kept as blank."
        )
    facts: dict[str, object] = {
        "source": name,
        "first_day": first.isoformat(),
        "last_day": last.isoformat(),
        "has_hours": tally.holds.hours,
        "has_dates": period is not None,
        "starts": tally.holds.starts,
        "has_received": "received" in file.roles,
        "left_out": {reason: int(size) for reason, size in left_out.items() if size},
    }
    spans = [(max(start, first), min(end, last)) for start, end in period.spans] if period else []
    if spans := [span for span in spans if span[0] <= span[1]]:
        facts["spans"] = [[day.isoformat() for day in span] for span in spans]
    return Noted(packed(tables, facts), notes)


def rounded(points: Floats, on_earth: bool) -> Floats:
    if not on_earth:
        # A plane names no unit. Coordinates in the thousands are metres or feet, and else km.
        step = 50 if np.nanmax(abs(points), initial=0) > 1000 else 0.05
        return ((points / step).round() * step).round(2)
    north = (points[:, 1] / _STEP_DEGREES).round() * _STEP_DEGREES
    across = _STEP_DEGREES / np.cos(np.radians(north.round().clip(-85, 85)))
    return np.column_stack([(points[:, 0] / across).round() * across, north]).round(5)


def _details(
    area: Area, file: CallFile, located: Located | None, tally: Tally
) -> Noted[dict[str, pl.Series]]:
    kinds = kinds_in(file.records, file.frame, file.roles)
    found = dict(kinds.value)
    notes = list(kinds.notes)
    # Replaces the call signs as they were read, which may have proved to be free text.
    blank = pl.repeat(None, len(file.frame), dtype=pl.String, eager=True)
    found.setdefault("unit", blank)
    if column := file.roles.get("response"):
        seconds = response_seconds(file.records, file.frame, column, file.settings.duration_unit)
        found["response"] = seconds.value
        notes += seconds.notes
        if second := file.roles.get("second_response"):
            unit = file.settings.duration_unit or unit_of(file.records, file.frame, column)
            found["second_response"] = response_seconds(
                file.records, file.frame, second, unit
            ).value
    if located:
        points = np.where(strays(located)[:, None], np.nan, located.xy)
        x, y = rounded(points, located.crs == LON_LAT).T
        found |= {"x": pl.Series(x).fill_nan(None), "y": pl.Series(y).fill_nan(None)}
    found["zone"] = blank
    if column := file.roles.get("staff"):
        staff = file.frame[column].cast(pl.Float64, strict=False)
        found["staff"] = staff.set(~staff.is_between(1, MOST_STAFF).fill_null(False), None).round()
    if ("zone" in file.roles and located is None) or (located and not area.zones.located.all()):
        zone = tally.rows["zone"]
        found["zone"] = pl.Series(area.zones.ids).gather(zone.set(zone < 0, None))
    return Noted(found, notes)


def _tables(rows: pl.DataFrame) -> Tables:
    of_calls, of_vehicles = columns()
    rows = rows.with_columns(received=pl.col("start"))
    for step in (step for step in STEPS if step in rows.columns):
        seconds = ((pl.col(step) - pl.col("start")).dt.total_milliseconds() / 1000).round()
        if step in ("left_scene", "at_hospital", "clear"):
            # Cut to the same limit as its dispatch, it would make a job of no length.
            seconds = pl.when(seconds.abs() <= _LONGEST_SECONDS).then(seconds)
        rows = rows.with_columns(seconds.clip(-_LONGEST_SECONDS, _LONGEST_SECONDS).alias(step))
    lacking = [name for name in [*of_calls, *of_vehicles] if name not in rows.columns]
    rows = rows.with_columns(pl.lit(None).alias(name) for name in lacking)
    rows = rows.cast(of_calls, strict=False)
    calls = rows.group_by("call", maintain_order=True).agg(
        pl.col(of_calls.names()).drop_nulls().first()
    )
    vehicles = rows.select(of_vehicles.names())
    if "second_response" in rows.columns:
        paired = rows.filter(
            pl.col("response") > 0, pl.col("second_response") >= pl.col("response")
        )
        station = "second_station" if "second_station" in rows.columns else None
        paired = paired.select("call", "unit_type", response="second_response", station=station)
        vehicles = pl.concat([vehicles, paired], how="diagonal_relaxed")
    return in_order(calls, vehicles)


def in_order(calls: pl.DataFrame, vehicles: pl.DataFrame) -> Tables:
    """Number the calls by their time. The log's own numbers could lead back to a patient."""
    of_calls, of_vehicles = columns()
    calls = calls.sort("received", maintain_order=True)
    numbers = calls.select("call").with_row_index("number")
    vehicles = vehicles.join(numbers, on="call", maintain_order="left")
    vehicles = vehicles.with_columns(call="number").select(of_vehicles.names()).cast(of_vehicles)
    reached = pl.coalesce("arrival", "response")
    vehicles = vehicles.sort("call", reached, nulls_last=True, maintain_order=True)
    return Tables(calls.select(of_calls.names()), vehicles)


def packed(tables: Tables, facts: dict[str, object]) -> CallLog:
    if tables.calls.is_empty():
        raise InputError("No call is left to keep after the filters. Widen them.")
    remedy = "Keep fewer years, or import the totals alone."
    limits.check_count(len(tables.vehicles), limits.KEPT_ROWS, "Rows to keep", remedy)
    return CallLog.of(tables, facts | {"pooled": True})
