"""Tabu search over open sites, for cities with too many catchments to list.

Every add, drop and swap is scored at once from a table of responses. Those scores only steer:
a plan is valued exactly before it is kept.
"""

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.fleet.problem import BestPlan

_STEPS = 4000
# Cells worked out per move, which keeps a move to milliseconds in any city.
_EFFORT = 3_000_000


class LocalSearch:
    def __init__(self, best: BestPlan, seed: int) -> None:
        self.best = best
        problem = best.problem
        queue = problem.queue
        self.problem = problem
        self.rng = np.random.default_rng(seed)
        self.counts = np.arange(1, problem.most + 1)
        self.per_vehicle = queue.service_rate / queue.mean_batch
        self.step = problem.most * self.per_vehicle / _STEPS
        self.responses = queue.responses(
            np.linspace(0, _STEPS * self.step, _STEPS + 1), problem.most
        )
        self.fine = 10 * max(problem.calls.max(), self.per_vehicle)
        self.noise = 1e-10 * problem.calls.sum()
        self.turn = 0
        self.idle = 0
        self.record = -np.inf
        self.frozen = np.zeros(len(problem.caps))
        self.opened = self._fresh()

    def run(self, moves: int) -> None:
        for _ in range(moves):
            if self.best.watch.expired:
                return
            self._move()
            if self.idle > 150:
                self.opened = self._fresh()
                self.idle = 0
                self.record = -np.inf

    def _fresh(self) -> Bools:
        """Start from chance, or from the best plan with a third of it changed."""
        problem = self.problem
        rules = self.problem.rules
        known = self.best.plan
        chance = self.rng.random(len(problem.caps))
        size = max(1, round(problem.fleet / problem.most))
        if known is not None:
            size = int((known > 0).sum())
            chance -= (known > 0) * (self.rng.random(len(chance)) < 0.67)
        opened = rules.best(chance, min(size, rules.limit))
        while (lost := ~problem.reach[:, opened].any(axis=1)).any():
            gain = problem.reach[lost].sum(axis=0) * rules.may_add(opened)
            if gain.max() == 0:
                break
            opened[gain.argmax()] = True
        return opened

    def _move(self) -> None:
        opened = self.opened
        stations = np.flatnonzero(opened)
        drops, adds = self._sample(stations)
        scores = self._scores(stations, drops, adds)
        # -1 stands for no site.
        added = np.append(adds, -1)
        dropped = np.where(drops < 0, -1, stations[drops])[:, None]
        thawed = np.append(self.frozen <= self.turn, True)
        allowed = self._keeps_rules(dropped, added)
        allowed &= (thawed[added] & thawed[dropped]) | (scores > self.record + self.noise)
        self.turn += 1
        self.idle += 1
        if not allowed.any():
            self.best.offer(opened)
            return
        row, column = np.unravel_index(np.where(allowed, scores, -np.inf).argmax(), scores.shape)
        self.opened = opened.copy()
        for site in (dropped[row, 0], added[column]):
            if site >= 0:
                self.opened[site] ^= True
                self.frozen[site] = self.turn + self.rng.integers(1, 8)
        if scores[row, column] > self.record + self.noise:
            self.record = scores[row, column]
            self.idle = 0
        if scores[row, column] > 0.998 * self.best.value:
            self.best.offer(self.opened)

    def _sample(self, stations: Ints) -> tuple[Ints, Ints]:
        """Return which of `stations` to try dropping, ending in -1, and the sites to try adding."""
        problem = self.problem
        rules = problem.rules
        zones = len(problem.calls)
        cells_per_swap = len(stations) * (zones + 40 * problem.most) // 8 + zones
        room = max(1, _EFFORT // cells_per_swap)
        adds = self.rng.permutation(np.flatnonzero(rules.usable & ~self.opened))
        adds = adds[: max(4, room // 4)]
        drops = self.rng.permutation(np.flatnonzero(~rules.pinned[stations]))
        drops = drops[: max(2, room // (len(adds) + 1))]
        return np.append(drops, -1), adds

    def _keeps_rules(self, dropped: Ints, added: Ints) -> Bools:
        rules = self.problem.rules
        today = np.append(rules.today, False).astype(int)
        size = self.opened.sum() + (added >= 0) - (dropped >= 0)
        kept = (self.opened & rules.today).sum() + today[added] - today[dropped]
        changes = (added >= 0) | (dropped >= 0)
        return changes & (size >= 1) & (size <= rules.limit) & (kept >= rules.keep)

    def _scores(self, stations: Ints, drops: Ints, adds: Ints) -> Floats:
        """Return a row per station dropped and a column per site added; the last is neither."""
        problem = self.problem
        count = len(stations)
        zones = np.arange(len(problem.calls))
        sites = len(problem.caps)
        # The column after the stations stands for having none.
        ranks = np.column_stack([problem.rank[:, stations], np.full(len(zones), sites)])
        first = ranks.argmin(axis=1)
        second = np.where(np.arange(count + 1) == first[:, None], sites + 1, ranks).argmin(axis=1)
        offers = np.column_stack([problem.rank[:, adds], np.full(len(zones), sites + 1)])
        site_of = np.append(stations, 0)
        new = np.append(adds, 0)
        new_urgent = problem.urgent_calls[:, new]
        new_lost = ~problem.reach[:, new]
        load = np.zeros((len(drops), len(new), count + 1))
        urgent = np.zeros_like(load)
        lost = np.zeros((len(drops), len(new)))
        for row, drop in enumerate(drops):
            owner = np.where(first == drop, second, first)
            moves = (offers < ranks[zones, owner][:, None]).astype(float)
            # One product sums each station's calls, then its urgent calls, then the lost zones.
            weights = np.zeros((len(zones), 2 * count + 3))
            weights[zones, owner] = problem.calls
            weights[zones, count + 1 + owner] = problem.urgent_calls[zones, site_of[owner]]
            weights[:, -1] = ~problem.reach[zones, site_of[owner]] | (owner == count)
            stays = weights.sum(axis=0) - moves.T @ weights
            load[row] = stays[:, : count + 1]
            urgent[row] = stays[:, count + 1 : -1]
            load[row, :, -1] = problem.calls @ moves
            urgent[row, :, -1] = np.einsum("za,za->a", moves, new_urgent)
            lost[row] = stays[:, -1] + np.einsum("za,za->a", moves, new_lost)
        caps = np.broadcast_to(problem.caps[site_of], load.shape).copy()
        caps[:, :, -1] = np.append(problem.caps[adds], 0)
        caps[np.flatnonzero(drops >= 0), :, drops[drops >= 0]] = 0
        return self._shared_out(np.maximum(load, 0), urgent, caps) - self.fine * lost

    def _shared_out(self, load: Floats, urgent: Floats, caps: Ints) -> Floats:
        """Value each set of stations, with a fine for the calls that it cannot keep up with."""
        place = np.minimum(load / self.step + 0.5, _STEPS).astype(np.intp)
        overload = np.maximum(load[..., None] - self.counts * self.per_vehicle, 0)
        values = urgent[..., None] * self.responses[place] - 5 * overload
        gains = np.diff(values, axis=-1) * (self.counts[1:] <= caps[..., None])
        gains = np.sort(gains.reshape(*load.shape[:2], -1), axis=-1)[..., ::-1]
        spare = self.problem.fleet - (caps > 0).sum(axis=-1)
        taken = np.arange(gains.shape[-1]) < spare[..., None]
        total = values[..., 0].sum(axis=-1) + (gains * taken).sum(axis=-1)
        return total + self.fine * np.minimum(spare, 0)
