"""The lakes, rivers and sea of an OpenStreetMap file, as polygons in degrees."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solvers.arrays import Floats

KEYS = ("natural", "waterway", "landuse")
_LAKES = {("natural", "water"), ("waterway", "riverbank"), ("landuse", "reservoir")}
# Half the width given to a river that is only a line: about 15 m.
_BANK_DEGREES = 1.5e-4


@dataclass
class Waters:
    """Each lake lists the ids of its ways, and `nodes` gives each way's own."""

    lakes: list[list[int]] = field(default_factory=list)
    rivers: list[int] = field(default_factory=list)
    coasts: list[int] = field(default_factory=list)
    nodes: dict[int, list[int]] = field(default_factory=dict)

    def take_way(self, way: Any, tags: Mapping[str, str]) -> None:
        if _LAKES & tags.items():
            self.lakes.append([way.id])
        elif tags.get("natural") == "coastline":
            self.coasts.append(way.id)
        elif tags.get("waterway") in ("river", "canal") and "tunnel" not in tags:
            self.rivers.append(way.id)
        else:
            return
        self.take_nodes(way)

    def take_relation(self, relation: Any, tags: Mapping[str, str]) -> None:
        if tags.get("type") == "multipolygon" and _LAKES & tags.items():
            self.lakes.append([member.ref for member in relation.members if member.type == "w"])

    def take_nodes(self, way: Any) -> None:
        self.nodes[way.id] = [node.ref for node in way.nodes]

    @property
    def lacking(self) -> set[int]:
        """The ways that only a relation calls water."""
        return {way for lake in self.lakes for way in lake} - self.nodes.keys()

    def polygons(self, place: Callable[[list[int]], Floats], roads: Floats) -> list[Any]:
        """`place` gives the points of those nodes that the file has. `roads` are the map's."""
        import shapely

        def lines(ways: list[int]) -> list[Any]:
            each = (place(self.nodes[way]) for way in ways if way in self.nodes)
            return [shapely.LineString(points) for points in each if len(points) > 1]

        found = [shapely.build_area(shapely.union_all(lines(lake))) for lake in self.lakes]
        found += [line.buffer(_BANK_DEGREES, 2) for line in lines(self.rivers)]
        if coasts := lines(self.coasts):
            found += _sea(coasts, roads)
        return [polygon for polygon in found if polygon.area > 0]


def _sea(coasts: list[Any], roads: Floats) -> list[Any]:
    """The sea lies on a coastline's right. Where a cut coast leaves that in doubt, it is land."""
    import shapely

    shore = shapely.get_coordinates(coasts)
    frames = [np.vstack([shore, roads]), roads]
    # A coast that was cut at the file's edge only parts land from sea within a tighter frame.
    for points in frames:
        frame = shapely.box(*points.min(axis=0), *points.max(axis=0))
        edges = shapely.union_all([frame.exterior, *shapely.intersection(coasts, frame)])
        faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(edges)))
        on_right, on_left = (_beside(faces, coasts, side) for side in (1, -1))
        if (is_sea := on_right > 9 * on_left).any() and not (
            on_right[~is_sea] > on_left[~is_sea] / 9
        ).any():
            break
    return list(faces[is_sea])


def _beside(faces: Any, coasts: list[Any], side: int) -> Floats:
    """Count the steps of the coast that have each face on this side."""
    import shapely

    points, line = shapely.get_coordinates(coasts, return_index=True)
    is_step = line[1:] == line[:-1]
    steps = np.diff(points, axis=0)[is_step]
    spots = points[:-1][is_step] + steps / 2 + 1e-3 * side * steps[:, ::-1] * [1, -1]
    face, _ = shapely.STRtree(shapely.points(spots)).query(faces, "contains")
    return np.bincount(face, minlength=len(faces)).astype(float)
