"""Numbers and lists as a planner would write them."""

import difflib
import math
import re
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import ROUND_CEILING, Decimal

from desktop_app.base.errors import InputError

_SIGN = "[$£€¥₹]"
_SMALL = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
_MONTHS = (
    "January", "February", "March", "April", "May", "June", "July", "August", "September",
    "October", "November", "December",
)  # fmt: skip


def number(value: float, places: int = 2) -> str:
    """Round for reading, but keep three digits of a small number."""
    if not math.isfinite(value):
        return "no route" if math.isinf(value) else ""
    if places and 1e-9 < abs(value) < 1:
        places = max(places, 2 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{places}f}"
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return "0" if text == "-0" else text


def clock(minutes: float) -> str:
    """Return "7:42". What a stopwatch would not show well stays a number of minutes."""
    if not math.isfinite(minutes):
        return number(minutes)
    if abs(minutes) >= 120:
        return f"{number(minutes)} min"
    whole, seconds = divmod(round(abs(minutes) * 60), 60)
    return f"{'−' if minutes < 0 and whole + seconds else ''}{whole}:{seconds:02}"


def clock_minutes(text: str) -> float | None:
    """Return 7.5 for "7:30", and None for a text that is no such time."""
    timed = re.fullmatch(r"\s*(\d+):([0-5]\d)\s*", text)
    return int(timed[1]) + int(timed[2]) / 60 if timed else None


def span(value: float, unit: str = "min") -> str:
    """Write a time or a distance for a sentence: "8 min", "7:42" or "3.2 km"."""
    if not math.isfinite(value):
        return number(value)
    is_whole = abs(value - round(value)) < 1e-9
    return clock(value) if unit == "min" and not is_whole else f"{number(value)} {unit}"


def day_words(day: date | str) -> str:
    """Return "2 April 2020", whatever the system's language."""
    day = date.fromisoformat(day) if isinstance(day, str) else day
    return f"{day.day} {_MONTHS[day.month - 1]} {day.year}"


def period_words(first: date | str, last: date | str) -> str:
    if first == last:
        return f"on {day_words(first)}"
    return f"from {day_words(first)} to {day_words(last)}"


def filter_words(where: Iterable[str]) -> str:
    """Return "vehicle type ENGINE and priority 2 or 3"."""
    parts = [text.partition("=") for text in where]
    return listing(
        f"{role.strip().replace('unit_type', 'vehicle type')} {values.replace(',', ' or ')}"
        for role, _, values in parts
    )


def at_least(value: float) -> str:
    """Round up, so that a suggested standard really works."""
    step = Decimal("0.01") if value >= 1 else Decimal("0.0001")
    return number(float(Decimal(f"{value:.11g}").quantize(step, ROUND_CEILING)), 4)


def exact(value: float) -> str:
    """Write a number for editing."""
    return f"{value:.12g}"


def points(share: float) -> float:
    """Return a share in per cent as it is printed, so that a difference agrees with its ends."""
    return round(100 * share + 1e-9, 1)


def percent(share: float) -> str:
    """Never round a part to all or to nothing."""
    shown = points(share)
    if shown == 100 and share < 1 - 1e-9:
        return "99.9%"
    return "<0.1%" if shown == 0 and share > 1e-9 else f"{shown:g}%"


def count(amount: int, noun: str, plural: str | None = None, digits: bool = False) -> str:
    spelt = _SMALL[amount] if 0 <= amount < len(_SMALL) and not digits else f"{amount:,}"
    return f"{spelt} {noun if amount == 1 else plural or noun + 's'}"


def verb(amount: int, one: str, many: str) -> str:
    return one if amount == 1 else many


def every(amount: int, noun: str) -> str:
    return {1: f"the only {noun}", 2: f"both {noun}s"}.get(amount, f"all {count(amount, noun)}")


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def listing(names: Iterable[str], most: int = 8, joint: str = "and") -> str:
    items = list(names)
    if len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most:,} more"]
    return f"{', '.join(items[:-1])} {joint} {items[-1]}" if len(items) > 1 else "".join(items)


def naturally(text: str) -> list[str | int]:
    """A key that sorts station 2 before station 19."""
    return [int(part) if at % 2 else part for at, part in enumerate(re.split(r"(\d{1,18})", text))]


def short(text: str, most: int = 40) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def choose_from(wrong: str, known: Sequence[str]) -> str:
    """Return a sentence that points from a slip to the right name."""
    close = difflib.get_close_matches(wrong, known[:2000], n=1, cutoff=0.7)
    hint = f'Did you mean "{close[0]}"? ' if close else ""
    return f"{hint}Choose from {listing(known, 25, 'or')}." if known else "There are none."


def as_spelt(typed: str, names: Iterable[str], complaint: str) -> str:
    """`complaint` starts the message for a name that is not known, and the name follows it."""
    spelt = {name.casefold(): name for name in names if name}
    if typed.casefold() not in spelt:
        raise InputError(f'{complaint} "{typed}". {choose_from(typed, list(spelt.values()))}')
    return spelt[typed.casefold()]


def without_flags(text: str) -> str:
    """Return a message for the window, without what only the command line has a use for."""
    text = re.sub(r"^([^:(]+) \([a-z_]+\)(?=:)", r"\1", text)
    return re.sub(r" \((?:[a-z]+ )*--[a-z][^()]*\)", "", text)


def seconds_text(minutes: float) -> str:
    """Write a change in minutes as, for example, "+63 s"."""
    return f"{60 * minutes:+z.0f} s".replace("-", "−")


def money(amount: float, currency: str = "") -> str:
    """Return "£1.52 million" or "820,000 SEK"."""
    size = abs(amount)
    text = number(float(f"{size:.3g}") if size >= 10_000 else size, 0 if size >= 100 else 2)
    if size < 100 and "." in text:
        text = f"{size:.2f}"
    for unit, word in ((1e6, "million"), (1e9, "billion")):
        if size >= 0.9995 * unit:
            text = f"{number(float(f'{size / unit:.3g}'))} {word}"
    text = f"{text} {currency}".strip() if currency[-1:].isalpha() else f"{currency}{text}"
    return f"−{text}" if amount < 0 else text


def currency_in(text: str, known: str, where: str = "") -> str:
    """Return the known currency, or else the amount's own sign. Refuse the sign of another."""
    for sign in re.findall(_SIGN, text):
        if known and sign not in known:
            raise InputError(
                f'{where}"{short(text)}" is not in {known}, as the other amounts are. Convert it, '
                "or leave out the sign."
            )
        known = known or sign
    return known


def amount_in(text: str) -> float:
    """Read money or people, as in "$1,500,000", "1 500 000", "1.5m" or "80k".

    Raise ValueError for anything else, and for "1.500", which could be read two ways.
    """
    # As a spreadsheet writes a large number.
    if re.fullmatch(r"\d([.,]\d+)?e\+?\d\d?", text.strip().lower()):
        return float(text.replace(",", "."))
    read = re.fullmatch(
        rf"{_SIGN}?(\d[\d.,]*)(k|m|million|bn|billion)?{_SIGN}?", re.sub(r"[\s']", "", text.lower())
    )
    if read is None:
        raise ValueError(text)
    digits, scale = read[1], {"k": 1e3, "m": 1e6, "b": 1e9}.get((read[2] or " ")[0], 1)
    if re.fullmatch(r"\d{1,3}(\.\d{3}){2,}(,\d\d?)?|\d{1,3}\.\d{3},\d\d?", digits):
        digits = digits.replace(".", "")
    elif re.fullmatch(r"[1-9]\d{0,2}(,\d\d)*(,\d{3})+(\.\d+)?", digits) and scale < 1e6:
        digits = digits.replace(",", "")
    elif re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", digits) and scale == 1:
        raise ValueError(text)
    return round(float(digits.replace(",", ".")) * scale, 6)


def uncapitalised(text: str) -> str:
    return text[:1].lower() + text[1:]
