"""Set the calls against a standard, and against each of the project's own."""

from collections.abc import Sequence

from plugins.studies.performance.figures import in_time, on_the_clock
from plugins.studies.performance.options import TodayOptions
from plugins.studies.performance.record import Record, record_of
from stationplan import Area, InputError
from stationplan.calls import (
    Standard,
    filters_of,
    leading_standard,
    measure,
    verdict_on,
)
from stationplan.kit import Json


def standard_of(area: Area, options: TodayOptions) -> Standard:
    """Typed minutes are for the whole response, and for the project's standard's calls."""
    standard = leading_standard(area.standards, options.standard, options.clock, area.starts)
    if not standard.is_set:
        raise InputError(
            "Enter a standard in minutes, such as 8, or give the project one under Standards."
        )
    if options.standard is None:
        return standard
    chosen = filters_of(options.where)
    where = tuple(wish for wish, role in zip(standard.where, standard.roles) if role not in chosen)
    return standard.model_copy(update={"name": "", "where": where})


def force_of(area: Area, options: TodayOptions) -> int | None:
    """A standard's force is of its own vehicles, and means nothing among others."""

    def types(where: Sequence[str]) -> set[str]:
        return set(filters_of(where).get("unit_type", ()))

    chosen = types(options.where) or types(leading_standard(area.standards).where)
    forces = (
        standard.force
        for standard in area.standards
        if standard.force > 1 and types(standard.where) == chosen
    )
    return options.force or next(forces, None)


def judged(area: Area, options: TodayOptions, standard: Standard) -> Record:
    force = standard.force if standard.force > 1 else force_of(area, options)
    return record_of(area, options, standard, force)


def verdicts(area: Area, options: TodayOptions) -> list[Json]:
    found = []
    for standard in area.standards:
        verdict = standard.model_dump(mode="json") | {"calls": 0}
        try:
            record = judged(area, options, standard)
        except InputError as error:
            found.append(verdict | {"problem": str(error)})
            continue
        calls = record.calls
        figures = measure(calls)
        met, problem = verdict_on(area, standard, figures.meet(standard), is_observed=True)
        told: Json = {"mean_minutes": figures.mean_minutes, "calls": len(calls), "met": met}
        told |= {
            "mean_interval": on_the_clock(calls).get("mean_interval"),
            "left_out": record.left_out,
        }
        told["never"] = int(calls["judged"].is_infinite().sum())
        found.append(verdict | in_time(calls) | told | ({"problem": problem} if problem else {}))
    return found
