"""Read numbers, durations and trapezoids as people write them."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import short
from desktop_app.exchange.noted import Noted, warning
from desktop_app.exchange.tables.records import ROW, Records
from desktop_app.model.cells import LONGEST, Cell
from desktop_app.model.travel import KM_PER
from solvers.arrays import Floats

MISSING = {
    "null",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "none",
    "nil",
    "-",
    "--",
    "—",
    "–",
    "<null>",
    "\\n",
    ".",
    "?",
}
NO_ROUTE = MISSING | {"", "inf", "+inf", "infinity", "∞", "no route", "unreachable", "zero_results"}
_ISO_DURATION = re.compile(r"PT(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")
_GROUPED = r"[-+]?[1-9]\d{0,2}%s\d{3}"
_COMMA = re.compile(r"[-+]?(\d*|\d{1,3}([. ]\d{3})+),\d+|[-+]?\d{1,3}(\.\d{3}){2,}")
_POINT = re.compile(r"[-+]?(\d*|\d{1,3}([, ]\d{3})+)\.\d+|[-+]?\d{1,3}(,\d{3}){2,}")
_COMMA_WITH_EXPONENT = re.compile(r"[-+]?\d+,\d+[eE][-+]?\d+")
_SPACED_OR_LAKHS = re.compile(r"[-+]?\d{1,3}(( \d{3})+|(,\d\d)+,\d{3}(\.\d+)?)")
_UNITS = {
    "s": 1 / 60,
    "sec": 1 / 60,
    "secs": 1 / 60,
    "min": 1.0,
    "mins": 1.0,
    "minutes": 1.0,
    "h": 60.0,
}
_DURATION = re.compile(r"(?:0 days )?(\d+):([0-5]?\d)(?::([0-5]?\d(?:[.,]\d+)?))?")

Value = TypeVar("Value")
# Takes a cell's text and the decimal mark, if that is known.
Parser = Callable[[str, str | None], Value]


class Ambiguous(ValueError):
    def __init__(self, choice: str, answers: dict[str, object]) -> None:
        self.choice = choice
        self.answers = answers


def parse_number(text: str, decimal: str | None) -> float:
    """Raise ValueError if it is no number, and Ambiguous if only `decimal` could tell which."""
    text = _bare(text)
    for mark, mine, rival in ((",", "comma", "point"), (".", "point", "comma")):
        if re.fullmatch(_GROUPED % re.escape(mark), text):
            small = float(text.replace(mark, "."))
            large = float(text.replace(mark, ""))
            if decimal is None:
                raise Ambiguous("decimal", {f"{small:g}": mine, f"{large:g}": rival})
            return small if (decimal == "comma") == (mark == ",") else large
    if _COMMA.fullmatch(text) or _COMMA_WITH_EXPONENT.fullmatch(text):
        text = text.replace(".", "").replace(",", ".").replace(" ", "")
    elif _POINT.fullmatch(text) or _SPACED_OR_LAKHS.fullmatch(text):
        text = text.replace(",", "").replace(" ", "")
    # Python would read 1_000 as a number.
    if "_" in text:
        raise ValueError
    value = float(text)
    if not math.isfinite(value):
        raise ValueError
    return value


def parse_cell(text: str, decimal: str | None, unit: str, clock: str | None = None) -> Cell:
    """Read a travel time: a number, a duration, three or four rising ones, or no route."""
    text = text.strip()
    if text.casefold() in NO_ROUTE:
        return math.inf
    inner = text.strip("[]()<>{} ")
    if re.search("[;/|]", inner):
        parts = re.split(r"\s*[;/|]\s*", inner)
    elif " " in inner:
        parts = re.split(r",?\s+", inner)
    else:
        parts = inner.split(",")
    grouped = inner == text and re.fullmatch(r"\d{1,3}([, ]\d{3}){2,}([.,]\d+)?", text)
    if len(parts) in (3, 4) and not grouped:
        times = [_time(part, decimal or "point", unit, clock) for part in parts]
        return trapezoid(times)
    return _time(inner, decimal, unit, clock)


def trapezoid(times: list[float]) -> Cell:
    if times != sorted(times):
        raise ValueError
    if times[0] == times[-1]:
        return times[0]
    return times[0], times[1], times[-2], times[-1]


def decimal_of(records: Records, texts: Iterable[str]) -> str | None:
    """Return the decimal mark that these cells show, or else the rest of their file."""
    if given := records.source.reading.decimal:
        return given
    others = (
        cell for name in records.header[:60] for cell in records.sample[name].drop_nulls().head(200)
    )
    for cells in (texts, others):
        telling = [t for t in map(_bare, cells) if not re.fullmatch(_GROUPED % "[.,]", t)]
        marks = [
            mark
            for mark, form in (("point", _POINT), ("comma", _COMMA))
            if any(map(form.fullmatch, telling))
        ]
        if marks:
            return marks[0] if len(marks) == 1 else None
    return None


def read_column(
    records: Records,
    frame: pl.DataFrame,
    column: str,
    parse: Parser[Value],
    advice: str,
) -> tuple[Floats, dict[str, Value]]:
    """Return a column's plain numbers, NaN elsewhere, and what `parse` makes of its other cells."""
    cells = frame[column]
    values = cells.cast(pl.Float64, strict=False)
    odd = cells.is_not_null() & ~values.is_finite().fill_null(False)
    grouped = cells.str.contains(f"^{_GROUPED % '[.]'}$").fill_null(False)
    if not odd.any() and not grouped.any():
        return values.to_numpy(writable=True), {}
    decimal = decimal_of(records, [*cells.filter(odd).head(2000), *cells.drop_nulls().head(2000)])
    # Semicolons hint at a decimal comma. Without either, 1.234 is a plain number.
    if decimal == "comma" or (decimal is None and records.separator == ";"):
        odd |= grouped
    if decimal == "comma":
        simple = (cells.str.contains(r"^-?\d+,\d+$")).fill_null(False)
        values = cells.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
        odd &= ~simple
    parsed = {}
    for text in cells.filter(odd).unique(maintain_order=True):
        try:
            parsed[text] = parse(text, decimal)
        except ValueError as error:
            row = frame.filter(cells == text)[ROW][0]
            where = f'{records.where(row, column)}: "{short(text)}"'
            raise _refusal(records, where, error, advice) from None
    return np.where(odd.to_numpy(), np.nan, values.to_numpy()), parsed


def _refusal(records: Records, where: str, error: ValueError, advice: str) -> InputError:
    if not isinstance(error, Ambiguous):
        return InputError(f"{where} {advice}")
    choice = f"{records.kind}.decimal" if error.choice == "decimal" else error.choice
    message = f"{where} could be {' or '.join(error.answers)}. Say which."
    return Unsettled(message, choice, error.answers)


def numbers(
    records: Records,
    frame: pl.DataFrame,
    column: str,
    parse: Parser[float] = parse_number,
) -> Floats:
    """Return a column as numbers, with NaN for its blanks."""

    def number(text: str, decimal: str | None) -> float:
        return math.nan if text.casefold() in MISSING else parse(text, decimal)

    advice = "is not a number. Enter a number such as 12, or choose another column."
    values, parsed = read_column(records, frame, column, number, advice)
    if parsed:
        found = (
            frame[column].replace_strict(parsed, default=None, return_dtype=pl.Float64).to_numpy()
        )
        values = np.where(np.isnan(values), found, values)
    return values


def numbers_but_for_slips(
    records: Records, frame: pl.DataFrame, column: str, spare: int, parse: Parser[float]
) -> Noted[Floats]:
    """As `numbers`, but up to `spare` cells that are no numbers are named and read as blank."""
    slips = []

    def lenient(text: str, decimal: str | None) -> float:
        try:
            return parse(text, decimal)
        except Ambiguous:
            raise
        except ValueError:
            slips.append(text)
            return math.nan

    values = numbers(records, frame, column, lenient)
    rows = frame.filter(pl.col(column).is_in(slips))[ROW].to_list() if slips else []
    if len(rows) > spare:
        return Noted(numbers(records, frame, column, parse))
    if not rows:
        return Noted(values)
    text = (
        f'{records.name}, {records.rows_text(rows)}, column "{column}": "{short(slips[0])}" is not '
        "a number, so it is read as blank."
    )
    return Noted(values, [warning(text)])


def amounts(
    records: Records,
    frame: pl.DataFrame,
    column: str,
    whole: bool = False,
    parse: Parser[float] = parse_number,
) -> Floats:
    """Return a column as numbers from 0 up, with NaN for its blanks."""
    values = numbers(records, frame, column, parse)
    most = 1e6 if whole else LONGEST
    wrong = (values < 0) | (values > most)
    if whole:
        wrong |= values % 1 > 0
    if wrong.any():
        at = int(wrong.argmax())
        wanted = "whole number" if whole else "number"
        raise InputError(
            f'{records.where(frame[ROW][at], column)}: "{frame[column][at]}" does not fit. Enter a '
            f"{wanted} from 0 up, or choose another column."
        )
    return values


def _bare(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(str.maketrans("−–٫٬’", "--.,'"))
        text = "".join(str(unicodedata.digit(c, c)) for c in text)
    text = re.sub(r'^(=?"|\')|"$|[$€£¥]', "", text).strip()
    return re.sub(r"(?<=\d)'(?=\d{3})", "", text)


def _time(text: str, decimal: str | None, unit: str, clock: str | None) -> float:
    if unit == "min":
        if duration := _DURATION.fullmatch(text):
            return _minutes(duration, clock)
        if iso := _ISO_DURATION.fullmatch(text):
            hours, minutes, seconds = (float(part or 0) for part in iso.groups())
            return 60 * hours + minutes + seconds / 60
        factors = _UNITS
    else:
        factors = {name: km / KM_PER[unit] for name, km in KM_PER.items()}
    worded = re.fullmatch(r"(.*\d)\s*([a-z]+)", text.casefold())
    if worded and worded[2] in factors:
        value = parse_number(worded[1], decimal) * factors[worded[2]]
    else:
        value = parse_number(text, decimal)
    if not 0 <= value <= LONGEST:
        raise ValueError
    return value


def _minutes(duration: re.Match[str], clock: str | None) -> float:
    first = float(duration[1])
    second = float(duration[2])
    if duration[3]:
        return 60 * first + second + float(duration[3].replace(",", ".")) / 60
    if clock is None:
        raise Ambiguous("clock", {"minutes and seconds": "m:s", "hours and minutes": "h:m"})
    return first + second / 60 if clock == "m:s" else 60 * first + second


def parse_time(text: str, decimal: str | None = None, unit: str = "min") -> float:
    """Read one length of time, such as 7.5 or 7:30."""
    value = parse_cell(text, decimal, unit, "m:s")
    if isinstance(value, tuple):
        raise ValueError
    return value
