"""Small synthetic towns with roads, and a plain way to route over them."""

from dataclasses import replace

import numpy as np

import stationplan as sp
from desktop_app.model.roads import OFF_ROAD, RoadClass, Roads, Streets
from desktop_app.routing.road_times import routed

SIDE = 5


def grid_roads(rng):
    """Streets "Row 0" to "Row 4" cross "Lane 0" to "Lane 4". The rows are the quicker."""
    across, up = np.meshgrid(np.arange(SIDE), np.arange(SIDE))
    nodes = np.column_stack([across.ravel(), up.ravel()]) * 0.01 + [10, 50]
    nodes += rng.uniform(-0.002, 0.002, nodes.shape)
    number = np.arange(SIDE**2).reshape(SIDE, SIDE)
    tail = np.concatenate([number[:, :-1].ravel(), number[:-1].ravel()])
    head = np.concatenate([number[:, 1:].ravel(), number[1:].ravel()])
    is_lane = np.arange(len(tail)) >= len(tail) // 2
    name = np.where(is_lane, SIDE + tail % SIDE, tail // SIDE)
    names = [("", f"{kind} {at}") for kind in ("Row", "Lane") for at in range(SIDE)]
    no_limit = np.zeros(len(tail))
    streets = Streets(nodes, tail, head, is_lane.astype(int), name, no_limit, no_limit > 0)
    classes = RoadClass("primary", 60), RoadClass("residential", 30), RoadClass(OFF_ROAD, 25)
    return Roads(streets, classes, tuple(names))


def road_town(seed=0, zones=6, sites=4):
    """Every place stands on a junction. The first site is today's station."""
    rng = np.random.default_rng(seed)
    roads = grid_roads(rng)

    def places(count):
        x, y = roads.streets.nodes[rng.choice(SIDE**2, count, replace=False)].T
        return {"x": x, "y": y}

    project = sp.build_project(
        places(zones) | {"demand": rng.integers(1, 9, zones)},
        places(sites) | {"existing": np.arange(sites) == 0},
        crs="EPSG:4326",
    )
    return replace(project, area=routed(replace(project.area, roads=roads), sp.Watch()))


def plain_minutes(roads, closed=()):
    """Return the minutes between every two junctions, by Floyd and Warshall's method."""
    streets = roads.streets
    minutes = np.full((len(streets.nodes),) * 2, np.inf)
    np.fill_diagonal(minutes, 0)
    for edge, (tail, head) in enumerate(zip(streets.tail, streets.head)):
        if roads.names[streets.name[edge]][1] not in closed:
            speed = roads.classes[streets.road_class[edge]].speed
            minutes[tail, head] = minutes[head, tail] = 60 * streets.km[edge] / speed
    for via in range(len(minutes)):
        minutes = np.minimum(minutes, minutes[:, [via]] + minutes[[via]])
    return minutes


def junctions(roads, places):
    return np.linalg.norm(places.xy[:, None] - roads.streets.nodes, axis=2).argmin(axis=1)
