"""The what-ifs that a site allows."""

from desktop_app.base.values import Json
from desktop_app.model.scenario import Station
from desktop_app.sdk.plugin_api import Edit, Shown, Target
from solvers.fleet.queue import MOST_VEHICLES


def site_edits(shown: Shown, target: Target, fresh: Station | None = None) -> list[Edit]:
    """Offer to open, close, pin or bar a site. A station that opens gets the fields of `fresh`."""
    if target.kind != "site":
        return []
    site = target.id
    index = shown.area.sites.index
    given = shown.parameters
    label = shown.area.sites.labels[index[site]]
    # Zones sent past their nearest station were sent there for another set of stations.
    plan = [_without_diversions(station) for station in shown.stations]
    others = [station for station in plan if station["site"] != site]
    is_open = len(others) < len(plan)
    if is_open:
        opened = shown.stations
        closed = others
    else:
        added = {"site": site} | (fresh or {})
        opened = sorted([*plan, added], key=lambda station: index[station["site"]])
        closed = shown.stations

    pinned = [other for other in given.must_open if other != site]
    barred = [other for other in given.must_close if other != site]
    free = _rules(pinned, barred)
    if is_open:
        edits = [Edit(f"Close {label}", closed, free)]
    else:
        edits = [Edit(f"Open {label}", opened, free)]
    if site in given.must_open:
        edits.append(Edit(f"Unpin {label}", shown.stations, free))
    else:
        edits.append(Edit(f"Pin {label} open", opened, _rules([*pinned, site], barred)))
    if site in given.must_close:
        edits.append(Edit(f"Allow {label} again", shown.stations, free))
    else:
        edits.append(Edit(f"Bar {label}", closed, _rules(pinned, [*barred, site])))
    return edits


def vehicle_edits(shown: Shown, target: Target) -> list[Edit]:
    """Offer a site's what-ifs, and one vehicle more or fewer at a station."""
    edits = site_edits(shown, target, {"vehicles": 1})
    station = next((station for station in shown.stations if station["site"] == target.id), None)
    if not edits or station is None:
        return edits
    label = shown.area.sites.labels[shown.area.sites.index[target.id]]
    steps = {f"Add a vehicle at {label}": 1, f"Take a vehicle from {label}": -1}
    changes = []
    for words, step in steps.items():
        vehicles = station["vehicles"] + step
        if 1 <= vehicles <= MOST_VEHICLES:
            changed = station | {"vehicles": vehicles}
            plan = [changed if other is station else other for other in shown.stations]
            changes.append(Edit(words, plan))
    open_or_close, *rules = edits
    return [open_or_close, *changes, *rules]


def _without_diversions(station: Station) -> Station:
    return {key: value for key, value in station.items() if key != "takes"}


def _rules(pinned: list[str], barred: list[str]) -> Json:
    return {"must_open": pinned or None, "must_close": barred or None}
