"""One simulated day of a plan, as a track for each vehicle."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.calls.fleets import EngineFleet
from desktop_app.calls.waypoints import can_move
from desktop_app.evaluation.basis import Basis
from desktop_app.model.deployment import Deployment
from desktop_app.routing.zoning import nearest_zones
from solvers.arrays import Bools, Floats, Ints
from solvers.simulation.dispatch import SimulationResult, simulate_stream
from solvers.simulation.inputs import Ways, slots_at

STATES = "Free", "Driving to a post", "Responding", "On scene", "Carrying a patient", "At hospital"
FREE, TO_POST, RESPONDING, ON_SCENE, CARRYING, AT_HOSPITAL = range(6)
OFF_DUTY = -1
DAY = 1440
_MOST_LEGS = 200_000
# No job or leg has more steps.
_LONGEST = 16


class Track(NamedTuple):
    """From each `time` on it is in a `state`, and goes straight from that point to the next."""

    time: Floats
    xy: Floats
    state: Ints


@dataclass(frozen=True)
class Day:
    """It lasts from the minute `start`. `calls` has when each came, and when it was reached.

    Calls and routes are shown at their zones, since a simulated call has a real one's place.
    """

    start: float
    tracks: list[Track]
    duty: Bools
    calls: Floats
    call_xy: Floats

    def at(self, minute: float) -> tuple[Floats, Ints]:
        """Return each vehicle's point and state, so long into the day."""
        now = self.start + minute
        points = [
            [np.interp(now, track.time, axis) for axis in track.xy.T] for track in self.tracks
        ]
        states = np.array(
            [track.state[np.searchsorted(track.time, now, "right") - 1] for track in self.tracks]
        )
        is_off = ~self.duty[:, slots_at(np.array([now]))[0]] & (states <= TO_POST)
        return np.array(points), np.where(is_off, OFF_DUTY, states)

    def waiting(self, minute: float) -> Floats:
        """Return the points of the calls that no vehicle has yet reached."""
        came, reached = self.calls.T - self.start
        return self.call_xy[(came <= minute) & (minute < reached)]


def simulated_day(basis: Basis, fleet: Deployment) -> Day:
    """Return the first whole day after the warm-up."""
    area, model = basis.area, basis.model
    if not can_move(area):
        raise InputError("A day is played on the map. Give all zones and sites an x and a y.")
    engine = EngineFleet.of(area, fleet)
    geography = basis.geography(engine.sites, bool(fleet.move_up))
    calls = int(min(200 + 96 * model.calls_an_hour, 50_000))
    draw = model.draw(calls, np.random.default_rng([basis.parameters.seed, 4]))
    stream = draw.calls.for_fleet(engine.types)
    given = geography, model.trips, engine.fleet, stream, model.downtime
    result = simulate_stream(*given, logged=_MOST_LEGS)

    zone = model.demand.places.zone
    waypoints = model.movement.waypoints
    assert waypoints is not None
    if (zone < 0).any():
        zone = np.where(zone < 0, nearest_zones(area, area.from_lon_lat(waypoints.targets)), zone)
    places = area.zones.xy[zone]
    spots = area.sites.xy[engine.sites]
    if geography.ways:
        shown = area.zones.xy[nearest_zones(area, area.from_lon_lat(waypoints.points))]
        shown[: len(area.hospitals)] = area.hospitals.xy.reshape(-1, 2)
        spots = np.vstack([shown, spots])
    start = np.ceil(draw.since / DAY) * DAY
    mapped = _Mapped(
        result, geography.ways, places, spots, model.downtime.on(geography).busy_minutes, start
    )
    homes = len(spots) - len(engine.sites) + engine.fleet.site
    first = result.first_in
    asked = stream.requests.time[first]
    reached = result.start[first] + stream.turnout + result.later[first] + result.trip[first]
    return Day(
        start,
        [mapped.track(vehicle, home) for vehicle, home in enumerate(homes.tolist())],
        engine.fleet.on_duty,
        np.column_stack([asked - stream.handling, reached]),
        places[stream.requests.place[first]],
    )


_Step = tuple[float, Floats, int]


@dataclass(frozen=True)
class _Mapped:
    """A result, with the points of its `places` and `spots`."""

    result: SimulationResult
    ways: Ways | None
    places: Floats
    spots: Floats
    busy_minutes: Callable[[Floats, Floats], Floats]
    start: float

    def track(self, vehicle: int, home: int) -> Track:
        """Each job, and each drive to a post, breaks off whatever the vehicle was doing."""
        result = self.result
        jobs = np.flatnonzero((result.vehicle == vehicle) & (result.start < self.start + DAY))
        parts = [self._job(request, home) for request in jobs.tolist()]
        parts += [self._leg(*leg[1:]) for leg in result.legs if leg[0] == vehicle]
        steps: list[_Step] = [(-DAY, self.spots[home], FREE)]
        for part in sorted(parts, key=lambda part: (part[0][0], part[0][2])):
            time, _, state = part[0]
            times, points, _ = zip(*steps[-_LONGEST:])
            here = np.array([np.interp(time, times, axis) for axis in np.transpose(points)])
            while steps[-1][0] > time:
                steps.pop()
            steps += [(time, here, state), *part[1:]]
        return Track(*(np.array(column) for column in zip(*steps)))

    def _job(self, request: int, home: int) -> list[_Step]:
        result = self.result
        stream = result.stream
        requests = stream.requests
        trip, later = (part[request] for part in result.job)
        sent = result.start[request]
        arrived = sent + stream.turnout[stream.call[request]] + later + trip
        clear = sent + float(self.busy_minutes(trip, requests.service_time[request] + later))
        scene = self.places[requests.place[request]]
        steps = [(sent, scene, RESPONDING), (min(arrived, clear), scene, ON_SCENE)]
        if (after := stream.transports) and after.handover[request]:
            end = requests.ends_at[request]
            hospital = scene if end < 0 else self.spots[end]
            there = max(clear - after.handover[request], steps[-1][0])
            left = max(there - after.drive[request], steps[-1][0])
            steps += [(left, scene, CARRYING), (there, hospital, AT_HOSPITAL)]
        if self.ways:
            return [*steps, (clear, steps[-1][1], FREE)]
        # The way back lies within the job.
        back = max(clear - trip, steps[-1][0])
        return [*steps, (back, steps[-1][1], TO_POST), (clear, self.spots[home], FREE)]

    def _leg(self, time: float, origin: float, post: float) -> list[_Step]:
        assert self.ways is not None
        at = int(origin), int(post)
        end = len(self.spots) - self.ways.minutes.shape[1] + at[1]
        passed = [at[0], *self.ways.route[at], end]
        times = time + np.linspace(0, min(self.ways.minutes[at], DAY), len(passed))
        if times[-1] == time:
            return [(time, self.spots[end], TO_POST), (time, self.spots[end], FREE)]
        states = [*[TO_POST] * (len(passed) - 1), FREE]
        return list(zip(times, self.spots[passed], states))
