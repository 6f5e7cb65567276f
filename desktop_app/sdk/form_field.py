"""One parameter as text: how it is typed, and how it is shown."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import (
    amount_in,
    clock,
    clock_minutes,
    currency_in,
    exact,
    number,
    short,
)
from desktop_app.model.area import Area

Kind = Literal["number", "integer", "boolean", "string", "numbers", "texts"]
_AMOUNTS = ("money", "residents")
_TICKS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
# One name of a list: in double quotes, where a quote is doubled, or else up to the next comma.
_NAME = re.compile(r'\s*(?:"((?:[^"]|"")*)"\s*(?=,|$)|([^,]*)),?')


@dataclass(frozen=True)
class FormField:
    name: str
    title: str
    help: str
    kind: Kind
    required: bool
    default: Any
    choices: tuple[str, ...]
    unit: str = ""
    blank: str = ""
    picks: str = ""

    def unit_in(self, area: Area) -> str:
        return {
            "travel": area.unit,
            "%": "",
            "money": area.prices.currency,
            "years": "",
            "residents": "",
        }.get(self.unit, self.unit)

    def parse(self, text: str, currency: str = "") -> Any:
        """Read a typed value; None if it is blank. Money must be in `currency`."""
        text = text.strip()
        if self.unit == "money":
            currency_in(text, currency, f"{self.title} ({self.name}): ")
        if not text or (text.lower() in ("none", "null") and not self.picks):
            return None
        if self.picks in ("filters", "calls"):
            return [item.strip() for item in text.split(";") if item.strip()]
        if self.kind == "texts":
            return _split_names(text)
        if self.unit == "years" and (
            years := re.fullmatch(r"(\d{4})\s*(?:-|–|to)\s*(\d{4})", text)
        ):
            return list(range(int(years[1]), int(years[2]) + 1)) or [int(years[1]), int(years[2])]
        if self.kind == "numbers":
            items = re.split(r"\s*;\s*" if ";" in text else r"[,\s]+", text.strip("[]() "))
            return [self._number(item) for item in items]
        if self.kind == "boolean":
            return _TICKS.get(text.lower(), text)
        return text if self.kind == "string" else self._number(text)

    def format(self, value: object) -> str:
        """Write a value as `parse` reads it."""
        if value is None:
            return ""
        if isinstance(value, list | tuple):
            if self.picks in ("filters", "calls"):
                return "; ".join(map(str, value))
            if self.unit == "years" and _is_a_run(value):
                return f"{value[0]}-{value[-1]}"
            return ", ".join(_quoted(self.format(item)) for item in value)
        if isinstance(value, bool):
            return "yes" if value else "no"
        if self.unit in _AMOUNTS and isinstance(value, int | float):
            return number(value)
        if self.unit == "%" and isinstance(value, int | float):
            return f"{exact(100 * value)}%"
        if self.unit in ("min", "travel") and isinstance(value, float) and _was_a_clock(value):
            return clock(value)
        return exact(value) if isinstance(value, float) else str(value)

    def brief(self, value: object) -> str:
        """Write a value for reading, not for editing."""
        if self.unit in (*_AMOUNTS, "years"):
            return self.format(value)
        if self.kind == "numbers" and isinstance(value, list | tuple):
            return ", ".join(f"{item:.4g}" for item in value)
        is_plain = isinstance(value, float) and self.unit != "%"
        return f"{value:.6g}" if is_plain else self.format(value)

    def _number(self, text: str) -> float:
        if self.unit in _AMOUNTS:
            try:
                return amount_in(text)
            except ValueError:
                raise InputError(
                    f'{self.title} ({self.name}): "{short(text)}" is not a clear amount. Enter one '
                    "such as 1500, 80,000 or 2.5m."
                ) from None
        if self.unit == "min":
            text = re.sub(r"(?<=\d)\s*min(ute)?s?$", "", text)
        if self.unit in ("min", "travel") and re.fullmatch(r"\d+:(\d|[6-9]\d)", text):
            raise InputError(
                f'{self.title} ({self.name}): in "{text}", give the seconds as 00 to 59, as '
                "in 7:30."
            )
        if self.unit in ("min", "travel") and (minutes := clock_minutes(text)) is not None:
            return int(minutes) if minutes.is_integer() else minutes
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
            raise InputError(
                f'{self.title} ({self.name}): "{text}" could be {text.replace(",", "")} or '
                f"{text.replace(',', '.')}. Enter one of those."
            )
        try:
            plain = text.removesuffix("%")
            value = float(plain.replace(",", "") if "." in plain else plain.replace(",", "."))
            if not np.isfinite(value):
                raise ValueError
        except ValueError:
            example = "years such as 2027-2036" if self.unit == "years" else "one such as 8"
            raise InputError(
                f'{self.title} ({self.name}): "{short(text)}" is not a number. Enter {example}.'
            ) from None
        is_percent = text.endswith("%") or (self.unit == "%" and value > 1)
        # Growth of under one per cent a year is ordinary, and of over a tenth is not.
        if self.name == "rate" and not is_percent:
            if 0 < abs(value) <= 0.1:
                raise InputError(
                    f'{self.title} ({self.name}): "{text}" could be {exact(100 * value)}% or '
                    f"{exact(value)}%. Enter one of those."
                )
            is_percent = True
        value = value / 100 if is_percent else value
        return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _is_a_run(years: Sequence[Any]) -> bool:
    is_whole = len(years) > 2 and all(isinstance(year, int) for year in years)
    return is_whole and all(later == year + 1 for year, later in pairwise(years))


def _was_a_clock(minutes: float) -> bool:
    """6:32 has no short decimal, as 6.5 has."""
    is_seconds = 0 < minutes < 120 and abs(60 * minutes - round(60 * minutes)) < 1e-9
    return is_seconds and len(exact(minutes)) > 8


def _split_names(text: str) -> list[str]:
    names = [quoted.replace('""', '"') or bare.strip() for quoted, bare in _NAME.findall(text)]
    return [name for name in names if name]


def _quoted(name: str) -> str:
    if "," in name or '"' in name or name != name.strip():
        return '"{}"'.format(name.replace('"', '""'))
    return name
