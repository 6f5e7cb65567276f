"""What the call log shows of today, to stand beside what a model says of it."""

from contextlib import suppress

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.memo import Memo
from desktop_app.base.words import number, percent
from desktop_app.model.call_log import CallLog
from desktop_app.sdk.plugin_api import Shown
from solvers.arrays import Floats

_LONGEST_MINUTES = 60
_responses: Memo[Floats] = Memo(2)


def observed_today(shown: Shown) -> str:
    """Return nothing unless the plan is today's, and the log has response times."""
    area = shown.area
    if not shown.result.is_today:
        return ""
    totals = area.call_totals(shown.parameters.demand)
    minutes = np.zeros(0)
    if log := area.call_log:
        with suppress(InputError):
            minutes = _responses.recall(log.digest, lambda: _kept_responses(log))
    source = "the kept calls"
    if totals.get("observed") and (shown.parameters.demand or len(minutes) == 0):
        counts = np.array(totals["observed"]["counts"], dtype=np.intp)
        minutes = np.repeat((np.arange(len(counts)) + 0.5) * totals["observed"]["step"], counts)
        source = "the call log"
    if len(minutes) < 5:
        return ""
    figures = f"a mean response of {number(float(minutes.mean()), 1)} min"
    standards = shown.service.standards if shown.service.has_standard else ()
    if len(standards) == 1 and (per_unit := area.minutes_per_unit()):
        limit = standards[0] * per_unit
        share = percent(float((minutes <= limit + 1e-9).mean()))
        figures = f"{share} within {number(limit)} min, and {figures}"
    return f"Today's figures are modelled. Observed in {source}: {figures}."


def _kept_responses(log: CallLog) -> Floats:
    first = log.tables.vehicles.unique("call", keep="first")
    minutes = first["arrival"].fill_null(first["response"]).to_numpy() / 60
    return minutes[(minutes > 0) & (minutes <= _LONGEST_MINUTES)]
