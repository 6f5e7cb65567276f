"""Set the calls against a standard, and against each of the project's own."""

import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import span
from desktop_app.model.area import Area
from desktop_app.model.standards import Standard, main_standard
from desktop_app.routing.kept_calls import longest_for
from plugins.performance.figures import in_time
from plugins.performance.options import TodayOptions
from plugins.performance.record import Record, record_of
from solvers.arrays import within

_WORDS = {"response": "", "from dispatch": " of dispatch"}


def standard_of(area: Area, options: TodayOptions) -> Standard:
    if options.standard:
        return Standard(name="", minutes=options.standard)
    if standard := main_standard(area.standards):
        return standard
    raise InputError(
        "Enter a standard in minutes, such as 8, or give the project one under Standards."
    )


def force_of(area: Area, options: TodayOptions) -> int | None:
    return options.force or next((own.force for own in area.standards if own.force > 1), None)


def longest_of(options: TodayOptions, standard: Standard) -> float:
    return longest_for(standard.minutes, options.longest)


def limit_text(standard: Standard) -> str:
    """Return, for example, "4 min of travel"."""
    return f"{span(standard.minutes)}{_WORDS.get(standard.clock, f' of {standard.clock}')}"


def judged(area: Area, options: TodayOptions, standard: Standard) -> Record:
    """Return the standard's calls, with `judged` for their time on its clock, and `late`."""
    changes = {
        "where": (*options.where, *standard.where),
        "force": standard.force if standard.force > 1 else force_of(area, options),
        "longest": longest_of(options, standard),
    }
    record = record_of(area, options.model_copy(update=changes))
    column = standard.clock.replace(" ", "_")
    if standard.force > 1 and f"full_{column}" in record.calls.columns:
        column = f"full_{column}"
    calls = record.calls.drop_nulls(column)
    lack = "full force" if column.startswith("full") else f'time on the clock "{standard.clock}"'
    if calls.is_empty():
        raise InputError(
            f'The log gives no {lack}, which "{standard.name}" needs. Change that under '
            "Standards, or enter a standard for the whole response."
        )
    left_out = dict(record.left_out)
    if len(calls) < len(record.calls):
        left_out[f"no {lack}"] = len(record.calls) - len(calls)
    late = ~within(calls[column].to_numpy(), standard.minutes)
    calls = calls.with_columns(judged=pl.col(column), late=pl.Series(late))
    return Record(calls, left_out, record.jobs, record.period)


def verdicts(area: Area, options: TodayOptions) -> list[Json]:
    found = []
    for standard in area.standards:
        verdict = standard.model_dump(mode="json") | {"calls": 0}
        try:
            calls = judged(area, options, standard).calls
        except InputError as error:
            found.append(verdict | {"problem": str(error)})
            continue
        figures = in_time(float(calls["late"].sum()), len(calls))
        share = figures["within_standard"]
        mean = float(calls["judged"].sum()) / len(calls)
        met = share >= standard.share - 1e-9 if standard.share else mean <= standard.minutes
        found.append(verdict | figures | {"mean_minutes": mean, "calls": len(calls), "met": met})
    return found
