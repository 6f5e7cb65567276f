"""Numbers and lists as a planner would write them, for a plugin's sentences."""

from desktop_app.base.words import (
    at_least,
    choose_from,
    clock,
    count,
    every,
    exact,
    listing,
    number,
    percent,
    sentence,
    span,
    verb,
)

__all__ = [
    "at_least",
    "choose_from",
    "clock",
    "count",
    "every",
    "exact",
    "listing",
    "number",
    "percent",
    "sentence",
    "span",
    "verb",
]
