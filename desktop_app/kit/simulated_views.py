"""The views of a simulated plan: its districts, its stations and its vehicles' work."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import FigureBase

from desktop_app.base.words import percent
from desktop_app.drawing.frame import as_percent
from desktop_app.drawing.series import Series, draw_rows, modelled_dot, observed_dot
from desktop_app.drawing.theme import theme
from desktop_app.model.performance import Group, Outcome, Performance
from desktop_app.publish.changes import orders_of
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.view_api import Column, Table, View

_BUSY = "Simulated. Busy is a share of the time on duty."


def figures_of(shown: Shown) -> Performance:
    assert shown.performance is not None
    return shown.performance


def draw_districts(figure: FigureBase, shown: Shown) -> None:
    performance = figures_of(shown)

    def shares(outcome: Outcome) -> dict[str, float]:
        return {
            name: group.figures.within_standard or 0 for name, group in outcome.districts.items()
        }

    planned = shares(performance.plan)
    names = sorted(planned, key=planned.__getitem__)
    series = [Series("This plan", [planned[name] for name in names], modelled_dot())]
    if today := _today(performance):
        series.append(Series("Today", [shares(today)[name] for name in names], observed_dot()))
    heading = f"Calls within {performance.limit} by district, simulated"
    if floor := getattr(shown.parameters, "floor", None):
        heading += f", with the floor of {percent(floor)}"
    axes = draw_rows(figure, heading, "Share in time", names, series)
    if floor:
        axes.axvline(floor, color=theme().bad, linestyle="--", linewidth=1)
    axes.set_xlim(right=min(axes.get_xlim()[1], 1.005))
    as_percent(axes.xaxis)


def workloads_table(shown: Shown) -> Table:
    performance = figures_of(shown)
    plan = performance.plan
    today = _today(performance)
    sites = shown.judged.area.sites
    before = today.deployment.by_site if today else {}
    vehicles = plan.deployment.by_site
    ids = [station["site"] for station in plan.stations]
    columns = [Column("Station", ids)]
    if ids != (labels := [sites.labels[sites.index[site]] for site in ids]):
        columns.append(Column("Name", labels))
    columns.append(Column("Vehicles", [vehicles[site] for site in ids]))
    if before:
        columns.append(Column("Today", [before.get(site, 0) for site in ids]))
    first_to = [
        sum(load.first_to for load in plan.workloads if load.unit.site == site) for site in ids
    ]
    columns.append(Column("Each is busy", [float(np.mean(plan.busy[site])) for site in ids], "%"))
    columns.append(Column("First to calls", first_to, "%"))
    return Table(columns, _BUSY, "site", ids)


def vehicles_table(shown: Shown) -> Table:
    workloads = figures_of(shown).plan.workloads
    units = [load.unit for load in workloads]
    sites = shown.judged.area.sites
    columns = [
        Column("Station", [sites.labels[sites.index[unit.site]] for unit in units]),
        Column("Type", [unit.type or "any" for unit in units]),
        Column(
            "On duty",
            [", ".join(filter(None, [unit.weekdays, unit.hours])) or "always" for unit in units],
        ),
        Column("Vehicles", [unit.vehicles for unit in units]),
        Column("Each is busy", [load.busy for load in workloads], "%"),
    ]
    if any(unit.staff for unit in units):
        columns.insert(-1, Column("Staff", [unit.staff for unit in units]))
    if any(unit.kind.is_on_call for unit in units):
        columns.insert(-1, Column("Crewing", [unit.kind.crewing for unit in units]))
    return Table(columns, _BUSY)


def districts_table(shown: Shown) -> Table:
    performance = figures_of(shown)
    today = _today(performance)
    return _groups_table("District", performance.plan.districts, today.districts if today else {})


def classes_table(shown: Shown) -> Table:
    performance = figures_of(shown)
    today = _today(performance)
    return _groups_table("Priority", performance.plan.classes, today.classes if today else {})


def _groups_table(title: str, groups: Mapping[str, Group], today: Mapping[str, Group]) -> Table:
    columns = [
        Column(title, [name or "Other calls" for name in groups]),
        Column("Calls a year", [round(group.calls or 0) for group in groups.values()]),
    ]
    for key, heading, unit in (
        ("within_standard", "In time", "%"),
        ("mean_minutes", "Mean", "min"),
    ):
        for side, suffix in ((groups, ""), (today, ", today")):
            if side:
                columns.append(
                    Column(
                        heading + suffix,
                        [getattr(side[name].figures, key) for name in groups],
                        unit,
                    )
                )
    return Table(columns, "Simulated.")


def _today(performance: Performance) -> Outcome | None:
    return None if performance.today is performance.plan else performance.today


def has_districts(shown: Shown) -> bool:
    performance = figures_of(shown)
    return bool(performance.plan.districts) and performance.standard.is_set


DISTRICTS = View("Districts", draw_districts, applies=has_districts)
ORDERS = View(
    "Orders",
    table=lambda shown: Table([Column("Order", orders_of(shown))]),
    applies=lambda shown: bool(shown.today),
)
TABLES = (
    View("Stations", table=workloads_table, rows="site"),
    View(
        "Vehicles",
        table=vehicles_table,
        applies=lambda shown: any("crews" in station for station in shown.judged.stations),
    ),
    View(
        "Priorities",
        table=classes_table,
        applies=lambda shown: len(figures_of(shown).plan.classes) > 1,
    ),
    View(
        "District figures",
        table=districts_table,
        applies=lambda shown: has_districts(shown) and not shown.today,
    ),
)
