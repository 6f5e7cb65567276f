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


@dataclass(frozen=True)
class _Market:
    """What each site can buy, urgent and not, and what it pays for opening."""

    urgent: Offers
    other: Offers
    rent: Floats


@dataclass(frozen=True)
class _Buys:
    """Each site's urgent calls, other calls and vehicles, and its profit before rent."""

    urgent: Floats
    other: Floats
    vehicles: Floats
    profit: Floats


@dataclass(frozen=True)
class _Slopes:
    """How the bound changes with each kind of price, and the shares that the sites bought."""

    vehicle: Floats
    zone: Floats
    nearest: Floats
    neighbour: Floats
    shares: Floats


class _Descent:
    """Prices of one kind. Each moves by its recent slope over its usual size, as in Adam."""

    def __init__(self, start: Floats, weight: float, signed: bool = False) -> None:
        self.now = start
        self.mean = start
        self._weight = weight
        self._signed = signed
        self._drift = np.zeros_like(start)
        self._size = np.zeros_like(start)

    def move(self, slope: Floats, step: float, turn: int) -> None:
        self._drift += 0.15 * (slope - self._drift)
        self._size += (slope**2 - self._size) / turn
        self.now = self.now - self._weight * step * self._drift / (np.sqrt(self._size) + 0.05)
        if not self._signed:
            self.now = np.maximum(self.now, 0)
        self.mean = self.mean + (self.now - self.mean) * 4 / (turn + 3)

    def prices(self, last: bool) -> Floats:
        # The mean of the steps is free of their jitter.
        return self.mean if last else self.now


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
        fine = 1e9 * max(self.calls.sum(), self.per_vehicle)
        self.fines = np.where(keeps_up, 0, fine)
        self.fines[-1] = fine

    def first_prices(self) -> Prices:
        return Prices(
            vehicle=0.3 * self.per_vehicle,
            zone=np.zeros(len(self.calls)),
            nearest=np.zeros(self.rank.shape),
            neighbour=np.zeros(0),
            rows=sparse.csr_array((0, self.rank.size)),
        )

    def tune(self, prices: Prices, rounds: int, pace: float, watch: Watch) -> Prices:
        """Return better prices, with the neighbour rules that the sites kept breaking added."""
        vehicle = _Descent(np.array([prices.vehicle / self.per_vehicle]), weight=0.3)
        zone = _Descent(prices.zone, weight=1.0, signed=True)
        nearest = _Descent(prices.nearest, weight=0.3)
        neighbour = _Descent(prices.neighbour, weight=0.15)
        usual = np.zeros(self.rank.shape)
        for turn in range(1, rounds + 1):
            if watch.expired:
                return prices
            slopes = self._slopes(prices)
            usual += slopes.shares / rounds
            step = pace * (1 - 0.9 * turn / rounds)
            vehicle.move(slopes.vehicle, step, turn)
            zone.move(slopes.zone, step, turn)
            nearest.move(slopes.nearest, step, turn)
            neighbour.move(slopes.neighbour, step, turn)
            last = turn == rounds
            prices = Prices(
                vehicle=float(vehicle.prices(last)[0] * self.per_vehicle),
                zone=zone.prices(last),
                nearest=nearest.prices(last),
                neighbour=neighbour.prices(last),
                rows=prices.rows,
            )
        return self._with_fresh_rules(prices, usual, pace)

    def _with_fresh_rules(self, prices: Prices, usual: Floats, pace: float) -> Prices:
        """Drop the neighbour rules that cost next to nothing, and add those that `usual` breaks."""
        kept = np.flatnonzero(prices.neighbour > pace * 0.01)
        fresh = broken_rules(usual, self.rank, self.calls, most=2)
        neighbour = np.append(prices.neighbour[kept], np.zeros(fresh.shape[0]))
        rows = sparse.vstack([prices.rows[kept], fresh], format="csr")
        return replace(prices, neighbour=neighbour, rows=rows)

    def certify(self, prices: Prices) -> float:
        """Return the bound at these prices, by halving each cell that may hold a site's best."""
        market = self._market(prices)
        urgent = market.urgent
        other = market.other
        site = np.flatnonzero(self.rules.usable)
        # A cell is a square of urgent calls by other calls; these are its lowest corner.
        first = np.zeros(len(site))
        second = np.zeros(len(site))
        side = self.top
        known = np.full(len(market.rent), -np.inf)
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
        profit = ceiling - market.rent
        total = self._takings(prices) + profit[self._opening(profit)].sum()
        return float(total + 1e-9 * abs(total))

    def _takings(self, prices: Prices) -> float:
        return float(prices.vehicle * self.problem.fleet + prices.zone @ self.calls)

    def _market(self, prices: Prices) -> _Market:
        rebate = np.cumsum(prices.nearest[:, ::-1], axis=1)[:, ::-1]
        price = (prices.zone[:, None] - rebate[self.rows, self.rank]).T
        price += (prices.neighbour @ prices.rows).reshape(self.rank.shape).T / self.calls
        rent = self.calls @ prices.nearest[self.rows, self.rank]
        # No zone goes past a pinned site.
        last = self.rank.min(axis=1, where=self.rules.pinned, initial=len(rent))
        allowed = self.reach & (last >= self.rank.T) & self.rules.usable[:, None]
        return _Market(
            urgent=Offers.of(self.calls, price, allowed & self.urgent),
            other=Offers.of(self.calls, price, allowed & ~self.urgent),
            rent=rent,
        )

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

    def _best_buys(self, market: _Market, price: float) -> _Buys:
        """Return, roughly, what each site does best to buy."""
        urgent = market.urgent
        other = market.other
        sites = np.arange(len(self.caps))
        first = urgent.worth_trying(self.full_loads, self.rng)
        second = other.worth_trying(self.full_loads, self.rng)
        load = (first / self.step).astype(np.int32)[:, :, None]
        load = np.minimum(load + (second / self.step).astype(np.int32)[:, None, :], _STEPS)
        hire = self.fines + price * self.counts
        # The best number of vehicles changes slowly, so a coarse table of it will do.
        coarse = np.linspace(0, self.top, _COARSE)
        earned = coarse[:, None, None] * self.responses[::32] - hire[::32]
        limits, cap = np.unique(self.caps, return_inverse=True)
        table = np.array([earned[..., : max(1, most)].argmax(axis=2) for most in limits])
        share = (first * ((_COARSE - 1) / self.top) + 0.5).astype(np.int32)[:, :, None]
        table_row = cap[:, None, None] * _COARSE + share
        extra = table.take(table_row * table.shape[2] + (load + 31) // 32)
        cell = load * len(self.counts) + extra
        profit = first[:, :, None] * self.responses.take(cell) - hire.take(cell)
        profit -= urgent.cost(sites[:, None], first)[:, :, None]
        profit -= other.cost(sites[:, None], second)[:, None, :]
        row, column = np.divmod(profit.reshape(len(sites), -1).argmax(axis=1), second.shape[1])
        return _Buys(
            urgent=first[sites, row],
            other=second[sites, column],
            vehicles=extra[sites, row, column] + 1.0,
            profit=profit[sites, row, column],
        )

    def _slopes(self, prices: Prices) -> _Slopes:
        market = self._market(prices)
        buys = self._best_buys(market, prices.vehicle)
        opened = self._opening(buys.profit - market.rent)
        zones = len(self.calls)
        fleet = self.problem.fleet
        shares = market.urgent.shares(buys.urgent * opened, zones)
        shares += market.other.shares(buys.other * opened, zones)
        served = np.cumsum(shares.T[self.rows, self.order], axis=1)
        return _Slopes(
            vehicle=np.array([(fleet - buys.vehicles @ opened) / fleet]),
            zone=1 - served[:, -1],
            nearest=served - opened[self.order],
            neighbour=-(prices.rows @ shares.T.ravel()) / self.calls.mean(),
            shares=shares.T,
        )
