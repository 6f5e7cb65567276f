"""What calls cost a site when it may buy any fractions of zones."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Offers:
    """Calls of one kind that each site (row) can buy, cheapest first."""

    zone: Ints
    amounts: Floats
    bought: Floats
    spent: Floats

    @staticmethod
    def of(calls: Floats, prices: Floats, allowed: Bools) -> Offers:
        zone = np.argsort(np.where(allowed, prices, np.inf), axis=1)
        zone = zone[:, : max(1, allowed.sum(axis=1).max())]
        rows = np.arange(len(zone))[:, None]
        amounts = calls[zone] * allowed[rows, zone]
        bought = np.zeros((len(zone), zone.shape[1] + 1))
        spent = np.zeros_like(bought)
        np.cumsum(amounts, axis=1, out=bought[:, 1:])
        np.cumsum(amounts * prices[rows, zone], axis=1, out=spent[:, 1:])
        return Offers(zone=zone, amounts=amounts, bought=bought, spent=spent)

    def cost(self, site: Ints, amount: Floats) -> Floats:
        """Return the least cost of so many calls, or of all there are."""
        total = self.bought[:, -1]
        shift = np.arange(len(total)) * (2 * total.max() or 1.0)
        along = (self.bought + shift[:, None]).ravel()
        return np.interp(np.minimum(amount, total[site]) + shift[site], along, self.spent.ravel())

    def least_cost(self, site: Ints, low: Floats, high: Floats) -> Floats:
        """The cost is convex, so it is least at the point nearest to its lowest."""
        lowest = self.bought[np.arange(len(self.bought)), self.spent.argmin(axis=1)]
        return self.cost(site, np.clip(lowest[site], low, high))

    def shares(self, amount: Floats, zones: int) -> Floats:
        """Return the share of each zone that each site buys."""
        taken = np.clip(amount[:, None] - self.bought[:, :-1], 0, self.amounts)
        shares = np.zeros((len(amount), zones))
        np.put_along_axis(shares, self.zone, taken / np.maximum(self.amounts, 1e-300), axis=1)
        return shares

    def worth_trying(self, full_loads: Floats, rng: np.random.Generator) -> Floats:
        """Return amounts for each site: where its price steps up, and a few others."""
        top = full_loads[-1]
        steps = self.bought[:, : (self.bought <= top).sum(axis=1).max()]
        if steps.shape[1] > 40:
            steps = steps[:, np.append(0, rng.choice(steps.shape[1], 39, replace=False))]
        others = np.append(rng.permutation(full_loads)[:6], rng.uniform(0, top, 6))
        amounts = np.hstack([steps, np.tile(others, (len(steps), 1))])
        return np.minimum(amounts, np.minimum(self.bought[:, -1:], top))
