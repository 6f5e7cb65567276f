"""The calls to come: where, when in the day, and of what kind."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from desktop_app.base.errors import InputError
from desktop_app.calls.period_calls import class_of, period_calls
from desktop_app.calls.places import CallPlaces
from desktop_app.calls.responses import LABELS, settings_of
from desktop_app.evaluation.forecast import Growth
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration, CallClass
from desktop_app.model.week import HOURS_A_YEAR
from desktop_app.routing.bases import takes_points, zone_bases
from desktop_app.routing.zoning import points_within, zone_districts, zones_of_calls
from solvers.arrays import Bools, Floats, Ints

_MOST_PLACES = 10_000
_POINTS_A_ZONE = 12
# The logged calls that lend their hours and kinds to a zone that has none.
_LENT_CALLS = 240
# With fewer calls than this to an hour of the day, its own places would repeat too often.
_FEWEST_AN_HOUR = 20
_ANY_HOUR = 24


@dataclass(frozen=True, eq=False)
class Demand:
    """Calls are drawn from `patterns` by `weight`, each at its `place` and `hour` of the day.

    A pattern also has a `call_class`, the labels of a response, and whether it is one of the
    `chosen` calls of the fit. The usual rate of calls is multiplied by `factor`.
    """

    places: CallPlaces
    patterns: pl.DataFrame
    factor: float = 1.0
    # The places of aid given to neighbours.
    aid: range = range(0)
    # The first so many patterns are logged calls, in the order that they came.
    logged: int = 0

    @staticmethod
    def fitted(area: Area, calibration: Calibration, named: str | None) -> Demand:
        """Return the fitted calls at their own places, or within the zones if they are not kept."""
        log = area.call_log
        if log and log.has_dates and log.has_places and log.period(calibration).days:
            with suppress(InputError):
                return _following_zones(area, _from_calls(area, calibration), named)
        demand = area.demand(named)
        if not demand.any():
            raise InputError("The project has neither the fitted calls nor zones with demand.")
        zones = np.flatnonzero(demand)
        places = _within(area, zones, zone_districts(area, calibration))
        shares = [call_class.calls for call_class in calibration.classes]
        found = _of_zones(places, demand, calibration.classes, shares, calibration.classed_by)
        is_calls = not named or area.call_totals(named).get("typed")
        counted = area.call_totals().get("calls_per_hour") if is_calls else None
        return replace(found, factor=demand.sum() / counted if counted else 1.0)

    @staticmethod
    def assumed(
        area: Area, demand: Floats, classes: Sequence[CallClass], shares: Sequence[float]
    ) -> Demand:
        return _of_zones(
            CallPlaces.of_zones(area.zones.districts), demand, classes, shares, "priority"
        )

    def grown(self, growth: float, by_district: Mapping[str, float]) -> Demand:
        factors = np.array([*(by_district.get(name, 1.0) for name in self.places.districts), 1.0])
        return self._weighted(growth * factors[self.places.district][self.column("place")])

    def in_year(self, area: Area, growth: Growth) -> Demand:
        """Return the forecast's calls, for an area whose last zones are its new suburbs."""
        by_district = {
            name: factor / growth.of_others for name, factor in growth.by_district.items()
        }
        named = self.places.districts or not growth.by_district
        grown = self.grown(growth.of_others, by_district) if named else self._by_zone(area, growth)
        if not growth.suburbs:
            return grown
        zones = np.arange(area.zones_today, len(area.zones))
        places = _within(area, zones, area.zones.districts)
        if self.places.points is None:
            places = CallPlaces(
                zones, CallPlaces.of_zones(area.zones.districts).district[zones], places.districts
            )
        each = max(1, _LENT_CALLS * len(zones) // len(places.zone))
        joined = grown.with_probes(area, places, np.ones(len(self.patterns), dtype=bool), each)
        zone = joined.column("zone")[len(self.patterns) :].astype(np.intp) - area.zones_today
        shares = self.factor / grown.factor * (np.array(growth.suburbs) / np.bincount(zone))[zone]
        weight = grown.column("weight")
        patterns = joined.patterns.with_columns(weight=np.append(weight, shares * weight.sum()))
        return replace(joined, patterns=patterns, factor=grown.factor * (1 + shares.sum()))

    def _by_zone(self, area: Area, growth: Growth) -> Demand:
        names = (*area.zones.districts, None)
        factors = np.array([growth.by_district.get(name or "", growth.of_others) for name in names])
        return self._weighted(factors[self.patterns["zone"].fill_null(-1).to_numpy()])

    def in_settings(self, area: Area) -> Demand:
        setting = settings_of(area, self.patterns["zone"]).cast(pl.Categorical)
        return replace(self, patterns=self.patterns.with_columns(setting=setting))

    def with_aid(self, area: Area, calls_an_hour: float) -> Demand:
        """Add the calls that our vehicles answer for neighbours, at those neighbours' stations.

        `calls_an_hour` are our own. Aid is of the commonest class, and comes at any hour.
        """
        an_hour = area.sites.numbers("aid_given", 0) * area.sites.neighbours / HOURS_A_YEAR
        sites = np.flatnonzero(an_hour)
        if not len(sites):
            return self
        zones = zone_bases(area, sites).argmin(axis=0)
        points = None if self.places.points is None else area.lon_lat(area.sites.xy[sites])
        places = self.places.joined(CallPlaces(zones, np.full(len(sites), -1), [], points))
        by_class = self.patterns.group_by("call_class", "class", "hour").agg(pl.col("weight").sum())
        usual = by_class.group_by("call_class", "class").agg(pl.col("weight").sum())
        usual = usual.sort("weight", "call_class").tail(1).drop("weight")
        hours = by_class.group_by("hour").agg(pl.col("weight").sum()).sort("hour")
        shares = an_hour[sites] / calls_an_hour
        more = pl.DataFrame(
            {"place": len(self.places.zone) + np.arange(len(sites)), "share": shares}
        )
        more = more.join(hours, how="cross").join(usual, how="cross")
        more = more.with_columns(pl.col("weight") * pl.col("share"), chosen=False).drop("share")
        patterns = pl.concat([self.patterns, more], how="diagonal_relaxed")
        factor = self.factor * (1 + shares.sum())
        aid = range(len(self.places.zone), len(places.zone))
        return replace(self, places=places, patterns=patterns, factor=factor, aid=aid)

    def at(self, area: Area, zones: Ints, points: Floats) -> CallPlaces:
        """Return places in these zones, and at these points if trips are measured to points."""
        known = CallPlaces.of_zones(_districts_of_zones(area, self.places))
        points = area.lon_lat(points)
        has_points = takes_points(area) and np.isfinite(points).all()
        return CallPlaces(
            zones, known.district[zones], known.districts, points if has_points else None
        )

    def with_probes(self, area: Area, places: CallPlaces, like: Bools, each: int) -> Demand:
        """Add so many patterns of no weight at each of these places, `like` some of its own."""
        joined = self.places.joined(places)
        place = np.repeat(np.arange(len(places.zone)), each)
        weight = np.cumsum(self.column("weight") * like)
        more = self.patterns[np.searchsorted(weight, _evenly(len(place)) * weight[-1], "right")]
        more = more.with_columns(
            place=len(self.places.zone) + place,
            zone=places.zone[place],
            district=places.district_names(place),
            weight=0.0,
        )
        patterns = pl.concat([self.patterns, more.cast(self.patterns.schema)])
        return replace(self, places=joined, patterns=patterns).in_settings(area)

    @property
    def is_aid(self) -> Bools:
        """Mark the patterns of aid given."""
        return np.isin(self.column("place"), self.aid)

    def column(self, name: str) -> NDArray[Any]:
        return self.patterns[name].to_numpy()

    def _weighted(self, factors: Floats) -> Demand:
        weight = self.column("weight")
        patterns = self.patterns.with_columns(weight=weight * factors)
        return replace(
            self, patterns=patterns, factor=self.factor * float(weight @ factors / weight.sum())
        )


def _from_calls(area: Area, calibration: Calibration) -> Demand:
    record = period_calls(area, calibration, calibration.where, _MOST_PLACES)
    calls = record.calls
    by_hour = record.has_hours and (calibration.hours or len(calls) >= 24 * _FEWEST_AN_HOUR)
    call_class = class_of(calls, calibration.classed_by, calibration.classes)
    patterns = calls.select(
        "place",
        "chosen",
        "priority",
        "type",
        "zone",
        call_class=call_class,
        hour=pl.col("received").dt.hour().cast(pl.Int64)
        if by_hour
        else pl.lit(_ANY_HOUR, pl.Int64),
        weight=pl.lit(1.0),
    )
    patterns = _labelled(patterns, record.places, calibration.classes)
    return Demand(record.places, patterns, logged=len(patterns))


def _following_zones(area: Area, logged: Demand, named: str | None) -> Demand:
    """Return the demand with what the planner has changed under Zones, or with a named set."""
    zone = zones_of_calls(area)
    counts = np.bincount(zone[zone >= 0], minlength=len(area.zones)).astype(float)
    wanted = _wanted_calls(area, counts, named)
    if wanted is None:
        return logged
    patterns = logged.patterns
    drawn_in = patterns["zone"].fill_null(-1).to_numpy()
    outside = 0.0 if named else 1.0
    found = logged._weighted(np.append(wanted / counts.clip(1), outside)[drawn_in])
    has_none = np.bincount(drawn_in[drawn_in >= 0], minlength=len(counts)) == 0
    added = np.where(has_none, wanted - counts, 0) * len(patterns) / len(zone)
    if not (added > 0).any():
        return found

    places = _within(area, np.flatnonzero(added > 0), _districts_of_zones(area, logged.places))
    joined = logged.places.joined(places)
    each = np.bincount(places.zone)[places.zone]
    lent = max(1, _LENT_CALLS // int(each.max()))
    place = np.repeat(np.arange(len(places.zone)), lent)
    like = (_evenly(len(place)) * len(patterns)).astype(np.intp)
    more = patterns.sort("hour", maintain_order=True)[like].with_columns(
        place=len(logged.places.zone) + place,
        zone=places.zone[place],
        weight=(added[places.zone] / each / lent)[place],
    )
    more = more.with_columns(district=joined.district_names(more["place"].to_numpy()))
    factor = found.factor + added.clip(0).sum() / len(patterns)
    patterns = pl.concat([found.patterns, more.cast(patterns.schema)])
    return replace(found, places=joined, patterns=patterns, factor=factor)


def _evenly(size: int) -> Floats:
    """Steps of the golden ratio spread any run of them over all of 0 to 1."""
    return np.arange(size, dtype=float) * 0.6180339887 % 1


def _wanted_calls(area: Area, counts: Floats, named: str | None) -> Floats | None:
    """Return the calls that the log would have in each zone, or None if that is what it has."""
    demand = area.demand(named)
    if not demand.any():
        raise InputError("No zone has any calls. Give the zones their demand under Zones.")
    if not counts.any():
        return None
    counted = area.call_totals().get("calls_per_hour")
    if named and not area.call_totals(named).get("typed"):
        return demand * counts.sum() / demand.sum()
    if not counted:
        # The demand is people, so only a zone without calls needs a guess.
        return np.where(counts > 0, counts, demand * counts.sum() / demand.sum())
    wanted = demand * counts.sum() / counted
    # Kept places are rounded, which moves a few calls over each zone's edge.
    is_near = (abs(wanted - counts) <= 3 + 3 * np.sqrt(counts)).all()
    return None if is_near and np.isclose(demand.sum(), counted, rtol=1e-6) else wanted


def _districts_of_zones(area: Area, logged: CallPlaces) -> list[str | None]:
    """A zone that names no district lies in that of the nearest logged call."""
    names = list(area.zones.districts)
    if logged.points is not None and (logged.district >= 0).any():
        from scipy.spatial import KDTree

        known = logged.district >= 0
        zones = np.flatnonzero(area.zones.located)
        nearest = KDTree(logged.points[known]).query(area.lon_lat(area.zones.xy[zones]))[1]
        for zone, district in zip(zones, logged.district[known][nearest]):
            names[zone] = names[zone] or logged.districts[district]
    return names


def _within(area: Area, zones: Ints, districts: Sequence[str | None]) -> CallPlaces:
    """Return places spread over these zones. A typed table has trips to the zones alone."""
    places = CallPlaces.of_zones(districts)
    if not takes_points(area):
        return CallPlaces(zones, places.district[zones], places.districts)
    area.zones.check_located("zones", "Trips need")
    each = int(np.clip(_MOST_PLACES // len(zones), 1, _POINTS_A_ZONE))
    zone = np.repeat(zones, each)
    return CallPlaces(
        zone, places.district[zone], places.districts, points_within(area, zones, each)
    )


def _of_zones(
    places: CallPlaces,
    demand: Floats,
    classes: Sequence[CallClass],
    shares: Sequence[float],
    classed_by: str | None,
) -> Demand:
    weight = (demand[places.zone] / np.bincount(places.zone)[places.zone])[:, None] * shares
    place, call_class = np.nonzero(weight)
    names = pl.Series([call_class.name or None for call_class in classes], dtype=pl.String).gather(
        call_class
    )
    patterns = pl.DataFrame({"place": place, "call_class": call_class}).with_columns(
        **{
            role: names if role == classed_by else pl.lit(None, pl.String)
            for role in ("priority", "type")
        },
        chosen=np.array([call_class.counted for call_class in classes])[call_class],
        zone=places.zone[place],
        hour=pl.lit(_ANY_HOUR, pl.Int64),
        weight=weight[place, call_class],
    )
    return Demand(places, _labelled(patterns, places, classes))


def _labelled(
    patterns: pl.DataFrame, places: CallPlaces, classes: Sequence[CallClass]
) -> pl.DataFrame:
    names = pl.Series([call_class.name for call_class in classes], dtype=pl.String)
    return patterns.with_columns(
        names.gather(patterns["call_class"]).alias("class"),
        district=places.district_names(patterns["place"].to_numpy()),
        setting=pl.lit(None, pl.String),
    ).cast(dict.fromkeys((*LABELS, "class"), pl.Categorical))
