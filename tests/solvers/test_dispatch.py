"""The dispatch engine, against a plain simulator, queueing formulas and the fleet model's own."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.simulation.arrivals import arrival_times, drawn_by_hour
from solvers.simulation.dispatch import simulate_stream
from solvers.simulation.inputs import ANY_TYPE, Downtime, Fleet, Geography, Requests, Stream, Trips


def stream(
    time, service_time, place=0, eligible=ANY_TYPE, rank=0, travel_factor=1.0, first=None, seed=0
):
    def each(value, kind=np.intp):
        return np.broadcast_to(value, len(time)).astype(kind)

    seed = np.random.default_rng(seed).integers(2**62, size=len(time))
    requests = Requests(
        time=each(time, float),
        place=each(place),
        eligible=each(eligible),
        rank=each(rank),
        call_class=each(0),
        quantile=each(0),
        travel_factor=each(travel_factor, float),
        service_time=each(service_time, float),
        seed=seed,
    )
    first = np.arange(len(time)) if first is None else np.array(first)
    return Stream(
        np.arange(len(first)), np.zeros(len(first)), np.zeros(len(first)), first, requests
    )


def simulated(times, vehicles, calls, **more):
    geography = Geography.of(np.array(times, dtype=float))
    return simulate_stream(
        geography, Trips.as_given(), Fleet.alike(np.array(vehicles)), calls, **more
    )


def minute_by_minute(times, vehicles, duties, requests, dates, home):
    """All times are whole minutes. Each vehicle is a site, a type and a shift."""
    free_at = [since for since, _ in dates]
    sent = {}
    waiting = []

    def able(request, now):
        return [
            at
            for at, (site, kind, _) in enumerate(vehicles)
            if requests.eligible[request] >> kind & 1
            and times[requests.place[request], site] < np.inf
            and now < dates[at][1]
        ]

    def try_to_send(request, now):
        trips = times[requests.place[request]]
        ready = [
            (trips[vehicles[at][0]], vehicles[at][0], at)
            for at in able(request, now)
            if free_at[at] <= now and duties[vehicles[at][2]][now // 60 % 168]
        ]
        if ready:
            trip, site, at = min(ready)
            free_at[at] = now + (1 + home) * trip + requests.service_time[request]
            sent[request] = site, now
        return bool(ready)

    now = 0
    while now <= requests.time[-1] or waiting:
        waiting.sort(key=lambda request: (requests.rank[request], request))
        waiting = [
            request for request in waiting if able(request, now) and not try_to_send(request, now)
        ]
        for request in np.flatnonzero(requests.time == now):
            if able(request, now) and not try_to_send(request, now):
                waiting.append(request)
        now += 1
    return [sent.get(request, (-1, np.inf)) for request in range(len(requests.time))]


@given(st.integers(0, 10**6))
def test_it_sends_what_a_plain_simulator_sends(seed):
    rng = np.random.default_rng(seed)
    times = rng.integers(1, 12, (4, 3)).astype(float)
    times[rng.random(times.shape) < 0.2] = np.inf
    size = rng.integers(1, 7)
    site = np.sort(rng.integers(0, 3, size))
    kind = rng.integers(0, 2, size)
    shift = rng.integers(0, 3, size)
    duties = [np.ones(168, bool), np.arange(168) % 3 > 0, np.arange(168) % 4 == 1]
    calls = stream(
        time=np.sort(rng.integers(0, 400, 40)),
        service_time=rng.integers(1, 60, 40),
        place=rng.integers(0, 4, 40),
        eligible=rng.choice([1, 2, ANY_TYPE], 40),
        rank=rng.integers(0, 3, 40),
    )
    fleet = Fleet.of(3, site, kind, shift, duties)
    dates = np.column_stack([rng.choice([0, 0, 150], size), rng.choice([9999, 9999, 250], size)])
    fleet = fleet._replace(dates=dates.astype(float))
    home = float(rng.integers(2))

    found = simulate_stream(
        Geography.of(times), Trips.as_given(), fleet, calls, Downtime(home=home)
    )

    sites = np.append(fleet.site, -1)[found.vehicle]
    plain = minute_by_minute(
        times, list(zip(site, kind, shift)), duties, calls.requests, dates, home
    )
    assert list(zip(sites, found.start)) == plain


def erlang_c(servers, work):
    terms = [work**count / math.factorial(count) for count in range(servers + 1)]
    last = terms[-1] * servers / (servers - work)
    return last / (sum(terms[:-1]) + last)


def poisson_calls(an_hour, size=600_000, **more):
    rng = np.random.default_rng(1)
    return stream(np.cumsum(rng.exponential(60 / an_hour, size)), rng.exponential(60, size), **more)


def test_one_station_waits_as_erlang_says():
    wait = simulated([[0]], [4], poisson_calls(2.6)).wait

    assert (wait > 0).mean() == pytest.approx(erlang_c(4, 2.6), abs=0.006)
    assert wait.mean() == pytest.approx(60 * erlang_c(4, 2.6) / (4 - 2.6), rel=0.04)


def test_priorities_wait_as_cobham_says():
    rank = (np.random.default_rng(2).random(600_000) < 0.7).astype(int)
    wait = simulated([[0]], [4], poisson_calls(2.8, rank=rank)).wait

    base = 60 * erlang_c(4, 2.8) / 4
    urgent = 0.3 * 2.8 / 4
    assert wait[rank == 0].mean() == pytest.approx(base / (1 - urgent), rel=0.04)
    assert wait[rank == 1].mean() == pytest.approx(base / (1 - urgent) / (1 - 0.7), rel=0.05)


def test_fixed_jobs_wait_as_pollaczek_and_khinchine_say():
    times = np.cumsum(np.random.default_rng(3).exponential(100, 400_000))

    assert simulated([[10]], [1], stream(times, 50)).wait.mean() == pytest.approx(45, rel=0.03)


def test_a_call_is_reached_by_the_first_of_its_vehicles():
    found = simulated([[7, 3]], [1, 1], stream([0, 0, 0, 1], 30, first=[0, 3]))

    assert found.response.tolist() == [3, 36 + 7]


def test_a_station_is_away_by_its_chance_and_alike_in_two_plans():
    calls = stream(np.arange(50_000) * 100, 10)
    both = Geography.of(np.array([[2.0, 5.0]]), key=np.array([4, 9]))
    with_another = Geography.of(np.array([[9.0, 2.0, 5.0]]), key=np.array([1, 4, 9]))
    away = Downtime(station=np.full(24, 0.2))

    two = simulate_stream(both, Trips.as_given(), Fleet.alike(np.array([1, 1])), calls, away)
    three = simulate_stream(
        with_another, Trips.as_given(), Fleet.alike(np.array([0, 3, 1])), calls, away
    )

    # When both are away, the nearer is called back.
    assert (two.trip == 5).mean() == pytest.approx(0.2 * 0.8, abs=0.005)
    assert two.trip.tolist() == three.trip.tolist()


@pytest.mark.parametrize("vehicles", [1, 2, 3])
def test_each_vehicle_is_away_by_the_chance_of_its_hour(vehicles):
    time = np.arange(60_000) * 103
    by_day = np.arange(24) >= 12
    away = Downtime(station=0.1 * by_day, vehicle=0.3 * by_day)

    found = simulated([[2] + [5] * 9], [vehicles] + [9] * 9, stream(time, 10), downtime=away)

    missed = found.trip == 5
    assert not missed[time // 60 % 24 < 12].any()
    assert missed[time // 60 % 24 >= 12].mean() == pytest.approx(
        0.1 + 0.9 * 0.3**vehicles, abs=0.008
    )


def test_a_trip_follows_its_table_and_goes_on_straight():
    trips = Trips(np.array([0.0, 1, 3]), np.array([[[2.0, 4, 5]]]))
    geography = Geography.of(np.array([[0.5], [2], [7]]), factor=np.array([1, 1, 2]))

    found = simulate_stream(
        geography, trips, Fleet.alike(np.array([3])), stream([0, 0, 0], 1, [0, 1, 2])
    )

    assert found.trip.tolist() == [3, 4.5, 14]


def test_a_stream_that_does_not_fit_never_reaches_the_compiled_loop():
    with pytest.raises(ValueError, match="does not fit"):
        simulated([[1]], [1], stream([0], 5, place=1))
    with pytest.raises(ValueError, match="does not fit"):
        simulated([[1]], [1], stream([0], np.nan))


@pytest.mark.parametrize("bursts", [0, 0.2])
def test_calls_come_at_the_weeks_rates_and_bunch_as_asked(bursts):
    week = np.where(np.arange(168) % 24 < 12, 2.0, 6.0)

    minutes = arrival_times(week, 300_000, np.random.default_rng(0), bursts)

    spells = np.bincount((minutes // 120).astype(int))[84:-1]
    busy = spells[np.arange(len(spells)) % 12 >= 6]
    assert busy.mean() == pytest.approx(12, rel=0.02)
    assert busy.var() == pytest.approx(12 + bursts * 144, rel=0.05)


def test_an_hour_draws_its_own_calls_or_else_any():
    wanted = np.repeat([3, 9], 20_000)

    found = drawn_by_hour(
        np.array([3, 5, 3]), np.array([1.0, 4, 3]), wanted, np.random.default_rng(0)
    )

    assert np.bincount(found[:20_000]) / 20_000 == pytest.approx([0.25, 0, 0.75], abs=0.01)
    assert np.bincount(found[20_000:]) / 20_000 == pytest.approx([0.125, 0.5, 0.375], abs=0.01)
