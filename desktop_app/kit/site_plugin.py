"""What a model that chooses among sites gets for free."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from desktop_app.kit.edits import site_edits, vehicle_edits
from desktop_app.kit.plans import todays_stations, todays_vehicles
from desktop_app.sdk.drawn_later import LaterViews
from desktop_app.sdk.plugin_api import Plugin, Reads, Section
from desktop_app.sdk.site_parameters import SiteParameters
from desktop_app.sdk.view_api import View

SITES = Section("Sites", ["most_harm", "must_open", "must_close", "moves"])
TRAVEL = Section("Demand and travel", ["demand", "turnout", "rule", "level", "spread"], folded=True)
ALWAYS_FREE = "A station always has a vehicle free, and each zone's demand sits at one point."
# The rule on moves counts today's stations.
_RULES = Reads(sites=["existing"])


def site_plugin(
    *,
    form: Sequence[Section],
    vehicles: bool = False,
    more_views: Sequence[View] = (),
    reads: Reads | Callable[[Any], Reads] | None = None,
    **parts: Any,
) -> Plugin:
    """Return a Plugin with the usual fields, views, today's plan and what-ifs.

    Its parameters must extend SiteParameters. With `vehicles`, each station holds a number of
    them. `more_views` follow the others. Any of `parts` replaces the usual one.
    """

    def all_read(parameters: SiteParameters) -> Reads:
        assert reads is not None
        return _RULES | (reads(parameters) if callable(reads) else reads)

    usual: dict[str, Any] = {
        "views": LaterViews(_site_views),
        "today": todays_vehicles if vehicles else todays_stations,
        "edits": vehicle_edits if vehicles else site_edits,
    }
    parts = usual | parts
    plugin = Plugin(form=[*form, SITES, TRAVEL], reads=None if reads is None else all_read, **parts)
    return replace(plugin, views=LaterViews(lambda: (*plugin.views, *more_views)))


def _site_views() -> Sequence[View]:
    from desktop_app.kit.views import SITE_VIEWS

    return SITE_VIEWS
