"""Numbers and lists as a planner would write them, for a plugin's sentences."""

from desktop_app.base.words import (
    at_least,
    choose_from,
    count,
    every,
    exact,
    listing,
    number,
    percent,
    sentence,
    verb,
)

__all__ = [
    "at_least",
    "choose_from",
    "count",
    "every",
    "exact",
    "listing",
    "number",
    "percent",
    "sentence",
    "verb",
]
