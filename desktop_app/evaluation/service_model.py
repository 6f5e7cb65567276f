"""The service as the simulator has it: fitted to a log, or assumed."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.memo import Memo
from desktop_app.base.values import digest_of_numbers
from desktop_app.base.words import clock
from desktop_app.calls.assignments import Assignments
from desktop_app.calls.fit.classes import USUAL_JOB
from desktop_app.calls.movement import Movement
from desktop_app.calls.places import CallPlaces
from desktop_app.calls.streams import DrawnCalls, drawn_calls, trips_of
from desktop_app.calls.waypoints import Waypoints, can_move
from desktop_app.evaluation import process
from desktop_app.evaluation.demand import Demand
from desktop_app.evaluation.response_plans import forces_to_send
from desktop_app.model import selection
from desktop_app.model.area import Area
from desktop_app.model.calibration import (
    NO_CORRECTION,
    OTHERS,
    Calibration,
    CallClass,
    ClassedBy,
    Correction,
    Transport,
)
from desktop_app.model.forces import Force
from desktop_app.model.standards import Clock, Start
from desktop_app.model.travel import DistanceTravel
from desktop_app.routing.bases import zone_bases
from desktop_app.sdk.plugin_api import Reads
from desktop_app.sdk.reads import digest_read
from desktop_app.sdk.simulation_parameters import SimulationParameters
from solvers.arrays import Bools, Floats, Ints
from solvers.fitting.trips import along_knots
from solvers.simulation.arrivals import arrival_times, drawn_by_hour
from solvers.simulation.dispatch import SimulationResult, simulate_stream
from solvers.simulation.inputs import WEEK_HOURS, Downtime, Fleet, Geography, Stream, Trips
from solvers.watch import Watch

_TRAVELLED = Reads(zones=["x", "y"], parts=["travel", "roads", "speed", "fleet"])
# A change of process, or of the standard, leaves the ways as they are.
_waypoints: Memo[Waypoints] = Memo(2)


class Draw(NamedTuple):
    """One replication's calls. `pattern` has each one's row of the demand, or -1 if unjudged."""

    calls: DrawnCalls
    pattern: Ints
    since: float
    until: float
    is_probe: Bools


@dataclass(frozen=True, eq=False)
class ServiceModel:
    area: Area
    parameters: SimulationParameters
    demand: Demand
    # The calls of each hour of the week, before the demand's own factor.
    week: Floats
    classes: Sequence[CallClass]
    classed_by: ClassedBy = "priority"
    # Factors on the trips of each hour of the day, and to each district.
    by_hour: Sequence[float] = (1.0,) * 24
    districts: dict[str, float] = field(default_factory=dict)
    overdispersion: float = 0.0
    downtime: Downtime = field(default_factory=Downtime)
    correction: Correction = NO_CORRECTION
    clocks: Sequence[Clock] = get_args(Clock)
    calibration: Calibration | None = None
    transport: Transport | None = None
    # What is sent to the patterns of no weight, which only probes are drawn from.
    probe_force: Force | None = None

    @cached_property
    def movement(self) -> Movement:
        area, calibration = self.area, self.calibration
        learned = (calibration.bridges or (), calibration.detours) if calibration else ((), None)
        scale = 1 if calibration else self._scale
        key = digest_read(area, _TRAVELLED), area.closed, calibration and calibration.digest
        places = self.demand.places
        points = () if places.points is None else places.points
        waypoints = _waypoints.recall(
            (key, digest_of_numbers(places.zone, np.array(points))),
            lambda: Waypoints(area, places, scale, *learned),
        )
        movement = Movement(self.classes, self.transport, waypoints if can_move(area) else None)
        return process.with_hospitals(area, movement, self.parameters)

    @cached_property
    def part_minutes(self) -> dict[str, float]:
        """The mean of each part of a call that is timed by itself."""
        found = {
            part: float(
                self._class_shares @ [np.mean(one.delays.get(part, 0)) for one in self.classes]
            )
            for part in ("handling", "turnout")
            if part in self.clocks
        }
        if self.calibration and not self.calibration.knows_fleet:
            return found
        if self.transport is None:
            return found | {"scene": self.job_minutes}
        scenes = [
            one.carried.share * np.mean(one.carried.scene)
            + (1 - one.carried.share) * np.mean(one.carried.stay)
            if one.carried
            else np.mean(one.jobs[OTHERS])
            for one in self.classes
        ]
        handover = float(np.mean(self.transport.handover))
        return found | {"scene": float(self._class_shares @ scenes), "handover": handover}

    def check_changes(self) -> None:
        """Raise InputError if a change of process could not be simulated as it is given."""
        given = self.parameters
        lacks = {
            "handling": "the log starts at dispatch, so no figure holds call handling. Clear it."
            * (self.starts == "dispatch"),
            "scene": "the fleet is not known, so jobs cannot be changed. Enter it under Fleet."
            * ("scene" not in self.part_minutes),
            "handover": "no handover is known. It needs a fleet and a log with times "
            "at hospital, or hospitals (--hospitals) and no log."
            * ("handover" not in self.part_minutes),
        }
        for name in process.PARTS:
            part, minutes = name.removesuffix("_change"), getattr(given, name)
            if minutes and lacks.get(part):
                raise process.refusal(name, lacks[part])
            if minutes < -(mean := self.part_minutes.get(part, np.inf)):
                raise process.refusal(
                    name, f"it takes only {clock(mean)} on average. Take off less."
                )
        if given.close_hospitals or given.add_hospitals:
            _ = self.movement

    @cached_property
    def assignments(self) -> Assignments:
        """For each pattern of calls. The first response plan that fits it goes before the log."""
        patterns = self.demand.patterns
        found = Assignments.logged(self.classes, self.demand.column("call_class"), patterns["type"])
        staff = [kind.staff for _, kind, _ in self.area.deployment.counts if kind.staff]
        found = replace(found, least_staff=min(staff, default=1))
        for where, force in reversed(forces_to_send(self.area, bool(self.parameters.needs))):
            if force.staff and not staff:
                raise InputError(
                    f"A response plan asks for {force.staff} people, and no vehicle has its staff. "
                    "Enter those under Fleet."
                )
            with suppress(InputError):
                calls = selection.chosen(patterns, selection.filters_of(where)).to_numpy()
                found = found.sending(force, calls & ~self.demand.is_aid)
        if self.probe_force:
            return found.sending(self.probe_force, self.demand.column("weight") == 0, False)
        return found

    @property
    def starts(self) -> Start:
        return self.calibration.starts if self.calibration else None

    @property
    def calls_an_hour(self) -> float:
        return float(self.week.mean()) * self.demand.factor

    @cached_property
    def job_minutes(self) -> float:
        """The mean time from arrival to clear."""
        means = np.array([np.mean(call_class.jobs[OTHERS]) for call_class in self.classes])
        return float(self._class_shares @ means)

    @cached_property
    def trips(self) -> Trips:
        return trips_of(self.classes)

    def raw_travel(self, sites: Ints, watch: Watch) -> Floats:
        """Return a row per place, and a column for each of these sites."""
        places = self.demand.places
        raw_travel = self.travel_to(places, sites, watch)
        # Aid is asked for because the neighbour's own vehicles are not enough.
        aid = self.demand.aid
        raw_travel[aid.start : aid.stop, self.area.sites.neighbours[sites]] = np.inf
        return raw_travel

    def travel_to(self, places: CallPlaces, sites: Ints, watch: Watch) -> Floats:
        if self.calibration:
            bases = places.bases(self.area, sites, watch, self.calibration.bridges)
            return np.array(places.detoured(self.area, bases, sites, self.calibration.detours))
        if places.points is None:
            return self.zone_travel(sites)[places.zone]
        return places.bases(self.area, sites, watch) * self._scale

    def zone_travel(self, sites: Ints) -> Floats:
        if self.calibration:
            return zone_bases(self.area, sites)
        return self.parameters.crisp(self.area.times(sites)) * (self.area.minutes_per_unit() or 1)

    def geography(self, raw_travel: Floats, sites: Ints, moves_up: bool = False) -> Geography:
        """Vehicles drive to their posts where they carry patients, or follow a table."""
        geography = self.demand.places.geography(raw_travel, sites, self.districts)
        if moves_up and not can_move(self.area):
            raise InputError(
                "Vehicles can move up only on a map. Give all zones and sites an x and a y."
            )
        return self.movement.moving(geography) if self.transport or moves_up else geography

    def usual_minutes(self, sites: Ints, clock: Clock) -> Floats:
        """Return the mean time to each zone from each of these sites, with a vehicle free."""
        parts = {"response": ("handling", "turnout"), "from dispatch": ("turnout",)}.get(clock, ())
        delays = [
            sum(np.mean(call_class.delays.get(part, 0)) for part in parts)
            for call_class in self.classes
        ]
        trip = self._class_shares @ self.trips.minutes.mean(axis=1)
        return self._class_shares @ np.array(delays) + along_knots(
            self.zone_travel(sites), self.trips.knots, trip
        )

    def draw(self, calls: int, rng: np.random.Generator, probes: Floats | None = None) -> Draw:
        """A replication starts with every vehicle free, so it gets more calls as a warm-up.

        `probes` has, for each pattern, the calls to add that meet the service but do not load it.
        """
        demand = self.demand
        warm_up = int(
            min(calls, 100 + 8 * self.calls_an_hour * max(self.job_minutes / USUAL_JOB, 1))
        )
        minute = arrival_times(self.week * demand.factor, warm_up + calls, rng, self.overdispersion)
        hour = (minute // 60 % 24).astype(np.intp)
        pattern = drawn_by_hour(demand.column("hour"), demand.column("weight"), hour, rng)
        since, until = minute[warm_up], minute[-1]
        if probes is not None:
            added = np.repeat(
                np.arange(len(probes)), (probes + rng.random(len(probes))).astype(np.intp)
            )
            # A whole number of weeks from some real call, a probe has its hour, and no tie to it.
            weeks = max(int((until - since) // (60 * WEEK_HOURS)), 1)
            like = minute[rng.integers(warm_up, len(minute), len(added))] + rng.uniform(
                -30, 30, len(added)
            )
            shifted = like - since + 60 * WEEK_HOURS * rng.integers(weeks, size=len(added))
            span = min(60 * WEEK_HOURS * weeks, until - since)
            minute = np.append(minute, since + shifted % span)
            pattern = np.append(pattern, added)
        is_probe = np.arange(len(minute)) >= warm_up + calls
        place, call_class = (demand.column(name)[pattern] for name in ("place", "call_class"))
        assignments = self.assignments.of(pattern)
        drawn = drawn_calls(self, minute, place, call_class, assignments, rng, is_probe)
        if self.transport:
            drawn = self.movement.with_transports(drawn, rng)
        if self.parameters.process_changes:
            given = self.parameters, set(self.part_minutes), self.downtime.busy_factor
            drawn = replace(drawn, stream=process.changed(drawn.stream, *given))
        pattern[demand.is_aid[pattern]] = -1
        pattern[:warm_up] = -1
        source = drawn.stream.source
        return Draw(drawn, pattern[source], since, until, is_probe[source])

    def dispatch(self, geography: Geography, fleet: Fleet, stream: Stream) -> SimulationResult:
        return simulate_stream(geography, self.trips, fleet, stream, self.downtime)

    @property
    def _scale(self) -> float:
        """The minutes of a base, where no fit says."""
        scale = self.area.travel.scale if isinstance(self.area.travel, DistanceTravel) else 1
        return float(scale * (self.area.minutes_per_unit() or 1))

    @cached_property
    def _class_shares(self) -> Floats:
        weights = np.bincount(
            self.demand.column("call_class"), self.demand.column("weight"), len(self.classes)
        )
        return weights / weights.sum()
