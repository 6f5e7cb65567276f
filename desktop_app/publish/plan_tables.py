"""A plan as three tables, for export."""

from typing import NamedTuple

import numpy as np

from desktop_app.engine.scoring import views_of
from desktop_app.model.scenario import Scenario, proof_of
from desktop_app.publish.sheets import travel_of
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
    service = shown.service
    with blamed_on(scenario.plugin):
        views = [view for view in views_of(scenario, shown) if not view.working]
        own = [view.table(shown) for view in views if view.table]

    def own_or(usual: Table, kinds: tuple[str, ...]) -> Table:
        return next((t for t in own if t.kind in kinds and len(t) == len(usual)), usual)

    stations = Table([Column("Station", service.stations)])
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
    rows = [
        ("Scenario", scenario.name, ""),
        ("Finding", result.message, ""),
        ("Proof", proof_of(result), ""),
        ("Travel", travel_of(shown), ""),
        ("Objective", result.objective, ""),
        *((m.label, m.value, "share" if m.unit == "%" else m.unit) for m in shown.measures),
    ]
    labels, values, units = zip(*rows)
    return Table([Column("Figure", labels), Column("Value", values), Column("Unit", units)])
