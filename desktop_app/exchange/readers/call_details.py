"""The columns that only kept calls need: their kinds, their stations, and lengths of time."""

import re
import unicodedata

import numpy as np
import polars as pl

from desktop_app.base.errors import Unsettled
from desktop_app.base.words import count, listing
from desktop_app.exchange.noted import Noted, offer, warning
from desktop_app.exchange.readers.columns import Roles, is_open
from desktop_app.exchange.tables.numbers import MISSING, numbers_but_for_slips, parse_number
from desktop_app.exchange.tables.profiles import Profiles
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import guesses, plain, words_of
from desktop_app.model.forces import MOST_STAFF
from solvers.arrays import Floats

KINDS = ("priority", "type", "unit_type", "station", "district", "hospital")
# The second vehicle's come first, so that they are never taken for the first one's.
_STEPS = ("en_route", "left_scene", "at_hospital")
DETAILS = (*_STEPS, "second_response", "second_station", "response", *KINDS, "staff")
_MOST_KINDS = 2000
_LONGEST_KIND = 100
_PERSONAL = (
    r"(?i)\d+\w? .*\w (st|street|ave?|avenue|rd|road|dr|drive|blvd|ln|lane|way|ct|pl|close)\b|"
    r"\bblock of\b|\w(straße|strasse|straat|weg) \d|\b(mr|mrs|ms|miss|herr|frau)\.? \w|\w@\w|\d{7}"
)
_NO_RESPONSE = re.compile(
    "target|goal|standard|limit|turnout|travel|handling|processing|valid|met$"
)
_LATER = re.compile("second(?!s)|2nd|third|3rd")
_CALL_SIGN = r"^\p{L}{1,10}[ -]?\d{1,4}\p{L}?$"
_CLOCK = r"^(?:(\d+):)?(\d+):([0-5]\d(?:\.\d+)?)$"
_UNITS = {"s": "seconds", "min": "minutes"}


def detail_roles(records: Records, profiles: Profiles, roles: Roles, asks: bool = True) -> Roles:
    def fits(role: str, column: str) -> bool:
        profile = profiles[column]
        if role in _STEPS:
            return profile.timing_if_chosen in ("moment", "clock") and not profile.is_no_clock
        if role == "staff":
            return profile.is_whole(0, MOST_STAFF)
        if role.endswith("response"):
            is_length = profile.is_numeric or profile.cells.str.contains(_CLOCK).any()
            return "arrival" not in roles and is_length and not _NO_RESPONSE.search(plain(column))
        return not (is_free_text(records.sample[column]) or profile.timing)

    found: Roles = {}
    for role in (role for role in DETAILS if is_open(records, roles, role)):
        free = [name for name in profiles.names if name not in (roles | found).values()]
        fitting = (name for name in guesses("calls", role, free) if fits(role, name))
        columns = [name for name in fitting if profiles[name].filled]
        rivals = [name for name in columns if not _LATER.search(plain(name))]
        if role == "response" and asks and len(rivals) > 1:
            quoted = listing((f'"{name}"' for name in rivals), joint="or")
            raise Unsettled(
                f"{records.name}: {quoted} could be the response that counts. Say which.",
                "calls.column.response",
                {name: name for name in rivals},
            )
        if columns := rivals if role == "response" else columns:
            found[role] = columns[0]
    return found


def is_free_text(cells: pl.Series) -> bool:
    """A kind repeats, and is short. Anything else may be a name, an address or a note."""
    kinds = cells.drop_nulls().unique()
    seldom_repeats = len(kinds) > max(30, min(_MOST_KINDS, cells.count() / 2))
    return seldom_repeats or (kinds.str.len_chars() > _LONGEST_KIND).any()


def kinds_in(records: Records, frame: pl.DataFrame, roles: Roles) -> Noted[dict[str, pl.Series]]:
    found = {}
    notes: list[str] = []
    for role in (role for role in ("unit", *KINDS, "second_station") if role in roles):
        cells = frame[roles[role]]
        kinds = cells.drop_nulls().unique()
        # A station or a vehicle may well be named after its street.
        personal = (
            kinds[:0]
            if role in ("unit", "station", "second_station", "hospital")
            else kinds.filter(kinds.str.contains(_PERSONAL) & kinds.str.contains("[ @]"))
        )
        hidden = cells.is_in(personal.to_list()).fill_null(False)
        is_coded = role == "unit" and kinds.str.contains(_CALL_SIGN).all()
        if hidden.sum() > cells.count() / 5 or (
            is_free_text(cells.filter(~hidden)) and not is_coded
        ):
            text = f'"{cells.name}" looks like free text, so it is not kept as the {role}.'
            notes.append(warning(f"{records.name}: {text}"))
            continue
        if len(personal):
            text = f'{count(len(personal), "value")} under "{cells.name}" may name someone'
            notes.append(warning(f"{records.name}: {text}, and will be kept as blank."))
        blanks = [kind for kind in kinds if kind.casefold() in MISSING]
        found[role] = _spelled_alike(cells.set(cells.is_in(blanks).fill_null(False) | hidden, None))
    return Noted(found, notes)


def _spelled_alike(cells: pl.Series) -> pl.Series:
    """Give "FIRE" and "Fire." the commonest spelling among them."""
    counts = cells.drop_nulls().alias("kind").value_counts().sort("count", "kind", descending=True)
    usual: dict[str, str] = {}
    spellings = {}
    for kind in counts["kind"]:
        key = " ".join(unicodedata.normalize("NFKC", kind).casefold().rstrip(".").split())
        spellings[kind] = usual.setdefault(key, kind)
    return cells.replace(spellings) if len(usual) < len(spellings) else cells


def response_seconds(
    records: Records, frame: pl.DataFrame, column: str, unit: str | None
) -> Noted[pl.Series]:
    cells = frame[column]
    if cells.str.contains(_CLOCK).sum() > cells.count() / 2:
        hours, minutes, seconds = cells.str.extract_groups(_CLOCK).struct.unnest().cast(pl.Float64)
        return Noted(3600 * hours.fill_null(0) + 60 * minutes + seconds)
    read = numbers_but_for_slips(records, frame, column, max(1, len(frame) // 10), parse_number)
    notes = list(read.notes)
    if (placeholder := _placeholder(read.value)) is not None:
        read.value[read.value == placeholder] = np.nan
        text = f'{records.name}: {placeholder:.0f} under "{column}" is read as no arrival.'
        notes.append(warning(text))
    if unit is None:
        unit = _unit_of(records, column, float(np.nanmedian([*read.value[read.value > 0], 0])))
        other = "min" if unit == "s" else "s"
        text = f'{records.name}: "{column}" is read as the response, in {_UNITS[unit]}.'
        notes.append(offer(text, {f"It is in {_UNITS[other]}": {"duration_unit": other}}))
    # Minutes written as 7.99999999 are a whole number of seconds.
    lengths = (read.value * (60 if unit == "min" else 1)).round(3)
    return Noted(pl.Series(lengths).fill_nan(None), notes)


def _placeholder(lengths: Floats) -> float | None:
    """Return a number of nines that comes far more often than those around it, and is long."""
    for nines in (99, 999, 9999, 99_999, 999_999):
        around = (abs(lengths - nines) <= 5) & (lengths != nines)
        is_long = nines > 3 * np.nanmedian([*lengths[(lengths > 0) & (lengths != nines)][:9999], 0])
        if is_long and (lengths == nines).sum() >= max(2, 2 * around.sum()):
            return nines
    return None


def unit_of(records: Records, frame: pl.DataFrame, column: str) -> str:
    values = frame[column].cast(pl.Float64, strict=False)
    return _unit_of(records, column, float(np.median([0, *values.filter(values > 0).head(5000)])))


def _unit_of(records: Records, column: str, usual: float) -> str:
    words = " ".join(words_of(column))
    if re.search(r"\b(s|secs?|seconds)\b", words):
        return "s"
    if re.search(r"\b(mins?|minutes)\b", words) or usual <= 30:
        return "min"
    if usual >= 120:
        return "s"
    raise Unsettled(
        f'{records.name}: "{column}" is usually {usual:g}, in seconds or in minutes. Say which.',
        "duration_unit",
        {"Seconds": "s", "Minutes": "min"},
    )
