"""What each column holds, judged by a sample of its values."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import polars as pl

from desktop_app.exchange.tables import clocks, dates
from desktop_app.exchange.tables.numbers import MISSING, parse_number
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import plain
from solvers.arrays import Floats

# A "moment" is a date with a time of day, and a "clock" is a time of day alone.
Timing = Literal["moment", "day", "clock", ""]
MOST_COLUMNS = 200
_SAMPLE = 400
# A bare number under one of these is a length of time or a code, and never a time of day.
_NO_CLOCK_WORDS = re.compile(
    "processing|handling|duration|elapsed|turnout|travel|seconds|minutes|dauer|"
    "(code|level|type|priority|mode|zone|id|no|number|count)$"
)
_SMALL_HOURS = 4 * 3_600_000
_TELLING = 20
_TIME_WORDS = re.compile(
    r"time|date|dttm|stamp|when|zeit|datum|uhr|heure|hora|fecha|tijd|tid\b|klo|godz|czas|^ora|hour|"
    r"alarm|arriv|receiv|creat|dispatch|clear|scene|時|время|дата"
)


@dataclass(frozen=True, eq=False)
class Profile:
    """`cells` are those of the same sampled rows in every column, with null for no value."""

    name: str
    cells: pl.Series
    # Whether the file's dates are "dmy" or "mdy". One column may not show it.
    order: Callable[[], str] = lambda: "dmy"

    @cached_property
    def filled(self) -> int:
        return self.cells.count()

    @cached_property
    def numbers(self) -> Floats:
        """NaN where a cell is no number. Where the decimal mark is in doubt, it is a point."""
        plain_numbers = self.cells.cast(pl.Float64, strict=False)
        odd = self.cells.filter(plain_numbers.is_null()).drop_nulls().unique()
        parsed = {text: _number(text) for text in odd if len(text) < 30}
        written = self.cells.replace_strict(parsed, default=None, return_dtype=pl.Float64)
        values = plain_numbers.fill_null(written).to_numpy()
        return np.where(np.isfinite(values), values, np.nan)

    @property
    def known_numbers(self) -> Floats:
        return self.numbers[np.isfinite(self.numbers)]

    @property
    def is_numeric(self) -> bool:
        return len(self.known_numbers) >= max(1, self.filled / 2)

    def is_whole(self, least: float, most: float) -> bool:
        """Return whether nearly every cell is a whole number within these limits."""
        values = self.known_numbers
        fitting = (values % 1 == 0) & (values >= least) & (values <= most)
        return self.filled > 0 and fitting.sum() >= 0.9 * self.filled

    @cached_property
    def timing(self) -> Timing:
        found = self._timing(bool(_TIME_WORDS.search(plain(self.name))))
        return "" if found == "clock" and self.is_no_clock else found

    @cached_property
    def is_no_clock(self) -> bool:
        """Read as times of day, lengths and codes stay in the small hours, or take few values."""
        if self.timing_if_chosen != "clock":
            return False
        if self.is_numeric and _NO_CLOCK_WORDS.search(plain(self.name)):
            return True
        times = clocks.since_midnight(self.cells).drop_nulls()
        is_early = (times.quantile(0.9) or 0) < _SMALL_HOURS
        return len(times) >= _TELLING and (is_early or (self.is_numeric and times.n_unique() < 6))

    @cached_property
    def timing_if_chosen(self) -> Timing:
        """Bare numbers count as times only in a column that is known to hold them."""
        return self._timing(True)

    @cached_property
    def moments(self) -> pl.Series:
        cells = dates.spelled_out(self.cells)
        return dates.parse_times(cells, self.order())

    def _timing(self, expected: bool) -> Timing:
        enough = max(1, 0.6 * self.filled)
        if self.cells.str.contains(r"\d").sum() < enough:
            return ""
        is_stamp = dates.spelled_out(self.cells) is not self.cells
        bare = self.cells.str.contains(r"^-?[\d]+([.,]\d+)?$").sum() >= enough and not is_stamp
        if bare and not (expected or self._is_milliseconds or self._is_day_numbers):
            return ""
        is_clock = not (bare or is_stamp or self._is_dotted_date)
        if is_clock and clocks.since_midnight(self.cells).count() >= enough:
            return "clock"
        if self.moments.count() >= enough and (not bare or self._is_recent):
            return "moment" if self.moments.dt.time().drop_nulls().cast(pl.Int64).max() else "day"
        return "clock" if bare and clocks.since_midnight(self.cells).count() >= enough else ""

    @property
    def _is_milliseconds(self) -> bool:
        values = self.known_numbers
        return bool(
            len(values) and ((values > 6e11) & (values < 3e12) & (values % 1000 == 0)).all()
        )

    @property
    def _is_day_numbers(self) -> bool:
        """A spreadsheet's days since 1900, with the time as their fraction."""
        values = self.known_numbers
        recent = (values > 36_500) & (values < 55_000)
        return bool(len(values) > 9 and recent.all() and (values * 1000 % 1 > 1e-3).mean() > 0.5)

    @property
    def _is_dotted_date(self) -> bool:
        """12.03.25 could be a time of day, but then some minutes would be over 12."""
        years = self.cells.str.extract(r"^\d\d?\.(?:0?[1-9]|1[0-2])\.(\d\d)$").drop_nulls()
        return len(years) == self.filled and (years != "00").all()

    @property
    def _is_recent(self) -> bool:
        """As a spreadsheet's day, a time of day such as 61530 would lie in another century."""
        years = self.moments.dt.year()
        return years.is_between(1980, 2060).sum() >= 0.9 * years.count()


class Profiles:
    def __init__(self, records: Records) -> None:
        step = 1 + len(records.sample) // _SAMPLE
        self._sample = records.sample.gather_every(step)
        self._whole = records.sample
        self._made: dict[str, Profile] = {}
        self.names = records.header[:MOST_COLUMNS]

    def __getitem__(self, name: str) -> Profile:
        if name not in self._made:
            cells = self._sample[name]
            missing = cells.str.to_lowercase().is_in(MISSING).fill_null(False)
            self._made[name] = Profile(name, cells.set(missing, None), lambda: self._order)
        return self._made[name]

    @cached_property
    def _order(self) -> str:
        columns = [dates.spelled_out(self._whole[name]) for name in self.names]
        return dates.possible_orders(columns)[0]


def _number(text: str) -> float | None:
    try:
        return parse_number(text, "point")
    except ValueError:
        return None
