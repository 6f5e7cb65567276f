"""Write the synthetic city's raw files, and the example project that is made from them."""

import csv
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import stationplan as sp
from desktop_app.app.preparing import fit_study
from desktop_app.model.costs import Prices
from desktop_app.model.deployment import UnitGroup
from desktop_app.model.standards import Standard
from scripts.city import logs, town

EXAMPLES = Path(__file__).parents[2] / "assets" / "examples"
RAW = EXAMPLES / "synthetic-city"
PRICES = Prices(
    currency="$",
    station=2_500_000,
    station_yearly=120_000,
    sale=600_000,
    vehicle=250_000,
    vehicle_yearly=50_000,
    crew_yearly=800_000,
    on_call_yearly=200_000,
)
# Each with its name, its model, its parameters and the question that it was asked as.
SCENARIOS: list[tuple[str, str, dict[str, Any], str]] = [
    (
        "A ten-year programme",
        "programme",
        {
            "years": list(range(2027, 2037)),
            "build_years": 1,
            "budget": 900_000,
            "running_budget": 2_000_000,
        },
        "programme",
    ),
    ("Best use of $1 million", "budget", {"yearly": 1_000_000, "capital": 5_000_000}, "budget"),
    (
        "90% in 10 minutes",
        "fuzzy-cover",
        {"standard": 10, "share": 0.9, "closed_vehicles": "moved"},
        "",
    ),
    ("Move two stations", "max-cover", {"standard": 10, "stations": 5, "moves": 2}, ""),
    ("Shortest mean", "p-median", {"stations": 5, "standard": 10}, ""),
    ("Nobody far", "p-center", {"stations": 5, "standard": 10}, ""),
    ("Twelve ambulances", "batch-fleet", {"urgent": 10, "ordinary": 18, "fleet": 12, "cap": 4}, ""),
    (
        "On the ring road",
        "ring-center",
        {"centers": 3, "per_ring": 3, "slack": 0.05, "closed_vehicles": "moved"},
        "",
    ),
]


def write_table(name: str, header: list[str], rows: Iterable[Any]) -> None:
    with (RAW / name).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(
            [["Synthetic data: all of it is made up"], header, *rows]
        )


def placed(km: tuple[float, float], roads: town.Roads) -> list[str]:
    node = roads.points[roads.nearest(np.array([km]))]
    return [f"{degrees:.5f}" for degrees in town.SEA.restore(node)[0]]


def write_sites(name: str, units: list[logs.Unit], roads: town.Roads) -> None:
    today = Counter(unit.station for unit in units)
    rows = (
        [f"S{at:02}", site, *placed(km, roads), "yes" if today[site] else "no", today[site] or ""]
        for at, (site, km) in enumerate(town.SITES.items(), 1)
    )
    write_table(name, ["id", "name", "longitude", "latitude", "existing", "vehicles"], rows)


def write_raw_files() -> None:
    rng = np.random.default_rng(0)
    roads = town.Roads(rng)
    roads.write(RAW / "roads.osm")
    town.write_zones(rng, RAW / "zones.geojson")
    write_sites("stations.csv", logs.AMBULANCES, roads)
    write_sites("fire-stations.csv", logs.ENGINES, roads)
    hospitals = ([name, *placed(km, roads)] for name, km in town.HOSPITALS.items())
    write_table("hospitals.csv", ["name", "longitude", "latitude"], hospitals)
    write_table("calls.csv", logs.AMBULANCE_HEADER, logs.ambulance_rows(rng, roads))
    write_table("fire-calls.csv", logs.FIRE_HEADER, logs.fire_rows(rng, roads))


def write_project() -> None:
    project = sp.import_files(
        zones=RAW / "zones.geojson",
        sites=RAW / "stations.csv",
        calls=RAW / "calls.csv",
        roads=RAW / "roads.osm",
        hospitals=RAW / "hospitals.csv",
        traffic="0.85,1.4",
        ring="R1",
        keep_calls=True,
    )
    project = sp.import_files(project, where="type=urgent", demand_set="urgent calls")
    ids = dict(zip(project.area.sites.labels, project.area.sites.ids))
    crews = Counter((unit.station, unit.staff) for unit in logs.AMBULANCES)
    area = replace(
        project.area,
        sources=("Synthetic data: the zones, stations, calls, roads and prices are all made up.",),
        standards=(Standard(name="First ambulance", minutes=10, share=0.85),),
        fleet=tuple(
            UnitGroup(site=ids[station], vehicles=vehicles, staff=staff)
            for (station, staff), vehicles in crews.items()
        ),
        prices=PRICES,
    )
    scenarios = tuple(
        sp.Scenario(name, plugin, given, question=key) for name, plugin, given, key in SCENARIOS
    )
    project = sp.Project("Synthetic city", area, scenarios)
    sp.save_project(sp.run_study(project, fit_study(project)), EXAMPLES / "synthetic-city.json")


if __name__ == "__main__":
    RAW.mkdir(exist_ok=True)
    write_raw_files()
    write_project()
