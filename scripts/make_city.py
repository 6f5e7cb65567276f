"""Write the synthetic city's raw files, and the example project made from them.

Everything in it is made up. It lies on open sea, so that nobody takes it for a real place.
"""

import csv
import json
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from desktop_app.exchange.choices import Choices, Settings, Source
from desktop_app.exchange.importing import import_data
from desktop_app.model.area import Area
from desktop_app.model.project import Project
from desktop_app.model.scenario import Scenario
from desktop_app.store.writing import save_project
from solvers.arrays import Floats
from solvers.travel.ground import LocalMap
from solvers.watch import Watch

EXAMPLES = Path(__file__).parents[1] / "assets" / "examples"
RAW = EXAMPLES / "synthetic-city"
SEA = LocalMap(-30.0, 45.0)
SPOKES = 24
RING = 5
RADII = (0.7, 1.6, 2.6, 3.7, 4.8, 6.0, 7.2, 8.4)
# The vehicles at each of today's stations.
TODAY = {0: 3, 1: 3, 2: 2, 6: 2, 7: 2}
NAMES = (
    "Harbour,Market,Mill "
    "Lane,Orchard,Beacon,Foundry,Meadow,Quarry,Chapel,Tannery,Heath,Ferry,Kiln,Brook,Windmill,Forge,Abbey,Cliff,Granary,Marsh"
)
SCENARIOS: list[tuple[str, str, dict[str, Any]]] = [
    ("90% in 10 minutes", "fuzzy-cover", {"standard": 10, "share": 0.9, "turnout": 1}),
    ("Move two stations", "max-cover", {"standard": 10, "stations": 5, "moves": 2, "turnout": 1}),
    ("Shortest mean", "p-median", {"stations": 5, "standard": 10, "turnout": 1}),
    ("Nobody far", "p-center", {"stations": 5, "standard": 10, "turnout": 1}),
    (
        "Twelve ambulances",
        "batch-fleet",
        {"urgent": 10, "ordinary": 14, "fleet": 12, "cap": 4, "turnout": 1},
    ),
    (
        "On the ring road",
        "ring-center",
        {"centers": 3, "per_ring": 3, "slack": 0.05, "closed_vehicles": "moved"},
    ),
]


def spot(radius: float, angle: float) -> Floats:
    """Return km from the centre, with the town stretched and dented out of a perfect circle."""
    radius *= 1 + 0.08 * np.sin(3 * angle) + 0.05 * np.cos(2 * angle + 1)
    angle += 0.025 * radius
    return np.array([1.25 * radius * np.cos(angle), 0.92 * radius * np.sin(angle)])


def write_roads() -> None:
    nodes: dict[tuple[float, float], int] = {}
    ways: list[str] = []

    def way(places: list[tuple[float, float]], **tags: str) -> None:
        refs = "".join(
            f'<nd ref="{nodes.setdefault((r, a % SPOKES), len(nodes) + 1)}"/>' for r, a in places
        )
        words = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        ways.append(f'<way id="{len(ways) + 1}">{refs}{words}</way>')

    for at, radius in enumerate(RADII):
        circle = [(radius, step / 2) for step in range(2 * SPOKES + 1)]
        if at == RING:
            way(circle, highway="motorway", oneway="no", maxspeed="90", ref="R1", name="Ring Road")
        else:
            way(circle, highway="secondary" if at in (1, 3) else "residential")
    for spoke in range(SPOKES):
        if spoke % 3 == 0:
            way(
                [(0, 0), *((radius, spoke) for radius in RADII)],
                highway="primary",
                maxspeed="50",
                name=f"{NAMES.split(',')[spoke // 3]} Road",
            )
        else:
            # Small streets pass under the ring.
            way(
                [(radius, spoke) for at, radius in enumerate(RADII) if 0 < at != RING],
                highway="residential",
            )
    points = SEA.restore(
        np.array([spot(radius, 2 * np.pi * step / SPOKES) for radius, step in nodes])
    )
    lines = [
        f'<node id="{at}" lon="{x:.6f}" lat="{y:.6f}"/>' for at, (x, y) in enumerate(points, 1)
    ]
    head = '<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6" generator="synthetic">'
    shores, waters = water()
    (RAW / "roads.osm").write_text(
        "\n".join([head, *lines, *shores, *ways, *waters, "</osm>\n"]), "utf-8"
    )


def water() -> tuple[list[str], list[str]]:
    """Return the nodes and the ways of a river, and of a lake that it runs into."""
    along = np.linspace(-11, 11, 45)
    river = shapely.LineString(np.column_stack([along, 0.55 * along + np.sin(along / 1.6) - 3.1]))
    lake = shapely.Point(-7.4, -6.3).buffer(1.0, 5).union(shapely.Point(-8.4, -6.9).buffer(1.2, 5))
    shore = SEA.restore(np.array(river.buffer(0.11, 1).union(lake).exterior.coords)[:-1])
    ids = range(100_001, 100_001 + len(shore))
    nodes = [f'<node id="{at}" lon="{x:.5f}" lat="{y:.5f}"/>' for at, (x, y) in zip(ids, shore)]
    refs = "".join(f'<nd ref="{at}"/>' for at in (*ids, ids[0]))
    return nodes, [f'<way id="100000">{refs}<tag k="natural" v="water"/></way>']


def write_zones(rng: np.random.Generator) -> tuple[list[Any], Floats]:
    town = shapely.Polygon(
        [spot(8.8, angle) for angle in np.linspace(0, 2 * np.pi, 48, endpoint=False)]
    )
    steps = np.arange(110) + 0.5
    seeds = np.array(
        [spot(8.5 * (step / 110) ** 0.62, step * 2.39996) for step in steps]
    ) + rng.normal(0, 0.15, (110, 2))
    cells = shapely.get_parts(
        shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=town, ordered=True)
    )
    shapes = list(shapely.intersection(cells, town))
    suburb = np.exp(-((seeds - [6.5, 3]) ** 2).sum(axis=1) / 8)
    people = np.round(
        (2600 * np.exp(-steps / 45) + 3000 * suburb + 350) * rng.uniform(0.7, 1.3, 110)
    )
    features = []
    for at, (shape, (x, y)) in enumerate(zip(shapes, seeds)):
        side = ("East", "North", "West", "South")[round(np.arctan2(y, x) / (np.pi / 2)) % 4]
        fields = {
            "id": f"{at + 1:03}",
            "population": int(people[at]),
            "district": "Centre" if at < 22 else side,
        }
        outline = shapely.transform(shape, lambda km: SEA.restore(km).round(5)).__geo_interface__
        features.append(json.dumps({"type": "Feature", "properties": fields, "geometry": outline}))
    head = '{"type": "FeatureCollection", "name": "Synthetic zones", "features": [\n'
    (RAW / "zones.geojson").write_text(head + ",\n".join(features) + "\n]}\n", "utf-8")
    return shapes, people


def write_sites() -> Floats:
    places = np.array(
        [
            spot(RADII[ring], 2 * np.pi * round(at * 9.17) / SPOKES)
            for at, ring in enumerate([1, 1, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 6, 6, 6, 6, 6, 6])
        ]
    )
    rows = [
        [
            f"S{at + 1:02}",
            name,
            f"{x:.5f}",
            f"{y:.5f}",
            "yes" if at in TODAY else "no",
            TODAY.get(at, ""),
        ]
        for at, (name, (x, y)) in enumerate(zip(NAMES.split(","), SEA.restore(places)))
    ]
    write_table(
        "stations.csv", ["id", "name", "longitude", "latitude", "existing", "vehicles"], rows
    )
    return places[list(TODAY)]


def write_calls(
    rng: np.random.Generator, shapes: list[Any], people: Floats, stations: Floats
) -> None:
    by_hour = 1 + 0.5 * np.sin((np.arange(24) - 9) * np.pi / 12)
    hours = np.repeat(np.arange(14 * 24), rng.poisson(4.5 * np.tile(by_hour, 14)))
    rows = []
    for number, minute in enumerate(np.sort(60 * (hours + rng.random(len(hours)))), 1):
        shape = shapes[rng.choice(len(shapes), p=people / people.sum())]
        while not shapely.contains_xy(
            shape, *(point := rng.uniform(shape.bounds[:2], shape.bounds[2:]))
        ):
            pass
        x, y = SEA.restore(point[None])[0]
        urgent = rng.random() < 0.35
        apart = np.linalg.norm(stations - point, axis=1)
        trip = 1.9 * apart.min()
        site = list(TODAY)[apart.argmin()]
        station = NAMES.split(",")[site]
        for sent in range(rng.choice([1, 2, 3], p=[0.7, 0.25, 0.05]) if urgent else 1):
            wait = rng.exponential(1.0)
            drive = 1 + trip * rng.lognormal(0, 0.25)
            steps = np.cumsum([minute, wait, 1, drive - 1, rng.gamma(3, 12)])
            times = [
                (datetime(2026, 3, 2) + timedelta(minutes=step)).strftime("%Y-%m-%d %H:%M:%S")
                for step in steps
            ]
            unit = f"{station} {1 + (number + sent) % 3}"
            kind = "urgent" if urgent else "routine"
            rows.append([number, kind, f"{x:.4f}", f"{y:.4f}", unit, station, *times])
    write_table(
        "calls.csv",
        [
            "incident",
            "type",
            "longitude",
            "latitude",
            "unit",
            "station",
            "received",
            "dispatched",
            "en route",
            "on scene",
            "clear",
        ],
        rows,
    )


def write_table(name: str, header: list[str], rows: list[Any]) -> None:
    with (RAW / name).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(
            [["Synthetic data: all of it is made up"], header, *rows]
        )


def write_project() -> None:
    files = {
        "zones": "zones.geojson",
        "sites": "stations.csv",
        "calls": "calls.csv",
        "roads": "roads.osm",
    }
    sources = {kind: Source(RAW / name) for kind, name in files.items()}
    area = import_data(
        Area(),
        Choices(sources, Settings(traffic=(0.85, 1.4), ring=("R1",), keep_calls=True)),
        Watch(),
    ).area
    urgent = Settings(where=("type=urgent",), demand_set="urgent calls")
    area = import_data(area, Choices({"calls": sources["calls"]}, urgent), Watch()).area
    area = replace(
        area, sources=("Synthetic data: the zones, stations, calls and roads are all made up.",)
    )
    scenarios = tuple(Scenario(*scenario) for scenario in SCENARIOS)
    save_project(Project("Synthetic city", area, scenarios), EXAMPLES / "synthetic-city.json")


if __name__ == "__main__":
    RAW.mkdir(exist_ok=True)
    chance = np.random.default_rng(0)
    write_roads()
    write_calls(chance, *write_zones(chance), write_sites())
    write_project()
