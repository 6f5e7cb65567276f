"""Who loses by a plan: which districts, which place most of all, and whether the worse off."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from desktop_app.base.words import (
    clock,
    count,
    listing,
    naturally,
    number,
    percent,
    sentence,
    span,
    verb,
)
from desktop_app.calls.history import logged_districts
from desktop_app.model.area import Area
from desktop_app.model.performance import Figures
from desktop_app.model.service import Measure
from desktop_app.publish.headlines import briefly
from desktop_app.routing.building_sites import is_bearing, spot_names, station_named
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.view_api import Column, Table
from solvers.arrays import Bools, Floats, Ints, within

_MOST_NAMED = 5
_FIFTHS = "Most deprived", "Second", "Middle", "Fourth", "Least deprived"


class DistrictChange(NamedTuple):
    """`delay` is the growth of its mean, in minutes as they are printed."""

    name: str
    calls: float | None
    delay: float
    before: Figures
    after: Figures


@dataclass(frozen=True, eq=False)
class Losses:
    """Both plans are as they are judged."""

    before: Shown
    after: Shown

    @staticmethod
    def of(shown: Shown) -> "Losses | None":
        """Set a plan against today, or closed roads against open ones."""
        before = shown.judged.when_open or shown.judged.today
        return Losses(before, shown.judged) if before else None

    @cached_property
    def nearer(self) -> Bools:
        old, new = self.before.service, self.after.service
        return np.isfinite(new.time) & ~within(old.time, new.time + np.hypot(old.doubt, new.doubt))

    @cached_property
    def further(self) -> Bools:
        old, new = self.before.service, self.after.service
        return np.isfinite(old.time) & ~within(new.time, old.time + np.hypot(old.doubt, new.doubt))

    @cached_property
    def delay(self) -> Floats:
        """Each zone's change, where it is more than chance."""
        old, new = self.before.service.time, self.after.service.time
        return np.subtract(new, old, out=np.zeros(len(new)), where=self.nearer | self.further)

    @cached_property
    def districts(self) -> list[DistrictChange]:
        """Those whose mean changes by a second or more, the worst hit first."""
        before, after = (
            one.outcome.districts if one.outcome else {} for one in (self.before, self.after)
        )
        changed = []
        for name in after.keys() & before.keys():
            was, now = (
                np.inf if mean is None else round(60 * mean) / 60
                for mean in (side[name].figures.mean_minutes for side in (before, after))
            )
            unrounded = (after[name].figures - before[name].figures).mean_minutes
            if was != now and (unrounded is None or abs(unrounded) >= 1 / 60):
                calls, figures = after[name]
                changed.append(
                    DistrictChange(name, calls, now - was, before[name].figures, figures)
                )
        return sorted(changed, key=lambda district: (-district.delay, district.name))

    @property
    def losing(self) -> list[DistrictChange]:
        return [district for district in self.districts if district.delay > 0]

    @property
    def worst(self) -> int | None:
        """The zone that loses most, of those that still have a route."""
        delay = np.where(np.isfinite(self.delay), self.delay, 0)
        return int(delay.argmax()) if delay.max(initial=0) > 0 else None

    @property
    def trip(self) -> str:
        """Such as "mean response"."""
        return briefly(Measure("mean", "", None), self.after).label

    @property
    def words(self) -> str:
        """Name the districts that lose, and the worst-hit place."""
        zones = int(self.further.sum())
        if not (zones or self.losing):
            return "No place loses."
        lines = [self._districts_words()] if self.losing else []
        if zones and not self.losing:
            share = percent(self.after.service.share_of_demand(self.further) or 0)
            what = "calls" if self.after.calls_a_year else "demand"
            overall = ", though no district loses overall" * bool(
                self.after.outcome and self.after.outcome.districts
            )
            lines.append(
                f"{sentence(count(zones, 'zone'))}, with {share} of the {what}, "
                f"{verb(zones, 'loses', 'lose')}{overall}."
            )
        if (worst := self.worst) is not None:
            was, now = (
                _reading(one.service.time[worst], one.unit) for one in (self.before, self.after)
            )
            lines.append(
                f"The worst-hit place is {place_name(self.after.area, worst)}, where the "
                f"{self.trip} goes from {was} to {now}."
            )
        if cut_off := int(np.isinf(self.delay[self.further]).sum()):
            lines.append(f"{sentence(count(cut_off, 'zone'))} can no longer be reached.")
        return " ".join(lines)

    @property
    def gains_words(self) -> str:
        gaining = [district for district in reversed(self.districts) if district.delay < 0]
        if gaining:
            names = listing(f"{one.name} ({_signed(one.delay)})" for one in gaining[:3])
            most = ", most of all" if len(gaining) > 3 else ":"
            return (
                f"{sentence(count(len(gaining), 'district'))} "
                f"{verb(len(gaining), 'gains', 'gain')}{most} {names}."
            )
        if zones := int(self.nearer.sum()):
            share = percent(self.after.service.share_of_demand(self.nearer) or 0)
            what = "calls" if self.after.calls_a_year else "demand"
            return (
                f"{sentence(count(zones, 'zone'))}, with {share} of the {what}, "
                f"{verb(zones, 'gains', 'gain')}."
            )
        return ""

    @cached_property
    def fifths(self) -> Ints | None:
        """Each zone's fifth of the demand, from the most deprived; -1 where that is not known."""
        zones = self.after.area.zones
        score = zones.numbers("deprivation")
        score = score if np.isfinite(score).any() else -zones.numbers("advantage")
        known = np.isfinite(score)
        values, rank = np.unique(-score[known], return_inverse=True)
        weight = np.bincount(rank, self.after.service.demand[known])
        if len(values) < 2 or not weight.any():
            return None
        fifths = np.full(len(zones), -1)
        fifths[known] = (
            (5 * (weight.cumsum() - weight / 2) / weight.sum()).astype(np.intp).clip(max=4)[rank]
        )
        return fifths

    @property
    def equity_words(self) -> str:
        fifths = self.fifths
        if fifths is None or not self._lost[fifths >= 0].any():
            return ""
        worse_off = (fifths >= 0) & (fifths < max(2, np.unique(fifths[fifths >= 0])[0] + 1))
        borne, due = (
            amounts[worse_off].sum() / amounts[fifths >= 0].sum()
            for amounts in (self._lost, self.after.service.demand)
        )
        verdict = "about evenly on the worse off and the better off"
        if abs(borne - due) > 0.2 * due:
            verdict = f"more on the {'worse' if borne > due else 'better'} off"
        what = "calls" if self.after.calls_a_year else "demand"
        return (
            f"The losses fall {verdict}. The most deprived places, with {percent(due)} of the "
            f"{what}, bear {percent(borne)} of the time that is lost."
        )

    def equity_table(self) -> Table:
        fifths, demand = self.fifths, self.after.service.demand
        assert fifths is not None
        routed = np.isfinite(self.before.service.time + self.after.service.time)
        groups = {
            name: zones
            for at, name in enumerate(_FIFTHS)
            if demand[zones := (fifths == at) & routed].any()
        }
        lost = max(self._lost[fifths >= 0].sum(), 1e-300)
        means = [
            Column(
                f"{sentence(self.trip)}, {when}",
                [
                    np.average(one.service.time[zones], weights=demand[zones])
                    for zones in groups.values()
                ],
                one.unit,
            )
            for when, one in (("before", self.before), ("after", self.after))
        ]
        columns = [
            Column("Places", list(groups)),
            Column(
                "Share of demand",
                [demand[zones].sum() / demand[fifths >= 0].sum() for zones in groups.values()],
                "%",
            ),
            *means,
            Column(
                "Share of the time lost",
                [self._lost[zones].sum() / lost for zones in groups.values()],
                "%",
            ),
        ]
        return Table(
            columns, "Zones are ranked by deprivation, and split into fifths of the demand."
        )

    @cached_property
    def _lost(self) -> Floats:
        return (
            np.where(self.further & np.isfinite(self.delay), self.delay, 0)
            * self.after.service.demand
        )

    def _districts_words(self) -> str:
        losing = self.losing
        names = listing(f"{one.name} ({_signed(one.delay)})" for one in losing[:_MOST_NAMED])
        most = ", most of all" if len(losing) > _MOST_NAMED else ":"
        return (
            f"{sentence(count(len(losing), 'district'))} {verb(len(losing), 'loses', 'lose')} on "
            f"the {self.trip}{most} {names}."
        )


def place_name(area: Area, zone: int) -> str:
    """Name a zone as a resident would know it, with its district."""
    zones = area.zones
    name = zones.labels[zone]
    if name == zones.ids[zone] and zone < area.zones_today:
        (spot,) = spot_names(area, zones.xy[[zone]])
        name = f"zone {name}" if not spot else spot if is_bearing(spot) else f"near {spot}"
    district = zones.districts[zone] or logged_districts(area)[zone]
    return f"{name}, in {district}" if district and district != name else name


def harm_limit_words(shown: Shown) -> str:
    """Say what a limit on local harm costs a closure, or would."""
    found = shown.result.details.get("harm_limit")
    if not found:
        return ""
    rule = f"no place loses over {span(found['limit'])}"
    if not found["stations"]:
        return "" if found["is_set"] else f"No such plan was found in which {rule}."
    points = round(-100 * (found["within_standard"] or 0), 1)
    seconds = round(60 * (found["mean_minutes"] or 0))
    costs = [f"{number(points, 1)} points of the share in time"] * (points > 0)
    costs += [f"{count(seconds, 'second', digits=True)} on the mean"] * (seconds > 0)
    price = listing(costs) or "next to nothing"
    if found["is_set"]:
        without = f" Without it, one place would lose {clock(found['worst'])}."
        return (
            f"The limit, that {rule}, costs {price}.{without * (found['worst'] > found['limit'])}"
        )
    kept = {station["site"] for station in found["stations"]}
    sites = shown.area.sites
    closing = [
        station_named(shown.area, site)
        for site in compress(sites.ids, sites.existing)
        if site not in kept
    ]
    if not closing:
        return f"No change that gains was found in which {rule}."
    return (
        f"A plan in which {rule} would cost {'a further ' * bool(costs)}{price}. It closes "
        f"{listing(sorted(closing, key=naturally))}."
    )


def _signed(minutes: float) -> str:
    return (
        f"{'+' if minutes > 0 else '−'}{clock(abs(minutes))}"
        if np.isfinite(minutes)
        else "no route"
    )


def _reading(value: float, unit: str) -> str:
    return clock(value) if unit == "min" else span(value, unit)
