"""The Today study's tables. None gives the times of only a few calls."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from plugins.studies.performance.causes import TITLES
from plugins.studies.performance.figures import WEEKDAYS
from plugins.studies.performance.options import TodayOptions
from stationplan import Column, Studied, Table
from stationplan.calls import APART, Standard, kept_log
from stationplan.charts import FEWEST
from stationplan.kit import Json
from stationplan.words import clock, exact, filter_words, listing, number, percent

Today = Studied[TodayOptions]
_FEW = f"Observed. Groups of fewer than {FEWEST} calls are pooled, or left blank."
_STEPS = {
    "handling": "Call handling",
    "turnout": "Turnout",
    "travel": "Travel, first vehicle",
    "full_travel": "Travel, full force",
    "response": "Total, first vehicle",
    "full_response": "Total, full force",
}


def summary(studied: Today) -> Table:
    data = studied.result.data
    response = data["response"]
    shares = [100 * response[key] for key in ("within_standard", "low", "high")]
    rows = [(f"Reached within {studied.result.for_views['limit']} (%)", *shares, data["calls"])]
    for step in ("response", "handling", "turnout", "travel", "full_travel", "full_response"):
        for figure, words in (("mean", "mean"), ("p90", "90th percentile")):
            if (value := data[step][f"{figure}_minutes"]) is not None:
                ends = data[step].get(f"{figure}_interval", (None, None))
                rows.append((f"{_STEPS[step]}: {words} (min)", value, *ends, data[step]["calls"]))
    note = "Low and High are the 95% interval."
    return _table(["Figure", "Observed", "Low", "High", "Calls"], rows, note)


def standards_of_cover(studied: Today) -> Table:
    """One block is for all the calls, and one for each large class of them."""
    data = studied.result.data
    years = studied.result.for_views["groups"]["year"]
    years = years if len(years) > 1 else []
    blocks: list[Json] = [
        data | {"name": "All chosen", "years": years},
        *studied.result.for_views["classes"],
    ]
    targets = _targets(data)
    rows = []
    for block in blocks:
        by_year = {year["name"]: year for year in block["years"]}
        periods = [*(by_year.get(year["name"]) for year in years), block]
        for step in (step for step in _STEPS if block[step]["calls"]):
            cells: list[float | None] = []
            for period in periods:
                cells += (
                    [period[step]["p90_minutes"], period[step]["calls"]] if period else [None, 0]
                )
            rows.append((block["name"], _STEPS[step], *cells, targets.get(step)))
    names = [*(year["name"] for year in years), "All"]
    titles = [title for name in names for title in (name, f"{name}: calls")]
    note = f"{_FEW} Each total is the percentile of the totals, so the parts do not add up to it."
    table = _table(["Calls", "90th percentile", *titles, "Target"], rows, note)
    timed = [
        replace(column, unit="min") if column.title in (*names, "Target") else column
        for column in table.columns
    ]
    return replace(table, columns=timed)


def _targets(data: Json) -> dict[str, float]:
    """Where two standards differ, neither is the target of all these calls."""
    minutes = defaultdict(set)
    for standard in [data["standard"], *data["standards"]]:
        target = Standard.model_validate(standard).target
        fits = target == 0.9 and standard["force"] in (1, data["force"])
        if fits and standard["where"] in ([], data["standard"]["where"]):
            minutes[f"{'full_' if standard['force'] > 1 else ''}{standard['clock']}"].add(
                standard["minutes"]
            )
    return {step: min(limits) for step, limits in minutes.items() if len(limits) == 1}


def standards(studied: Today) -> Table:
    rows = []
    for standard in studied.result.data["standards"]:
        share = percent(standard["share"]) if standard["share"] else "mean"
        share = "any share" if standard.get("assumed") else share
        asks = Standard.model_validate(standard).asks
        force = "" if asks.is_single else f", {asks.words}"
        target = f"{share} in {number(standard['minutes'])} min, {standard['clock']}{force}"
        observed = ""
        verdict = {True: "yes", False: "no"}.get(standard.get("met")) or "no verdict"
        if standard["calls"]:
            ends = f"{percent(standard['low'])} to {percent(standard['high'])}"
            observed = f"{percent(standard['within_standard'])} ({ends})"
            observed = observed if standard["share"] else f"{clock(standard['mean_minutes'])}"
        rows.append(
            (
                standard["name"],
                verdict,
                observed,
                target,
                filter_words(standard["where"]) or "all",
                standard["calls"],
            )
        )
    reasons: dict[str, list[str]] = defaultdict(list)
    for standard in studied.result.data["standards"]:
        if "problem" in standard:
            reasons[standard["problem"]].append(standard["name"])
    notes = [f"{'; '.join(names)}: {reason}" for reason, names in reasons.items()]
    for standard in studied.result.data["standards"]:
        never = {"the force never came, so late": standard.get("never")}
        sizes = never | {f"{why}, so apart": standard.get("left_out", {}).get(why) for why in APART}
        if told := [f"{size:,} ({why})" for why, size in sizes.items() if size]:
            notes.append(f"{standard['name']}: {listing(told)}.")
    note = " ".join(notes)
    return _table(["Standard", "Met", "Observed", "Target", "Which calls", "Calls"], rows, note)


def by_group(grouping: str, studied: Today) -> Table:
    groups = studied.result.for_views["groups"][grouping]

    def column(title: str, step: str, key: str, unit: str) -> Column:
        values = [group[step][key] for group in groups]
        if unit == "min":
            # Finer means would give a call away to anyone who subtracts two such tables.
            values = [value and round(60 * value) / 60 for value in values]
        return Column(title, values, unit)

    names = [group["name"] for group in groups]
    columns = [
        Column(grouping.capitalize(), names),
        Column("Calls", [group["calls"] for group in groups]),
        column("In time", "response", "within_standard", "%"),
        column("Low", "response", "low", "%"),
        column("High", "response", "high", "%"),
        column("Mean", "response", "mean_minutes", "min"),
        column("90th", "response", "p90_minutes", "min"),
    ]
    parts = {"handling": "Handling", "turnout": "Turnout", "travel": "Travel"}
    for step, title in (parts | {"full_response": "Force"}).items():
        if studied.result.data[step]["calls"]:
            columns.append(column(title, step, "p90_minutes", "min"))
    note = "Low and High are the 95% interval. The columns after 90th are 90th percentiles too."
    return Table(columns, f"{_FEW} {note}", grouping, names)


def late_causes(studied: Today) -> Table:
    causes = studied.result.data["causes"]
    late = sum(causes.values())
    columns = [
        Column("Main cause", [TITLES[cause] for cause in causes]),
        Column("Late calls", list(causes.values())),
        Column("Share of them", [size / late for size in causes.values()], "%"),
    ]
    note = "The main cause is the part of a response with the largest excess over its median."
    return Table(columns, note, "cause", list(causes))


def week(studied: Today) -> Table:
    rates = {(day, hour): rate for day, hour, rate in studied.result.for_views["week"]}
    days = [
        Column(name, [rates.get((day, hour), 0) for hour in range(24)])
        for day, name in enumerate(WEEKDAYS, 1)
    ]
    return Table([Column("Hour", list(range(24))), *days], "Counted calls an hour, observed.")


def vehicles(studied: Today) -> Table:
    units = studied.result.data["vehicles"]
    columns = [
        Column("Vehicle", [unit["unit"] for unit in units]),
        Column("Jobs", [unit["jobs"] for unit in units]),
        Column("Busy", [unit["busy"] for unit in units], "%"),
    ]
    note = (
        "Observed from dispatch to clear, on calls of every kind, over all the chosen hours. A "
        "vehicle that is staffed part-time is busier while on duty."
    )
    return Table(columns, note)


def overlaps(studied: Today) -> Table:
    rows = studied.result.data["others_open"]
    total = sum(row["calls"] for row in rows)
    columns = [
        Column("Other calls open", [row["others_open"] for row in rows]),
        Column("Calls", [row["calls"] for row in rows]),
        Column("Share of calls", [row["calls"] / total for row in rows], "%"),
        Column("In time", [row["within_standard"] for row in rows], "%"),
    ]
    return Table(columns, f"{_FEW} A call is open until its last vehicle is clear.")


def own_areas(studied: Today) -> Table:
    sites = studied.subject.area.sites
    rows = studied.result.data["own_areas"]
    columns = [
        Column("Station", [sites.labels[sites.index[row["site"]]] for row in rows]),
        Column("Calls in its area", [row["calls"] for row in rows]),
        Column("Reached first from it", [row["answered_by_it"] for row in rows], "%"),
    ]
    note = "A station's area is where it is the nearest in a straight line."
    return Table(columns, f"{_FEW} {note} Only calls whose first vehicle has a station count.")


def matches(studied: Today) -> Table:
    area = studied.subject.area
    log = kept_log(area)
    labels = dict(zip(area.sites.ids, area.sites.labels))
    sites = log.stations
    logged = log.tables.vehicles[log.origin].drop_nulls().value_counts().sort(log.origin)
    rows = [
        (name, labels.get(sites.get(name, ""), "no match"), size) for name, size in logged.rows()
    ]
    note = "Correct one under Station matches, in the import assistant."
    return _table(["In the log", "Site", "Rows"], rows, note)


def left_out(studied: Today) -> Table:
    counted = studied.result.data["counted"]
    rows = [("Counted", studied.result.data["calls"])]
    rows += [(f"Left out: {why}", size) for why, size in studied.result.data["left_out"].items()]
    most = f" and at most {exact(counted['up_to'])}" if counted["up_to"] else ""
    rule = f"over {exact(counted['over'])}{most} min"
    note = f"A call counts if its response is {rule}. Rows left out on import are of the whole log."
    return _table(["Calls", "Number"], rows, note)


def _table(titles: Sequence[str], rows: Sequence[Sequence[object]], note: str = "") -> Table:
    return Table(
        [Column(title, [row[at] for row in rows]) for at, title in enumerate(titles)], note
    )
