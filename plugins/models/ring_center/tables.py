"""Tables of a ring plan, and of the paper's working."""

from collections.abc import Sequence

import numpy as np

from plugins.models.ring_center.parameters import RingParameters
from plugins.models.ring_center.scoring import problem_of
from solvers.ring.paper import least_distances, positions_within
from stationplan import Column, Shown, Station, Table
from stationplan.kit import loads
from stationplan.words import listing, number

Rings = Shown[RingParameters]
_MOST_ROWS = 3000


def arcs_text(arcs: Sequence[Sequence[float]]) -> str:
    def text(start: float, end: float) -> str:
        across = " across 0" if start > end else ""
        return number(start) if start == end else f"{number(start)}{across} to {number(end)}"

    return "; ".join(text(*arc) for arc in arcs) or "nowhere"


def stretches(shown: Rings) -> list[list[list[float]]]:
    return shown.evaluation.details.get("stretches") or [[] for _ in shown.stations]


def centers_table(shown: Rings) -> Table:
    unit = shown.area.unit
    columns = [
        Column("Ring", [station["ring"] for station in shown.stations]),
        Column("Position", [station["at"] for station in shown.stations], unit),
        Column("Nearest exit", [_nearest_exit(shown, station) for station in shown.stations]),
        Column("Can slide over", [arcs_text(arcs) for arcs in stretches(shown)], unit),
    ]
    note = "A center can slide over its stretch, the others staying put, without raising the radius"
    note += " by more than the slack." if shown.parameters.slack else "."
    load = loads(shown)
    columns += [load[key] for key in ("zones", "share", "mean", "longest")]
    return Table(columns, note, "center", [str(at) for at in range(len(shown.stations))])


def sets_table(shown: Rings) -> Table:
    details = shown.result.details
    zones = shown.area.zones
    served = [
        [zones.labels[zones.index[zone]] for zone in members] for members in details["P"].values()
    ]
    columns = [
        Column("Ring", list(details["V"])),
        Column("Optimal positions V", [arcs_text(arcs) for arcs in details["V"].values()]),
        Column("Zones served P", [listing(names, 20) or "none" for names in served]),
    ]
    return Table(columns, f"The paper's sets, for a radius of {shown.area.trip(details['alpha'])}.")


def subsets_table(shown: Rings) -> Table:
    details = shown.result.details
    note = f"Each of these serves every zone within {shown.area.trip(details['alpha'])}."
    if details["minimal_subsets_only"]:
        note += " There are over 100, so only the minimal ones are listed."
    sizes = Column("Centers", [len(subset) for subset in details["subsets"]])
    return Table(
        [Column("Rings", [", ".join(subset) for subset in details["subsets"]]), sizes], note
    )


def extremes_table(shown: Rings) -> Table:
    area = shown.area
    roads = problem_of(shown.area, shown.parameters).rings
    columns = [
        Column("Zone", area.zones.labels),
        Column("Least of all", least_distances(roads), area.unit),
    ]
    for ring, road in zip(area.rings, roads):
        columns.append(Column(f"{ring.id} least", road.access.min(axis=1, initial=np.inf)))
        columns.append(Column(f"{ring.id} largest", road.farthest()))
    note = "Each zone's distance from the best and the worst position on each ring."
    return Table(columns, note, "zone", area.zones.ids)


def positions_table(shown: Rings) -> Table:
    area = shown.area
    roads = problem_of(shown.area, shown.parameters).rings
    radius = shown.result.details.get("alpha", float(shown.service.time.max()))
    zones = range(min(len(area.zones), _MOST_ROWS // len(roads) + 1))
    columns = [
        Column(ring.id, [arcs_text(positions_within(road, [zone], radius)) for zone in zones])
        for ring, road in zip(area.rings, roads)
    ]
    note = f"V(i, j): the positions on each ring within {area.trip(radius)} of each zone."
    if len(zones) < len(area.zones):
        note += f" These are the first {len(zones):,} zones."
    return Table([Column("Zone", area.zones.labels[: len(zones)]), *columns], note)


def _nearest_exit(shown: Rings, station: Station) -> str:
    ring = shown.area.rings[shown.area.ring_index[station["ring"]]]
    half = ring.length / 2
    ahead = {e.id: (station["at"] - e.at + half) % ring.length - half for e in ring.exits}
    name = min(ahead, key=lambda index: abs(ahead[index]), default="")
    if not name or number(ahead[name]) == "0":
        return name
    return f"{shown.area.trip(abs(ahead[name]))} {'past' if ahead[name] > 0 else 'before'} {name}"
