"""Numbers and lists as a planner would write them, for a plugin's sentences."""

from desktop_app.base.words import (
    as_spelt,
    at_least,
    choose_from,
    clock,
    count,
    every,
    exact,
    filter_words,
    listing,
    money,
    number,
    percent,
    period_words,
    sentence,
    span,
    uncapitalised,
    verb,
)
from desktop_app.publish.verdict_words import about

__all__ = [
    "about",
    "as_spelt",
    "at_least",
    "choose_from",
    "clock",
    "count",
    "every",
    "exact",
    "filter_words",
    "listing",
    "money",
    "number",
    "percent",
    "period_words",
    "sentence",
    "span",
    "uncapitalised",
    "verb",
]
