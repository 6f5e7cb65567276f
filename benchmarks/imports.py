"""Call logs against pandas, routing against NetworkX, and project files against json."""

import json
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from benchmarks import cases
from benchmarks.harness import apart, ratio, row, table, timed
from desktop_app.exchange.choices import Choices, Source
from desktop_app.exchange.importing import import_data
from desktop_app.model.roads import RoadClass, Roads, Streets
from desktop_app.routing import road_times, router
from solvers.travel.ground import distance_table
from stationplan import Area, Watch, build_project, open_project, save_project

TIMES = ["received", "dispatched", "on scene", "clear"]
SPELLINGS = {"ISO": "%Y-%m-%d %H:%M:%S", "US": "%m/%d/%Y %I:%M:%S %p"}


def write_log(path: Path, rows: int, spelling: str) -> None:
    rng = np.random.default_rng(0)
    incident = np.cumsum(rng.random(rows) < 0.7)
    start = np.sort(rng.integers(0, 365 * 86_400, rows + 1))[incident] + 1_767_225_600
    steps = start + np.cumsum(
        rng.exponential(np.array([[1e-3], [90], [400], [2400]]), (4, rows)), axis=0
    ).astype(int)
    places = rng.normal([-30, 45], 0.05, (rows + 1, 2)).round(6)[incident]
    columns: dict[str, Any] = {
        "incident": incident,
        "type": rng.choice(["medical", "fire", "traffic"], rows),
    }
    columns |= {"longitude": places[:, 0], "latitude": places[:, 1]}
    columns |= {
        name: pl.Series(step * 1000).cast(pl.Datetime("ms")) for name, step in zip(TIMES, steps)
    }
    pl.DataFrame(columns).write_csv(path, datetime_format=spelling)


def our_log(path: Path) -> Callable[[], int]:
    return lambda: len(import_data(Area(), Choices({"calls": Source(path)}), Watch()).area.zones)


def pandas_log(path: Path, spelling: str) -> Callable[[], int]:
    import pandas

    return lambda: len(pandas.read_csv(path, parse_dates=TIMES, date_format=spelling))


def street_grid(side: int) -> Area:
    """Return 5,000 zones and 200 sites on a grid of streets, a fifth of them one-way."""
    rng = np.random.default_rng(0)
    node = np.arange(side**2).reshape(side, side)
    nodes = np.stack(np.meshgrid(np.arange(side), np.arange(side)), axis=-1).reshape(
        -1, 2
    ) * 0.002 + [-30, 45]
    tail = np.append(node[:, :-1], node[:-1])
    head = np.append(node[:, 1:], node[1:])
    none = np.zeros(len(tail), dtype=np.intp)
    streets = Streets(
        nodes,
        tail,
        head,
        none,
        none,
        rng.choice([30.0, 50, 70], len(tail)),
        rng.random(len(tail)) < 0.2,
    )
    zones, sites = (
        {"x": p[:, 0], "y": p[:, 1]}
        for p in (rng.uniform(nodes[0], nodes[-1], (n, 2)) for n in (5000, 200))
    )
    roads = Roads(streets, (RoadClass("road", 40),), (("", ""),))
    return replace(build_project(zones, sites, crs="EPSG:4326").area, roads=roads)


def write_roads(path: Path) -> None:
    """Write a synthetic grid of a million edges, in lines of ten edges."""
    import pyogrio.raw
    import shapely

    node = np.arange(711**2).reshape(711, 711)
    points = np.column_stack(np.divmod(node.ravel(), 711)) * 0.0007 + [10, 45]
    blocks = np.arange(71)[:, None] * 10 + np.arange(11)
    lines = np.vstack([node[:, blocks], node.T[:, blocks]]).reshape(-1, 11)
    if path.suffix == ".gpkg":
        shapes = shapely.to_wkb(shapely.linestrings(points[lines]))
        speeds = [np.full(len(lines), 50)]
        pyogrio.raw.write(
            path, shapes, speeds, ["kph"], crs="EPSG:4326", geometry_type="LineString"
        )
        return
    with path.open("w") as file:
        file.write('<osm version="0.6">\n')
        for at, (x, y) in enumerate(points, 1):
            file.write(f'<node id="{at}" lon="{x:.6f}" lat="{y:.6f}"/>\n')
        for at, line in enumerate(lines + 1, 1):
            nodes = "".join(f'<nd ref="{own}"/>' for own in line)
            file.write(f'<way id="{at}">{nodes}<tag k="highway" v="residential"/></way>\n')
        file.write("</osm>\n")


def our_roads(path: Path) -> Callable[[], int]:
    rng = np.random.default_rng(0)
    sources = {"roads": Source(path)}
    for kind, size in (("zones", 5000), ("sites", 50)):
        points = rng.uniform([10, 45], [10.49, 45.49], (size, 2))
        rows = (f"{kind}{at},{x},{y}" for at, (x, y) in enumerate(points))
        sources[kind] = Source(text="\n".join(["id,lon,lat", *rows]))
    return lambda: import_data(Area(), Choices(sources), Watch()).area.times().size


def gdal_roads(path: Path) -> Callable[[], int]:
    import pyogrio.raw

    return lambda: len(pyogrio.raw.read(path, layer="lines" if path.suffix == ".osm" else 0)[2])


def with_networkx(area: Area) -> np.ndarray:
    """Points join the roads as they do for us; only the shortest paths differ."""
    import networkx

    assert area.roads is not None
    streets = area.roads.streets
    cost, off_road = router.edge_costs(area.roads, "min")
    network = router.network_of(area.roads)
    sources, first = network.snap(area.sites.xy)
    targets, last = network.approaches(area.zones.xy)
    graph = networkx.DiGraph()
    back = ~streets.one_way
    graph.add_weighted_edges_from(zip(streets.tail.tolist(), streets.head.tolist(), cost.tolist()))
    graph.add_weighted_edges_from(
        zip(streets.head[back].tolist(), streets.tail[back].tolist(), cost[back].tolist())
    )
    reached = (
        networkx.single_source_dijkstra_path_length(graph, source) for source in sources.tolist()
    )
    by_node = (
        np.array([own.get(node, np.inf) for node in range(len(streets.nodes))]) for own in reached
    )
    by_road = np.array([(own[targets] + off_road * last).min(axis=1) for own in by_node]).T
    apart_km = distance_table(area.zones.xy, area.sites.xy, "euclidean", on_earth=True)
    direct = np.where(apart_km <= last[:, :1] + first, off_road * apart_km, np.inf)
    return np.minimum(by_road + off_road * first, direct)


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "calls.csv")
        table(
            "A call log, to hexagons and totals",
            "rows",
            "dates",
            "seconds",
            "GB",
            "pandas, seconds",
            "times pandas",
        )
        for rows, name in ((100_000, "ISO"), (1_000_000, "ISO"), (1_000_000, "US")):
            write_log(path, rows, SPELLINGS[name])
            ours = apart(our_log, path)
            peer = apart(pandas_log, path, SPELLINGS[name])
            row(
                f"{rows:,}",
                name,
                ours.time,
                f"{ours.gigabytes:.2f}",
                peer.time,
                f"{ours.seconds / peer.seconds:.2f}",
            )

        table("A million road edges", "file", "seconds", "GB", "GDAL's reading alone, seconds")
        for name in ("roads.osm", "roads.gpkg"):
            write_roads(Path(folder, name))
            ours = apart(our_roads, Path(folder, name))
            row(
                name, ours.time, f"{ours.gigabytes:.2f}", apart(gdal_roads, Path(folder, name)).time
            )

        table(
            "Road times for 5,000 zones and 200 sites",
            "road nodes",
            "seconds",
            "NetworkX, seconds",
            "faster by",
            "largest difference, min",
        )
        area = street_grid(200)
        ours = timed(lambda: road_times.routed(area, Watch()).times())
        peer = timed(lambda: with_networkx(area))
        row(
            "40,000",
            ours.time,
            peer.time,
            ratio(peer, ours.seconds),
            f"{abs(ours.value - peer.value).max():.0e}",
        )

        table("A project of 10,000 zones and 500 sites", "step", "seconds", "times json.load")
        path = Path(folder, "city.json")
        project = cases.city(10_000, 500)
        first = timed(lambda: save_project(project, path))
        peer = timed(lambda: json.loads(path.read_bytes()), 5)
        opened = open_project(path)
        steps = {
            "json.load": peer,
            "open": timed(lambda: open_project(path), 5),
            "save": timed(lambda: save_project(opened, path), 5),
            "open, and unpack the times for a first solve": timed(
                lambda: open_project(path).area.times(), 5
            ),
            "first save of new times, which packs them": first,
        }
        for step, found in steps.items():
            row(step, found.time, f"{found.seconds / peer.seconds:.1f}")
