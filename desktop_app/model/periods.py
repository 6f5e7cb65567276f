"""The days and hours of a call log that count."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING, Protocol

from desktop_app.base.errors import InputError
from desktop_app.model.week import hours_in, weekdays_in

if TYPE_CHECKING:
    import polars as pl


class Times(Protocol):
    """The days and hours that a user asks for, as they are typed."""

    @property
    def first_day(self) -> str | None: ...

    @property
    def last_day(self) -> str | None: ...

    @property
    def weekdays(self) -> str | None: ...

    @property
    def hours(self) -> str | None: ...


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
    def of(settings: Times, first: date, last: date) -> Period:
        """Return the part of a log from `first` to `last` that the settings keep."""
        return Period(
            first=max(first, _day(settings.first_day) or first),
            last=min(last, _day(settings.last_day) or last),
            weekdays=weekdays_in(settings.weekdays),
            hours=hours_in(settings.hours),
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
