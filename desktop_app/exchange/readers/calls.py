"""Read a call log: its columns, the rows that its filters keep, and the order of its dates."""

from __future__ import annotations

import csv
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import choose_from
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.readers.call_rows import TIMES, call_rows
from desktop_app.exchange.readers.call_totals import Tally, tally_calls
from desktop_app.exchange.readers.columns import roles_of
from desktop_app.exchange.readers.locating import locate
from desktop_app.exchange.tables import dates
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import plain
from desktop_app.exchange.tables.text_tables import long_cells
from solvers.arrays import Bools, Ints
from solvers.watch import Watch


@dataclass(frozen=True)
class _Filter:
    """Keeps the rows that have one of `values` in `column`."""

    column: str
    values: list[str]


class CallFile:
    def __init__(self, records: Records, settings: Settings, watch: Watch) -> None:
        self.records = records
        self.settings = settings
        self.roles = call_roles(records)
        filters = [_parse_filter(records, text) for text in settings.where]
        columns = [*self.roles.values(), *(wanted.column for wanted in filters)]
        self.frame = records.load(columns, watch)
        self.located = locate(records, self.frame, self.roles)
        if self.located is None and "zone" not in self.roles:
            raise InputError(
                f"{records.name}: no column gives the calls' places. Choose columns for x and y, "
                "for a point such as (51.5, -0.1), or for the zone."
            )
        self.kept = np.ones(len(self.frame), dtype=bool)
        for wanted in filters:
            self.kept &= self._passing(wanted)

    def tally(self, zone: Ints, zones: int) -> Tally:
        """Count the calls, given each row's zone or -1."""
        written = [self.frame[self.roles[role]] for role in TIMES if role in self.roles]
        orders = [self.settings.dates] if self.settings.dates else dates.possible_orders(written)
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
        if not errors and all(first.same_figures(other) for other in others):
            return first
        raise Unsettled(
            f'{self.records.name}: in dates such as "{written[0].drop_nulls()[0]}" either number '
            "could be the month, and it changes the call rate. Say which comes first.",
            "dates",
            {"The day comes first": "dmy", "The month comes first": "mdy"},
        )

    def _tally(self, zone: Ints, zones: int, order: str) -> Tally:
        read = call_rows(self.records, self.frame, self.roles, order)
        kept = pl.Series(self.kept) & ~read.value["repeat"]
        rows = read.value.with_columns(zone=pl.Series(zone), kept=kept)
        has_sizes = "incident" in self.roles or "count" in self.roles
        tally = tally_calls(self.records, self.settings, rows, zones, has_sizes)
        return replace(tally, notes=read.notes + tally.notes)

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


def call_roles(records: Records) -> dict[str, str]:
    roles = roles_of(records)
    if {"x", "y"} <= roles.keys() or records.shapes is not None:
        roles.pop("point", None)
    if "received" in roles and not dates.is_clock(records.sample[roles["received"]]):
        roles.pop("date", None)
    chosen = records.source.columns
    guessed_count = plain(roles.get("count", "")) == "count" and "count" not in chosen
    single_calls = any(role in roles or role in chosen for role in ("incident", "received"))
    if guessed_count and not single_calls:
        # With no number or time of its own, a row is a day's total and not one call.
        roles["calls"] = roles.pop("count")
    return roles


def _parse_filter(records: Records, text: str) -> _Filter:
    name, sign, listed = text.partition("=")
    if not sign:
        raise InputError(f'"{text}" is not a filter. Write it as COLUMN=A,B.')
    column = records.column(name)
    with long_cells():
        values = [value.strip() for value in next(csv.reader([listed]))]
    return _Filter(column, values or [""])
