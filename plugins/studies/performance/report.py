"""Today's record as the report tells it."""

from dataclasses import replace
from functools import partial

from plugins.studies.performance import tables, views
from plugins.studies.performance.figures import NOT_GIVEN
from plugins.studies.performance.tables import Today
from stationplan import Column, Headlines, Subject, Table
from stationplan.blocks import Block, Heading, Paragraph, Picture, Rows, three_figures
from stationplan.calls import is_pool, kept_log, main_standard, response_span
from stationplan.charts import FEWEST
from stationplan.kit import Json
from stationplan.maps import has_map
from stationplan.words import (
    clock,
    count,
    every,
    filter_words,
    listing,
    number,
    percent,
    period_words,
    sentence,
    verb,
)

_NIGHT = (22, 23, 0, 1, 2, 3, 4, 5)
_USUAL_MINUTES = 8
_MOST_CHARTED = 20
_FEWEST_NAMED = 20
_CAUSES = {
    "handling": "Call handling",
    "turnout": "Turnout",
    "distance": "Distance from any station",
    "busy": "A vehicle coming from a farther station",
    "slow": "A slow drive",
    "travel": "Travel",
}


def record_options(subject: Subject) -> Json | None:
    """The whole log, on the standard and the clock of the first plan, or else the project's."""
    area = subject.area
    if area.call_log is None:
        return None
    main = main_standard(area.standards)
    for plan in subject.plans:
        standard = plan.shown.performance and plan.shown.performance.standard
        if standard and standard.is_set and not (main and standard.name):
            clock = standard.clock if plan.shown.setup else "response"
            return {"standard": standard.minutes} | (
                {} if clock == "response" else {"clock": clock}
            )
        if standard and standard.is_set:
            break
    tested = area.calibration and area.calibration.tested
    return {} if main else {"standard": tested.standard if tested else _USUAL_MINUTES}


def headlines_of(studied: Today) -> Headlines:
    data = studied.result.data
    found = studied.result.for_views
    figures = three_figures(found.get("judged") or data["response"], found["limit"])
    return Headlines(figures, f"Observed in {count(data['calls'], 'call')}.")


def blocks_of(studied: Today) -> list[Block]:
    headlines = headlines_of(studied)
    if studied.options.cause:
        return []

    blocks: list[Block] = [Heading(_finding(studied)), Paragraph(_counted(studied)), headlines]
    if has_map(studied.subject.area) and studied.result.for_views["zones"]:
        late = partial(views.draw_late, studied=studied)
        blocks.append(Picture(late, 0.7, fills=True, view="late-calls"))
    return [*blocks, *_cover(studied), *_causes(studied), *_districts(studied)]


def _target(studied: Today) -> float | None:
    """Only a standard of the project's own has a share that the service set itself."""
    standard = studied.result.data["standard"]
    verdicts = [
        row.get("met")
        for row in studied.result.data["standards"]
        if row["name"] == standard["name"]
    ]
    is_judged = verdicts and verdicts[0] is not None
    return standard["share"] if is_judged and not standard.get("assumed") else None


def _finding(studied: Today) -> str:
    share = studied.result.data["response"]["within_standard"]
    text = f"{percent(share)} of calls were reached within {studied.result.for_views['limit']}"
    if target := _target(studied):
        text += (
            f", {'meeting' if share >= target - 1e-9 else 'short of'} the target of "
            f"{percent(target)}"
        )
    return text


def _counted(studied: Today) -> str:
    data = studied.result.data
    options = studied.options
    log = kept_log(studied.subject.area)
    days = "with no dates"
    if log.has_dates:
        period = log.period(options)
        days = period_words(period.first, period.last)
    where = [*options.where, *data["standard"]["where"]]
    which = [f"with {filter_words(where)}"] if where else []
    which += [f"on {options.weekdays}"] if options.weekdays else []
    which += [f"in the hours {options.hours}"] if options.hours else []
    calls = ", ".join([f"{count(data['calls'], 'call')} {days}", *which])
    response = data["response"]
    spans = {
        "travel": "Travel runs from setting out to the first arrival.",
        "from dispatch": response_span("dispatch"),
    }.get(data["standard"]["clock"], response_span(log.starts))
    lines = [
        f"The record covers {calls}. {spans} Allowing "
        f"for chance, the share in time lies between {percent(response['low'])} and "
        f"{percent(response['high'])} (95% interval)."
    ]
    left_out = [
        f"{size:,} ({why})" for why, size in data["left_out"].items() if why not in log.left_out
    ]
    if slips := data["slips"]["calls"]:
        lines.append(f"The mean leaves out {count(slips, 'late response')} far beyond the rest.")
    if left_out:
        lines.append(f"Calls left out: {listing(left_out)}.")
    return " ".join(lines)


def _districts(studied: Today) -> list[Block]:
    groups = studied.result.for_views["groups"].get("district", [])
    groups = [group for group in groups if group["name"] != NOT_GIVEN]
    night = _night_and_day(studied)
    if len(groups) < 2:
        return _hours(studied, night)

    def share(group: Json) -> float:
        return float(group["response"]["within_standard"])

    groups.sort(key=share)
    # The extremes of a few calls are mostly chance.
    large = [group for group in groups if group["calls"] >= _FEWEST_NAMED]
    worst, *_, best = large if len(large) > 1 else groups
    heading = (
        f"The share in time runs from {percent(share(worst))} to {percent(share(best))} by district"
    )
    if target := _target(studied):
        missing = sum(share(group) < target - 1e-9 for group in groups)
        heading = (
            f"{count(missing, 'district')} of {len(groups)} {verb(missing, 'misses', 'miss')} "
            "the target"
        )
        if missing in (0, len(groups)):
            heading = f"{every(len(groups), 'district')} {'miss' if missing else 'meet'} the target"
    told = (
        f"{worst['name']} does worst, with {percent(share(worst))} of "
        f"{count(worst['calls'], 'call')} "
        f"in time, and {best['name']} best, with {percent(share(best))} of "
        f"{number(best['calls'])}. {night}"
    )
    if 1 < len(large) < len(groups):
        told = f"Of the districts with {_FEWEST_NAMED} calls or more, {told}"
    if len(groups) > _MOST_CHARTED:
        told += f" The chart shows the {_MOST_CHARTED} that do worst."
    charted = groups[:_MOST_CHARTED]
    draw = partial(views.draw_some_groups, studied=studied, by="district", groups=charted)
    return [
        Heading(sentence(heading)),
        Paragraph(told),
        Picture(draw, 0.13 + 0.015 * len(charted)),
    ]


def _single_hours(studied: Today) -> list[Json]:
    hours = studied.result.for_views["groups"].get("hour", [])
    return [hour for hour in hours if not is_pool(hour["name"])]


def _night_and_day(studied: Today) -> str:
    hours = _single_hours(studied)
    shares = []
    for at_night in (True, False):
        chosen = [hour for hour in hours if (int(hour["name"]) in _NIGHT) == at_night]
        calls = sum(hour["calls"] for hour in chosen)
        if calls < FEWEST:
            return ""
        shares.append(
            sum(hour["calls"] * hour["response"]["within_standard"] for hour in chosen) / calls
        )
    return (
        f"At night, from 22:00 to 06:00, {percent(shares[0])} of calls were in time, against "
        f"{percent(shares[1])} by day."
    )


def _hours(studied: Today, night: str) -> list[Block]:
    hours = _single_hours(studied)
    if len(hours) < 2:
        return []

    worst = min(hours, key=lambda group: group["response"]["within_standard"])
    draw = partial(views.draw_some_groups, studied=studied, by="hour", groups=hours)
    heading = f"Calls were least often in time in the hour from {int(worst['name']):02}:00"
    # Of 24 hours, one will often seem worse by chance, so its interval must fall well short.
    whole = studied.result.data["response"]["within_standard"]
    times = worst["response"]
    if whole - times["within_standard"] < 1.6 * (times["high"] - times["within_standard"]):
        heading = "No hour of the day is clearly the worst"
    return [Heading(heading), Paragraph(night), Picture(draw, 0.13 + 0.0115 * len(hours))]


def _causes(studied: Today) -> list[Block]:
    causes = studied.result.data["causes"]
    late = sum(causes.values())
    if late < FEWEST:
        return []

    main = max(causes, key=causes.get)
    missing = studied.result.data["missing"]
    lacks = f" The log gives no {listing(missing, joint='or')}." if missing else ""
    if main not in _CAUSES:
        return [Heading("The log does not show why calls were late"), Paragraph(lacks)]

    told = (
        f"It was the main cause for {percent(causes[main] / late)} of the "
        f"{count(late, 'late call')}. A call's main cause is the part of its response that most "
        f"exceeds the usual time.{lacks}"
    )
    draw = partial(views.draw_causes, studied=studied)
    heading = f"{_CAUSES[main]} is the commonest cause of lateness"
    # Without a time of dispatch, a slow drive cannot be told from a slow start.
    if main == "slow" and not studied.result.data["handling"]["calls"]:
        heading = "Late calls were most often slow for their distance"
    return [
        Heading(heading),
        Paragraph(told),
        Picture(draw, 0.11 + 0.03 * len(causes), view="why-late"),
    ]


def _cover(studied: Today) -> list[Block]:
    data = studied.result.data
    table = tables.standards_of_cover(studied)
    whole = next(column for column in table.columns if column.title == "All")
    kept = [at for at, value in enumerate(whole.values) if value is not None]
    columns = [
        replace(column, values=[column.values[at] for at in kept]) for column in table.columns
    ]
    where = [*studied.options.where, *data["standard"]["where"]]
    every_call = f"Calls with {filter_words(where)}" if where else "All calls"
    names = [every_call if value == columns[0].values[0] else value for value in columns[0].values]
    once = [name if at == 0 or name != names[at - 1] else "" for at, name in enumerate(names)]
    rest = [column for column in columns[1:] if any(value is not None for value in column.values)]
    # With the calls of each period too, it would not fit the page.
    rest = [replace(column, title=column.title.replace("All: calls", "Calls")) for column in rest]
    rest = [column for column in rest if not column.title.endswith(": calls")]
    note = table.note if len(set(columns[1].values)) > 1 else "Observed."
    since = {"received": " of the call", "dispatch": " of dispatch"}.get(data.get("starts", ""), "")
    since = {"travel": " of travel", "from dispatch": " of dispatch"}.get(
        data["standard"]["clock"], since
    )
    p90 = (studied.result.for_views.get("judged") or data["response"])["p90_minutes"]
    blocks: list[Block] = [
        Heading(f"Nine calls in ten were reached within {clock(p90)}{since}"),
        Rows(
            Table([Column("Which calls", once), *rest], note),
            "Standards of Cover",
            "standards-of-cover",
        ),
    ]
    if len(data["standards"]) > 1:
        blocks.append(Rows(tables.standards(studied), "The service's standards", "standards"))
    return blocks
