"""The what-ifs that a site allows."""

from typing import Any

from desktop_app.model.scenario import Station
from desktop_app.sdk.plugin_api import Edit, Shown, Target
from solvers.fleet.queue import MOST_VEHICLES


def site_edits(shown: Shown[Any], target: Target, fresh: Station | None = None) -> list[Edit]:
    """Offer to open, close, pin or bar a site. A station that opens gets the fields of `fresh`."""
    if target.kind != "site":
        return []
    site = target.id
    index = shown.area.sites.index
    given = shown.parameters
    # Zones sent past their nearest station were sent there for another set of stations.
    plan = [{k: v for k, v in station.items() if k != "takes"} for station in shown.stations]
    closed = [station for station in plan if station["site"] != site]
    is_open = len(closed) < len(plan)
    added = sorted([*plan, {"site": site} | (fresh or {})], key=lambda s: index[s["site"]])
    opened = shown.stations if is_open else added
    label = shown.area.sites.labels[index[site]]

    def marked(pinned: bool, barred: bool) -> dict[str, Any]:
        lists = {"must_open": pinned, "must_close": barred}
        return {
            name: [*(s for s in getattr(given, name) if s != site), *[site] * on] or None
            for name, on in lists.items()
        }

    free = marked(False, False)
    return [
        Edit(f"Close {label}", closed, free) if is_open else Edit(f"Open {label}", opened, free),
        Edit(f"Unpin {label}", shown.stations, free)
        if site in given.must_open
        else Edit(f"Pin {label} open", opened, marked(True, False)),
        Edit(f"Allow {label} again", shown.stations, free)
        if site in given.must_close
        else Edit(f"Bar {label}", closed if is_open else shown.stations, marked(False, True)),
    ]


def vehicle_edits(shown: Shown[Any], target: Target) -> list[Edit]:
    found = site_edits(shown, target, {"vehicles": 1})
    for station in shown.stations if found else ():
        if station["site"] == target.id:
            label = shown.area.sites.labels[shown.area.sites.index[target.id]]
            for words, step in (
                (f"Take a vehicle from {label}", -1),
                (f"Add a vehicle at {label}", 1),
            ):
                if 1 <= (vehicles := station["vehicles"] + step) <= MOST_VEHICLES:
                    plan = [
                        s | {"vehicles": vehicles} if s is station else s for s in shown.stations
                    ]
                    found.insert(1, Edit(words, plan))
    return found
