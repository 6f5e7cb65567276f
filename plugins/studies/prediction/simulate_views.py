"""What a simulation found, beside the model's prediction and the times in the call log."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.figure import FigureBase

from solvers.arrays import Floats
from stationplan import Column, Measure, Shown, Studied, Table, View
from stationplan.charts import Key, Style, as_percent, chart_axes, theme
from stationplan.evaluation import SHARES
from stationplan.kit import stations_table
from stationplan.maps import draw_plan, late_shades

_QUEUE_MODEL = (
    "In the queue model no station helps another, so more calls wait. Its times are travel alone."
)


class _Reached(NamedTuple):
    """The share of calls reached by each time."""

    minutes: Floats
    shares: Floats


def _plan(studied: Studied) -> Shown:
    return studied.subject.plans[0].shown


def _observed(shown: Shown) -> _Reached | None:
    """The call log speaks only for today's stations."""
    area = shown.area
    logged = area.call_totals(shown.parameters.demand).get("observed")
    today = {site for site, existing in zip(area.sites.ids, area.sites.existing) if existing}
    planned = {station["site"] for station in shown.stations}
    if not logged or not any(logged["counts"]) or planned != today:
        return None
    shares = np.append(0, np.cumsum(logged["counts"])) / sum(logged["counts"])
    return _Reached(np.arange(len(shares)) * logged["step"], shares)


def _observed_figures(shown: Shown) -> dict[str, float]:
    observed = _observed(shown)
    if observed is None:
        return {}
    service = shown.service
    figures = {"p90_minutes": float(np.interp(0.9, observed.shares, observed.minutes))}
    if service.has_standard and np.ptp(service.standard) == 0:
        standard = service.standard[0] * (shown.area.minutes_per_unit() or np.nan)
        figures["within_standard"] = float(np.interp(standard, *observed))
    return figures


def _figures(studied: Studied) -> Table:
    shown = _plan(studied)
    data = studied.result.data
    minutes = shown.area.minutes_per_unit() or np.nan
    model = {measure.key: measure.value or 0.0 for measure in shown.service.measures("min")}
    waited = studied.result.for_views["model_waited"]
    predictions = [
        Measure("answered_at_once", "Answered at once", data["model"], "%"),
        Measure("waited", "Calls that waited for their first vehicle", waited, "%"),
        Measure(
            "within_standard", "Calls reached within the standard", model["demand_within"], "%"
        ),
        Measure("mean_minutes", "Mean response time", model["mean"] * minutes, "min"),
        Measure("p90_minutes", "90th percentile of response time", model["p90"] * minutes, "min"),
    ]
    rows = [row for row in predictions if data[row.key]]

    def text(row: Measure, value: float | None) -> str:
        return Measure(row.key, row.label, value, row.unit).text

    def span(row: Measure) -> str:
        high = data[row.key]["high"]
        high = min(high, 1) if row.unit == "%" and high is not None else high
        return f"{text(row, data[row.key]['low'])} to {text(row, high)}"

    columns = [
        Column("Figure", [row.label for row in rows]),
        Column("Simulated", [text(row, data[row.key]["mean"]) for row in rows]),
        Column("95% interval", [span(row) for row in rows]),
        Column("Queue model", [row.text for row in rows]),
    ]
    if observed := _observed_figures(shown):
        columns.append(Column("Call log", [text(row, observed.get(row.key)) for row in rows]))
    return Table(columns, _QUEUE_MODEL)


def _busy(studied: Studied) -> Table:
    stations = studied.result.data["stations"]
    busy = [station["busy"] for station in stations]
    columns = [
        Column("Vehicles", [station["vehicles"] for station in stations]),
        Column("Time busy, simulated", [share["mean"] for share in busy], "%"),
        Column("From", [share["low"] for share in busy], "%"),
        Column("To", [min(1.0, share["high"]) for share in busy], "%"),
        Column("Time busy, model", studied.result.for_views["model_busy"], "%"),
    ]
    return stations_table(replace(_plan(studied), setup=None), columns)


def _draw_times(figure: FigureBase, studied: Studied) -> None:
    shown = _plan(studied)
    look = theme()
    minutes = shown.area.minutes_per_unit() or 1.0
    simulated = _Reached(np.array(studied.result.for_views["quantiles"], dtype=float), SHARES)
    times, shares = shown.service.reached()
    modelled = _Reached(np.append(0, times * minutes), np.append(0, shares))

    def key(label: str, color: str, dashes: str) -> Key:
        return Key(label, {"color": color, "linestyle": dashes, "linewidth": 2})

    curves = [
        (key("Simulated", look.good, "-"), simulated),
        (key("Model: travel alone", look.doubtful, "--"), modelled),
    ]
    if observed := _observed(shown):
        curves.append((key("Observed in the call log", look.accent, "-."), observed))
    rule: Style = {"color": look.ink, "linestyle": ":", "linewidth": 1.2}
    standards = [standard * minutes for standard in shown.service.standards]
    keys = [entry for entry, _ in curves]
    if standards:
        keys.append(Key("Standard", rule))
    heading = "How soon calls are reached"
    axes = chart_axes(figure, heading, "Response time (min)", "Calls reached", keys)
    for entry, curve in curves:
        axes.step(*curve, where="post", **entry.style)
    for standard in standards:
        axes.axvline(standard, **rule)
    p90 = studied.result.data["p90_minutes"]["mean"]
    widest = max(p90, 1.5 * max(standards, default=0), 1)
    axes.set(xlim=(0, 1.3 * widest), ylim=(0, 1.02))
    as_percent(axes.yaxis)


def _draw_late(figure: FigureBase, studied: Studied) -> None:
    late = np.array(studied.result.for_views["late_by_zone"], dtype=float)
    shades = late_shades(late, "Few calls")
    draw_plan(figure, _plan(studied), "The share of simulated calls that were late", shades)


def _has_times(studied: Studied) -> bool:
    return studied.result.data["mean_minutes"] is not None


def _has_standard(studied: Studied) -> bool:
    return studied.result.data["within_standard"] is not None


VIEWS = (
    View("Response times", _draw_times, applies=_has_times),
    View("Simulated figures", table=_figures),
    View("Late calls", _draw_late, applies=_has_standard),
    View("Busy time", table=_busy, rows="site"),
)
