import numpy as np
import pytest
from hypothesis import given

from solvers.fleet.queue import Queue
from tests.helpers import seeds

QUEUE = Queue(5, (0.7, 0.2, 0.1))


def by_markov_chain(queue, load, vehicles, states=400):
    rates = np.zeros((states, states))
    for state in range(states):
        rates[state, max(state - 1, 0)] += min(state, vehicles) * queue.service_rate
        for size, chance in enumerate(queue.batch, 1):
            rates[state, min(state + size, states - 1)] += load * chance
    rates -= np.diag(rates.sum(axis=1))
    rates[:, -1] = 1
    chances = np.linalg.solve(rates.T, np.eye(states)[-1])
    return sum(
        chances[busy] * chance * min(vehicles - busy, size) / size
        for busy in range(vehicles)
        for size, chance in enumerate(queue.batch, 1)
    )


@pytest.mark.parametrize(
    ("load", "vehicles", "response"),
    [
        (1, 1, 0.6),
        (1, 2, 0.886060606),
        (2, 2, 0.78),
        (4, 3, 0.798253968),
        (8, 4, 0.679374486),
        (10, 6, 0.864472381),
    ],
)
def test_known_responses(load, vehicles, response):
    assert QUEUE.responses(np.array([load]), vehicles)[0, -1] == pytest.approx(response, abs=1e-9)


@given(seeds)
def test_the_response_matches_a_markov_chain(seed):
    rng = np.random.default_rng(seed)
    queue = Queue(rng.uniform(0.5, 5), tuple(rng.dirichlet(np.ones(rng.integers(1, 5)))))
    vehicles = int(rng.integers(1, 9))
    load = rng.uniform(0, 0.8) * vehicles * queue.service_rate / queue.mean_batch
    assert queue.responses(np.array([load]), vehicles)[0, -1] == pytest.approx(
        by_markov_chain(queue, load, vehicles), abs=1e-7
    )


def test_fifty_vehicles_nearly_always_busy_stay_accurate():
    load = 0.98 * 50 * 5 / 1.4
    assert QUEUE.responses(np.array([load]), 50)[0, -1] == pytest.approx(
        by_markov_chain(QUEUE, load, 50, 1500), abs=1e-7
    )


@given(seeds)
def test_more_calls_never_raise_the_response(seed):
    """The bound for dense cities rests on this."""
    rng = np.random.default_rng(seed)
    queue = Queue(1, tuple(rng.dirichlet(np.full(rng.integers(1, 9), 0.3))))
    assert (np.diff(queue.responses(np.linspace(0, 12, 500), 12), axis=0) <= 1e-12).all()


def test_complete_partial_and_waiting_calls_add_up():
    # With one vehicle busy 28% of the time, only single calls can be complete.
    assert QUEUE.call_shares(1, 1) == pytest.approx((0.72 * 0.7, 0.72 * 0.3, 0.28))
