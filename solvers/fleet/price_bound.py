"""A valid bound for a dense city, by prices on the fleet, the zones and the nearest-site rule.

At given prices each site buys calls and vehicles on its own, fractions of zones allowed, and the
sum of their best profits bounds every plan. Prices are tuned on a sample of loads. The bound
itself rests on no sample and no concavity, only on this: more calls never raise the response.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from solvers.arrays import Bools, Floats, Ints
from solvers.fleet.neighbours import broken_rules
from solvers.fleet.offers import Offers
from solvers.fleet.problem import FleetProblem
from solvers.watch import Watch

_STEPS = 8192
_COARSE = 24
_MOST_CELLS = 2_500_000


@dataclass(frozen=True)
class Prices:
    """`zone` and `nearest` are per call; `nearest` has a row per zone, by nearness of site.

    `neighbour` has a price for each of `rows`, which are those of `broken_rules`.
    """

    vehicle: float
    zone: Floats
    nearest: Floats
    neighbour: Floats
    rows: sparse.csr_array


class PriceBound:
    def __init__(self, problem: FleetProblem, seed: int) -> None:
        self.problem = problem
        self.rules = problem.rules
        self.rng = np.random.default_rng(seed)
        zones = np.flatnonzero(problem.calls > 0)
        self.calls = problem.calls[zones]
        self.rank = problem.rank[zones]
        self.order = np.argsort(self.rank, axis=1)
        self.reach = problem.reach[zones].T
        self.urgent = (problem.urgent_calls[zones] > 0).T
        self.caps = np.minimum(problem.caps, problem.most)
        self.per_vehicle = problem.queue.service_rate / problem.queue.mean_batch
        self.top = min(problem.most * self.per_vehicle, self.calls.sum())
        self.rows = np.arange(len(zones))[:, None]
        self.counts = np.arange(1, problem.most + 1)
        self.full_loads = np.minimum(self.counts * self.per_vehicle, self.top)
        self.step = self.top / (_STEPS - 32)
        loads = np.arange(_STEPS + 1) * self.step
        keeps_up = loads[:, None] <= (self.counts + 0.03) * self.per_vehicle
        self.responses = np.where(keeps_up, problem.queue.responses(loads, problem.most), 0)
        self.fines = np.where(keeps_up, 0, 1e9)
        self.fines[-1] = 1e9

    def first_prices(self) -> Prices:
        zone = np.zeros(len(self.calls))
        nearest = np.zeros(self.rank.shape)
        no_rules = sparse.csr_array((0, nearest.size))
        return Prices(0.3 * self.per_vehicle, zone, nearest, np.zeros(0), no_rules)

    def tune(self, prices: Prices, rounds: int, pace: float, watch: Watch) -> Prices:
        """Return better prices, with the neighbour rules that the sites kept breaking added."""
        vehicle = np.array([prices.vehicle / self.per_vehicle])
        parts = [prices.zone, vehicle, prices.nearest, prices.neighbour]
        drift = [np.zeros_like(part) for part in parts]
        size = [np.zeros_like(part) for part in parts]
        usual = np.zeros(self.rank.shape)
        mean = parts
        for turn in range(1, rounds + 1):
            if watch.expired:
                return prices
            slopes, shares = self._slopes(prices)
            usual += shares / rounds
            step = pace * (1 - 0.9 * turn / rounds)
            # Each price moves by its recent slope over its usual size, as in Adam.
            for at, (slope, weight) in enumerate(zip(slopes, (1.0, 0.3, 0.3, 0.15))):
                drift[at] += 0.15 * (slope - drift[at])
                size[at] += (slope**2 - size[at]) / turn
                parts[at] = parts[at] - weight * step * drift[at] / (np.sqrt(size[at]) + 0.05)
            parts[1:] = [np.maximum(part, 0) for part in parts[1:]]
            mean = [old + (part - old) * 4 / (turn + 3) for old, part in zip(mean, parts)]
            # The mean of the steps is free of their jitter.
            zone, vehicle, nearest, neighbour = mean if turn == rounds else parts
            hire = float(vehicle[0] * self.per_vehicle)
            prices = Prices(hire, zone, nearest, neighbour, prices.rows)
        kept = np.flatnonzero(prices.neighbour > pace * 0.01)
        fresh = broken_rules(usual, self.rank, self.calls, most=2)
        neighbour = np.append(prices.neighbour[kept], np.zeros(fresh.shape[0]))
        rows = sparse.vstack([prices.rows[kept], fresh], format="csr")
        return replace(prices, neighbour=neighbour, rows=rows)

    def certify(self, prices: Prices) -> float:
        """Return the bound at these prices, by halving each cell that may hold a site's best."""
        urgent, other, rent = self._market(prices)
        site = np.flatnonzero(self.rules.usable)
        first, second = np.zeros((2, len(site)))
        side = self.top
        known = np.full(len(rent), -np.inf)
        ceiling = known.copy()
        for _ in range(15):
            side /= 2
            site = np.repeat(site, 4)
            first = (first[:, None] + side * np.array([0, 0, 1, 1])).ravel()
            second = (second[:, None] + side * np.array([0, 1, 0, 1])).ravel()
            real = (first <= urgent.bought[site, -1]) & (second <= other.bought[site, -1])
            site = site[real]
            first = first[real]
            second = second[real]
            response, hire = self._vehicles(first + second, prices.vehicle, self.caps[site])
            corner = (first[:, None] * response - hire).max(axis=1)
            np.maximum.at(known, site, corner - urgent.cost(site, first) - other.cost(site, second))
            most = ((first[:, None] + side) * response - hire).max(axis=1)
            most -= urgent.least_cost(site, first, first + side)
            most -= other.least_cost(site, second, second + side)
            kept = most >= known[site]
            site = site[kept]
            first = first[kept]
            second = second[kept]
            ceiling = known.copy()
            np.maximum.at(ceiling, site, most[kept])
            close = ceiling[site] - known[site] < 3e-5 * self.top
            if close.all() or len(site) * self.problem.most > _MOST_CELLS:
                break
        profit = ceiling - rent
        total = self._takings(prices) + profit[self._opening(profit)].sum()
        return float(total + 1e-9 * abs(total))

    def _takings(self, prices: Prices) -> float:
        return float(prices.vehicle * self.problem.fleet + prices.zone @ self.calls)

    def _market(self, prices: Prices) -> tuple[Offers, Offers, Floats]:
        """Return what each site can buy, urgent and not, and what it pays for opening."""
        rebate = np.cumsum(prices.nearest[:, ::-1], axis=1)[:, ::-1]
        price = (prices.zone[:, None] - rebate[self.rows, self.rank]).T
        price += (prices.neighbour @ prices.rows).reshape(self.rank.shape).T / self.calls
        rent = self.calls @ prices.nearest[self.rows, self.rank]
        # No zone goes past a pinned site.
        last = self.rank.min(axis=1, where=self.rules.pinned, initial=len(rent))
        allowed = self.reach & (last >= self.rank.T) & self.rules.usable[:, None]
        urgent = Offers.of(self.calls, price, allowed & self.urgent)
        return urgent, Offers.of(self.calls, price, allowed & ~self.urgent), rent

    def _vehicles(self, load: Floats, price: float, caps: Ints | int) -> tuple[Floats, Floats]:
        """Return the response and the cost of each number of vehicles; inf where it cannot be."""
        queue = self.problem.queue
        counts = np.arange(1, self.problem.most + 1)
        fits = (counts >= queue.work(load)[:, None]) & (counts <= np.asarray(caps)[..., None])
        return queue.responses(load, self.problem.most), np.where(fits, price * counts, np.inf)

    def _opening(self, profit: Floats) -> Bools:
        forced = self.rules.best(-profit, 0)
        gainful = int((self.rules.usable & ~forced & (profit > 0)).sum())
        return self.rules.best(-profit, min(self.rules.limit, int(forced.sum()) + gainful))

    def _best_buys(self, urgent: Offers, other: Offers, price: float) -> tuple[Floats, ...]:
        """Return, roughly, each site's best urgent calls, other calls, vehicles and profit."""
        sites = np.arange(len(self.caps))
        first, second = (o.worth_trying(self.full_loads, self.rng) for o in (urgent, other))
        load = (first / self.step).astype(np.int32)[:, :, None]
        load = np.minimum(load + (second / self.step).astype(np.int32)[:, None, :], _STEPS)
        hire = self.fines + price * self.counts
        # The best number of vehicles changes slowly, so a coarse table of it will do.
        earned = (
            np.linspace(0, self.top, _COARSE)[:, None, None] * self.responses[::32] - hire[::32]
        )
        limits, cap = np.unique(self.caps, return_inverse=True)
        table = np.array([earned[..., : max(1, most)].argmax(axis=2) for most in limits])
        share = (first * ((_COARSE - 1) / self.top) + 0.5).astype(np.int32)[:, :, None]
        extra = table.take(
            (cap[:, None, None] * _COARSE + share) * table.shape[2] + (load + 31) // 32
        )
        cell = load * len(self.counts) + extra
        profit = first[:, :, None] * self.responses.take(cell) - hire.take(cell)
        profit -= urgent.cost(sites[:, None], first)[:, :, None]
        profit -= other.cost(sites[:, None], second)[:, None, :]
        row, column = np.divmod(profit.reshape(len(sites), -1).argmax(axis=1), second.shape[1])
        best = sites, row, column
        return first[sites, row], second[sites, column], extra[best] + 1.0, profit[best]

    def _slopes(self, prices: Prices) -> tuple[list[Floats], Floats]:
        """Return how the bound changes with each price, and the shares that the sites bought."""
        urgent, other, rent = self._market(prices)
        first, second, count, profit = self._best_buys(urgent, other, prices.vehicle)
        opened = self._opening(profit - rent)
        zones = len(self.calls)
        shares = urgent.shares(first * opened, zones)
        shares += other.shares(second * opened, zones)
        served = np.cumsum(shares.T[self.rows, self.order], axis=1)
        spare = np.array([(self.problem.fleet - count @ opened) / self.problem.fleet])
        kept = -(prices.rows @ shares.T.ravel()) / self.calls.mean()
        return [1 - served[:, -1], spare, served - opened[self.order], kept], shares.T
