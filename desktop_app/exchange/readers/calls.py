"""Read a call log: its columns, the rows that its filters keep, and the order of its dates."""

from __future__ import annotations

import csv
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import choose_from, listing
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.readers.address_columns import address_roles, street_columns
from desktop_app.exchange.readers.call_columns import call_roles, layout_in
from desktop_app.exchange.readers.call_rows import call_rows, start_columns
from desktop_app.exchange.readers.call_times import dated_columns, read_times
from desktop_app.exchange.readers.call_totals import Holds, Tally, tally_calls
from desktop_app.exchange.readers.locating import locate
from desktop_app.exchange.readers.response_start import on_one_clock
from desktop_app.exchange.tables import dates
from desktop_app.exchange.tables.layouts import layout_of
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.text_tables import long_cells
from solvers.arrays import Bools, Ints
from solvers.watch import Watch


@dataclass(frozen=True)
class _Filter:
    """Keeps the rows that have one of `values` in `column`."""

    column: str
    values: list[str]


class CallFile:
    def __init__(
        self, records: Records, settings: Settings, watch: Watch, has_addresses: bool = False
    ) -> None:
        self.records = records
        self.settings = settings
        proposed = call_roles(records, settings.keep_calls)
        self.roles = proposed.value
        self.notes = proposed.notes
        known = layout_in(records)
        self.roles |= address_roles(records, self.roles, has_addresses, known[1] if known else {})
        # That of the day and the month, once it is settled.
        self.order = settings.dates or (known and known[0].order)
        filters = [_parse_filter(records, text) for text in settings.where]
        columns = [
            *self.roles.values(),
            *street_columns(records, self.roles),
            *(wanted.column for wanted in filters),
        ]
        self.frame = _in_degrees(records, records.load(columns, watch), self.roles)
        self.located = locate(records, self.frame, self.roles)
        self.kept = np.ones(len(self.frame), dtype=bool)
        for wanted in filters:
            self.kept &= self._passing(wanted)

    def tally(self, zone: Ints, zones: int) -> Tally:
        """Count the calls, given each row's zone or -1."""
        written = dated_columns(self.frame, self.roles)
        orders = dates.possible_orders(written)
        if self.settings.dates or (self.order and len(orders) > 1):
            orders = [str(self.order)]
        elif len(orders) == 1 and dates.has_day_and_month(written):
            self.order = orders[0]
        tallies = []
        errors = []
        for order in orders:
            try:
                tallies.append(self._tally(zone, zones, order))
            except InputError as error:
                errors.append(error)
        if not tallies:
            raise errors[-1]
        first, *others = tallies
        # Kept calls need their true days, even where the totals would be the same.
        in_doubt = errors or (others and self.settings.keep_calls)
        if not in_doubt and all(first.same_figures(other) for other in others):
            return first
        raise Unsettled(
            f'{self.records.name}: in dates such as "{written[0].drop_nulls()[0]}" either number '
            "could be the month, and it changes the figures. Say which comes first.",
            "dates",
            {"The day comes first": "dmy", "The month comes first": "mdy"},
        )

    def _tally(self, zone: Ints, zones: int, order: str) -> Tally:
        records = self.records
        timed = read_times(records, self.frame, self.roles, order, self.settings.timezone)
        clocked = on_one_clock(records, self.roles, timed.value, self.settings.response_starts)
        times, starts = clocked.value
        read = call_rows(records, self.frame, self.roles, times)
        kept = pl.Series(self.kept) & ~read.value["repeat"]
        rows = read.value.with_columns(zone=pl.Series(zone), kept=kept)
        start = next(iter(start_columns(rows)), "")
        # Where no call has a second row, the log does not show how many vehicles went.
        several_rows = rows.filter(~pl.col("repeat"))["call"].is_duplicated().any()
        holds = Holds(
            sizes="count" in self.roles or several_rows,
            hours=start in times.timed,
            responses=bool(starts) and "arrival" in times.exact,
            jobs={"dispatch", "clear"} <= times.exact,
            dates=bool(start) and times.has_dates,
            starts=starts,
        )
        tally = tally_calls(records, self.settings, rows, zones, holds)
        return replace(tally, notes=timed.notes + clocked.notes + read.notes + tally.notes)

    def no_places(self) -> InputError:
        name = self.records.name
        if "address" in self.roles:
            return InputError(
                f'{name}: no call has a place. To place them by "{self.roles["address"]}", give '
                "address points, streets with number ranges, or OpenStreetMap data (--addresses)."
            )
        if placing := [
            f'"{self.roles[role]}"' for role in ("x", "y", "point") if role in self.roles
        ]:
            return InputError(
                f"{name}: no call has a place, since {listing(placing)} hold only blanks or "
                "(0, 0). Choose other columns, or one for the zone."
            )
        return InputError(
            f"{name}: no column gives the calls' places. Choose columns for x and y, for a point "
            f"such as (51.5, -0.1), for the address or for the zone, among "
            f"{listing(self.records.header, 12)}."
        )

    def _passing(self, wanted: _Filter) -> Bools:
        column = wanted.column
        cells = self.frame[column].fill_null("").str.to_lowercase()
        for value in wanted.values:
            if not (cells == value.lower()).any():
                known = self.frame[column].drop_nulls().value_counts(sort=True)[column].to_list()
                raise InputError(
                    f'{self.records.name}: no row has "{value}" under "{column}". '
                    f"{choose_from(value, known)}"
                )
        return cells.is_in([value.lower() for value in wanted.values]).to_numpy()


def _in_degrees(records: Records, frame: pl.DataFrame, roles: dict[str, str]) -> pl.DataFrame:
    known = layout_of(records.header)
    if not (known and known[0].millionths and {"x", "y"} <= roles.keys()):
        return frame
    x, y = (frame[roles[axis]].cast(pl.Float64, strict=False) for axis in "xy")
    if not (y.abs() > 1e6).any():
        return frame
    return frame.with_columns((-x.abs() / 1e6).cast(pl.String), (y / 1e6).cast(pl.String))


def _parse_filter(records: Records, text: str) -> _Filter:
    name, sign, _ = text.partition("=")
    if not sign:
        raise InputError(f'"{text}" is not a filter. Write it as COLUMN=A,B.')
    return _Filter(records.column(name), filter_values(text))


def filter_values(text: str) -> list[str]:
    with long_cells():
        return [value.strip() for value in next(csv.reader([text.partition("=")[2]]))] or [""]
