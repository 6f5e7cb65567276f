"""What the call log shows of today, to stand beside what a model says of it."""

from contextlib import suppress

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import clock, filter_words, percent
from desktop_app.model.area import Area
from desktop_app.model.disclosure import FEWEST
from desktop_app.model.performance import Figures
from desktop_app.model.standards import Standard
from desktop_app.sdk.plugin_api import Shown
from solvers.arrays import within

_SPANS = {
    "response": ", from call to arrival",
    "from dispatch": ", from dispatch to arrival",
    "travel": ", from setting out to arrival",
}


def observed_words(shown: Shown) -> str:
    """Return the log's own figures by the plan's standard; nothing if it has no response times."""
    if shown.performance is None:
        return ""
    standard = shown.performance.standard
    source = "the logged calls"
    if standard.where:
        source += f" with {filter_words(standard.where)}"
    area = shown.setup.area if shown.setup else shown.area
    figures = _of_kept_calls(area, standard)
    starts = area.starts
    if figures is None:
        starts = shown.area.call_totals(shown.parameters.demand).get("starts")
        standard = standard.model_copy(update={"clock": "response"})
        source = "the call log"
        figures = _of_totals(shown.area, shown.parameters.demand, standard)
    if figures is None or figures.mean_minutes is None:
        return ""
    text = f"a mean of {clock(figures.mean_minutes)}"
    if standard.is_set:
        on_no_clock = standard.model_copy(update={"clock": "response", "starts": None})
        limit = on_no_clock.limit_but(["zone"] * ("zone" in shown.performance.exceptions))
        text = f"{percent(figures.within_standard or 0)} within {limit}, and {text}"
    span = _SPANS[standard.model_copy(update={"starts": starts}).shown_clock]
    return f"Observed today in {source}{span * bool(starts)}: {text}."


def _of_kept_calls(area: Area, standard: Standard) -> Figures | None:
    if area.call_log is None:
        return None
    from desktop_app.calls.measures import Counted, Exceptions, judge, measure
    from desktop_app.calls.responses import observe

    with suppress(InputError):
        calls = judge(observe(area), standard, Exceptions.of_zones(area), Counted()).calls
        return measure(calls) if len(calls) >= FEWEST else None
    return None


def _of_totals(area: Area, demand: str | None, standard: Standard) -> Figures | None:
    observed = area.call_totals(demand).get("observed")
    if not observed or sum(observed["counts"]) < FEWEST:
        return None
    counts = np.array(observed["counts"])
    minutes = (np.arange(len(counts)) + 0.5) * observed["step"]
    share, mean = np.average([within(minutes, standard.minutes), minutes], axis=1, weights=counts)
    return Figures(float(share), float(mean))
