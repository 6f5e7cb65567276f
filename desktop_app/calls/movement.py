"""What follows the scene: perhaps a hospital and its handover, and then the drive to a post."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from desktop_app.calls.streams import DrawnCalls
from desktop_app.calls.waypoints import Waypoints
from desktop_app.model.calibration import AT_NORMAL_SPEED, CallClass, Transport
from desktop_app.model.forces import alternatives
from solvers.arrays import Bools, Floats, Ints
from solvers.fitting.spreads import value_at
from solvers.fitting.trips import along_knots, knots_to
from solvers.simulation.inputs import PROBE, Geography, Transports


class Hospitals(NamedTuple):
    """Those that patients can be taken to. `raw_travel` has a row per place, and a column for each.

    The first so many are `known` today, and are there even if closed, with no route.
    """

    names: Sequence[str]
    raw_travel: Floats
    spot: Ints
    known: int


@dataclass(frozen=True, eq=False)
class Movement:
    """Without `waypoints`, jobs have their parts, but vehicles stand at their sites once free.

    Some of the area's hospitals may be `closed`, and others `added` at these sites.
    """

    classes: Sequence[CallClass]
    transport: Transport | None
    waypoints: Waypoints | None
    closed: Sequence[int] = ()
    added: Sequence[int] = ()

    def moving(self, geography: Geography) -> Geography:
        """Return it with its ways."""
        if self.waypoints is None:
            return geography
        by_site = np.empty(geography.raw_travel.shape)
        np.put_along_axis(by_site, geography.site, geography.raw_travel, axis=1)
        return geography._replace(ways=self.waypoints.ways(geography.key, by_site, self.minutes))

    def minutes(self, raw_travel: Floats) -> Floats:
        """Return the minutes of a drive to a post, which has no turnout and no lights."""
        trip = max(self.classes, key=lambda known: (known.counted, known.calls)).trip
        knots = knots_to(trip.reach)
        usual = trip.table(knots, np.array([0.5]))[0]
        slower = self.transport.to_post if self.transport else AT_NORMAL_SPEED
        return slower * along_knots(raw_travel, knots, usual - usual[0])

    @cached_property
    def hospitals(self) -> Hospitals | None:
        waypoints = self.waypoints
        if waypoints is None or not (known := len(waypoints.area.hospitals)):
            return None
        area = waypoints.area
        raw_travel = waypoints.to_places[:, :known].copy()
        raw_travel[:, list(self.closed)] = np.inf
        spots = np.arange(known)
        if self.added:
            points = area.lon_lat(area.sites.xy[list(self.added)])
            raw_travel = np.hstack([raw_travel, waypoints.to_places_from(points)])
            spots = np.append(spots, waypoints.nearest(points))
        names = [*area.hospitals.ids, *(area.sites.labels[site] for site in self.added)]
        return Hospitals(names, raw_travel, spots, known)

    def with_transports(self, drawn: DrawnCalls, rng: np.random.Generator) -> DrawnCalls:
        """Draw the parts of each job anew. Closing or adding a hospital changes no other draw."""
        transport = self.transport
        if transport is None:
            return drawn
        stream = drawn.stream
        requests = stream.requests
        own, of_hospitals = rng.spawn(2)
        of_share, of_scene, of_drive, of_handover = own.random((4, len(requests.time)))
        can_carry = self._carrying(drawn.types)[drawn.wanted] & (requests.service_time != PROBE)
        turnout = stream.turnout[stream.call]
        scene = requests.service_time - turnout
        carries = np.zeros(len(scene), dtype=bool)
        for at, known in enumerate(self.classes):
            if known.carried:
                rows = np.flatnonzero(can_carry & (requests.call_class == at))
                carries[rows] = of_share[rows] < known.carried.share
                spreads = known.carried.scene, known.carried.stay
                scene[rows] = np.where(
                    carries[rows], *(value_at(one, of_scene[rows]) for one in spreads)
                )

        hospital = np.full(len(scene), -1)
        raw_travel = np.zeros(len(scene))
        hospital[carries], raw_travel[carries] = self._chosen(requests.place[carries], of_hospitals)
        drive = (transport.fixed + transport.pace * raw_travel) * value_at(
            transport.ratios, of_drive
        )
        names = self.hospitals.names if self.hospitals else ()
        by_hospital = np.array([*(transport.by_hospital.get(name, 1.0) for name in names), 1.0])
        handover = value_at(transport.handover, of_handover) * by_hospital[hospital]
        handover *= np.array(transport.by_hour)[(requests.time // 60 % 24).astype(np.intp)]
        parts = Transports(drive * carries, handover * carries, hospital)
        job = np.where(
            can_carry, turnout + scene + parts.drive + parts.handover, requests.service_time
        )
        ends_at = np.append(self.hospitals.spot if self.hospitals else [], -1).astype(np.intp)
        requests = requests._replace(service_time=job, ends_at=ends_at[hospital])
        return replace(drawn, stream=replace(stream, requests=requests, transports=parts))

    def _carrying(self, asked: Sequence[str]) -> Bools:
        assert self.transport is not None
        types = {name.casefold() for name in self.transport.types}
        return np.array(
            ["" in types or bool({"", *types} & set(alternatives(name))) for name in asked]
        )

    def _chosen(self, place: Ints, rng: np.random.Generator) -> tuple[Ints, Floats]:
        """Return each patient's hospital and the raw travel to it, or -1 and 0 if none is known."""
        hospitals, transport = self.hospitals, self.transport
        if not (hospitals and transport):
            return np.full(len(place), -1), np.zeros(len(place))
        usual = float(np.mean(list(transport.pull.values()) or 1))
        pulls = np.log([max(transport.pull.get(name, usual), 1e-9) for name in hospitals.names])
        liking = pulls + rng.gumbel(size=(len(pulls), len(place))).T
        raw_travel = hospitals.raw_travel[place]
        chosen = (raw_travel - transport.reach * liking).argmin(axis=1)
        raw = raw_travel[np.arange(len(place)), chosen]
        return np.where(np.isfinite(raw), chosen, -1), np.where(np.isfinite(raw), raw, 0)
