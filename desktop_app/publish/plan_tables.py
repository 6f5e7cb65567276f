"""A plan as three tables, for export."""

from typing import NamedTuple

import numpy as np

from desktop_app.engine.scoring import views_of
from desktop_app.model.scenario import Scenario
from desktop_app.publish.changes import orders_of
from desktop_app.publish.sheets import travel_of
from desktop_app.publish.verdict_words import finding_of, kind_of_figures, proof_words
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.registry import blamed_on
from desktop_app.sdk.view_api import Column, Table


class PlanTables(NamedTuple):
    """The fields' names are also those of the exported sheets, layers and files."""

    stations: Table
    assignments: Table
    figures: Table


def plan_tables(scenario: Scenario, shown: Shown) -> PlanTables:
    """Use the plugin's own tables of its stations and zones, where it has them."""
    service = shown.judged.service
    with blamed_on(scenario.plugin):
        views = [view for view in views_of(scenario, shown) if not view.working]
        tables = [view.table(shown) for view in views if view.table]

    def own_or(usual: Table, kinds: tuple[str, ...]) -> Table:
        sizes = len(usual), len(service.stations)
        return next((t for t in tables if t.kind in kinds and len(t) in sizes[: len(kinds)]), usual)

    stations = Table([Column("Station", shown.service.stations)])
    names = np.array([*service.stations, None], dtype=object)[service.station]
    zones = [Column("Zone", shown.area.zones.ids), Column("Station", names)]
    assignments = Table([*zones, Column("Trip", service.time)])
    return PlanTables(
        own_or(stations, ("site", "center")),
        own_or(assignments, ("zone",)),
        _figures(scenario, shown),
    )


def _figures(scenario: Scenario, shown: Shown) -> Table:
    result = shown.result
    rows: list[tuple[str, object, str]] = [
        ("Scenario", scenario.name, ""),
        ("Finding", finding_of(shown), ""),
        ("Proof", proof_words(shown), ""),
        *(("Order", order, "") for order in orders_of(shown) if shown.setup),
        ("Figures", kind_of_figures(shown), ""),
        ("Travel", travel_of(shown), ""),
        ("Objective", result.objective, ""),
    ]
    for plan, suffix in (
        (shown.judged, ""),
        (shown.judged.today if shown.setup else None, ", today"),
    ):
        measures = plan.measures if plan else ()
        rows += [
            (m.label + suffix, m.value, "share" if m.unit == "%" else m.unit) for m in measures
        ]
    labels, values, units = zip(*rows)
    return Table([Column("Figure", labels), Column("Value", values), Column("Unit", units)])
