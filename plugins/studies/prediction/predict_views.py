"""A plan's predicted responses, beside today's."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from matplotlib.figure import FigureBase

from plugins.studies.prediction.predicted_plan import PredictOptions, predicted_plan
from stationplan import Column, Measure, Shown, Studied, Table, View
from stationplan.evaluation import (
    districts_table,
    draw_districts,
    force_views,
    has_districts,
    road_miles_views,
    workloads_table,
)
from stationplan.kit import draw_demand_reached
from stationplan.maps import draw_service, has_map

Predicted = Studied[PredictOptions]


def views_of(studied: Predicted) -> list[View]:
    shown = predicted_plan(studied.subject, studied.options)
    by_district = bool(shown.setup) and has_districts(shown)

    def of_plan(make: Callable[..., Any]) -> Callable[..., Any]:
        return lambda *given: make(*given[:-1], shown)

    offered = [
        (View("Late calls", of_plan(_draw_late)), has_map(shown.area)),
        (View("Responses", of_plan(draw_demand_reached)), True),
        (View("Districts", of_plan(draw_districts)), by_district),
        (View("Summary", table=_summary), True),
        (View("By district", table=of_plan(districts_table)), by_district),
        (View("Stations", table=of_plan(workloads_table)), bool(shown.setup)),
    ]
    of_forces = [
        replace(
            view, draw=view.draw and of_plan(view.draw), table=view.table and of_plan(view.table)
        )
        for view in (*force_views(shown), *road_miles_views(shown))
    ]
    return [view for view, applies in offered if applies] + of_forces


def _draw_late(figure: FigureBase, shown: Shown) -> None:
    draw_service(figure, shown.judged)


def _summary(studied: Predicted) -> Table:
    data = studied.result.data
    sides = {data["plan"]: data["predicted"]}
    if data["today"] and not studied.result.for_views["is_today"]:
        sides = {"Today": data["today"]} | sides
    elif "without_growth" in data:
        sides = {"With today's calls": data["without_growth"]} | sides
    rows = [("within_standard", f"Within {data['limit']}", "%")] if data["standard"] else []
    rows += [("mean_minutes", "Mean", "min"), ("p90_minutes", "90th percentile", "min")]
    measures = [
        [Measure(key, label, side[key], unit, "–") for key, label, unit in rows]
        for side in sides.values()
    ]
    columns = [Column("Figure", [label for _, label, _ in rows])]
    columns += [
        Column(name, [measure.text for measure in side]) for name, side in zip(sides, measures)
    ]
    if len(measures) == 2:
        columns.append(Column("Change", [now.change_from(then) for then, now in zip(*measures)]))
    return Table(columns, f"{studied.result.for_views['kind']}.")
