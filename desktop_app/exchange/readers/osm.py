"""Read the roads of an OpenStreetMap file."""

from __future__ import annotations

import re
from array import array
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.words import count
from desktop_app.exchange.noted import Noted
from desktop_app.exchange.readers.roads import SPEEDS, Lines, Way, roads_from
from desktop_app.model.roads import Roads
from solvers.arrays import Floats, Ints
from solvers.watch import Watch

if TYPE_CHECKING:
    import osmium


@dataclass(frozen=True)
class _Ways:
    """`node_ids` lists the nodes of each way in turn, and `sizes` how many each has."""

    ways: list[Way]
    node_ids: array[int]
    sizes: list[int]


@dataclass(frozen=True)
class _Nodes:
    ids: Ints
    lon_lat: Floats


def is_osm(path: Path | None) -> bool:
    return path is not None and path.name.lower().endswith(
        (".osm", ".pbf", ".osm.gz", ".osm.bz2", ".osm.xml")
    )


def read_osm(path: Path, watch: Watch) -> Noted[Roads]:
    import osmium

    limits.check_file(path)
    ending = re.sub(r".*\.(pbf|osm(\.gz|\.bz2)?)(\.xml)?$", r"\1", path.name.lower())
    file = osmium.io.File(str(path.resolve()), ending)
    try:
        # Two passes, since files from Overpass list their ways before their nodes.
        driven = _read_ways(file, path.name, watch)
        nodes = _read_nodes(file, set(driven.node_ids))
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path.name} cannot be read as OpenStreetMap data ({error}). Download it again."
        ) from None
    if len(nodes.ids) == 0:
        raise InputError(f"{path.name} holds no roads that can be driven. Choose another file.")
    wanted = np.array(driven.node_ids)
    node = _positions(nodes.ids, wanted)
    notes = []
    if lacking := len(np.unique(wanted[node < 0])):
        notes.append(
            f"{path.name}: its roads name {count(lacking, 'node')} that it lacks, so they are cut "
            "there."
        )
    owner = np.repeat(np.arange(len(driven.ways)), driven.sizes)
    lines = Lines(nodes=nodes.lon_lat, ways=driven.ways, node=node, line=owner, way=owner)
    roads = roads_from(path.name, lines, mph=False)
    return Noted(roads.value, notes + roads.notes)


def _read_ways(file: osmium.io.File, name: str, watch: Watch) -> _Ways:
    import osmium

    ways = []
    node_ids = array("q")
    sizes = []
    highways = osmium.filter.KeyFilter("highway")
    for item in osmium.FileProcessor(file, osmium.osm.WAY).with_filter(highways):
        way = cast("osmium.osm.Way", item)
        if way.tags["highway"] not in SPEEDS or way.tags.get("area") == "yes":
            continue
        ways.append(_way_of(way.tags))
        node_ids.extend(node.ref for node in way.nodes)
        sizes.append(len(way.nodes))
        if len(ways) % 5000 == 0:
            limits.check_count(
                len(node_ids), limits.ROAD_NODES, f"{name}, road nodes", "Clip it to your area."
            )
            watch.step(f"Reading {name}: {len(ways):,} roads")
    return _Ways(ways, node_ids, sizes)


def _way_of(tags: osmium.osm.TagList) -> Way:
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return Way(
        road_class=tags["highway"],
        speed=tags.get("maxspeed") or "",
        one_way=tags.get("oneway", "yes" if implied else "") or "",
        number=tags.get("ref") or "",
        name=tags.get("name") or "",
    )


def _read_nodes(file: osmium.io.File, wanted: set[int]) -> _Nodes:
    import osmium

    # The quick filter takes no negative ids, and its memory grows with how far ids are spread.
    quick = len(wanted) > 200_000 and min(wanted) > 0 and max(wanted) < 2**35
    among = osmium.filter.IdFilter(wanted) if quick else _Among(wanted)
    ids = array("q")
    spots = array("d")
    for item in osmium.FileProcessor(file, osmium.osm.NODE).with_filter(among):
        node = cast("osmium.osm.Node", item)
        if node.location.valid():
            ids.append(node.id)
            spots.extend((node.lon, node.lat))
    return _Nodes(np.array(ids), np.reshape(spots, (-1, 2)))


class _Among:
    """A filter for osmium, which drops the nodes for which `node` is true."""

    def __init__(self, wanted: set[int]) -> None:
        self._wanted = wanted

    def node(self, node: osmium.osm.Node) -> bool:
        return node.id not in self._wanted


def _positions(ids: Ints, wanted: Ints) -> Ints:
    """Return where each of `wanted` stands among `ids`, or -1."""
    order = np.argsort(ids)
    found = order[np.minimum(np.searchsorted(ids, wanted, sorter=order), len(ids) - 1)]
    found[ids[found] != wanted] = -1
    return found
