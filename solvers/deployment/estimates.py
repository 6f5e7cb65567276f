"""Cheap estimates, which choose the plans that are worth simulating."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.deployment.goals import FROM_DISPATCH, RESPONSE, SLACK, Goal, survival
from solvers.deployment.problem import PlacementProblem
from solvers.deployment.rules import Rules, UnitKinds
from solvers.simulation.inputs import slots_at

_MOST_PLACES = 2500
_SAMPLED_TRIPS = 1500


class CoverLayer(NamedTuple):
    """The requests that one kind can answer, by place, with a column per site from the nearest on.

    `value` is what an answer from there is worth, and `work` the vehicles that it would keep busy.
    `helps` marks the kinds that answer the same requests.
    """

    place: Ints
    district: Ints
    weight: Floats
    sites: Ints
    value: Floats
    work: Floats
    helps: Ints
    # So many of these vehicles make the force, on average.
    depth: float


@dataclass(frozen=True)
class Estimates:
    """There is a layer for each kind."""

    layers: list[CoverLayer]
    # The chances that a station is away, and that a vehicle is.
    away: tuple[float, float]

    @staticmethod
    def of(problem: PlacementProblem, kinds: UnitKinds, goal: Goal) -> "Estimates":
        layers = [_layer(problem, kinds, kind, goal) for kind in range(len(kinds.type))]
        downtime = problem.downtime
        return Estimates(layers, (downtime.station.mean(), downtime.vehicle.mean()))

    def gains(self, plan: Ints, stress: Floats, whole: bool = False) -> Floats:
        """Return `move_gains` for each kind. `stress` weighs each district, and last none."""
        from solvers.deployment.loops import move_gains

        found = []
        for kind, layer in enumerate(self.layers):
            value = layer.value * (layer.weight * stress[layer.district])[:, None]
            vehicles = layer.helps @ plan
            gains = move_gains(
                layer.sites, value, layer.work, vehicles, self._away(layer), whole, 0
            )
            gains[:-1][plan[kind] == 0] = -np.inf
            found.append(gains)
        return np.array(found)

    def additions(self, plan: Ints, kind: int) -> Floats:
        """Return the gain of one more vehicle of a kind at each site."""
        from solvers.deployment.loops import move_gains

        layer = self.layers[kind]
        value = layer.value * layer.weight[:, None]
        given = layer.sites, value, layer.work, layer.helps @ plan, self._away(layer)
        return move_gains(*given, False, plan.shape[1])[-1, :-1]

    def _away(self, layer: CoverLayer) -> tuple[float, float]:
        """The third vehicle is about as far off as the first, were two in three away."""
        station, vehicle = self.away
        return station, 1 - (1 - vehicle) / layer.depth

    def moves(self, plan: Ints, stress: Floats, rules: Rules) -> Iterator[Ints]:
        """Yield the plans that differ by one crew's site or kind, the likeliest first."""
        gains = self.gains(plan, stress)
        kinds, sites = plan.shape
        cells = np.flatnonzero(plan > rules.low)
        kind, site = np.divmod(cells, sites)
        pairs = gains[kind, site, -1][:, None, None] + gains[:, -1, :-1]
        pairs[np.arange(len(cells)), kind] = gains[kind, site, :-1]
        can_go = np.broadcast_to(plan < rules.high, pairs.shape).copy()
        if rules.leaving is not None and (rules.today - plan).clip(0).sum() >= rules.leaving:
            can_go &= (plan > rules.today).flat[cells][:, None, None] | (plan < rules.today)
        order = np.argsort(-pairs.ravel(), kind="stable")
        for pair in order[can_go.ravel()[order]].tolist():
            giver, taker = divmod(pair, kinds * sites)
            if cells[giver] != taker:
                moved = plan.copy()
                moved.flat[cells[giver]] -= 1
                moved.flat[taker] += 1
                yield moved

    def station_moves(self, plan: Ints, stress: Floats) -> Iterator[Ints]:
        """Yield the plans that move a whole station to an empty site, the likeliest first."""
        gains = self.gains(plan, stress, whole=True)[:, :-1, :-1]
        gains = np.where(np.isfinite(gains), gains, 0).sum(axis=0)
        givers = np.flatnonzero(plan.sum(axis=0) > 1)
        takers = np.flatnonzero(plan.sum(axis=0) == 0)
        for pair in np.argsort(-gains[np.ix_(givers, takers)].ravel(), kind="stable").tolist():
            ends = [givers[pair // len(takers)], takers[pair % len(takers)]]
            moved = plan.copy()
            moved[:, ends] = plan[:, ends[::-1]]
            yield moved

    def steps(self, plan: Ints, stress: Floats, step: int) -> Iterator[Ints]:
        """Yield the plans with one crew more, or one fewer, the likeliest first."""
        gains = self.gains(plan, stress)
        gains = gains[:, -1, :-1] if step > 0 else gains[:, :-1, -1]
        for cell in np.argsort(-gains.ravel(), kind="stable").tolist():
            changed = plan.copy()
            changed.flat[cell] += step
            yield changed


def _layer(problem: PlacementProblem, kinds: UnitKinds, kind: int, goal: Goal) -> CoverLayer:
    replication = problem.sample
    requests = replication.stream.requests
    call = replication.stream.call
    duty = kinds.duty[kind]
    fits = requests.eligible >> kinds.type[:, None] & 1 > 0
    chosen = np.flatnonzero(fits[kind] & duty[slots_at(requests.time)])
    share = len(chosen) / len(replication.counted)
    per_minute = replication.is_real[chosen].sum() / (np.ptp(requests.time) * duty.mean())
    if len(chosen) == 0:
        chosen = np.arange(len(call))
    overlap = fits[:, chosen].mean(axis=1) * kinds.duty[:, duty].mean(axis=1)
    while len(np.unique(requests.place[chosen])) > _MOST_PLACES:
        chosen = chosen[: 4 * len(chosen) // 5]
    place, first, which = np.unique(requests.place[chosen], return_index=True, return_inverse=True)
    counts = replication.counted[call[chosen]] & replication.judged[chosen]
    weight = np.bincount(which, counts) * share / len(chosen)
    geography = problem.geography
    trip = (
        problem.mean_trip(geography.raw_travel[place].astype(float)) * geography.factor[place, None]
    )
    routed = np.isfinite(trip)
    trip = np.where(routed, trip, 0)

    grid = np.linspace(0, 1, 120) ** 2 * max(trip.max(), 1e-9)
    curve = _worth(problem, chosen[counts], grid, goal)
    # A slight slope keeps a nearer site ahead where both are in time, or both late.
    value = np.interp(trip, grid, curve - curve[-1] + 1e-3 * (1 - grid / grid[-1])) * routed
    is_real = replication.is_real[chosen]
    rate = np.bincount(which, is_real) * per_minute / max(is_real.sum(), 1)
    job = requests.service_time[chosen[is_real]].sum() / max(is_real.sum(), 1)
    work = rate[:, None] * problem.downtime.busy_minutes(trip, job) * routed
    helps = (overlap > 0.5) | (np.arange(len(overlap)) == kind)
    sites = geography.site[place].astype(np.intp)
    return CoverLayer(
        place,
        replication.district[call[chosen[first]]],
        weight,
        sites,
        value,
        work,
        helps.astype(np.intp),
        max(counts.sum() / max(len(np.unique(call[chosen[counts]])), 1), 1)
        if replication.target.is_force
        else 1,
    )


def chance_in_time(problem: PlacementProblem, base: Floats) -> Floats:
    """Return the chance that a vehicle which is free, and so far off, comes in time."""
    sample = problem.sample
    trip = problem.mean_trip(base) * problem.geography.factor.mean()
    grid = np.linspace(0, 1, 120) ** 2 * trip.max(where=np.isfinite(trip), initial=1e-9)
    counted = np.flatnonzero(sample.counted[sample.stream.call] & sample.judged)
    return np.interp(trip, grid, _worth(problem, counted, grid, "in-time")) * np.isfinite(trip)


def _worth(problem: PlacementProblem, requests: Ints, grid: Floats, goal: Goal) -> Floats:
    """Return what an answer to these requests of the sample is worth, after each usual trip."""
    sampled = requests[:_SAMPLED_TRIPS]
    stream, target = problem.sample.stream, problem.sample.target
    call = stream.call
    delay = stream.turnout * (target.clock >= FROM_DISPATCH) + stream.handling * (
        target.clock == RESPONSE
    )
    response = delay[call[sampled], None] + _trip_factors(problem, sampled)[:, None] * grid
    response += np.interp(response, *target.correction)
    if goal == "in-time":
        worth = (response <= target.minutes[call[sampled], None] * SLACK).astype(float)
    else:
        worth = -response / 10 if goal == "mean" else 10 * survival(response)
    return worth.sum(axis=0) / max(len(sampled), 1)


def _trip_factors(problem: PlacementProblem, requests: Ints) -> Floats:
    """Return how many times the usual trip each of these requests of the sample would take."""
    asked = problem.sample.stream.requests
    knot = len(problem.trips.knots) // 2
    trip = problem.trips.minutes[asked.call_class[requests], asked.quantile[requests], knot]
    return (
        trip
        * asked.travel_factor[requests]
        / problem.mean_trip(problem.trips.knots[knot : knot + 1])
    )
