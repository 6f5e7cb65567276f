"""Read the usual spellings of dates and times. A time is taken as its clock shows it."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import pairwise, product

import numpy as np
import polars as pl

from desktop_app.exchange.tables.months import month_numbers

_DAY_AND_MONTH = r"^(\d{1,2})[/.\-](\d{1,2})[/.\-]\d{2}(?:\d{2})?(?:\D|$)"
_SHORT_DATE = r"^(\d\d)[/.\-](\d\d)[/.\-](\d\d)\b"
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
    "%Y %b %d",
    "%Y-%b-%d",
    "%d %B %Y",
    "%B %d %Y",
    "%d%b%Y",
)
_WEEKDAY = r"^\p{L}{2,}[\p{L}\-]*\.?,? (\p{L}{3,}\.? \d|\d{1,2}\.? \p{L}|\d+[/.\-]\d)"
# Minutes ahead of UTC.
_ZONE_NAMES = {
    "Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "BST": 60, "WEST": 60, "CET": 60, "MEZ": 60, "CEST": 120,
    "MESZ": 120, "EET": 120, "EEST": 180, "EST": -300, "EDT": -240, "CST": -360, "CDT": -300,
    "MST": -420, "MDT": -360, "PST": -480, "PDT": -420, "AEST": 600, "AEDT": 660, "NZST": 720,
    "NZDT": 780,
}  # fmt: skip
_ZONE = (
    r"(?i)(:\d\d)(?:[.,]\d+)?( ?[ap]m)? ?"
    rf"({'|'.join(_ZONE_NAMES)})? ?(?:([+-])(\d\d?):?(\d\d)?)?(?: ?[(\[].*[)\]])?$"
)
_YEAR = r"(?:19|20)\d\d"
_TO_12 = r"(?:0[1-9]|1[0-2])"
_TO_31 = r"(?:0[1-9]|[12]\d|3[01])"
_DIGITS_OF_CLOCK = r"(?:[ T]?([01]\d|2[0-3])([0-5]\d)([0-5]\d)?)?"
_YEAR_FIRST = rf"^({_YEAR})({_TO_12})({_TO_31}){_DIGITS_OF_CLOCK}$"
_YEAR_LAST = rf"^({_TO_31})({_TO_31})({_YEAR}){_DIGITS_OF_CLOCK}$"
_TIDYING = (
    (r"\s\s+|[\t\u202f\u00a0]", " "),
    (_WEEKDAY, "${1}"),
    (r"(\d+) ?[年년] ?(\d+) ?[月월] ?(\d+) ?[日일] ?", "${1}-${2}-${3} "),
    (r"(\d+) ?[時时시] ?(\d+) ?[分분] ?(\d+) ?[秒초]", "${1}:${2}:${3}"),
    (r"(\d+) ?[時时시] ?(\d+) ?[分분]", "${1}:${2}"),
    (r"(?:오전|午前|上午) ?([\d:]+)$", "${1} AM"),
    (r"(?:오후|午後|下午) ?([\d:]+)$", "${1} PM"),
    (r"(?i) (\d\d?)\.(\d\d)\.(\d\d)(?:[.,]\d+)?( ?[ap]m)?$", " ${1}:${2}:${3}${4}"),
    (r"(?i)([ap])\. ?m\.", "${1}m"),
    (r"(?i)(\d) ?[hu] ?(\d\d)$", "${1}:${2}"),
    (r"(?i) ?(uhr|uur|hrs?|h|г\.)$| $", ""),
    (_ZONE, "${1}${2}"),
    (r"(?i)(\d)(st|nd|rd|th|er|º)\b", "${1}"),
    (r"(?i),? (at|um|om|à|a las|às|alle|kl\.?|del?|-|г\.) |, ", " "),
    (r"^(\d{1,2})\. ?(\p{L})", "${1} ${2}"),
    (r"(\d)\. (\d+)\. (\d{4})", "${1}.${2}.${3}"),
)
_DOTTED_YEAR = r"(\D\d{4})\.(?: u)?( |$)"
_ENGLISH = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MOST_SPELLINGS = 12


def spelled_out(cells: pl.Series) -> pl.Series:
    """Put the marks back into a column of stamps such as 031420250010. Leave any other as it is."""
    sample = cells.drop_nulls().head(300)
    if sample.str.contains(_SHORT_DATE).any() and _starts_with_year(cells):
        return cells.str.replace(_SHORT_DATE, "20${0}")
    if sample.str.contains(r"^\d{7,14}$|^\d{8}[ T]\d+$").sum() <= 0.8 * len(sample):
        return cells
    # A spreadsheet drops the zero in front.
    padded = cells.str.replace(r"^(\d{7}|\d{11}|\d{13})$", "0${1}")
    for form, mark in ((_YEAR_FIRST, "-"), (_YEAR_LAST, "/")):
        if padded.drop_nulls().head(300).str.contains(form).sum() >= 0.9 * len(sample):
            written = mark.join(["${1}", "${2}", "${3}"]) + " ${4}:${5}:${6}"
            return padded.str.replace(form, written).str.strip_chars_end(": ")
    return cells


def _starts_with_year(cells: pl.Series) -> bool:
    """Of 25-03-12 and 25-03-13, the number that changes is the day: the log is then the shorter."""
    parts = cells.str.head(9).unique().str.extract_groups(_SHORT_DATE).struct.unnest().drop_nulls()
    first, middle, last = (part.cast(pl.Int32) for part in parts)
    if not ((first > 12) & (middle <= 12) & last.is_between(1, 31)).all():
        return False
    year_first, day_first = (
        np.ptp((372 * year + 31 * middle + day).to_numpy())
        for year, day in ((first, last), (last, first))
    )
    return bool(year_first < day_first)


def utc_offsets(cells: pl.Series, of_numbers: bool = True) -> pl.Series | None:
    """Return the minutes by which each time says that it is ahead of UTC; None if none says."""

    def read(texts: pl.Series) -> pl.Series:
        _, _, name, sign, hours, minutes = texts.str.extract_groups(_ZONE).struct.unnest()
        named = name.str.to_uppercase().replace_strict(_ZONE_NAMES, default=None)
        size = hours.cast(pl.Int64) * 60 + minutes.cast(pl.Int64).fill_null(0)
        return (size * sign.replace_strict({"+": 1, "-": -1}, default=None)).fill_null(named)

    sample = cells.drop_nulls().head(200)
    if of_numbers and _from_numbers(sample, spreadsheet_days=False).count() > len(sample) / 2:
        return pl.zeros(len(cells), pl.Int64, eager=True)
    return read(cells) if read(sample).count() else None


def has_day_and_month(columns: list[pl.Series]) -> bool:
    """Return whether any is written so that the order of the two matters."""
    return any(
        cells.drop_nulls().head(1000).str.contains(_DAY_AND_MONTH).any() for cells in columns
    )


def possible_orders(columns: list[pl.Series]) -> list[str]:
    """Return which of "dmy" and "mdy" the dates allow; one if it makes no difference."""
    columns = [cells for cells in columns if has_day_and_month([cells])]
    for cells in columns:
        days = cells.str.head(11).unique()
        parts = days.str.extract_groups(_DAY_AND_MONTH).struct.unnest().cast(pl.Int32)
        # A number above 12 cannot be the month.
        day_first, day_second = ((part > 12).sum() for part in parts)
        if day_first or day_second:
            return ["dmy"] if day_first >= day_second else ["mdy"]
    if not columns:
        return ["dmy"]
    fitting = [order for order in ("dmy", "mdy") if _runs_past_midnight(columns, order)]
    return fitting if len(fitting) == 1 else ["dmy", "mdy"]


def _runs_past_midnight(columns: list[pl.Series], order: str) -> bool:
    """A job from 23:58 on 04/02 to 00:30 on 04/03 shows which number is the day."""
    times = [parse_times(cells.head(50_000), order) for cells in columns]
    # A date without a time stands at midnight, and shows nothing.
    times = [parsed for parsed in times if (parsed != parsed.dt.truncate("1d")).any()]
    return any(
        ((first.dt.date() != then.dt.date()) & ((then - first).abs() < timedelta(hours=6))).any()
        for first, then in pairwise(times)
    )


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


def _tidy(cells: pl.Series) -> pl.Series:
    sample = cells.drop_nulls().head(2000)
    for pattern, replacement in _TIDYING:
        if sample.str.contains(pattern).any():
            cells = cells.str.replace_all(pattern, replacement)
            sample = sample.str.replace_all(pattern, replacement)
    cells = _in_english(cells) if sample.str.contains(r"\p{L}{3}").any() else cells
    # The dot after the year goes last, since it tells Croatian months from Polish ones.
    has_dots = sample.str.contains(_DOTTED_YEAR).any()
    return cells.str.replace(_DOTTED_YEAR, "${1}${2}") if has_dots else cells


def _in_english(cells: pl.Series) -> pl.Series:
    word = cells.str.extract(r"(\p{L}{3,})")
    has_dots = cells.drop_nulls().head(200).str.contains(_DOTTED_YEAR).any()
    months = month_numbers(word.drop_nulls().unique().head(200), has_dots)
    english = {name: _ENGLISH[month - 1] for name, month in months.items() if month}
    month = word.replace_strict(english, default=None, return_dtype=pl.String).fill_null(word)
    before, after = cells.str.extract_groups(r"^(.*?)\p{L}{3,}\.?(.*)$").struct.unnest()
    return (before + month + after).fill_null(cells)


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


def _from_numbers(cells: pl.Series, spreadsheet_days: bool = True) -> pl.Series:
    """Read a spreadsheet's day numbers, and seconds or milliseconds since 1970."""
    value = pl.first().str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    milliseconds = (
        pl.when(value.is_between(20_000, 80_000) & spreadsheet_days)
        .then(((value - 25_569) * 86_400).round() * 1000)
        .when(value.is_between(3e8, 5e9))
        .then(value * 1000)
        .when(value.is_between(3e11, 5e12))
        .then(value)
    )
    return cells.to_frame().select(milliseconds.cast(pl.Int64).cast(pl.Datetime("ms"))).to_series()
