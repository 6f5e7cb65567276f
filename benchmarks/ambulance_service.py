"""A synthetic ambulance service whose truth is known. It shares no code with the fit or the engine.

Patients go to the nearer hospital more often than not, and handovers are gamma, longer at one
hospital and in the evening. A free vehicle drives to its station at right angles, and can be sent.
"""

import heapq
import random
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.service import SEA, SITES, START, Call, Service

HOSPITALS = {"General": (0.5, -0.5), "St Anne": (5.0, 3.5)}
FLEET = {"Centre": 4, "Harbour": 3, "Heath": 1, "Mill": 3, "Quarry": 2}
_COLUMNS = "received,dispatch,en_route,arrival,left_scene,at_hospital,clear"
Point = tuple[float, float]


def _minutes(start: Point, end: Point) -> float:
    km = abs(start[0] - end[0]) + abs(start[1] - end[1])
    return 2.2 * km**0.5 if km < 3 else 1.9 + km / 1.57


@dataclass
class _Vehicle:
    name: str
    site: str
    origin: Point
    free_at: float = 0.0

    def place(self, now: float) -> Point:
        home = SITES[self.site]
        done = min((now - self.free_at) / (1.4 * _minutes(self.origin, home) + 1e-9), 1)
        x, y = self.origin
        return x + done * (home[0] - x), y + done * (home[1] - y)


def jobs(
    days: int, seed: int, handover: float = 0
) -> Iterator[tuple[Call, _Vehicle, str, list[Any]]]:
    """Yield each call with its vehicle, hospital and times. `handover` minutes are added."""
    calls = Service(calls_per_hour=5.5).calls(days, seed)
    fleet = [
        _Vehicle(f"{site} {at}", site, SITES[site])
        for site, size in FLEET.items()
        for at in range(size)
    ]
    chance = random.Random(seed)
    coming = sorted(
        (call.received + chance.gammavariate(3, 0.4), at) for at, call in enumerate(calls)
    )
    coming.reverse()
    waiting: list[tuple[bool, float, int]] = []
    now = 0.0
    while coming or waiting:
        ready = max(min(vehicle.free_at for vehicle in fleet), now)
        if coming and (not waiting or coming[-1][0] <= ready):
            now, at = coming.pop()
            heapq.heappush(waiting, (not calls[at].urgent, now, at))
            continue
        now, at = ready, heapq.heappop(waiting)[2]
        call, own = calls[at], random.Random(f"{seed} {at}")
        scene = call.x, call.y
        free = (vehicle for vehicle in fleet if vehicle.free_at <= now)
        sent = min(free, key=lambda vehicle: _minutes(vehicle.place(now), scene))
        times: list[Any] = [call.received, now, now + own.uniform(0.3, 1.2)]
        times.append(times[-1] + _minutes(sent.place(now), scene) * own.gammavariate(14, 1 / 14))
        left = times[-1] + own.weibullvariate(20, 1.6)
        hospital = ""
        if own.random() < (0.75 if call.urgent else 0.5):
            hospital = sorted(HOSPITALS, key=lambda name: _minutes(scene, HOSPITALS[name]))[
                own.random() < 0.25
            ]
            there = left + 1.4 * _minutes(scene, HOSPITALS[hospital]) * own.uniform(0.7, 1.3)
            mean = (34 if hospital == "General" else 22) * (1.3 if now // 60 % 24 >= 17 else 1)
            times += [left, there, there + own.gammavariate(2.5, mean / 2.5) + handover]
        else:
            times += [None, None, left + own.uniform(0, 15)]
        sent.origin, sent.free_at = HOSPITALS.get(hospital, scene), times[-1]
        yield call, sent, hospital, times


def truth(standard: float, days: int, handover: float = 0) -> float:
    """Return the share of calls in time, on calls that no log holds."""
    return float(
        np.mean([times[3] - times[0] <= standard for *_, times in jobs(days, -1, handover)])
    )


def write(folder: Path, days: int, stations: bool = True) -> None:
    """Write calls.csv, sites.csv and hospitals.csv. The call signs tell no station."""

    def place(point: Point) -> str:
        return ",".join(f"{degrees:.5f}" for degrees in SEA.restore(np.array([point]))[0])

    signs: dict[str, str] = {}
    lines = [f"call,longitude,latitude,priority,unit,unit_type,station,hospital,{_COLUMNS}"]
    for at, (call, vehicle, hospital, times) in enumerate(jobs(days, 1)):
        sign = signs.setdefault(vehicle.name, f"Q{chr(65 + len(signs))}")
        kind = "MEDIC" if vehicle.name[-1] in "01" else "PRIVATE"
        stamps = [
            "" if time is None else f"{START + timedelta(seconds=round(60 * time))}"
            for time in times
        ]
        cells = (
            at,
            place((call.x, call.y)),
            2 - call.urgent,
            sign,
            kind,
            vehicle.site * stations,
            hospital,
        )
        lines.append(",".join(map(str, [*cells, *stamps])))
    (folder / "calls.csv").write_text("\n".join(lines))
    sites = [
        f"{name},{place(point)},{'yes' if name in FLEET else 'no'}" for name, point in SITES.items()
    ]
    (folder / "sites.csv").write_text("\n".join(["name,longitude,latitude,existing", *sites]))
    hospitals = [f"{name},{place(point)}" for name, point in HOSPITALS.items()]
    (folder / "hospitals.csv").write_text("\n".join(["name,longitude,latitude", *hospitals]))
