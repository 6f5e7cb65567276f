"""Weekdays and hours as a planner types them. Monday is weekday 1."""

import re
from collections.abc import Sequence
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
    slots = _slots_in(text, "00")
    return [slot // 2 for slot in slots[::2]]


def _slots_in(text: str | None, minutes: str) -> list[int]:
    """Return the half hours of the day. `minutes` are those that a time may end in."""
    slots: set[int] = set()
    time = rf"\s*(\d\d?)(?::({minutes}))?\s*"
    for part in (text or "0-24").replace("–", "-").split(","):
        read = re.fullmatch(f"{time}-{time}", part)
        times = [2 * int(read[at]) + (read[at + 1] == "30") for at in (1, 3)] if read else []
        if not times or max(times) > 48:
            advice = (
                "whole ones, such as 8-18 or 22-6" if minutes == "00" else "such as 8-18 or 22:30-6"
            )
            raise InputError(f'"{text}" does not name hours. Write {advice}.')
        start, end = times
        slots |= {(start + step) % 48 for step in range((end - start) % 48 or 48)}
    return sorted(slots)


@lru_cache(maxsize=4096)
def slots_of(hours: str, weekdays: str) -> Bools:
    """Mark a shift's half hours of the week. One that passes midnight belongs to its first day."""
    worked = _slots_in(hours, "00|30")
    first_off = next((slot for slot in range(48) if slot not in worked), 0)
    past_midnight = first_off if 47 in worked else 0
    if len(worked) == 48 and (start := re.match(r"\s*(\d+)(:30)?[^,]*$", hours)):
        past_midnight = (2 * int(start[1]) + bool(start[2])) % 48
    duty = np.zeros(7 * 48, dtype=bool)
    for day in weekdays_in(weekdays):
        for slot in worked:
            duty[(48 * (day - 1 + (slot < past_midnight)) + slot) % len(duty)] = True
    return read_only(duty)


def duty_of(hours: str, weekdays: str) -> Bools:
    """Mark the hours of the week of a shift in whole hours."""
    hours_in(hours)
    return slots_of(hours, weekdays)[::2]


def slot_text(slot: int) -> str:
    """Return "7" or "7:30" for a half hour of the day."""
    return f"{slot // 2}{':30' * (slot % 2)}"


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


def hours_text(slots: Bools) -> str:
    """Return such as "8-20" for these half hours of the day, and nothing for all."""
    starts = np.flatnonzero(slots & ~np.roll(slots, 1)).tolist()
    ends = [start + int(np.roll(slots, -start).argmin()) for start in starts]
    return ",".join(f"{slot_text(a)}-{slot_text(b % 48 or 48)}" for a, b in zip(starts, ends))


def shift_words(start: int, length: int, days: Sequence[int]) -> tuple[str, str]:
    """Return the hours and weekdays of a shift of half hours. Its `days` count from 0."""
    hours = f"{slot_text(start)}-{slot_text((start + length) % 48 or 48)}"
    runs = np.split(np.array(days), np.flatnonzero(np.diff(days) > 1) + 1)
    weekdays = ",".join("-".join(dict.fromkeys([DAYS[run[0]], DAYS[run[-1]]])) for run in runs)
    return hours, weekdays * (len(days) < 7)
