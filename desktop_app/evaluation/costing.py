"""What it costs to go from one fleet to another. Every cost that is shown comes from here."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from desktop_app.model.area import Area
from desktop_app.model.costs import Cost
from desktop_app.model.deployment import Deployment, UnitKind
from desktop_app.model.pairs import nearest_pairs
from desktop_app.model.week import span_of
from desktop_app.sdk.parameters import ProcessChanges

_PARTS = "handling", "turnout", "scene", "handover"


class _Sum:
    def __init__(self) -> None:
        self.amounts: list[float] = []
        self.unpriced: list[str] = []
        self.lacks_main = False

    def add(self, price: float | None, times: float, what: str, main: bool = True) -> None:
        if price is not None and times:
            self.amounts.append(price * times)
        elif times:
            self.unpriced.append(what)
            self.lacks_main |= main

    @property
    def known(self) -> float | None:
        """The sum of what has a price, unless nothing that matters has."""
        return None if self.lacks_main and not self.amounts else round(float(sum(self.amounts)), 6)


@dataclass(frozen=True, eq=False)
class Costing:
    area: Area

    def between(
        self,
        before: Deployment,
        after: Deployment,
        rebuilt: Collection[str] = (),
        process: ProcessChanges | None = None,
    ) -> Cost:
        prices = self.area.prices
        capital, yearly = _Sum(), _Sum()
        opened, closed = self._stations(before, after)
        for site in (*opened, *rebuilt):
            capital.add(self.of_site(site, "cost", prices.station), 1, "building a station")
        for site in closed:
            sale = self.of_site(site, "sale", prices.sale)
            capital.add(sale, -1, "what a closed site would fetch", main=False)
        running: Counter[float | None] = Counter()
        for sites, sign in ((opened, 1), (closed, -1)):
            for site in sites:
                running[self.of_site(site, "yearly_cost", prices.station_yearly)] += sign
        for price, times in running.items():
            yearly.add(price, times, "running a station")
        for name in after.by_type:
            more = after.of_types([name]).size - before.of_types([name]).size
            capital.add(prices.vehicle, max(more, 0), "buying vehicles", main=False)
        for (site, kind), times in self._changed_vehicles(before, after).items():
            each = self._of_vehicle(site, kind, after if times > 0 else before)
            yearly.amounts += [times * amount for amount in each.amounts]
            yearly.unpriced += each.unpriced
            yearly.lacks_main |= each.lacks_main
        for part in _PARTS if process else ():
            saved = max(-getattr(process, f"{part}_change"), 0)
            yearly.add(getattr(prices, f"{part}_yearly"), saved, "a quicker process")
        unpriced = tuple(dict.fromkeys([*capital.unpriced, *yearly.unpriced]))
        return Cost(None if capital.lacks_main else capital.known, yearly.known, prices, unpriced)

    def of_site(self, site: str, field: str, usual: float | None) -> float | None:
        sites = self.area.sites
        own: float | None = sites.rows[sites.index[site]].get(field)
        return usual if own is None else own

    def _stations(self, before: Deployment, after: Deployment) -> tuple[list[str], list[str]]:
        """Return those that are built, and those that close. A post is neither."""
        if after.move_up or after.is_by_shifts:
            return [], []
        sites = self.area.sites
        old, new = before.by_site, after.by_site
        opened = [site for site in new if site not in old and not sites.existing[sites.index[site]]]
        are_assumed = self.area.calibration and self.area.calibration.roams
        return opened, [] if are_assumed else [site for site in old if site not in new]

    def _changed_vehicles(
        self, before: Deployment, after: Deployment
    ) -> Counter[tuple[str, UnitKind]]:
        """Count those that come, less those that go. One that only moves costs what it did."""
        leaving, coming = before.tally - after.tally, after.tally - before.tally
        sites = self.area.sites
        points = {site: sites.xy[sites.index[site]].tolist() for site, _ in (*leaving, *coming)}
        for kind in {kind for _, kind in coming}:
            sources, goals = (
                [site for site, other in side.elements() if other == kind]
                for side in (leaving, coming)
            )
            for source, goal in nearest_pairs(sources, goals, points):
                leaving[source, kind] -= 1
                coming[goal, kind] -= 1
        coming.subtract(leaving)
        return Counter({key: times for key, times in coming.items() if times})

    def _of_vehicle(self, site: str, kind: UnitKind, fleet: Deployment) -> _Sum:
        """Return a year's cost: its row's, or in step with its type's rows, or by the prices."""
        total = _Sum()
        rows = self._priced_rows
        crewed = self._crewed(kind)
        of_type = [
            (at, other)
            for at, other in rows
            if other.type.casefold() == kind.type.casefold() and other.crewing == kind.crewing
        ]
        alike = (
            [(site, kind)] if (site, kind) in rows else [row for row in of_type if row[0] == site]
        )
        if alike := alike or of_type:
            costs = [rows[row] * (crewed or 1) / (self._crewed(row[1]) or 1) for row in alike]
            total.add(float(np.mean(costs)), 1, "")
            return total
        prices = self.area.prices
        sharing = (
            size for at, other, size in fleet.counts if (at, other.crew) == (site, kind.crew)
        )
        crews = 1 / sum(sharing) if kind.crew else 1
        is_called = kind.is_on_call and bool(kind.available or kind.available_at)
        total.add(prices.vehicle_yearly, float(kind.duty.mean()), "running vehicles", main=False)
        total.add(prices.crew_yearly, crews * crewed, "crews")
        total.add(prices.on_call_yearly, crews * is_called, "crews on call")
        return total

    def _crewed(self, kind: UnitKind) -> float:
        """Return the share of a usual crew, round the clock, that it has at the station."""
        week = kind.duty
        if kind.is_on_call:
            week = week & (span_of(kind.crewed).repeat(2) if kind.crewed else False)
        usual = self._usual_staff.get(kind.type)
        return float(week.mean()) * (kind.staff / usual if kind.staff and usual else 1)

    @cached_property
    def _usual_staff(self) -> dict[str, int | None]:
        today = self.area.deployment
        return {name: today.usual_kind(name).staff for name in today.by_type}

    @cached_property
    def _priced_rows(self) -> dict[tuple[str, UnitKind], float]:
        rows: dict[tuple[str, UnitKind], list[float]] = {}
        for unit in self.area.own_fleet:
            if unit.yearly_cost is not None and unit.last_day is None and unit.vehicles:
                rows.setdefault((unit.site, unit.kind), []).extend(
                    [unit.yearly_cost] * unit.vehicles
                )
        return {key: float(np.mean(costs)) for key, costs in rows.items()}
