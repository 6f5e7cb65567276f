"""Vehicles that move: Edmonton beside JEMSS, a longer handover, and San Francisco's shifts."""

import tempfile
import zipfile
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import polars as pl
from scipy.sparse.csgraph import dijkstra

import stationplan as sp
from benchmarks import ambulance_service, cases
from benchmarks.harness import row, solved, table, timed
from benchmarks.logs import CASES, fitted, real_project
from desktop_app.base.values import Json
from desktop_app.calls.fleets import EngineFleet
from desktop_app.calls.movement import Movement
from desktop_app.calls.waypoints import Waypoints
from desktop_app.evaluation.basis import Basis
from desktop_app.evaluation.service_model import ServiceModel
from desktop_app.evaluation.simulation import outcome_of
from desktop_app.model.calibration import Carried
from desktop_app.model.deployment import MoveUp
from desktop_app.model.places import Places
from desktop_app.model.roads import OFF_ROAD, RoadClass, Roads, Streets
from desktop_app.model.standards import Standard
from desktop_app.routing.road_times import routed
from desktop_app.routing.router import edge_costs, network_of
from desktop_app.sdk.simulation_parameters import SimulationParameters
from solvers.arrays import Floats, Ints
from solvers.fitting.spreads import middles
from solvers.travel.ground import km_between

EDMONTON: Json = {
    "standard": 8,
    "standards": ["Routine=12"],
    "priorities": ["Urgent=75%", "Routine=25%"],
    "total_calls": 8,
    "handling": 2 / 3,
    "scatter": 0,
    "carried": 0.75,
    "scene_minutes": 12,
    "handover_minutes": 30.4,
}
JEMSS_TABLE = tuple(map(str, (9, 13, 12, 4, 7, 11, 2, 8, 6, 15, 3, 4, 7, 2, 10, 8)))
# Its per cent in time, and its moves a call.
JEMSS = {"static": (67.2, 0), "its table": (73.1, 2.79)}


def edmonton(folder: Path) -> tuple[sp.Project, float]:
    """Return the city on its roads' times under lights, and how much longer a normal drive is."""
    nodes = pl.read_csv(folder / "nodes.csv.gz")
    points = nodes.select("longitude", "latitude").to_numpy()
    arcs = pl.read_csv(folder / "arcs.csv.gz")
    tail, head = arcs.select("from", "to").to_numpy().T - 1
    speed = 60 * km_between(points[tail], points[head]) / arcs["minutes_urgent"].to_numpy()
    is_motorway = (nodes["off_road_access"].to_numpy()[[tail, head]] == 0).any(axis=0)
    none = np.zeros(len(arcs), dtype=np.intp)
    streets = Streets(points, tail, head, is_motorway.astype(np.intp), none, speed, none == 0)
    classes = RoadClass("primary", 60), RoadClass("motorway", 90), RoadClass(OFF_ROAD, 45)
    project = sp.Project(area=sp.Area(crs="EPSG:4326", roads=Roads(streets, classes, (("", ""),))))
    with (
        tempfile.TemporaryDirectory() as scratch,
        zipfile.ZipFile(folder / "population.zip") as packed,
    ):
        # Its cells are all of one size, so their densities are in proportion to people.
        people = Path(scratch, "people.tif")
        people.write_bytes(packed.read(packed.namelist()[0]))
        files: Json = {"sites": folder / "stations.csv", "hospitals": folder / "hospitals.csv"}
        project = sp.import_files(
            project, **files, population=people, hexagons=0.4, candidates="none", say=len
        )
    sites = (site | {"existing": site["vehicles"] > 0} for site in project.area.sites.rows)
    area = routed(replace(project.area, sites=Places(tuple(sites))), sp.Watch())
    slower = arcs["minutes_normal"].to_numpy().sum() / arcs["minutes_urgent"].to_numpy().sum()
    return replace(project, area=area), float(slower)


@dataclass(frozen=True, eq=False)
class _ByNearestNode(Waypoints):
    """JEMSS joins a place to its nearest node. Our router takes the best of several approaches."""

    def _travel(self, points: Floats, starts: Floats) -> Floats:
        assert self.area.roads is not None
        network = network_of(self.area.roads)
        minutes, off_road = edge_costs(self.area.roads, "min")
        (ends, to_end), (origins, to_start) = network.snap(points), network.snap(starts)
        graph = network.graph(minutes)
        on_roads = np.array([dijkstra(graph, indices=origin)[ends] for origin in origins]).T
        return on_roads + off_road * np.add.outer(to_end, to_start)


@dataclass(frozen=True, eq=False)
class _AsJemss(ServiceModel):
    @cached_property
    def movement(self) -> Movement:
        return Movement(self.classes, self.transport, _ByNearestNode(self.area, self.demand.places))

    def zone_travel(self, sites: Ints) -> Floats:
        assert self.movement.waypoints is not None
        return self.movement.waypoints.to_places_from(self.area.sites.xy[sites])


def as_jemss(area: sp.Area, slower: float) -> Basis:
    """Return the assumed model with JEMSS's own distributions, speeds and ways on to the roads."""
    model = Basis.of(area, SimulationParameters(**EDMONTON, calls=400_000)).model
    exponential = -np.log1p(-middles(1000))
    scene = tuple(12 * exponential / exponential.mean())
    carried = {"carried": Carried(share=0.75, scene=scene, stay=scene)}
    urgent, routine = (known.model_copy(update=carried) for known in model.classes)
    routine = routine.model_copy(update={"trip": routine.trip.model_copy(update={"pace": slower})})
    parts = {"pace": slower, "to_post": slower, "handover": tuple(34.3 * exponential ** (1 / 2.5))}
    assert model.transport is not None
    transport = model.transport.model_copy(update=parts)
    given = area, model.parameters, model.demand, model.week, [urgent, routine]
    return Basis(_AsJemss(*given, transport=transport))


def beside_jemss(folder: Path) -> None:
    project, slower = edmonton(folder)
    basis = as_jemss(project.area, slower)
    given = EDMONTON | {"posts": project.area.sites.ids}
    solve = partial(sp.solve, project, sp.Scenario("Ours", "move-up", given))
    solve()
    ours = timed(partial(sp.solve, project, sp.Scenario("Ours", "move-up", given | {"seed": 1})))
    tables: dict[str, tuple[str, ...]] = {
        "static": (),
        "its table": JEMSS_TABLE,
        "our table": tuple(ours.value.result.details["table"]),
    }
    table(
        "Edmonton", "plan", "in time, %", "JEMSS", "moves a call", "JEMSS", "million calls a second"
    )
    stream = basis.model.draw(400_000, np.random.default_rng(0)).calls.for_fleet([""])
    for name, posts in tables.items():
        fleet = replace(basis.today, move_up=MoveUp(posts, ("",)) if posts else None)
        outcome = outcome_of(basis, fleet)
        moves = next((one.value for one in outcome.measures if one.key == "moves_a_call"), 0)
        engine = EngineFleet.of(basis.area, fleet)
        played = timed(
            partial(basis.model.dispatch, basis.geography(engine.sites), engine.fleet, stream), 3
        )
        share, their_moves = JEMSS.get(name, ("", ""))
        row(
            name,
            round(100 * outcome.values["in-time"], 1),
            share,
            moves,
            their_moves,
            round(0.4 / played.seconds, 2),
        )
    figures = ours.value.result.performance
    today, plan = (100 * figures[side]["within_standard"] for side in ("today", "plan"))
    print(f"\nWith our router and distributions, it goes from {today:.1f}% to {plan:.1f}%.")
    print(f"Our table took {ours.time} s: {', '.join(tables['our table'])}.")


def longer_handover() -> None:
    table("Ten more minutes of handover", "log", "today, %", "true", "change, points", "true")
    before, after = (100 * ambulance_service.truth(10, 1500, minutes) for minutes in (0, 10))
    for stations in (True, False):
        with tempfile.TemporaryDirectory() as scratch:
            ambulance_service.write(Path(scratch), 120, stations)
            files: Json = {
                kind: Path(scratch, f"{kind}.csv") for kind in ("calls", "sites", "hospitals")
            }
            project = sp.import_files(**files, keep_calls=True, say=len)
        found = solved(project, "process", standard=10, handover_change=10).performance or {}
        today, change = (100 * found[side]["within_standard"] for side in ("today", "change"))
        name = "with stations" if stations else "call signs alone"
        row(name, *(round(value, 1) for value in (today, before, change, after - before)))


def san_francisco(logs: Path) -> None:
    case = CASES[2]
    hospitals = logs / case.folder / "hospitals.csv"
    project = sp.import_files(real_project(logs, case), hospitals=hospitals, say=len)
    standards = (Standard(name="Ten", minutes=case.standard, where=case.where),)
    project = replace(project, area=replace(project.area, standards=standards))
    project = fitted(project, last_day=case.last_fitted, where=case.where, test=True)
    tested = project.area.calibrations[-1].tested
    assert tested is not None
    print(f"\nSan Francisco: {tested.predicted} predicted, and {tested.observed} observed.")
    table(
        "San Francisco's ambulances", "question", "seconds", "today, %", "plan, %", "busy", "wait"
    )
    given: Json
    for title, plugin, given in (
        ("30 s less handling", "process", {"handling_change": -0.5}),
        ("Shifts, with today's hours", "shifts", {}),
        ("Shifts for 78%", "shifts", {"target": 0.78}),
        ("A table", "move-up", {}),
    ):
        run = timed(partial(solved, project, plugin, **given))
        result = run.value
        shares = (result.performance[side]["within_standard"] for side in ("today", "plan"))
        loads = (result.details["figures"][key] for key in ("busy", "waited"))
        row(title, run.time, *(round(100 * share, 1) for share in (*shares, *loads)))


def run() -> None:
    longer_handover()
    if folder := cases.data("jemss-edmonton"):
        beside_jemss(folder)
    if logs := cases.data("logs"):
        san_francisco(logs)
