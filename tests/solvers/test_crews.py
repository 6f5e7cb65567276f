"""Crews in the dispatch engine, against a Markov chain and cases worked by hand."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from solvers.simulation.dispatch import simulate_stream
from solvers.simulation.inputs import NEEDLESS, Crews, Fleet, Geography, Trips
from tests.solvers.test_dispatch import stream


def fleet_of(site, kind=None, **given):
    """Each vehicle has a row of crews to itself."""
    crews = Crews.plain(len(site))
    for name, values in given.items():
        column = getattr(crews, name).copy()
        column.T[:] = np.transpose(values)
        crews = crews._replace(**{name: column})
    duties = [np.ones(168, bool)] * len(site)
    kind = np.array(kind or [0] * len(site))
    return Fleet.of(max(site) + 1, np.array(site), kind, np.arange(len(site)), duties, crews)


def run(times, fleet, calls, **requests):
    calls = replace(calls, requests=calls.requests._replace(**requests))
    return simulate_stream(Geography.of(np.array(times, float)), Trips.as_given(), fleet, calls)


def chain(orders, rates, crew_of, free_again):
    """Return the share of each place's calls that each vehicle takes, and then that none does."""
    crews = sorted(set(crew_of))
    states = list(product((0, 1), repeat=len(crews)))
    flow = np.zeros((len(states), len(states)))
    takes = np.zeros((len(states), len(orders), len(crew_of) + 1))
    for at, busy in enumerate(states):
        for place, order in enumerate(orders):
            vehicle = next((v for v in order if not busy[crew_of[v]]), -1)
            takes[at, place, vehicle] = 1
            if vehicle >= 0:
                after = tuple(b or crew == crew_of[vehicle] for crew, b in enumerate(busy))
                flow[at, states.index(after)] += rates[place]
        for crew in np.flatnonzero(busy):
            flow[at, states.index(tuple(b and c != crew for c, b in enumerate(busy)))] = free_again
    flow -= np.diag(flow.sum(axis=1))
    equations = np.vstack([flow.T, np.ones(len(states))])
    shares = np.linalg.lstsq(equations, np.eye(len(states) + 1)[-1], rcond=None)[0]
    return np.tensordot(shares, takes, 1)


@pytest.mark.parametrize("on_call", [1, 0.6])
def test_three_stations_share_their_calls_as_a_markov_chain_says(on_call):
    # A has an engine and a ladder with one crew. B turns out late. C may not be raised.
    # A neighbour with vehicles to spare takes what is left, so that no call waits.
    site = [0, 0, 1, 2, *[3] * 12]
    spare = [0] * 12
    fleet = fleet_of(
        site,
        crew=[7, 7, 0, 0, *spare],
        turnout=[np.nan, np.nan, 0.003, np.nan, *np.full(12, np.nan)],
        available=[1, 1, 1, on_call, *np.ones(12)],
        delay=[0, 0, 0, 0, *np.full(12, 0.05)],
        kind=[0, 1, 0, 0, *spare],
    )
    fleet = fleet._replace(type_bit=np.append(fleet.type_bit[:4], np.full(12, 3)))
    times = np.array([[1, 2, 4, 1], [2, 1, 3, 1], [5, 3, 1, 1], [1, 2, 4, 1]]) / 1000
    # With its turnout, B is the last at its own door. The fourth place needs a ladder.
    orders = [[0, 3, 2], [0, 3, 2], [3, 0, 2], [1]]
    rates = np.array([5, 3, 4, 2.0])
    rng = np.random.default_rng(0)
    size = 1_200_000
    place = rng.choice(4, size, p=rates / rates.sum())
    # Jobs are short beside a block of hours, so each block settles to its own chain.
    calls = stream(
        np.cumsum(rng.exponential(60 / rates.sum() / 2.5, size)),
        rng.exponential(3, size),
        place,
        np.where(place == 3, 2, 1),
    )

    sent = run(times, fleet, calls).vehicle.clip(max=4)

    simulated = [
        np.bincount(sent[place == at], minlength=5) / (place == at).sum() for at in range(4)
    ]
    raised, not_raised = (
        chain(
            [[v for v in order if v != absent] for order in orders], 2.5 * rates, [0, 0, 1, 2], 20
        )
        for absent in (None, 3)
    )
    assert np.array(simulated) == pytest.approx(
        on_call * raised + (1 - on_call) * not_raised, abs=0.012
    )


def test_one_crew_takes_one_of_its_vehicles_and_the_other_waits_for_it():
    fleet = fleet_of([0, 0], kind=[0, 1], crew=[1, 1])

    found = run([[2]], fleet, stream([0, 5], 30, eligible=[1, 2]))

    assert (found.vehicle.tolist(), found.start.tolist()) == ([0, 1], [0, 32])


def test_a_slow_crew_is_passed_over_only_where_another_comes_sooner():
    fleet = fleet_of([0, 1], turnout=[5, np.nan])

    found = run([[1, 4], [1, 7]], fleet, stream([0, 100], 10, place=[0, 1]), usual_turnout=1.0)

    assert (found.vehicle.tolist(), found.response.tolist()) == ([1, 0], [4, 5])


def test_a_crew_is_there_for_a_block_of_hours_and_by_its_hour_of_the_week():
    by_hour = np.where(np.arange(168) % 24 < 12, 0.3, 0.9)
    fleet = fleet_of([0, 1], available=[by_hour, np.ones(168)])
    time = np.arange(0, 60 * 168 * 300, 30.0)

    came = run([[1, 2]], fleet, stream(time, 1)).vehicle == 0

    assert np.ptp(came.reshape(-1, 8).astype(int), axis=1).max() == 0
    assert came.reshape(-1, 2, 24).mean(axis=(0, 2)) == pytest.approx([0.3, 0.9], abs=0.02)


def test_a_call_waits_for_the_hour_in_which_the_only_crew_can_be_raised():
    only_at_nine = (np.arange(168) == 9).astype(float)

    assert run([[1]], fleet_of([0], available=[only_at_nine]), stream([7], 1)).start[0] == 540
    assert run([[1]], fleet_of([0], available=[0]), stream([7], 1)).vehicle[0] == -1


def test_a_call_for_people_takes_the_nearest_vehicles_until_it_has_them():
    fleet = fleet_of([0, 1, 2, 3], staff=[4, 0, 3, 4])
    calls = stream([0, 0, 0], 30, first=[0])

    found = run([[1, 2, 3, 4]], fleet, calls, staff=np.full(3, 7.0), leader=np.zeros(3, np.intp))

    assert found.vehicle.tolist() == [0, 2, NEEDLESS]
