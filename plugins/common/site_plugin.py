"""What a model that chooses among sites gets for free."""

from collections.abc import Sequence
from typing import Any

from desktop_app.sdk.plugin_api import Plugin, Section
from plugins.common.edits import site_edits, vehicle_edits
from plugins.common.parameters import SITES, TRAVEL
from plugins.common.plans import todays_stations, todays_vehicles
from plugins.common.simulation import SIMULATION
from plugins.common.views import SITE_VIEWS

ALWAYS_FREE = "A station always has a vehicle free, and each zone's demand sits at one point."


def site_plugin(*, form: Sequence[Section], vehicles: bool = False, **parts: Any) -> Plugin[Any]:
    """Return a Plugin with the usual fields, views, today's plan, what-ifs and simulation.

    Its parameters must extend SiteParameters. With `vehicles`, each station holds a number of
    them. Any of `parts` replaces the usual one.
    """
    usual: dict[str, Any] = {
        "views": SITE_VIEWS,
        "today": todays_vehicles if vehicles else todays_stations,
        "edits": vehicle_edits if vehicles else site_edits,
        "analyses": [SIMULATION],
    }
    return Plugin(form=[*form, SITES, TRAVEL], **usual | parts)
