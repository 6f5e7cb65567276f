"""Read numbers, durations and trapezoids as people write them."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import short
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
NO_ROUTE = MISSING | {"", "inf", "+inf", "infinity", "∞", "no route", "unreachable"}
_GROUPED = r"[-+]?[1-9]\d{0,2}%s\d{3}"
_COMMA = re.compile(r"[-+]?(\d*|\d{1,3}([. ]\d{3})+),\d+|[-+]?\d{1,3}(\.\d{3}){2,}")
_POINT = re.compile(r"[-+]?(\d*|\d{1,3}([, ]\d{3})+)\.\d+|[-+]?\d{1,3}(,\d{3}){2,}")
_UNITS = {
    "s": 1 / 60,
    "sec": 1 / 60,
    "secs": 1 / 60,
    "min": 1.0,
    "mins": 1.0,
    "minutes": 1.0,
    "h": 60.0,
}


class Ambiguous(ValueError):
    def __init__(self, choice: str, answers: dict[str, Any]) -> None:
        self.choice = choice
        self.answers = answers


def parse_number(text: str, decimal: str | None) -> float:
    """Raise ValueError if it is no number, and Ambiguous if only `decimal` could tell which."""
    text = _bare(text)
    for mark, other in (",.", ".,"):
        if re.fullmatch(_GROUPED % re.escape(mark), text):
            small = float(text.replace(mark, "."))
            large = float(text.replace(mark, ""))
            if decimal is None:
                own, rival = ("comma", "point") if other == "." else ("point", "comma")
                raise Ambiguous("decimal", {f"{small:g}": own, f"{large:g}": rival})
            return small if (decimal == "comma") == (mark == ",") else large
    if _COMMA.fullmatch(text) or re.fullmatch(r"[-+]?\d+,\d+[eE][-+]?\d+", text):
        text = text.replace(".", "").replace(",", ".").replace(" ", "")
    elif _POINT.fullmatch(text) or re.fullmatch(
        r"[-+]?\d{1,3}(( \d{3})+|(,\d\d)+,\d{3}(\.\d+)?)", text
    ):
        text = text.replace(",", "").replace(" ", "")
    if "_" in text or not math.isfinite(value := float(text)):
        raise ValueError
    return value


def parse_cell(text: str, decimal: str | None, unit: str, clock: str | None = None) -> Cell:
    """Read a travel time: a number, a duration, three or four rising ones, or no route."""
    text = text.strip()
    if text.casefold() in NO_ROUTE:
        return math.inf
    inner = text.strip("[]()<>{} ")
    parts = re.split(
        r"\s*[;/|]\s*" if re.search("[;/|]", inner) else r",?\s+" if " " in inner else ",", inner
    )
    grouped = inner == text and re.fullmatch(r"\d{1,3}([, ]\d{3}){2,}([.,]\d+)?", text)
    if len(parts) in (3, 4) and not grouped:
        times = [_time(part, decimal or "point", unit, clock) for part in parts]
        return trapezoid(times)
    return _time(inner, decimal, unit, clock)


def trapezoid(times: list[float]) -> Cell:
    if times != sorted(times):
        raise ValueError
    return times[0] if times[0] == times[-1] else (times[0], times[1], times[-2], times[-1])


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
    parse: Callable[[str, str | None], Any],
    advice: str,
) -> tuple[Floats, dict[str, Any]]:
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
            where = f'{records.where(frame.filter(cells == text)[ROW][0], column)}: "{short(text)}"'
            if not isinstance(error, Ambiguous):
                raise InputError(f"{where} {advice}") from None
            choice = f"{records.kind}.decimal" if error.choice == "decimal" else error.choice
            raise Unsettled(
                f"{where} could be {' or '.join(error.answers)}. Say which.", choice, error.answers
            ) from None
    return np.where(odd.to_numpy(), np.nan, values.to_numpy()), parsed


def numbers(
    records: Records,
    frame: pl.DataFrame,
    column: str,
    parse: Callable[[str, str | None], float] = parse_number,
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


def amounts(
    records: Records, frame: pl.DataFrame, column: str, whole: bool = False, **how: Any
) -> Floats:
    values = numbers(records, frame, column, **how)
    wrong = (values < 0) | (values > (1e6 if whole else LONGEST)) | (whole & (values % 1 > 0))
    if wrong.any():
        at = int(wrong.argmax())
        raise InputError(
            f'{records.where(frame[ROW][at], column)}: "{frame[column][at]}" does not fit. Enter a '
            f"{'whole ' * whole}number from 0 up, or choose another column."
        )
    return values


def _bare(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(str.maketrans("−–٫٬’", "--.,'"))
        text = "".join(str(unicodedata.digit(c, c)) for c in text)
    text = re.sub(r'^(=?"|\')|"$|[$€£¥]', "", text).strip()
    return re.sub(r"(?<=\d)'(?=\d{3})", "", text)


def _time(text: str, decimal: str | None, unit: str, clock: str | None) -> float:
    if (
        parts := re.fullmatch(r"(?:0 days )?(\d+):([0-5]?\d)(?::([0-5]?\d(?:[.,]\d+)?))?", text)
    ) and unit == "min":
        first = float(parts[1])
        second = float(parts[2])
        if parts[3]:
            return 60 * first + second + float(parts[3].replace(",", ".")) / 60
        if clock is None:
            raise Ambiguous("clock", {"minutes and seconds": "m:s", "hours and minutes": "h:m"})
        return first + second / 60 if clock == "m:s" else 60 * first + second
    factors = _UNITS if unit == "min" else {name: km / KM_PER[unit] for name, km in KM_PER.items()}
    worded = re.fullmatch(r"(.*\d)\s*([a-z]+)", text.casefold())
    if worded and worded[2] in factors:
        value = parse_number(worded[1], decimal) * factors[worded[2]]
    else:
        value = parse_number(text, decimal)
    if not 0 <= value <= LONGEST:
        raise ValueError
    return value
