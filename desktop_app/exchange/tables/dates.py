"""Read the usual spellings of dates and times. A time is taken as the local clock shows it."""

import re
from contextlib import suppress
from datetime import datetime
from itertools import product

import polars as pl

_DAY_AND_MONTH = r"^(\d{1,2})[/.\-](\d{1,2})[/.\-]\d{2}(?:\d{2})?(?:\D|$)"
_CLOCKS = (
    "%H:%M:%S",
    "%H:%M",
    "%I:%M:%S %p",
    "%I:%M %p",
    "%I:%M:%S%p",
    "%I:%M%p",
    "%H.%M.%S",
    "%H%M%S",
    "",
)
_NAMED = (
    "%d %b %Y",
    "%d-%b-%Y",
    "%d-%b-%y",
    "%d %b %y",
    "%d/%b/%Y",
    "%b %d %Y",
    "%d %B %Y",
    "%B %d %Y",
    "%d%b%Y",
)
_WEEKDAY = r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? "
_ZONE = r"(?i)(:\d\d)(?:[.,]\d+)?( ?[ap]m)? ?(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$"
_MOST_SPELLINGS = 12


def possible_orders(columns: list[pl.Series]) -> list[str]:
    """Return which of "dmy" and "mdy" the dates allow; one if it makes no difference."""
    in_doubt = False
    for cells in columns:
        if not cells.drop_nulls().head(1000).str.contains(_DAY_AND_MONTH).any():
            continue
        days = cells.str.head(11).unique()
        parts = days.str.extract_groups(_DAY_AND_MONTH).struct.unnest().cast(pl.Int32)
        # A number above 12 cannot be the month.
        day_first, day_second = ((part > 12).sum() for part in parts)
        if day_first or day_second:
            return ["dmy"] if day_first >= day_second else ["mdy"]
        in_doubt = True
    return ["dmy", "mdy"] if in_doubt else ["dmy"]


def parse_times(cells: pl.Series, order: str) -> pl.Series:
    """Return dates with their times, and null where a cell is neither."""
    found = pl.Series(cells.name, [None], pl.Datetime("ms")).new_from_index(0, len(cells))
    tidied = False
    left = cells
    for _ in range(_MOST_SPELLINGS):
        examples = left.drop_nulls().head(200).unique(maintain_order=True).to_list()
        if not examples:
            break
        spellings = (_spelling(text, order) for text in examples[:20])
        spelling = next(filter(None, spellings), None)
        if spelling:
            parsed = left.str.to_datetime(spelling, time_unit="ms", strict=False, cache=False)
            # Polars reads 20 as the year 20 where a four-digit one is asked for.
            misread = (parsed.dt.year() < 1900).fill_null(True)
            found = found.zip_with(found.is_not_null() | misread, parsed)
        elif tidied:
            break
        else:
            left = _tidy(left)
            tidied = True
        left = left.set(found.is_not_null(), None)
    if left.count():
        found = found.zip_with(found.is_not_null(), _from_numbers(left))
    return found


def is_clock(cells: pl.Series) -> bool:
    """Return whether a column holds times of day with no date."""
    sample = cells.drop_nulls().head(200)
    return bool(
        sample.str.contains(r"(?i)^(\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)?|\d{1,4})$").sum()
        > len(sample) / 2
    )


def on_day(cells: pl.Series, day: pl.Series) -> pl.Series:
    """Return each clock time on its day, or on the next if it would come before `day`."""
    clocks = cells.str.zfill(4).str.replace(r"^(\d\d)(\d\d)$", "${1}:${2}")
    since = parse_times("2000-01-01 " + clocks, "dmy").dt.time().cast(pl.Duration("ms"))
    time = day.dt.truncate("1d") + since
    days_later = (time < day).cast(pl.Int64)
    return time + (days_later * 86_400_000).cast(pl.Duration("ms"))


def _tidy(cells: pl.Series) -> pl.Series:
    return (
        cells.str.replace_all(r"[\s\u202f\u00a0]+", " ")
        .str.replace(_WEEKDAY, "")
        .str.replace(_ZONE, "${1}${2}")
        .str.replace(r"(?i)(\d)(st|nd|rd|th)\b", "${1}")
        .str.replace(r"(?i)\bsept\b", "Sep")
        .str.replace_all(", | at ", " ")
        .str.replace(r"(?i)([ap])\.m\.", "${1}m")
    )


def _spelling(text: str, order: str) -> str | None:
    if not re.search(r"\d", text) or len(text) > 40:
        return None
    pair = ("%d", "%m") if order == "dmy" else ("%m", "%d")
    days = [mark.join([*pair, year]) for year in ("%Y", "%y") for mark in "/.-"]
    days += [*(mark.join(["%Y", "%m", "%d"]) for mark in "-/."), *_NAMED]
    if re.match(r"(19|20)\d{6}(\D|$)", text):
        days.append("%Y%m%d")
    before_clock = re.split(r"[ T:]\d{1,2}[:.]\d\d|[ T]\d{6}$", text)[0]
    for day in days:
        if not _fits(before_clock, day):
            continue
        for joint, clock in product(" T:", _CLOCKS):
            spelling = f"{day}{joint}{clock}" if clock else day
            if _fits(text, spelling):
                return spelling
    return None


def _fits(text: str, spelling: str) -> bool:
    with suppress(ValueError):
        return datetime.strptime(text, spelling).year >= 1900
    return False


def _from_numbers(cells: pl.Series) -> pl.Series:
    """Read a spreadsheet's day numbers, and seconds or milliseconds since 1970."""
    value = pl.first().str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    milliseconds = (
        pl.when(value.is_between(20_000, 80_000))
        .then(((value - 25_569) * 86_400).round() * 1000)
        .when(value.is_between(3e8, 5e9))
        .then(value * 1000)
        .when(value.is_between(3e11, 5e12))
        .then(value)
    )
    return cells.to_frame().select(milliseconds.cast(pl.Int64).cast(pl.Datetime("ms"))).to_series()
