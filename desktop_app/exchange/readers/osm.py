"""Read the roads of an OpenStreetMap file."""

from __future__ import annotations

import re
from array import array
from pathlib import Path
from typing import Any

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.words import count
from desktop_app.exchange.readers.roads import SPEEDS, Way, roads_from
from desktop_app.model.roads import Roads
from solvers.watch import Watch


def is_osm(path: Path | None) -> bool:
    return path is not None and path.name.lower().endswith(
        (".osm", ".pbf", ".osm.gz", ".osm.bz2", ".osm.xml")
    )


def read_osm(path: Path, notes: list[str], watch: Watch) -> Roads:
    import osmium

    limits.check_file(path)
    ways = []
    refs = array("q")
    sizes = []
    ids = array("q")
    spots = array("d")
    ending = re.sub(r".*\.(pbf|osm(\.gz|\.bz2)?)(\.xml)?$", r"\1", path.name.lower())
    file = osmium.io.File(str(path.resolve()), ending)
    try:
        # Two passes, since files from Overpass list their ways before their nodes.
        way: Any
        for way in osmium.FileProcessor(file, osmium.osm.WAY).with_filter(
            osmium.filter.KeyFilter("highway")
        ):
            tags = way.tags
            if tags["highway"] in SPEEDS and tags.get("area") != "yes":
                implied = tags["highway"] == "motorway" or tags.get("junction") in (
                    "roundabout",
                    "circular",
                )
                one_way = tags.get("oneway", "yes" if implied else "")
                ways.append(
                    Way(
                        tags["highway"],
                        tags.get("maxspeed", ""),
                        one_way,
                        tags.get("ref", ""),
                        tags.get("name", ""),
                    )
                )
                refs.extend(node.ref for node in way.nodes)
                sizes.append(len(way.nodes))
                if len(ways) % 5000 == 0:
                    limits.check_count(
                        len(refs),
                        limits.ROAD_NODES,
                        f"{path.name}, road nodes",
                        "Clip it to your area.",
                    )
                    watch.step(f"Reading {path.name}: {len(ways):,} roads")
        nodes = osmium.FileProcessor(file, osmium.osm.NODE)
        node: Any
        for node in nodes.with_filter(_among(set(refs))):
            if node.location.valid():
                ids.append(node.id)
                spots.extend((node.lon, node.lat))
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path.name} cannot be read as OpenStreetMap data ({error}). Download it again."
        ) from None
    if not ids:
        raise InputError(f"{path.name} holds no roads that can be driven. Choose another file.")
    order = np.argsort(ids)
    found = order[np.minimum(np.searchsorted(ids, refs, sorter=order), len(ids) - 1)]
    found[np.array(ids)[found] != refs] = -1
    if lacking := len(set(np.array(refs)[found < 0].tolist())):
        notes.append(
            f"{path.name}: its roads name {count(lacking, 'node')} that it lacks, so they are cut "
            "there."
        )
    owner = np.repeat(np.arange(len(ways)), sizes)
    return roads_from(
        path.name, np.reshape(spots, (-1, 2)), found, owner, owner, ways, False, notes
    )


def _among(wanted: set[int]) -> Any:
    import osmium

    class Among:
        def node(self, node: Any) -> bool:
            return node.id not in wanted

    # The quick filter takes no negative ids, and its memory grows with how far ids are spread.
    quick = len(wanted) > 200_000 and min(wanted) > 0 and max(wanted) < 2**35
    return osmium.filter.IdFilter(wanted) if quick else Among()
