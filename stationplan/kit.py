"""What models that choose among sites share: parameters, checks, what-ifs and views."""

from typing import TYPE_CHECKING

from stationplan._lazy import on_first_use

if TYPE_CHECKING:
    from desktop_app.base.memo import Memo
    from desktop_app.base.values import Json
    from desktop_app.evaluation.stations import sites_of
    from desktop_app.kit.curves import around, stations_curves
    from desktop_app.kit.driving_defence import defence_by_driving, swap_words
    from desktop_app.kit.edits import site_edits
    from desktop_app.kit.first_values import (
        fitting_standard,
        fitting_stations,
        round_up,
        stations_defaults,
    )
    from desktop_app.kit.plans import (
        harm_conflict,
        harm_rows,
        harmless_times,
        no_plan,
        noting_lack_of_sites,
        rule_conflict,
        rule_faults,
        site_names,
        stations_at,
        stations_do,
        topped_up,
        unserved_text,
        with_room,
        with_vehicles,
        within_words,
        zone_names,
    )
    from desktop_app.kit.remedies import (
        REMEDY_SECONDS,
        out_of_reach,
        routes_missing,
        time_needed,
        too_few_stations,
    )
    from desktop_app.kit.runners_up import NEXT_BEST
    from desktop_app.kit.site_plugin import ALWAYS_FREE
    from desktop_app.kit.textbook import assignments, check_size, need_routes, site_model, total
    from desktop_app.kit.views import (
        MAP,
        NEXT_STATION,
        REACHED,
        SITE_VIEWS,
        STATIONS,
        ZONES,
        draw_demand_reached,
        loads,
        stations_table,
        zones_table,
    )
    from desktop_app.model.service import CALLS_AN_HOUR
    from desktop_app.model.week import HOURS_A_YEAR, duty_of
    from desktop_app.routing.building_sites import station_title
    from desktop_app.sdk.call_rates import (
        batch,
        calls_per_hour,
        checked_batch,
        from_call_log,
        logged_by_hour,
        service_rate,
        total_calls,
        vehicles_at,
    )
    from desktop_app.sdk.drawn_later import blocks_in, views_in
    from desktop_app.sdk.parameters import described
    from desktop_app.sdk.site_parameters import (
        MOST_STATIONS,
        StationsParameters,
        from_today,
        required_standard,
        standards,
    )
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = [
    "ALWAYS_FREE",
    "CALLS_AN_HOUR",
    "HOURS_A_YEAR",
    "MAP",
    "MOST_STATIONS",
    "NEXT_BEST",
    "NEXT_STATION",
    "REACHED",
    "REMEDY_SECONDS",
    "SITE_VIEWS",
    "STATIONS",
    "ZONES",
    "Json",
    "Memo",
    "StationsParameters",
    "around",
    "assignments",
    "batch",
    "blocks_in",
    "calls_per_hour",
    "check_size",
    "checked_batch",
    "defence_by_driving",
    "described",
    "draw_demand_reached",
    "duty_of",
    "fitting_standard",
    "fitting_stations",
    "from_call_log",
    "from_today",
    "harm_conflict",
    "harm_rows",
    "harmless_times",
    "loads",
    "logged_by_hour",
    "need_routes",
    "no_plan",
    "noting_lack_of_sites",
    "out_of_reach",
    "required_standard",
    "round_up",
    "routes_missing",
    "rule_conflict",
    "rule_faults",
    "service_rate",
    "site_edits",
    "site_model",
    "site_names",
    "sites_of",
    "standards",
    "station_title",
    "stations_at",
    "stations_curves",
    "stations_defaults",
    "stations_do",
    "stations_table",
    "swap_words",
    "time_needed",
    "too_few_stations",
    "topped_up",
    "total",
    "total_calls",
    "unserved_text",
    "vehicles_at",
    "views_in",
    "with_room",
    "with_vehicles",
    "within_words",
    "zone_names",
    "zones_table",
]
