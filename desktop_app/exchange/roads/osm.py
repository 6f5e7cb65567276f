"""Read the roads of an OpenStreetMap file."""

from __future__ import annotations

from array import array
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.words import count, listing
from desktop_app.exchange.noted import Noted, warning
from desktop_app.exchange.roads import osm_tags, osm_water
from desktop_app.exchange.roads.building import CLOSED, Edges, Way, build
from desktop_app.exchange.roads.osm_files import Asides, asides_of, opened
from desktop_app.exchange.roads.speeds import SPEEDS
from desktop_app.exchange.roads.turns import Turn, with_turns
from desktop_app.model.roads import FERRY, Roads
from solvers.arrays import Floats, Ints
from solvers.travel.ground import km_between
from solvers.watch import Watch

if TYPE_CHECKING:
    import osmium

    from desktop_app.exchange.roads.osm_files import OsmFile


@dataclass
class _Ways:
    """`node_ids` lists the nodes of each way in turn, and `sizes` how many each has."""

    ways: list[Way] = field(default_factory=list)
    index: dict[int, int] = field(default_factory=dict)
    node_ids: array[int] = field(default_factory=lambda: array("q"))
    sizes: list[int] = field(default_factory=list)
    # Overpass can put each node's place on the way itself.
    placed: dict[int, tuple[float, float]] = field(default_factory=dict)
    crossing_minutes: dict[int, float] = field(default_factory=dict)
    shut: int = 0
    waters: osm_water.Waters = field(default_factory=osm_water.Waters)


@dataclass(frozen=True)
class _Nodes:
    ids: Ints
    lon_lat: Floats

    def positions(self, wanted: Ints) -> Ints:
        """Return where each of these ids stands, or -1."""
        order = np.argsort(self.ids, kind="stable")
        found = order[np.minimum(np.searchsorted(self.ids, wanted, sorter=order), len(order) - 1)]
        found[self.ids[found] != wanted] = -1
        return found


class OsmMap(NamedTuple):
    roads: Roads
    water: list[Any]


def read_osm(path: Path, watch: Watch) -> Noted[OsmMap]:
    name = path.name
    with opened(path) as (file, inner):
        asides = asides_of(inner)
        # Two passes, since files from Overpass list their ways before their nodes.
        driven, restrictions = _read_ways(file, name, asides, watch)
        nodes, barriers = _read_nodes(file, driven)
    notes: list[str] = []
    if asides.remark:
        text = (
            f'{name} may be cut short: its server says "{asides.remark}" Download a smaller area.'
        )
        notes.append(warning(text))
    if len(nodes.ids) == 0 or not driven.ways:
        raise InputError(
            " ".join(
                [f"{name} holds no roads that can be driven.", *(notes or ["Choose another file."])]
            )
        )
    wanted = np.array(driven.node_ids)
    with_shores = nodes
    if driven.waters.nodes and (on_roads := np.isin(nodes.ids, wanted)).any():
        nodes = _Nodes(nodes.ids[on_roads], nodes.lon_lat[on_roads])
    node = nodes.positions(wanted)
    if lacking := len(np.unique(wanted[node < 0])):
        notes.append(
            f"{name}: its roads name {count(lacking, 'node')} that it lacks, so they are cut there."
        )
    owner = np.repeat(np.arange(len(driven.ways)), driven.sizes)
    edges = Edges.along(nodes.lon_lat, node, owner, owner)
    blocked = nodes.positions(np.array(barriers, dtype=np.int64))
    edges = edges.parted(np.isin(edges.tail, blocked), np.isin(edges.head, blocked), together=False)
    built = build(name, edges, _with_ferry_speeds(driven, edges))
    streets, turns = with_turns(built.streets, built.way, _turns(restrictions, driven, nodes))
    ferries = sum(way.road_class == FERRY for way in driven.ways)
    followed = {
        "closed road": driven.shut,
        "barrier": len(barriers),
        "turn restriction": turns,
        "ferry route": ferries,
    }
    notes.append(built.note)
    if told := [count(size, noun) for noun, size in followed.items() if size]:
        notes.append(f"{name}: routes allow for {listing(told)}.")
    roads = Roads(streets, built.classes, built.names)
    return Noted(OsmMap(roads, _water(driven.waters, with_shores, streets.nodes)), notes)


def _water(waters: osm_water.Waters, nodes: _Nodes, roads: Floats) -> list[Any]:
    ids = [node for way in waters.nodes.values() for node in way]
    position = dict(zip(ids, nodes.positions(np.array(ids, dtype=np.int64)).tolist()))

    def place(way: list[int]) -> Floats:
        return nodes.lon_lat[[position[node] for node in way if position[node] >= 0]]

    return waters.polygons(place, roads)


# A restriction's rule, and its members' ids by role and kind.
_Restriction = tuple[str, dict[tuple[str, str], list[int]]]


def _read_ways(
    file: OsmFile, name: str, asides: Asides, watch: Watch
) -> tuple[_Ways, list[_Restriction]]:
    import osmium

    driven = _Ways()
    restrictions = []
    tagged = osmium.filter.KeyFilter("highway", "route", "type", *osm_water.KEYS)
    for item in osmium.FileProcessor(file, osmium.osm.WAY | osmium.osm.RELATION).with_filter(
        tagged
    ):
        assert isinstance(item, osmium.osm.OSMObject)
        kind = "way" if item.is_way() else "relation"
        if item.deleted or (kind, item.id) in asides.deleted:
            continue
        tags = {tag.k: tag.v for tag in item.tags}
        if kind == "way":
            driven.waters.take_way(item, tags)
            before = len(driven.ways)
            _add_way(driven, cast("osmium.osm.Way", item), tags)
            if len(driven.ways) > before and len(driven.ways) % 5000 == 0:
                what = f"{name}, road nodes"
                limits.check_count(
                    len(driven.node_ids), limits.ROAD_NODES, what, "Clip it to your area."
                )
                watch.step(f"Reading {name}: {len(driven.ways):,} roads")
        elif rule := osm_tags.turn_rule(tags):
            members: dict[tuple[str, str], list[int]] = {}
            for member in cast("osmium.osm.Relation", item).members:
                members.setdefault((member.role, member.type), []).append(member.ref)
            restrictions.append((rule, members))
        else:
            driven.waters.take_relation(item, tags)
    if lacking := driven.waters.lacking:
        for shore in osmium.FileProcessor(file, osmium.osm.WAY):
            if shore.id in lacking:
                driven.waters.take_nodes(shore)
    return driven, restrictions


def _add_way(driven: _Ways, item: osmium.osm.Way, tags: osm_tags.Tags) -> None:
    way = osm_tags.way_of(tags)
    if way is None:
        driven.shut += tags.get("highway") in SPEEDS and tags.get("area") != "yes"
        return
    if item.id in driven.index or len(item.nodes) == 0:
        return
    at = len(driven.ways)
    driven.index[item.id] = at
    driven.ways.append(way)
    driven.node_ids.extend(node.ref for node in item.nodes)
    driven.sizes.append(len(item.nodes))
    if item.nodes[0].location.valid() or item.nodes[-1].location.valid():
        driven.placed |= {
            node.ref: (node.lon, node.lat) for node in item.nodes if node.location.valid()
        }
    if way.road_class == FERRY and (minutes := osm_tags.crossing_minutes(tags.get("duration", ""))):
        driven.crossing_minutes[at] = minutes


def _read_nodes(file: OsmFile, driven: _Ways) -> tuple[_Nodes, list[int]]:
    """Also return the ids of the barriers."""
    import osmium

    wanted = set(driven.node_ids).union(*driven.waters.nodes.values())
    # The quick filter takes no negative ids, and its memory grows with how far ids are spread.
    quick = len(wanted) > 200_000 and min(wanted) > 0 and max(wanted) < 2**35
    among = osmium.filter.IdFilter(wanted) if quick else _Among(wanted)
    ids = array("q", driven.placed)
    spots = array("d", (value for spot in driven.placed.values() for value in spot))
    barriers = []
    for item in osmium.FileProcessor(file, osmium.osm.NODE).with_filter(among):
        node = cast("osmium.osm.Node", item)
        if node.location.valid() and node.id not in driven.placed:
            ids.append(node.id)
            spots.extend((node.lon, node.lat))
        if "barrier" in node.tags and osm_tags.blocks({tag.k: tag.v for tag in node.tags}):
            barriers.append(node.id)
    return _Nodes(np.array(ids), np.reshape(spots, (-1, 2))), barriers


class _Among:
    """A filter for osmium, which drops the nodes for which `node` is true."""

    def __init__(self, wanted: set[int]) -> None:
        self._wanted = wanted

    def node(self, node: osmium.osm.Node) -> bool:
        return node.id not in self._wanted


def _with_ferry_speeds(driven: _Ways, edges: Edges) -> list[Way]:
    ways = list(driven.ways)
    for at, minutes in driven.crossing_minutes.items():
        of_way = edges.way == at
        km = km_between(edges.nodes[edges.tail[of_way]], edges.nodes[edges.head[of_way]]).sum()
        forward, backward = (
            CLOSED if limit == CLOSED else float(60 * km / minutes)
            for limit in (ways[at].forward, ways[at].backward)
        )
        ways[at] = ways[at]._replace(forward=forward, backward=backward)
    return ways


def _turns(restrictions: list[_Restriction], driven: _Ways, nodes: _Nodes) -> list[Turn]:
    ids = [members.get(("via", "n"), [0])[0] for _, members in restrictions]
    via_nodes = nodes.positions(np.array(ids, dtype=np.int64)).tolist()
    turns = []
    for (rule, members), via_node in zip(restrictions, via_nodes):
        starts, via_ways, ends = (
            [driven.index.get(way, -1) for way in members.get((role, "w"), ())]
            for role in ("from", "via", "to")
        )
        for start in starts:
            turns += [Turn(start, via_node, tuple(via_ways), end, rule == "only") for end in ends]
    return turns
