"""Three years of the synthetic city's calls, each answered by the nearest free vehicles."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from scripts.city.town import HOSPITALS, SEA, SITES, Roads, homes
from solvers.arrays import Floats

START = datetime(2024, 1, 1)
DAYS = 1096
# A year's growth of the calls, and of those in the suburb to the east.
_GROWTH, _EASTERN_GROWTH = 1.02, 1.1


class Unit(NamedTuple):
    name: str
    station: str
    staff: int
    turnout: float


AMBULANCES = [
    Unit(f"{station} {number}", station, 2, 1.0)
    for station, vehicles in {
        "Harbour": 1,
        "Market": 2,
        "Mill Lane": 1,
        "Meadow": 1,
        "Quarry": 1,
    }.items()
    for number in range(1, vehicles + 1)
]
ENGINES = [
    Unit("E1", "Market", 5, 1.3),
    Unit("E2", "Market", 4, 1.3),
    Unit("E3", "Harbour", 4, 1.3),
    Unit("E4", "Mill Lane", 4, 1.3),
    Unit("E5", "Beacon", 4, 1.3),
    Unit("E6", "Windmill", 4, 4.5),
]
_TIMES = ["received", "dispatched", "en route", "on scene"]
AMBULANCE_HEADER = [
    "incident", "type", "longitude", "latitude", "unit", "station", "hospital",
    *_TIMES, "left scene", "at hospital", "clear",
]  # fmt: skip
FIRE_HEADER = [
    "incident",
    "type",
    "longitude",
    "latitude",
    "unit",
    "station",
    "staff",
    *_TIMES,
    "clear",
]


def ambulance_rows(rng: np.random.Generator, roads: Roads) -> Iterator[list[Any]]:
    minutes, places = _calls(rng, 1.0)
    trips = roads.minutes(np.array([SITES[unit.station] for unit in AMBULANCES]), places)
    to_hospital = roads.minutes(np.array(list(HOSPITALS.values())), places)
    free = np.zeros(len(AMBULANCES))
    for call, (minute, place) in enumerate(zip(minutes, SEA.restore(places))):
        is_urgent = rng.random() < 0.35
        for sent in range(2 if is_urgent and rng.random() < 0.15 else 1):
            at, steps = _response(rng, AMBULANCES, free, minute, trips[call])
            steps.append(steps[-1] + rng.gamma(4, 5))
            nearest = int(to_hospital[call].argmin())
            is_carried = not sent and rng.random() < 0.7
            if is_carried:
                steps.append(steps[-1] + to_hospital[call, nearest] * rng.lognormal(0.1, 0.2))
                steps.append(steps[-1] + rng.gamma(3, (11, 7)[nearest]))
            free[at] = steps[-1] + 3
            times = _written(steps)
            yield [
                call + 1,
                "urgent" if is_urgent else "routine",
                *(f"{degrees:.4f}" for degrees in place),
                *AMBULANCES[at][:2],
                list(HOSPITALS)[nearest] * is_carried,
                *(times if is_carried else [*times[:4], "", "", times[4]]),
            ]


def fire_rows(rng: np.random.Generator, roads: Roads) -> Iterator[list[Any]]:
    minutes, places = _calls(rng, 0.2)
    trips = roads.minutes(np.array([SITES[unit.station] for unit in ENGINES]), places)
    free = np.zeros(len(ENGINES))
    kinds = ("building fire", 3, 75), ("outdoor fire", 1, 30), ("alarm", 1, 15), ("rescue", 2, 35)
    for call, (minute, place) in enumerate(zip(minutes, SEA.restore(places))):
        kind, vehicles, job = kinds[rng.choice(4, p=[0.14, 0.26, 0.45, 0.15])]
        for _ in range(vehicles):
            at, steps = _response(rng, ENGINES, free, minute, trips[call])
            steps.append(steps[-1] + rng.gamma(3, job / 3))
            free[at] = steps[-1] + 5
            degrees = (f"{degrees:.4f}" for degrees in place)
            yield [call + 1, kind, *degrees, *ENGINES[at][:3], *_written(steps)]


def _calls(rng: np.random.Generator, an_hour: float) -> tuple[Floats, Floats]:
    """Return each call's minute and place. There are `an_hour` at the start."""
    most = 1.5 * _EASTERN_GROWTH**3
    minutes = np.sort(rng.uniform(0, DAYS * 1440, round(most * an_hour * 24 * DAYS)))
    places = homes(rng, len(minutes))
    growth = np.where(places[:, 0] > 5.2, _EASTERN_GROWTH, _GROWTH) ** (minutes / 525_960)
    by_hour = 1 + 0.5 * np.sin((minutes / 60 - 9) * np.pi / 12)
    kept = rng.random(len(minutes)) < growth * by_hour / most
    return minutes[kept], places[kept]


def _response(
    rng: np.random.Generator, units: list[Unit], free: Floats, minute: float, trips: Floats
) -> tuple[int, list[float]]:
    """Return the unit that goes, and the minutes from the call's up to its arrival."""
    sent = np.maximum(minute + rng.gamma(3, 0.35), free)
    turnouts = np.array([unit.turnout for unit in units])
    at = int(np.argmin(np.where(sent > sent.min(), np.inf, turnouts + trips)))
    off = sent[at] + turnouts[at] * rng.gamma(8, 1 / 8)
    return at, [minute, sent[at], off, off + 0.5 + trips[at] * rng.lognormal(0.05, 0.2)]


def _written(steps: list[float]) -> list[str]:
    """As in many logs, only the first time has its date."""
    first, *later = (START + timedelta(minutes=step) for step in steps)
    return [f"{first:%Y-%m-%d %H:%M:%S}", *(f"{time:%H:%M:%S}" for time in later)]
