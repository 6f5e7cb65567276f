"""Set the calls against a standard, and against each of the project's own."""

import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import number
from desktop_app.model.area import Area
from desktop_app.model.standards import Standard, main_standard
from plugins.performance.figures import share_interval
from plugins.performance.options import TodayOptions
from plugins.performance.record import Record, record_of

_WORDS = {"response": "", "from dispatch": " of dispatch"}


def standard_of(area: Area, options: TodayOptions) -> Standard:
    if options.standard:
        return Standard(name="", minutes=options.standard)
    if standard := main_standard(area.standards):
        return standard
    raise InputError(
        "Enter a standard in minutes (--standard), or give the project one under Standards."
    )


def limit_text(standard: Standard) -> str:
    """Return, for example, "4 min of travel"."""
    return f"{number(standard.minutes)} min{_WORDS.get(standard.clock, f' of {standard.clock}')}"


def judged(area: Area, options: TodayOptions, standard: Standard) -> Record:
    """Return the standard's calls, with `judged` for their time on its clock, and `late`."""
    force = standard.force if standard.force > 1 else options.force
    changes = {"where": (*options.where, *standard.where), "force": force}
    record = record_of(area, options.model_copy(update=changes))
    column = standard.clock.replace(" ", "_")
    if standard.force > 1 and f"full_{column}" in record.calls.columns:
        column = f"full_{column}"
    calls = record.calls.drop_nulls(column)
    lack = "full force" if column.startswith("full") else f"time for {standard.clock}"
    if calls.is_empty():
        raise InputError(f'No call has a {lack}, which "{standard.name}" needs.')
    left_out = dict(record.left_out)
    if len(calls) < len(record.calls):
        left_out[f"no {lack}"] = len(record.calls) - len(calls)
    time = pl.col(column)
    calls = calls.with_columns(judged=time, late=time > standard.minutes + 1e-9)
    return Record(calls, left_out, record.jobs, record.period)


def verdicts(area: Area, options: TodayOptions) -> list[Json]:
    found = []
    for standard in area.standards:
        verdict = standard.model_dump(mode="json") | {"calls": 0}
        # A standard of two hours cannot be judged on the calls that took under one.
        longest = max(options.longest, 3 * standard.minutes)
        try:
            calls = judged(area, options.model_copy(update={"longest": longest}), standard).calls
        except InputError as error:
            found.append(verdict | {"problem": str(error)})
            continue
        share = 1 - float(calls["late"].sum()) / len(calls)
        mean = float(calls["judged"].sum()) / len(calls)
        low, high = share_interval(share, len(calls))
        met = share >= standard.share - 1e-9 if standard.share else mean <= standard.minutes
        figures = {"within_standard": share, "low": low, "high": high, "mean_minutes": mean}
        found.append(verdict | figures | {"calls": len(calls), "met": met})
    return found
