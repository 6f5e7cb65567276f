"""Simulate any deployment and measure it, or search on the simulator."""

from typing import TYPE_CHECKING

from stationplan._lazy import on_first_use

if TYPE_CHECKING:
    from desktop_app.base.intervals import half_width
    from desktop_app.engine.performance import todays_setup
    from desktop_app.engine.trust import trust_of
    from desktop_app.evaluation.assumed_service import assumed_class, logged_week, plans_of_sizes
    from desktop_app.evaluation.basis import Basis
    from desktop_app.evaluation.costing import Costing
    from desktop_app.evaluation.defence import at_other_standards, defence, runners_up
    from desktop_app.evaluation.demand import Demand
    from desktop_app.evaluation.forecast import Forecast, can_forecast, total_growth, zone_growth
    from desktop_app.evaluation.levers import (
        Choice,
        Lever,
        Move,
        Tally,
        crew_of,
        one_more_person,
        one_more_vehicle,
        recrewed,
        usual_changes,
        usual_on_call,
    )
    from desktop_app.evaluation.performance import deployment_of, performance_of
    from desktop_app.evaluation.posting import Posting
    from desktop_app.evaluation.process import change_words
    from desktop_app.evaluation.search import SearchSpace, reporter, screened
    from desktop_app.evaluation.service_model import ServiceModel
    from desktop_app.evaluation.simulation import outcome_of, simulate_fleet
    from desktop_app.evaluation.staffing import roughly_staffed, staffed, station_space
    from desktop_app.evaluation.stations import stations_of
    from desktop_app.kit.orders import moves_of, orders_between
    from desktop_app.kit.runners_up import (
        NEXT_BEST,
        SUBJECTS,
        change_text,
        is_gain,
    )
    from desktop_app.kit.simulated_plugin import (
        check_load,
        evaluation_of,
        first_standard,
        required_basis,
        shown_of,
        simulated_defaults,
        simulated_plugin,
    )
    from desktop_app.kit.simulated_views import (
        DISTRICTS,
        ORDERS,
        TABLES,
        districts_table,
        draw_districts,
        has_districts,
        workloads_table,
    )
    from desktop_app.model.changes import with_fleet_at_sites
    from desktop_app.model.costs import Cost
    from desktop_app.model.deployment import (
        MOST_AT_A_SITE,
        Deployment,
        MoveUp,
        UnitGroup,
        UnitKind,
        vehicles_text,
    )
    from desktop_app.model.pairs import nearest_pairs
    from desktop_app.model.performance import (
        REST_OF_AREA,
        SHARES,
        Estimate,
        Group,
        Outcome,
        Performance,
        Samples,
    )
    from desktop_app.model.staffing import Staffing
    from desktop_app.model.standards import main_standard
    from desktop_app.model.week import shift_words, span_of
    from desktop_app.publish.changes import changes_of
    from desktop_app.publish.force_views import force_views
    from desktop_app.publish.road_miles import road_miles_views
    from desktop_app.publish.verdict_words import figures_sentence, finding_of, kind_of_figures
    from desktop_app.routing.bases import zone_bases
    from desktop_app.routing.building_sites import station_named
    from desktop_app.routing.developments import in_year
    from desktop_app.sdk.parameters import Outlook, ProcessChanges
    from desktop_app.sdk.reads import SIMULATED
    from desktop_app.sdk.simulation_parameters import (
        MOST_CALLS,
        FleetParameters,
        Setup,
        SimulationParameters,
        effort,
        vehicle_type,
    )
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = [
    "DISTRICTS",
    "MOST_AT_A_SITE",
    "MOST_CALLS",
    "NEXT_BEST",
    "ORDERS",
    "REST_OF_AREA",
    "SHARES",
    "SIMULATED",
    "SUBJECTS",
    "TABLES",
    "Basis",
    "Choice",
    "Cost",
    "Costing",
    "Demand",
    "Deployment",
    "Estimate",
    "FleetParameters",
    "Forecast",
    "Group",
    "Lever",
    "Move",
    "MoveUp",
    "Outcome",
    "Outlook",
    "Performance",
    "Posting",
    "ProcessChanges",
    "Samples",
    "SearchSpace",
    "ServiceModel",
    "Setup",
    "SimulationParameters",
    "Staffing",
    "Tally",
    "UnitGroup",
    "UnitKind",
    "assumed_class",
    "at_other_standards",
    "can_forecast",
    "change_text",
    "change_words",
    "changes_of",
    "check_load",
    "crew_of",
    "defence",
    "deployment_of",
    "districts_table",
    "draw_districts",
    "effort",
    "evaluation_of",
    "figures_sentence",
    "finding_of",
    "first_standard",
    "force_views",
    "half_width",
    "has_districts",
    "in_year",
    "is_gain",
    "kind_of_figures",
    "logged_week",
    "main_standard",
    "moves_of",
    "nearest_pairs",
    "one_more_person",
    "one_more_vehicle",
    "orders_between",
    "outcome_of",
    "performance_of",
    "plans_of_sizes",
    "recrewed",
    "reporter",
    "required_basis",
    "road_miles_views",
    "roughly_staffed",
    "runners_up",
    "screened",
    "shift_words",
    "shown_of",
    "simulate_fleet",
    "simulated_defaults",
    "simulated_plugin",
    "span_of",
    "staffed",
    "station_named",
    "station_space",
    "stations_of",
    "todays_setup",
    "total_growth",
    "trust_of",
    "usual_changes",
    "usual_on_call",
    "vehicle_type",
    "vehicles_text",
    "with_fleet_at_sites",
    "workloads_table",
    "zone_bases",
    "zone_growth",
]
