"""Simulate recorded calls again and again, each time with fresh random draws."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from desktop_app.calls.assignments import Assignments
from desktop_app.calls.movement import Movement
from desktop_app.calls.period_calls import PeriodCalls, class_of
from desktop_app.calls.streams import DrawnCalls, Fitted, drawn_calls
from solvers.arrays import Bools, Floats, Ints
from solvers.simulation.dispatch import SimulationResult


@dataclass(frozen=True)
class Outcomes:
    """A row per run, and a column per recorded call. `base` is from the site that came first."""

    response: Floats
    wait: Floats
    base: Floats


def run_of(simulated: SimulationResult) -> Floats:
    """Return a row for each field of `Outcomes`."""
    first = simulated.first_in
    parts = np.empty((3, len(first)))
    values = simulated.response, simulated.wait[first], simulated.raw_travel[first]
    parts[:, simulated.stream.source] = values
    return parts


def replayed_calls(
    record: PeriodCalls, fitted: Fitted, runs: int, movement: Movement
) -> Iterator[DrawnCalls]:
    """The seed is fixed, and nothing is read of how a call went."""
    rng = np.random.default_rng(0)
    place: Ints = record.calls["place"].to_numpy()
    call_class = class_of(record.calls, fitted.classed_by, fitted.classes)
    assignments = Assignments.logged(fitted.classes, call_class, record.calls["type"])
    for _ in range(runs):
        drawn = drawn_calls(fitted, record.minutes(rng), place, call_class, assignments, rng)
        yield movement.with_transports(drawn, rng)


def is_farther(base: Floats, nearest: Floats) -> Bools:
    """The engine holds bases to single precision."""
    return base > nearest * (1 + 1e-5) + 1e-9
