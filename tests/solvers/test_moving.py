"""Vehicles that move, against the engine that stands, a plain simulator and trying every way."""

from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given

from solvers.deployment.posts import Cover
from solvers.deployment.shifts import Shift, Week, on_duty
from solvers.simulation.dispatch import simulate_stream
from solvers.simulation.inputs import ANY_TYPE, Crews, Downtime, Fleet, Geography, Trips, Ways
from solvers.simulation.moving import routes
from solvers.watch import Watch
from tests.helpers import seeds
from tests.solvers.test_dispatch import stream

PARTS = 12


def on_a_map(places, sites, slower=1.0):
    """Each place is a waypoint, and travel is the straight line."""
    spots = np.vstack([places, sites])
    between = np.linalg.norm(spots[:, None] - spots, axis=2)
    size = len(places)
    ways = Ways(
        between[:size].astype(np.float32),
        np.arange(size),
        (slower * between[:, size:]).astype(np.float32),
        routes(between[:, :size].copy(), between[:, size:].copy(), PARTS),
    )
    return Geography.of(between[:size, size:])._replace(ways=ways)


def random_calls(rng, places, size=60):
    return stream(
        np.sort(rng.uniform(0, 900, size)),
        rng.uniform(5, 70, size),
        rng.integers(places, size=size),
        rng.choice([1, 2, ANY_TYPE], size),
        rng.integers(3, size=size),
    )


@given(seeds)
def test_with_no_drive_back_it_is_the_engine_that_stands_request_for_request(seed):
    rng = np.random.default_rng(seed)
    geography = on_a_map(rng.uniform(0, 20, (6, 2)), rng.uniform(0, 20, (3, 2)), slower=0)
    size = rng.integers(1, 8)
    crews = Crews.plain(3)
    if rng.random() < 0.5:
        crews.turnout[1], crews.available[2], crews.crew[0] = 4, 0.7, 1
    duties = [np.ones(336, bool), np.arange(336) % 5 > 0, np.arange(336) % 4 == 1]
    kinds = rng.integers(2, size=size), rng.integers(3, size=size)
    fleet = Fleet.of(3, rng.integers(3, size=size), *kinds, duties, crews)
    downtime = Downtime(*np.full((2, 24), rng.choice([0, 0.2])))
    given = Trips.as_given(), fleet, random_calls(rng, 6), downtime

    moving, standing = (
        simulate_stream(one, *given) for one in (geography, geography._replace(ways=None))
    )

    for part in ("vehicle", "start", "trip", "later"):
        assert getattr(moving, part).tolist() == getattr(standing, part).tolist()


def plainly(ways, homes, table, most, requests):
    """Return each request's vehicle and trip, and the moves. No call has to wait."""
    waypoints = len(ways.spot_of)
    legs = [(waypoints + home, home, -1e9) for home in homes]
    free_at = [-np.inf] * len(homes)
    made = [0] * len(homes)

    def spot(vehicle, now):
        origin, post, left = legs[vehicle]
        part = round(min((now - left) / max(ways.minutes[origin, post], 1e-12), 1) * PARTS)
        return [origin, *ways.route[origin, post], waypoints + post][part]

    def minutes(vehicle, site, now):
        origin, post, left = legs[vehicle]
        if site == post:
            return max(ways.minutes[origin, post] - (now - left), 0)
        return ways.minutes[spot(vehicle, now), site] + 1e-6

    def move_up(now):
        free = [vehicle for vehicle, time in enumerate(free_at) if time <= now]
        wanted = list(table[: len(free)])
        for stays in (
            lambda v: made[v] >= most,
            lambda v: spot(v, now) - waypoints in wanted and spot(v, now) - waypoints == legs[v][1],
        ):
            for vehicle in list(free):
                if stays(vehicle):
                    free.remove(vehicle)
                    if legs[vehicle][1] in wanted:
                        wanted.remove(legs[vehicle][1])
            del wanted[len(free) :]
        best = min(
            permutations(wanted), key=lambda sites: sum(map(minutes, free, sites, [now] * 9))
        )
        for vehicle, site in zip(free, best):
            if site != legs[vehicle][1]:
                legs[vehicle] = spot(vehicle, now), site, now
                made[vehicle] += 1

    found = []
    last = requests.time[0] - 120
    for now, place, job in zip(requests.time, requests.place, requests.service_time):
        for time in sorted({last, *(time for time in free_at if last < time < now)}):
            move_up(time)
        free = [vehicle for vehicle, time in enumerate(free_at) if time <= now]
        trip, sent = min((float(ways.raw_travel[place, spot(v, now)]), v) for v in free)
        free_at[sent] = now + trip + job
        legs[sent] = place, legs[sent][1], free_at[sent]
        found.append(trip)
        last = now
    return found, sum(made)


@given(seeds)
def test_a_table_is_followed_as_a_plain_simulator_follows_it(seed):
    rng = np.random.default_rng(seed)
    geography = on_a_map(rng.uniform(0, 15, (300, 2)), rng.uniform(0, 15, (5, 2)), slower=1.4)
    homes, table, most = np.arange(4), rng.permutation(5)[:4], rng.choice([0, 2, 99])
    fleet = Fleet.of(5, homes)._replace(table=table, moves=np.full(4, most))
    # They are far enough apart for a vehicle to be free, and all in one shift.
    calls = stream(
        130 + np.cumsum(rng.uniform(14, 22, 25)), rng.uniform(5, 30, 25), rng.integers(300, size=25)
    )

    found = simulate_stream(geography, Trips.as_given(), fleet, calls)

    trips, moves = plainly(geography.ways, homes, table, most, calls.requests)
    assert (found.trip.tolist(), found.moves) == (pytest.approx(trips), moves)


def test_a_vehicle_is_sent_on_its_way_back_from_the_hospital():
    line = np.column_stack([np.arange(13.0), np.zeros(13)])
    geography = on_a_map(line, line[:1])
    calls = stream([0, 14], 8, place=[2, 9])
    calls = replace(calls, requests=calls.requests._replace(ends_at=np.array([12, -1])))

    found = simulate_stream(geography, Trips.as_given(), Fleet.alike(np.ones(1, int)), calls)

    # It is free at 12 after ten minutes, and has come back as far as 8.
    assert (found.trip.tolist(), found.driven) == ([2, 1], 4)


@given(seeds)
def test_what_a_post_gains_is_what_every_way_of_being_empty_gives(seed):
    rng = np.random.default_rng(seed)
    cover, posts, empty = Cover(rng.random((7, 5))), rng.integers(5, size=3), rng.uniform(0.1, 0.6)

    def expected(sites):
        ways = np.array(list(product((0, 1), repeat=len(sites))))
        chances = np.where(ways, 1 - empty, empty).prod(axis=1)
        return chances @ (ways[:, None] * cover.value[:, sites]).max(axis=2).sum(axis=1)

    gains = [expected([*posts, site]) - expected(posts) for site in range(5)]
    assert cover.gains(posts, empty) == pytest.approx(gains)
    assert cover.worth(posts, np.array([0, 0, 1.0]), empty) == pytest.approx(expected(posts))


def test_shifts_start_on_the_half_hour_at_which_the_need_does():
    slot = np.arange(336) % 48
    fewest = 1 + ((slot >= 15) & (slot < 35))
    week = Week(np.full(336, 1 / 336), fewest, np.tile([0.8, 0.9, 0.93], (336, 1)), [20, 48])

    least = week.fewest_for(0.8, Watch())
    more = week.best_within(7 * (34 + 24), Watch())

    assert Shift(tuple(range(7)), 15, 20) in least
    assert on_duty(least).tolist() == fewest.tolist()
    assert week.worth(more) == pytest.approx(0.9)
    assert week.best_within(7 * 33, Watch()) is None
