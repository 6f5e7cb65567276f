"""The days and hours of a call log that count."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Protocol

import polars as pl

from desktop_app.base.errors import InputError

_DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


class Times(Protocol):
    """The days and hours that a user asks for, as they are typed."""

    first_day: str | None
    last_day: str | None
    weekdays: str | None
    hours: str | None


@dataclass(frozen=True)
class Period:
    """Whole days from `first` to `last`. Monday is weekday 1."""

    first: date
    last: date
    weekdays: list[int]
    hours: list[int]
    # The stretches that a log covers, where it has gaps.
    spans: Sequence[tuple[date, date]] = ()

    @staticmethod
    def of(settings: Times, first: date, last: date) -> "Period":
        """Return the part of a log from `first` to `last` that the settings keep."""
        return Period(
            first=max(first, _day(settings.first_day) or first),
            last=min(last, _day(settings.last_day) or last),
            weekdays=_weekdays(settings.weekdays),
            hours=_hours(settings.hours),
        )

    @property
    def dates(self) -> list[date]:
        days = [self.first + timedelta(step) for step in range((self.last - self.first).days + 1)]
        if self.spans:
            days = [day for day in days if any(start <= day <= end for start, end in self.spans)]
        return [day for day in days if day.isoweekday() in self.weekdays]

    @property
    def days(self) -> int:
        return len(self.dates)

    def holds(self, time: pl.Expr) -> pl.Expr:
        on_days = time.dt.date().is_between(self.first, self.last)
        on_weekdays = time.dt.weekday().is_in(self.weekdays)
        return on_days & on_weekdays & time.dt.hour().is_in(self.hours)


def _day(text: str | None) -> date | None:
    try:
        return datetime.strptime(text, "%Y-%m-%d").date() if text else None
    except ValueError:
        raise InputError(
            f'"{text}" is not a day. Write it as year-month-day, such as 2026-01-31.'
        ) from None


def _weekdays(text: str | None) -> list[int]:
    days: set[int] = set()
    for part in (text or "mon-sun").lower().split(","):
        ends = [end.strip()[:3] for end in part.split("-")]
        if len(ends) > 2 or not set(ends) <= set(_DAYS):
            raise InputError(
                f'"{text}" does not name weekdays. Write them such as mon-fri or sat,sun.'
            )
        start = _DAYS.index(ends[0])
        end = _DAYS.index(ends[-1])
        days |= {(start + step) % 7 + 1 for step in range((end - start) % 7 + 1)}
    return sorted(days)


def _hours(text: str | None) -> list[int]:
    hours: set[int] = set()
    for part in (text or "0-24").split(","):
        ends = re.fullmatch(r"\s*(\d\d?)(?::00)?\s*-\s*(\d\d?)(?::00)?\s*", part)
        times = [int(time) for time in ends.groups()] if ends else []
        if len(set(times)) != 2 or max(times) > 24:
            raise InputError(
                f'"{text}" does not name hours. Write whole ones, such as 8-18 or 22-6.'
            )
        start, end = times
        hours |= {(start + step) % 24 for step in range((end - start) % 24 or 24)}
    return sorted(hours)
