"""The Today study: what the kept calls show of the service."""

from concurrent.futures import Executor
from typing import get_args

import polars as pl

from plugins.studies.performance import causes, figures, report
from plugins.studies.performance.options import Grouping, TodayOptions
from plugins.studies.performance.record import Record
from plugins.studies.performance.verdicts import (
    force_of,
    judged,
    standard_of,
    verdicts,
)
from plugins.studies.performance.views import views_of
from plugins.studies.performance.workload import busy_shares
from solvers.watch import Watch
from stationplan import (
    Area,
    InputError,
    Reads,
    Section,
    Studied,
    StudyKind,
    StudyResult,
    Subject,
    Target,
)
from stationplan.calls import (
    CallLog,
    Exceptions,
    Period,
    Standard,
    check_enough,
    filter_text,
    is_pool,
    kept_log,
    tail_of,
    too_small,
)
from stationplan.kit import Json
from stationplan.words import clock, count, filter_words, listing, percent

_NEEDED_FOR = {
    "sent": "time of dispatch",
    "turnout": "time en route",
    "others_open": "time clear",
    "station": "responding station",
    "district": "district",
    "priority": "priority",
    "type": "type of call",
}


def run(subject: Subject, options: TodayOptions, executor: Executor, watch: Watch) -> StudyResult:
    area = subject.area
    log = kept_log(area)
    standard = standard_of(area, options)
    record = judged(area, options, standard)
    calls = _with_causes(record.calls, standard, options)
    known = [name for name in get_args(Grouping) if calls[name].count()]
    known = [name for name in known if name != "hour" or log.has_hours]
    if options.by and options.by not in known:
        others = f"Group them by {listing(known, joint='or')}." if known else "Leave that blank."
        raise InputError(f"These calls have no {options.by}. {others}")
    usual = (name for name in ("district", "hour", "weekday", *known) if name in known)
    by: str = next(usual, "district") if options.by is None else options.by
    groups = figures.grouped(calls, [*known, "year"])
    late = dict(calls["cause"].drop_nulls().value_counts().iter_rows())
    tail = tail_of(calls["response"])
    data: Json = {
        "calls": len(calls),
        "starts": log.starts,
        "left_out": record.left_out | log.left_out,
        **figures.whole_figures(calls),
        "standard": standard.model_dump(mode="json"),
        "standards": verdicts(area, options),
        "force": force_of(area, options),
        "counted": {"over": options.shortest, "up_to": options.longest},
        "slips": {"over": tail, "calls": int((calls["response"] > tail).sum())},
        "by": by,
        "groups": groups.get(by, []),
        "causes": {cause: late[cause] for cause in causes.TITLES if cause in late},
        "vehicles": busy_shares(record.jobs, record.period),
        "others_open": _others_open(calls),
        "own_areas": _own_areas(area, calls),
        "missing": _missing(log, calls),
    }
    if data["force"] and not data["full_response"]["calls"]:
        data["missing"].append("arrival of a full force")
    call_class = next((name for name in ("priority", "type") if name in known), None)
    zones = calls.drop_nulls("zone").group_by("zone").agg(pl.len(), pl.col("late").sum())
    limit = standard.limit_but(Exceptions.of_zones(area).owners)
    for_views = {
        "limit": limit,
        "judged": figures.on_the_clock(calls),
        "groups": groups,
        "classes": figures.classes(calls, call_class, groups) if call_class else [],
        "zones": zones.sort("zone").rows(),
        "week": _week(calls, record.period) if log.has_hours and record.period else [],
    }
    return StudyResult(
        message=_finding(data, record, standard, limit, options), data=data, for_views=for_views
    )


def _missing(log: CallLog, calls: pl.DataFrame) -> list[str]:
    lacks = {
        "date": not log.has_dates,
        "place": not log.has_places,
        "time received": log.lacks_received,
    }
    lacks |= {words: not calls[name].count() for name, words in _NEEDED_FOR.items()}
    lacks["time of dispatch"] &= log.starts != "dispatch"
    lacks["time clear"] = not log.tables.vehicles["clear"].count()
    return [words for words, is_lacking in lacks.items() if is_lacking]


def _with_causes(calls: pl.DataFrame, standard: Standard, options: TodayOptions) -> pl.DataFrame:
    calls = calls.with_columns(causes.causes_of(calls, standard.clock))
    if options.cause:
        calls = calls.filter(pl.col("cause") == options.cause)
        if calls.is_empty():
            raise InputError(f'No late call has the cause "{options.cause}". Choose another.')
        check_enough(len(calls))
    return calls


def _others_open(calls: pl.DataFrame) -> list[Json]:
    counts = calls.drop_nulls("others_open").group_by("others_open")
    table = counts.agg(calls=pl.len(), within_standard=1 - pl.col("late").mean())
    return _without_small(table.sort("others_open").to_dicts(), "within_standard")


def _without_small(rows: list[Json], figure: str) -> list[Json]:
    hidden = too_small([row["calls"] for row in rows])
    return [row | {figure: None} if hide else row for row, hide in zip(rows, hidden)]


def _own_areas(area: Area, calls: pl.DataFrame) -> list[Json]:
    """A station's area holds the calls that are nearer to it than to any other."""
    answered = calls.select("nearest", "site").drop_nulls().group_by("nearest")
    table = answered.agg(pl.len(), (pl.col("site") == pl.col("nearest")).mean()).sort("nearest")
    rows = [
        {"site": area.sites.ids[site], "calls": size, "answered_by_it": share}
        for site, size, share in table.iter_rows()
    ]
    return _without_small(rows, "answered_by_it")


def _week(calls: pl.DataFrame, period: Period) -> list[tuple[int, int, float]]:
    """Return each weekday and hour, with its calls an hour."""
    days = [day.isoweekday() for day in period.dates]
    table = calls.group_by("weekday", "hour").len().sort("weekday", "hour")
    return [(weekday, hour, size / days.count(weekday)) for weekday, hour, size in table.rows()]


def _finding(
    data: Json, record: Record, standard: Standard, limit: str, options: TodayOptions
) -> str:
    response = data["response"]
    period = record.period
    span = f"Observed from {period.first} to {period.last}" if period else "Observed in the log"
    if options.cause:
        return (
            f"{span}: {count(data['calls'], 'late call')} had this main cause: "
            f"{causes.TITLES[options.cause].lower()}. Their mean response was "
            f"{clock(response['mean_minutes'])}."
        )
    whole = "The mean response"
    if data["starts"] == "dispatch":
        whole = "From dispatch, the mean response"
    elif data["starts"] and standard.clock != "response":
        whole = "From the call, the mean"
    parts = [
        f"{span}: {percent(response['within_standard'])} of {count(data['calls'], 'call')} were "
        f"reached within {limit} (95% interval {percent(response['low'])} to "
        f"{percent(response['high'])}). {whole} was "
        f"{clock(response['mean_minutes'])}, and nine in ten were reached within "
        f"{clock(response['p90_minutes'])}."
    ]
    which = f"for {filter_words(standard.where)}" if standard.where else ""
    if named := ", ".join(filter(None, [standard.name and f'"{standard.name}"', which])):
        parts.append(f"The standard is {named}.")
    if slips := data["slips"]["calls"]:
        parts.append(
            "Far beyond the rest, so counted as late but not in the mean: "
            f"{count(slips, 'response')} "
            f"over {data['slips']['over']:,.0f} min."
        )
    if data["causes"] and (main := max(data["causes"], key=data["causes"].get)) != "unknown":
        share = percent(data["causes"][main] / sum(data["causes"].values()))
        parts.append(
            f"The commonest cause of a late call ({share}): {causes.TITLES[main].lower()}."
        )
    if left_out := sum(record.left_out.values()):
        parts.append(f"Left out: {count(left_out, 'call')}.")
    if data["missing"]:
        parts.append(f"The log gives no {listing(data['missing'], joint='or')}.")
    return " ".join(parts)


def _narrows(studied: Studied[TodayOptions], target: Target) -> Json:
    """A second click on the same thing lifts its filter."""
    options = studied.options
    name = target.id
    if is_pool(name):
        return {}
    if target.kind in ("district", "station", "priority", "type"):
        wish = filter_text(target.kind, [name.replace(figures.NOT_GIVEN, "")])
        others = [other for other in options.where if not other.startswith(f"{target.kind}=")]
        return {"where": (others if wish in options.where else [*others, wish]) or None}
    if target.kind == "hour":
        changes = {"hours": f"{name}-{int(name) + 1}"}
    elif target.kind == "weekday":
        changes = {"weekdays": name[:3].lower()}
    elif target.kind == "month":
        last = pl.Series([f"{name}-01"]).str.to_date().dt.month_end()[0]
        changes = {"first_day": f"{name}-01", "last_day": last.isoformat()}
    elif target.kind == "cause":
        changes = {"cause": name}
    else:
        return {}
    is_set = all(getattr(options, key) == value for key, value in changes.items())
    return dict.fromkeys(changes) if is_set else changes


PERFORMANCE = StudyKind(
    title="How we do today",
    question="How does the service do today, and where is the time lost?",
    options=TodayOptions,
    run=run,
    views=views_of,
    form=[
        Section("", ["standard", "clock", "where", "by"]),
        Section("Which calls", ["force", "first_day", "last_day", "weekdays", "hours", "cause"]),
        Section("What counts", ["shortest", "longest"], True),
    ],
    reads=Reads(
        zones=["x", "y", "outline", "district"],
        sites=["x", "y", "name", "existing"],
        parts=["call_log", "standards"],
    ),
    quick=True,
    narrows=_narrows,
    headlines=report.headlines_of,
    blocks=report.blocks_of,
    record=report.record_options,
)
