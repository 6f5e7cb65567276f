"""What the call log shows of today, to stand beside what a model says of it."""

from contextlib import suppress

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.memo import Memo
from desktop_app.base.words import clock, filter_words, percent, span
from desktop_app.model.area import Area
from desktop_app.model.standards import Standard, main_standard
from desktop_app.sdk.plugin_api import Shown
from solvers.arrays import Floats, within

_SPANS = {
    "response": "from call to arrival",
    "from dispatch": "from dispatch to arrival",
    "travel": "from setting out to arrival",
}
_kept: Memo[Floats] = Memo(4)


def observed_today(shown: Shown) -> str:
    observed = observed_words(shown)
    return observed and f"Today's figures are modelled. {observed}"


def observed_words(shown: Shown) -> str:
    """Return nothing unless the plan is today's, and the log has response times."""
    area = shown.area
    if not shown.result.is_today:
        return ""
    standard = _standard_of(shown)
    if shown.conditions.travel == "fitted" and area.calibration:
        changes = {"where": area.calibration.where, "clock": "response"}
        standard = standard.model_copy(update=changes)
    totals = area.call_totals(shown.parameters.demand)
    minutes = np.zeros(0)
    if log := area.call_log:
        places = area.zones.whole_digest, area.sites.whole_digest
        key = log.digest, places, standard.model_dump_json()
        with suppress(InputError):
            minutes = _kept.recall(key, lambda: _kept_minutes(area, standard))
    source = "the logged calls"
    if standard.where:
        source += f" with {filter_words(standard.where)}"
    measured = standard.clock
    if totals.get("observed") and (shown.parameters.demand or len(minutes) == 0):
        counts = np.array(totals["observed"]["counts"], dtype=np.intp)
        minutes = np.repeat((np.arange(len(counts)) + 0.5) * totals["observed"]["step"], counts)
        source = "the call log"
        measured = "response"
    if len(minutes) < 5:
        return ""
    figures = f"a mean of {clock(float(minutes.mean()))}"
    if standard.share:
        share = percent(float(within(minutes, standard.minutes).mean()))
        figures = f"{share} within {span(standard.minutes)}, and {figures}"
    return f"Observed in {source}, {_SPANS[measured]}: {figures}."


def _standard_of(shown: Shown) -> Standard:
    """Return the project's standard if the scenario has its minutes, else a plain one."""
    limits = shown.service.standards if shown.service.has_standard else ()
    minutes = 0.0
    if len(limits) == 1:
        pace = 1 if shown.unit == "min" else shown.area.minutes_per_unit()
        minutes = limits[0] * (pace or 0)
    own = main_standard(shown.area.standards)
    if own and own.minutes == minutes:
        return own
    if 0 < minutes <= 1440:
        return Standard(name="", minutes=minutes)
    return Standard(name="", minutes=1, share=None)


def _kept_minutes(area: Area, standard: Standard) -> Floats:
    from desktop_app.model import selection
    from desktop_app.routing import kept_calls

    wishes = selection.wishes_of(standard.where)
    vehicles = selection.vehicles_of(selection.kept_log(area).tables, wishes)
    calls = kept_calls.call_rows(area, vehicles)
    longest = kept_calls.longest_for(standard.minutes)
    counted = calls.filter(selection.chosen(calls, wishes), kept_calls.counts(longest=longest))
    return counted[standard.clock.replace(" ", "_")].drop_nulls().to_numpy()
