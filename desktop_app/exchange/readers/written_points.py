"""Read a coordinate, or a whole point, as people write it in one cell."""

import re

import numpy as np
import polars as pl

from desktop_app.exchange.tables.numbers import parse_number
from solvers.arrays import Floats

_NUMBER = r"([-+]?\d+(?:\.\d+)?)"
_DECIMAL = r"([-+]?\d{1,3}\.\d+)"
# The surest forms come first. Among other words, only brackets or decimals make a point.
_FORMS = (
    rf"(?i)point ?z? ?\( ?{_NUMBER} {_NUMBER}",
    rf"^[(\[]?\s*{_NUMBER}\s*[\s,;/]\s*{_NUMBER}(?:\s*,\s*0(?:\.0)?)?\s*[)\]]?$",
    rf"[(\[]\s*{_DECIMAL}\s*[\s,;]\s*{_DECIMAL}\s*[)\]]",
    rf"(?is)lat[a-z]*\W+?{_DECIMAL}.*?\b(?:lon|lng)[a-z]*\W+?{_DECIMAL}",
    r"(?:^|[^\d.])([-+]?\d{1,3}\.\d{3,})\s*[\s,;]\s*([-+]?\d{1,3}\.\d{3,})",
    r"^\(?([-+]?\d{1,3},\d{3,})\s*[;, ]\s*([-+]?\d{1,3},\d{3,})\)?$",
)
_LONGITUDE_FIRST = rf"(?is)\b(?:lon|lng)[a-z]*\W+?{_DECIMAL}.*?\blat[a-z]*\W+?{_DECIMAL}"
_WITH_COMPASS = r"(?i)^(\d[^NS]*[NS])[\s,;]*(\d[^EW]*[EW])$"


def coordinate(text: str, decimal: str | None) -> float:
    parts = re.fullmatch(
        r"([-\d.,]+)\s*°?\s*(?:([\d.,]+)\s*['′’]\s*)?(?:([\d.,]+)\s*[\"″”]\s*)?([NSEW]?)",
        text.upper(),
    )
    if not parts or not (parts[4] or "°" in text):
        return parse_number(text, decimal)
    *sizes, compass = parts.groups(default="0")
    degrees, minutes, seconds = (abs(float(size.replace(",", "."))) for size in sizes)
    angle = degrees + minutes / 60 + seconds / 3600
    return -angle if compass in ("S", "W") or "-" in text else angle


def written_pairs(cells: pl.Series) -> Floats:
    """Return each cell's two numbers as they are written, with a named latitude first; or NaN."""
    pairs = np.full((len(cells), 2), np.nan)
    for form in (*_FORMS, _LONGITUDE_FIRST, _WITH_COMPASS):
        left = np.flatnonzero(np.isnan(pairs[:, 0]) & cells.is_not_null().to_numpy())
        if len(left) == 0:
            break
        parts = cells.gather(left).str.extract_groups(form).struct.unnest()
        if form == _WITH_COMPASS:
            found = np.array([[_angle(text) for text in row] for row in parts.iter_rows()])
        else:
            numbers = pl.all().str.replace(",", ".", literal=True).cast(pl.Float64)
            found = parts.select(numbers).to_numpy()
        pairs[left] = found[:, ::-1] if form == _LONGITUDE_FIRST else found
    return pairs


def _angle(text: str | None) -> float:
    try:
        return coordinate(text, "point") if text else np.nan
    except ValueError:
        return np.nan
