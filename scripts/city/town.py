"""The synthetic city's ground, in km from its centre: water, quarters, roads, zones and sites."""

import json
from collections import defaultdict
from collections.abc import Mapping
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.interpolate import CubicSpline
from scipy.sparse.csgraph import connected_components, dijkstra
from shapely import affinity

from solvers.arrays import Floats, Ints
from solvers.travel.ground import LocalMap

SEA = LocalMap(-30.0, 45.0)
ZONES = 110
SPEEDS = {"motorway": 90, "primary": 50, "tertiary": 40, "residential": 30}


class Quarter(NamedTuple):
    """`angle` and `block` are those of its streets, and `density` is relative."""

    x: float
    y: float
    radius: float
    angle: float
    block: float
    density: float


QUARTERS = (
    Quarter(0.0, 0.0, 1.7, 18, 0.28, 3.0),
    Quarter(-0.9, -2.2, 1.5, -8, 0.33, 2.2),
    Quarter(-2.7, 0.4, 1.8, 42, 0.4, 1.6),
    Quarter(-0.4, 2.6, 1.7, 5, 0.4, 1.5),
    Quarter(3.0, -1.0, 1.8, -22, 0.38, 1.7),
    Quarter(3.0, 1.9, 1.5, 30, 0.42, 1.1),
    Quarter(-4.6, -1.9, 1.4, 12, 0.45, 0.9),
    Quarter(7.0, 2.2, 1.7, 10, 0.42, 1.5),
    Quarter(6.2, -1.7, 1.1, -35, 0.45, 0.8),
    Quarter(-7.4, 2.6, 1.0, 25, 0.45, 0.8),
    Quarter(-2.6, 6.2, 0.9, -15, 0.45, 0.7),
    Quarter(3.9, 6.0, 0.8, 40, 0.45, 0.7),
)
MAIN_ROADS = {
    "Coast Road": [
        (-9, -2.2), (-4.6, -2), (-1, -2.4), (1.4, -1.7), (3.4, -1.9), (6.2, -1.7), (9.5, -0.7),
    ],
    "High Street": [
        (-9.4, 3.4), (-7.4, 2.6), (-4.9, 0.9), (-2.7, 0.4), (0, 0.05), (3, 1), (7, 2.2), (9.8, 3.6),
    ],
    "North Road": [
        (-0.8, -3.2), (-0.4, -1.5), (0.05, 0), (-0.4, 2.6), (-1.4, 4.6), (-2.6, 6.2), (-3.1, 7.6),
    ],
    "Abbey Road": [(3.2, -2.5), (2.9, -0.8), (3.1, 1.9), (3.2, 4), (3.9, 6), (4.9, 7.3)],
    "Mill Road": [
        (-4.9, -2.9), (-3.9, -1), (-2.7, 0.5), (-1.7, 2.1), (-0.4, 2.7), (1.6, 2.5), (3.9, 1.9),
    ],
    "Cliff Road": [(6, -2.3), (6.6, -0.2), (7, 2.2), (6.6, 3.9)],
}  # fmt: skip
RING = [
    (-5, 0.2), (-4.1, 3), (-1.2, 4.6), (2.6, 4.1), (5, 2.2), (5.1, -0.7), (3.2, -2.9), (0.3, -3.1),
    (-2.6, -3), (-4, -2.3), (-5, 0.2),
]  # fmt: skip
SITES = {
    "Harbour": (-0.8, -2.3), "Market": (0.1, 0.1), "Mill Lane": (-2.7, 0.4),
    "Orchard": (-1.7, 2.1), "Beacon": (3.1, 1.9), "Foundry": (-3.9, -1), "Meadow": (-0.4, 2.7),
    "Quarry": (2.9, -0.8), "Chapel": (6.9, 2.2), "Tannery": (1.9, 0.7), "Heath": (-7.4, 2.6),
    "Ferry": (3.4, -1.9), "Kiln": (-4.9, 0.9), "Brook": (5.4, 1.7), "Windmill": (-2.6, 6.2),
    "Forge": (-4.9, -2), "Abbey": (3.9, 6), "Cliff": (6.2, -1.7), "Granary": (-1.3, 4.3),
    "Marsh": (6.6, 0),
}  # fmt: skip
HOSPITALS = {"General": (-1.4, 0.3), "Eastside": (4.2, 1.3)}


def curve(points: Any, closed: bool = False) -> Any:
    along = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
    spline = CubicSpline(along, points, bc_type="periodic" if closed else "natural")
    return shapely.LineString(spline(np.linspace(0, along[-1], round(along[-1] / 0.3))))


COAST = curve([(-13, -3.2), (-7, -3.5), (-3, -4), (0.9, -3.7), (4, -3.6), (8, -2.9), (13, -0.9)])
RIVER = curve([(0.9, -4.2), (1.2, -2.2), (1.6, -0.6), (1, 1.3), (1.5, 3.4), (0.6, 5.6), (1.3, 10)])
_SEA = shapely.Polygon([*COAST.coords, (13, -16), (-13, -16)])
WATER = _SEA.union(RIVER.buffer(0.09, 1))
_BUILT = shapely.union_all(
    [
        *(shapely.Point(quarter[:2]).buffer(1.25 * quarter.radius) for quarter in QUARTERS),
        *(curve(road).buffer(0.55) for road in MAIN_ROADS.values()),
        shapely.Polygon(RING).buffer(0.5),
    ]
)
LAND = shapely.Polygon(_BUILT.buffer(0.9).buffer(-0.8).exterior).difference(_SEA).simplify(0.1)


def density(points: Floats) -> Floats:
    """Return how many live at each point, relatively."""
    each = [
        quarter.density * np.exp(-((((points - quarter[:2]) / quarter.radius) ** 2).sum(1) ** 2))
        for quarter in QUARTERS
    ]
    is_dry = shapely.contains_xy(LAND.difference(WATER), *points.T)
    return (np.max(each, axis=0) + 0.03) * is_dry


def homes(rng: np.random.Generator, count: int) -> Floats:
    points = rng.uniform(LAND.bounds[:2], LAND.bounds[2:], (400_000, 2))
    weight = density(points)
    return points[rng.choice(len(points), count, p=weight / weight.sum())]


class Roads:
    """Each way is its tags and its nodes. The ring meets only the main roads."""

    def __init__(self, rng: np.random.Generator) -> None:
        lines = [
            (
                {"highway": "motorway", "oneway": "no", "ref": "R1", "name": "Ring Road"},
                curve(RING, True),
            ),
            *(({"highway": "primary", "name": name}, curve(at)) for name, at in MAIN_ROADS.items()),
            *_streets(rng),
        ]
        nodes: dict[tuple[float, ...], int] = {}
        ways = [
            (tags, [nodes.setdefault(point, len(nodes)) for point in points])
            for (tags, _), points in zip(lines, _with_junctions(lines))
        ]
        self.points = np.array(list(nodes))
        minutes = sparse.dok_array((len(nodes), len(nodes)))
        for tags, way in ways:
            for pair in pairwise(way):
                km = np.linalg.norm(self.points[pair[0]] - self.points[pair[1]])
                minutes[pair] = 60 * km / SPEEDS[tags["highway"]]
        self._minutes = minutes.tocsr()
        part = connected_components(self._minutes, directed=False)[1]
        self.ways = [(tags, way) for tags, way in ways if part[way[0]] == part[0] and way[1:]]
        self._streets = np.unique(np.concatenate([way for _, way in self.ways[1:]]))

    def nearest(self, points: Floats) -> Ints:
        tree = shapely.STRtree(shapely.points(self.points[self._streets]))
        return self._streets[tree.nearest(shapely.points(points))]

    def minutes(self, origins: Floats, points: Floats) -> Floats:
        """Return a row for each point, and a column for each origin."""
        nodes = self.nearest(points)
        last = 2 * np.linalg.norm(self.points[nodes] - points, axis=1)
        return (dijkstra(self._minutes, False, self.nearest(origins))[:, nodes] + last).T

    def write(self, path: Path) -> None:
        shore = np.array(WATER.exterior.coords)[:-1]
        first = len(self.points)
        ways: list[tuple[Mapping[str, object], list[int]]] = [
            *((tags | {"maxspeed": SPEEDS[tags["highway"]]}, way) for tags, way in self.ways),
            ({"natural": "water"}, [*range(first, first + len(shore)), first]),
        ]
        lines = [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<osm version="0.6" generator="synthetic">',
        ]
        for at, (x, y) in enumerate(SEA.restore(np.vstack([self.points, shore])), 1):
            lines.append(f'<node id="{at}" lon="{x:.5f}" lat="{y:.5f}"/>')
        for at, (tags, way) in enumerate(ways, 1):
            refs = "".join(f'<nd ref="{node + 1}"/>' for node in way)
            words = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
            lines.append(f'<way id="{at}">{refs}{words}</way>')
        path.write_text("\n".join([*lines, "</osm>\n"]), "utf-8")


def _streets(rng: np.random.Generator) -> list[tuple[dict[str, str], Any]]:
    """Give each quarter a road round it, and a grid of its own within."""
    centres = shapely.multipoints([quarter[:2] for quarter in QUARTERS])
    cells = shapely.get_parts(shapely.voronoi_polygons(centres, extend_to=LAND, ordered=True))
    streets = []
    for quarter, cell in zip(QUARTERS, cells):
        turn = np.linspace(0, 2 * np.pi, 9, endpoint=False) + rng.random()
        reach = quarter.radius * rng.uniform(0.9, 1.25, 9)
        built = shapely.Polygon((reach * [np.cos(turn), np.sin(turn)]).T + quarter[:2])
        built = built.intersection(cell.buffer(-0.12)).difference(WATER.buffer(0.12, 1))
        for part in shapely.get_parts(built.simplify(0.04)):
            streets.append(({"highway": "tertiary"}, part.exterior))
            for side, offset in np.ndindex(2, 17):
                across = (offset - 8 + rng.uniform(-0.25, 0.25)) * quarter.block
                start = rng.choice([-3, -3, -rng.random()])
                line = affinity.rotate(
                    shapely.LineString([(start, across), (3, across)]),
                    quarter.angle + 90 * side,
                    (0, 0),
                )
                inside = affinity.translate(line, *quarter[:2]).intersection(part.buffer(1e-6))
                streets += [
                    ({"highway": "residential"}, piece)
                    for piece in shapely.get_parts(inside)
                    if piece.length > 0.2
                ]
    return streets


def _with_junctions(lines: list[tuple[dict[str, str], Any]]) -> list[list[tuple[float, ...]]]:
    shapes = [shapely.LineString(line) for _, line in lines]
    points = defaultdict(list, {at: list(line.coords) for at, line in enumerate(shapes)})
    for one, other in shapely.STRtree(shapes).query(shapes, "intersects").T:
        if one < other and (one > 0 or other <= len(MAIN_ROADS)):
            crossings = shapely.get_coordinates(shapes[one].intersection(shapes[other])).tolist()
            points[one] += crossings
            points[other] += crossings
    ordered = []
    for at, shape in enumerate(shapes):
        own = np.array(points[at])
        own = own[np.argsort(shape.project(shapely.points(own)))].round(3)
        ordered.append([point for point, _ in groupby(map(tuple, own.tolist()))])
        if shape.is_closed and ordered[-1][0] != ordered[-1][-1]:
            ordered[-1].append(ordered[-1][0])
    return ordered


def write_zones(rng: np.random.Generator, path: Path) -> None:
    """Zones are smaller where more people live."""
    people = homes(rng, 110_000)
    spread = people[rng.random(len(people)) < 0.03 / density(people) ** 0.45]
    seeds = rng.permutation(np.unique(spread, axis=0))[:ZONES]
    for _ in range(20):
        nearest = np.linalg.norm(spread[:, None] - seeds, axis=2).argmin(axis=1)
        seeds = np.array([spread[nearest == at].mean(axis=0) for at in range(ZONES)])
    seeds = seeds[np.argsort(np.linalg.norm(seeds, axis=1))]
    cells = shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=LAND, ordered=True)
    features = []
    for at, (cell, (x, y)) in enumerate(zip(shapely.get_parts(cells), seeds)):
        shape = max(shapely.get_parts(cell.intersection(LAND)), key=lambda part: part.area)
        side = "South" if y < -1.2 and abs(x) < 4.5 else "North" if y > abs(x) else None
        fields = {
            "id": f"{at + 1:03}",
            "population": int(shapely.contains_xy(shape, *people.T).sum()),
            "district": "Centre" if np.hypot(x, y) < 1.7 else side or ("East" if x > 0 else "West"),
            "deprivation": round(float(np.clip(24 - 3 * y + rng.normal(0, 4), 2, 60))),
        }
        outline = shapely.transform(shape, lambda km: SEA.restore(km).round(5)).__geo_interface__
        features.append(json.dumps({"type": "Feature", "properties": fields, "geometry": outline}))
    head = '{"type": "FeatureCollection", "name": "Synthetic zones", "features": [\n'
    path.write_text(head + ",\n".join(features) + "\n]}\n", "utf-8")
