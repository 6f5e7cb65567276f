"""Weekdays and hours as a planner types them. Monday is weekday 1."""

import re
from datetime import datetime
from functools import lru_cache

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.values import read_only
from solvers.arrays import Bools

HOURS_A_YEAR = 8766
# The simulator's minutes count from here.
MONDAY = datetime(1900, 1, 1)
DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


def weekdays_in(text: str | None) -> list[int]:
    days: set[int] = set()
    for part in (text or "mon-sun").lower().replace("–", "-").split(","):
        ends = [end.strip()[:3] for end in part.split("-")]
        if len(ends) > 2 or not set(ends) <= set(DAYS):
            raise InputError(
                f'"{text}" does not name weekdays. Write them such as mon-fri or sat,sun.'
            )
        start = DAYS.index(ends[0])
        end = DAYS.index(ends[-1])
        days |= {(start + step) % 7 + 1 for step in range((end - start) % 7 + 1)}
    return sorted(days)


def hours_in(text: str | None) -> list[int]:
    hours: set[int] = set()
    for part in (text or "0-24").replace("–", "-").split(","):
        ends = re.fullmatch(r"\s*(\d\d?)(?::00)?\s*-\s*(\d\d?)(?::00)?\s*", part)
        times = [int(time) for time in ends.groups()] if ends else []
        if not times or max(times) > 24:
            raise InputError(
                f'"{text}" does not name hours. Write whole ones, such as 8-18 or 22-6.'
            )
        start, end = times
        hours |= {(start + step) % 24 for step in range((end - start) % 24 or 24)}
    return sorted(hours)


@lru_cache(maxsize=1024)
def duty_of(hours: str, weekdays: str) -> Bools:
    """Mark a shift's hours of the week. One that passes midnight belongs to its first day."""
    worked = hours_in(hours)
    first_off = next((hour for hour in range(24) if hour not in worked), 0)
    past_midnight = first_off if 23 in worked else 0
    if len(worked) == 24 and (start := re.match(r"\s*(\d+)[^,]*$", hours)):
        past_midnight = int(start[1]) % 24
    duty = np.zeros(7 * 24, dtype=bool)
    for day in weekdays_in(weekdays):
        for hour in worked:
            duty[(24 * (day - 1 + (hour < past_midnight)) + hour) % len(duty)] = True
    return read_only(duty)


def span_of(text: str) -> Bools:
    """Mark the hours of the week in such as "mon-fri 8-18", "8-18" or "sat-sun"."""
    weekdays, hours = re.match(r"(\D*)(.*)", text, re.S).groups()  # type: ignore[union-attr]
    return duty_of(hours.strip(), weekdays.strip(" ,"))


def shares_by_span(text: str) -> dict[str, float]:
    """Read such as "mon-fri 8-18=60%; sat-sun=0.8"."""
    shares = {}
    for part in filter(str.strip, text.split(";")):
        span, _, share = (side.strip() for side in part.rpartition("="))
        read = re.fullmatch(r"(\d*\.?\d+)\s*(%?)", share)
        value = float(read[1]) / (100 if read[2] else 1) if read else 2
        if not span or value > 1:
            raise InputError(f'Write hours and a share as in mon-fri 8-18=60%, and not "{part}".')
        span_of(span)
        shares[span] = value
    return shares
