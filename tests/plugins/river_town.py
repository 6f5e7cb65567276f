"""A synthetic fire service on a plane, in km. A river runs along x = 0, with one bridge.

Its crews go training by day, singly or as a whole station. The log has a row for each call.
"""

from datetime import datetime, timedelta

import numpy as np

STATIONS = {
    "Ford": (-0.6, -3.5),
    "Quay": (2.6, -3.5),
    "Abbey": (-3.6, -3),
    "Bridge": (-2, 3),
    "Tower": (2, 3.5),
    "Common": (-3, 0),
    "Docks": (2.8, 0),
    "Heights": (-5, 3.5),
    "Works": (5, -2),
    "Lodge": (5, 3),
}
TODAY = dict(zip(STATIONS, [1, 2, 2, 1, 2, 1, 1, 2, 1, 2]))
BRIDGE = np.array([0, 3.0])
START = datetime(2026, 1, 5)
WHOLE_STATION = 0.04
VEHICLE_BY_DAY = 0.3


def km_from(site, places):
    over = np.hypot(*(BRIDGE - site)) + np.hypot(*(places - BRIDGE).T)
    return np.where(places[:, 0] * site[0] < 0, over, np.hypot(*(places - site).T))


def play(plan, calls, seed, sites=STATIONS):
    """Return each call's place, hour, district, two first stations and their seconds."""
    rng = np.random.default_rng(seed)
    places = rng.uniform((-6, -5), (6, 5), (calls, 2))
    places[:, 0] += 0.15 * np.sign(places[:, 0])
    hours = np.sort(rng.uniform(0, 24 * 120, calls))
    names = [name for name, vehicles in plan.items() for _ in range(vehicles)]
    km = np.column_stack([km_from(np.array(sites[name]), places) for name in names])
    closed = rng.random((calls, len(plan))) < WHOLE_STATION
    away = rng.random(km.shape) < VEHICLE_BY_DAY * (abs(hours % 24 - 13) < 4)[:, None]
    away |= closed[:, [list(plan).index(name) for name in names]]
    first_two = np.argsort(km + 99 * away, axis=1, kind="stable")[:, :2]
    seconds = (80 + 85 * np.take_along_axis(km, first_two, 1)) * rng.gamma(40, 1 / 40, (calls, 1))
    grounds = np.linalg.norm(places[:, None] - list(STATIONS.values()), axis=2).argmin(axis=1)
    return places, hours, np.array(list(STATIONS))[grounds], np.array(names)[first_two], seconds


def log(plan=TODAY, calls=12_000, seed=1, later=0, drift=0, seconds=False):
    """The log starts so many days `later`, and all its responses are `drift` seconds longer."""
    header = "x,y,received,district,station,response seconds"
    lines = [header + ",second pump station,second pump response time" * seconds]
    for place, hour, ground, came, taken in zip(*play(plan, calls, seed)):
        received = START + timedelta(later, seconds=int(3600 * hour))
        cells = [*place.round(2), received, ground, came[0], round(taken[0] + drift)]
        lines.append(",".join(map(str, cells + [came[1], round(taken[1] + drift)] * seconds)))
    return "\n".join(lines)


def sites(plan=TODAY, more=()):
    rows = [f"{name},{x},{y},yes,{plan.get(name, '')}" for name, (x, y) in STATIONS.items()]
    return "\n".join(
        [
            "id,x,y,existing,vehicles",
            *rows,
            *(f"{name},{x},{y},no," for name, (x, y) in dict(more).items()),
        ]
    )


def true_seconds(plan, ground=None, sites=STATIONS):
    _, _, grounds, _, seconds = play(plan, 150_000, 0, sites)
    return seconds[grounds == ground if ground else slice(None), 0].mean()
