"""A synthetic service whose truth is known, to try predictions of changes on.

It shares no code with the fit or the engine, and breaks their assumptions on purpose. Calls come
in bursts and move about by the hour. Streets run at right angles, a river slows those who cross
it, and rush hours slow everyone. Vehicles speed up and brake, and go off the road for repairs.
The parts of a response are gamma, uniform and Weibull.
"""

import csv
import heapq
import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np

from solvers.travel.ground import LocalMap

SEA = LocalMap(-30.0, 45.0)
START = datetime(2026, 1, 5)
SITES = {
    "Centre": (0.0, 0.5),
    "Harbour": (-3.5, -2.0),
    "Heath": (-2.5, 4.0),
    "Mill": (4.0, 3.0),
    "Quarry": (3.0, -3.5),
    "Beacon": (7.5, 5.5),
    "Marsh": (-7.0, 1.0),
    "Ferry": (0.0, -6.0),
}
TODAY = {"Centre": 3, "Harbour": 2, "Heath": 1, "Mill": 2, "Quarry": 2}
# x, y, spread in km, and weight by day and by night.
_TOWNS = [(0, 0, 2.0, 5, 3), (-4, -1.5, 1.8, 2, 2), (6, 4.5, 1.5, 1.5, 2), (0, 0, 4.5, 2, 2.5)]
_RIVER_X = 1.8
LOGS = ("full", "no-station", "one-time", "bare")


class Call(NamedTuple):
    received: float
    x: float
    y: float
    urgent: bool
    vehicles: int


class Run(NamedTuple):
    """One vehicle's minutes on one call."""

    call: int
    unit: str
    site: str
    dispatched: float
    en_route: float
    arrived: float
    cleared: float


@dataclass(frozen=True)
class Service:
    calls_per_hour: float = 4.5
    job_minutes: float = 42.0
    # Whether a vehicle that has cleared takes no call until it is back at its station.
    drives_home: bool = False

    def calls(self, days: int, seed: int, growth: float = 1.0) -> list[Call]:
        chance = random.Random(seed)
        calls = []
        for hour in range(24 * days):
            by_day = 8 <= hour % 24 < 20
            rate = self.calls_per_hour * growth * (1 + 0.45 * math.sin((hour - 8) * math.pi / 12))
            rate *= (1.15 if hour // 24 % 7 in (4, 5) else 0.94) * chance.gammavariate(25, 1 / 25)
            minute = chance.expovariate(rate / 60)
            while minute < 60:
                weights = [town[3 if by_day else 4] for town in _TOWNS]
                x, y, spread, _, _ = chance.choices(_TOWNS, weights)[0]
                urgent = chance.random() < 0.4
                vehicles = 2 if urgent and chance.random() < 0.2 else 1
                place = chance.gauss(x, spread), chance.gauss(y, spread)
                calls.append(Call(60 * hour + minute, *place, urgent, vehicles))
                minute += chance.expovariate(rate / 60)
        return calls

    def play(self, calls: Sequence[Call], plan: Mapping[str, int], seed: int) -> list[Run]:
        chance = random.Random(seed)
        free = {f"{site} {at + 1}": site for site, size in plan.items() for at in range(size)}
        home = dict(free)
        order = count()
        events: list[tuple[float, int, int | str]] = []
        for at, call in enumerate(calls):
            handling = chance.gammavariate(3, 0.35 if call.urgent else 0.7)
            events.append((call.received + handling, next(order), at))
        heapq.heapify(events)
        waiting: list[tuple[bool, float, int]] = []
        runs = []
        while events:
            now, _, news = heapq.heappop(events)
            if isinstance(news, str):
                free[news] = home[news]
            else:
                for _ in range(calls[news].vehicles):
                    heapq.heappush(waiting, (not calls[news].urgent, now, news))
            while waiting and free:
                at = heapq.heappop(waiting)[2]
                call = calls[at]
                drives = {site: _drive(site, call) for site in set(free.values())}
                unit = min(free, key=lambda own: drives[free[own]])
                site = free.pop(unit)
                en_route = now + chance.uniform(0.4, 1.4 if 7 <= now // 60 % 24 < 23 else 2.2)
                slow = (1.15 if now // 60 % 24 in (7, 8, 16, 17) else 1) * (
                    1 if call.urgent else 1.2
                )
                arrived = en_route + _drive(site, call) * slow * chance.gammavariate(14, 1 / 14)
                job = self.job_minutes * (1.2 if call.urgent else 0.85)
                cleared = arrived + chance.weibullvariate(job / 0.9, 1.5)
                runs.append(Run(at, unit, site, now, en_route, arrived, cleared))
                back = self.drives_home * (arrived - en_route)
                repairs = chance.uniform(30, 120) if chance.random() < 0.03 else 0
                heapq.heappush(events, (cleared + repairs + back, next(order), unit))
        return runs

    def truth(
        self, plan: Mapping[str, int], standard: float, days: int, growth: float = 1.0
    ) -> float:
        """Return the share of calls in time, on calls that no log holds."""
        calls = self.calls(days, -1, growth)
        first = np.full(len(calls), np.inf)
        for run in self.play(calls, plan, -1):
            first[run.call] = min(first[run.call], run.arrived)
        return float((first - [call.received for call in calls] <= standard).mean())

    def write(
        self, folder: Path, days: int, seed: int = 1, plan: Mapping[str, int] = TODAY
    ) -> None:
        """Write sites.csv, and each of the LOGS, which tell less and less."""
        calls = self.calls(days, seed)
        points = SEA.restore(np.array([(call.x, call.y) for call in calls])).round(5).tolist()
        full = []
        bare: dict[int, list[object]] = {}
        for run in sorted(self.play(calls, plan, seed), key=lambda own: (own.call, own.arrived)):
            call = calls[run.call]
            head = [run.call, *points[run.call], 1 if call.urgent else 2, _clock(call.received)]
            full.append([*head, *map(_clock, run[3:]), run.unit, run.site])
            bare.setdefault(run.call, [*head, round(60 * (run.arrived - call.received)), run.site])
        titles = ["incident", "longitude", "latitude", "priority", "received"]
        steps = ["dispatched", "en route", "on scene", "clear"]
        _write(folder / "full.csv", [*titles, *steps, "unit", "station"], full)
        _write(folder / "no-station.csv", [*titles, *steps], [row[:-2] for row in full])
        titles.append("response seconds")
        _write(folder / "one-time.csv", [*titles, "station"], list(bare.values()))
        _write(folder / "bare.csv", titles, [row[:-1] for row in bare.values()])
        spots = SEA.restore(np.array(list(SITES.values()))).round(5).tolist()
        sites = [
            [name, *spot, "yes" if name in plan else "no", plan.get(name, "")]
            for name, spot in zip(SITES, spots)
        ]
        _write(folder / "sites.csv", ["id", "longitude", "latitude", "existing", "vehicles"], sites)


# A plan, and the factor by which calls grow.
CHANGES: dict[str, tuple[dict[str, int], float]] = {
    "Today": (TODAY, 1.0),
    "Add two at a station": (TODAY | {"Heath": 3}, 1.0),
    "Add two at new sites": (TODAY | {"Beacon": 1, "Marsh": 1}, 1.0),
    "Move one to a new site": (TODAY | {"Quarry": 1, "Beacon": 1}, 1.0),
    "Move a station": (TODAY | {"Harbour": 0, "Ferry": 2}, 1.0),
    "Lose two vehicles": (TODAY | {"Centre": 2, "Mill": 1}, 1.0),
    "Close a station": (TODAY | {"Mill": 0}, 1.0),
    "All at one station": ({"Centre": 10}, 1.0),
    "Calls grow by 30%": (TODAY, 1.3),
}


def _drive(site: str, call: Call) -> float:
    x, y = SITES[site]
    km = 0.6 * (abs(x - call.x) + abs(y - call.y)) + 0.45 * math.hypot(x - call.x, y - call.y)
    crossing = 0.5 * ((x < _RIVER_X) != (call.x < _RIVER_X))
    return crossing + (2.1 * math.sqrt(km) if km < 1 else 1.05 + 1.05 * km)


def _clock(minute: float) -> str:
    return (START + timedelta(minutes=minute)).strftime("%Y-%m-%d %H:%M:%S")


def _write(path: Path, titles: list[str], rows: Sequence[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([titles, *rows])
