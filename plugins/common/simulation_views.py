"""What a simulation found, beside the model's prediction and the times in the call log."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.figure import FigureBase

from desktop_app.drawing.basemap import Shade
from desktop_app.drawing.frame import Key, as_percent, chart_axes
from desktop_app.drawing.theme import theme
from desktop_app.model.service import Measure
from desktop_app.sdk.plugin_api import Column, Shown, Table, View
from plugins.common.runs import QUANTILES, Tally, interval
from plugins.common.site_map import draw_plan
from plugins.common.views import stations_table
from solvers.arrays import Floats, Ints
from solvers.fleet.simulation import System


@dataclass(frozen=True)
class Simulated:
    """`place` is each of the plan's stations' column in the system. `minutes` is per unit."""

    shown: Shown[Any]
    system: System
    tally: Tally
    place: Ints
    minutes: float | None

    def _per_station(self, calls: Floats) -> Floats:
        return np.bincount(self.system.own, calls, len(self.place)).astype(float)

    @cached_property
    def work(self) -> Floats:
        return self.system.queue.work(self._per_station(self.system.calls))

    @cached_property
    def predicted(self) -> float:
        """The queue model's response rate."""
        system = self.system
        own = system.urgent[np.arange(len(system.calls)), system.own]
        table = system.queue.responses(self._per_station(system.calls), int(system.vehicles.max()))
        response = table[np.arange(len(table)), system.vehicles - 1]
        return float(response @ self._per_station(system.calls * own) / system.calls.sum())

    @cached_property
    def predicted_waiting(self) -> float:
        system = self.system
        load = self._per_station(self.system.calls)
        shares = [system.queue.call_shares(*own)[2] for own in zip(load, system.vehicles.tolist())]
        return float(load @ shares / load.sum())

    @cached_property
    def observed(self) -> tuple[Floats, Floats] | None:
        """Minutes and the share of logged calls reached by then, if the stations are today's."""
        area = self.shown.area
        found = area.call_totals(self.shown.parameters.demand).get("observed")
        today = {site for site, existing in zip(area.sites.ids, area.sites.existing) if existing}
        if (
            not found
            or not any(found["counts"])
            or today != {s["site"] for s in self.shown.stations}
        ):
            return None
        shares = np.append(0, np.cumsum(found["counts"])) / sum(found["counts"])
        return np.arange(len(shares)) * found["step"], shares

    def data(self) -> dict[str, Any]:
        tally = self.tally
        timed = self.minutes is not None
        stations = [
            {
                "site": station["site"],
                "vehicles": int(self.system.vehicles[at]),
                "busy": interval(tally.busy[:, at]),
            }
            for station, at in zip(self.shown.stations, self.place)
        ]
        return {
            "answered_at_once": interval(tally.at_once),
            "model": self.predicted,
            "waited": interval(tally.waited),
            "within_standard": interval(tally.in_time)
            if timed and self.shown.service.has_standard
            else None,
            "mean_minutes": interval(tally.mean) if timed else None,
            "p90_minutes": interval(tally.ninth) if timed else None,
            "stations": stations,
        }


def views_of(found: Simulated) -> list[View]:
    timed = found.minutes is not None
    views = [View("Simulated figures", table=lambda _: _figures(found))]
    if timed:
        views.insert(0, View("Response times", lambda figure, _: _draw_times(figure, found)))
    if timed and found.shown.service.has_standard:
        views.append(View("Late calls", lambda figure, _: _draw_late(figure, found)))
    return [*views, View("Busy time", table=lambda _: _busy(found))]


def _figures(found: Simulated) -> Table:
    data = found.data()
    service = found.shown.service
    minutes = found.minutes or np.nan
    model = {m.key: m.value or 0.0 for m in service.measures("min")}
    seen: dict[str, float] = {}
    if found.observed:
        times, shares = found.observed
        seen["p90_minutes"] = float(np.interp(0.9, shares, times))
        if service.has_standard and np.ptp(service.standard) == 0:
            seen["within_standard"] = float(np.interp(service.standard[0] * minutes, times, shares))
    rows = [
        ("answered_at_once", "Answered at once", "%", found.predicted),
        ("waited", "Calls that waited for their first vehicle", "%", found.predicted_waiting),
        ("within_standard", "Calls reached within the standard", "%", model["demand_within"]),
        ("mean_minutes", "Mean response time", "min", model["mean"] * minutes),
        ("p90_minutes", "90th percentile of response time", "min", model["p90"] * minutes),
    ]
    cells = []
    for key, label, unit, predicted in rows:
        if data[key]:
            top = min(data[key]["high"], 1 if unit == "%" else np.inf)
            values = data[key]["mean"], data[key]["low"], top, predicted, seen.get(key)
            mean, low, high, *others = (Measure("", "", value, unit).text for value in values)
            cells.append([label, mean, f"{low} to {high}", *others])
    titles = ["Figure", "Simulated", "95% interval", "Model", *["Call log"] * bool(seen)]
    note = "The model's times are travel alone, with no wait for a vehicle."
    return Table([Column(title, column) for title, column in zip(titles, zip(*cells))], note)


def _busy(found: Simulated) -> Table:
    vehicles = found.system.vehicles
    place = found.place
    busy = [interval(found.tally.busy[:, at]) for at in place]
    columns = [
        Column("Vehicles", vehicles[place]),
        Column("Time busy, simulated", [b["mean"] for b in busy], "%"),
        Column("From", [b["low"] for b in busy], "%"),
        Column("To", [min(1.0, b["high"]) for b in busy], "%"),
        Column("Time busy, model", np.minimum(found.work / vehicles, 1)[place], "%"),
    ]
    return stations_table(found.shown, columns)


def _draw_times(figure: FigureBase, found: Simulated) -> None:
    service = found.shown.service
    look = theme()
    minutes = found.minutes or 1.0
    pooled = np.quantile(found.tally.quantiles, QUANTILES)
    times, shares = service.reached()
    curves = [
        ("Simulated", (pooled, QUANTILES), look.good, "-"),
        (
            "Model: travel alone",
            (np.append(0, times * minutes), np.append(0, shares)),
            look.doubtful,
            "--",
        ),
        ("Observed in the call log", found.observed, look.accent, "-."),
    ]
    styles: list[dict[str, Any]] = [
        {"color": c, "linestyle": dash, "linewidth": 2} for *_, c, dash in curves
    ]
    keys = [Key(label, style) for (label, curve, *_), style in zip(curves, styles) if curve]
    rule: dict[str, Any] = {"color": look.ink, "linestyle": ":", "linewidth": 1.2}
    standards = [standard * minutes for standard in service.standards]
    keys += [Key("Standard", rule)] * bool(len(standards))
    axes = chart_axes(
        figure, "How soon calls are reached", "Response time (min)", "Calls reached", keys
    )
    for (_, curve, *_), style in zip(curves, styles):
        if curve:
            axes.step(*curve, where="post", **style)
    for standard in standards:
        axes.axvline(standard, **rule)
    axes.set(
        xlim=(0, 1.3 * max(found.tally.ninth.mean(), *(1.5 * s for s in standards), 1, 1)),
        ylim=(0, 1.02),
    )
    as_percent(axes.yaxis)


def _draw_late(figure: FigureBase, found: Simulated) -> None:
    calls = found.tally.calls.sum(axis=0)
    look = theme()
    late = found.tally.late.sum(axis=0) / np.where(calls > 0, calls, np.nan)
    shades = [
        Shade("Under 10% late", late < 0.1, look.good),
        Shade("10% to 25%", (late >= 0.1) & (late < 0.25), look.fair, hollow=True),
        Shade("25% to 50%", (late >= 0.25) & (late < 0.5), look.doubtful, "^", "\\\\"),
        Shade("Half or more", late >= 0.5, look.bad, "x", "////"),
        Shade("No calls", calls == 0, look.road, ".", hollow=True),
    ]
    draw_plan(figure, found.shown, "The share of simulated calls that were late", shades)
