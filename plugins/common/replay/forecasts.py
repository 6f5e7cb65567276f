"""Score fleets on drawn calls. All of them meet the same calls, with the same luck."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from desktop_app.base.values import Json
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.model.fleet import Crew
from plugins.common.intervals import half_width
from plugins.common.replay.demand import Demand, Drawn
from plugins.common.replay.luck import trips_of
from plugins.common.replay.rosters import Roster
from plugins.common.replay.tallies import Tally, fit_error
from solvers.arrays import Floats, within
from solvers.dispatch.playing import Played, play
from solvers.watch import Watch

_FEWEST_RUNS = 20
_STRAINED_RUNS = 5
_GUESSED_JOB_ERROR = 0.1
_MOST_CALLS_A_RUN = 200_000


@dataclass(frozen=True)
class Fielded:
    """A fleet, and the roads that it cannot use."""

    crews: Sequence[Crew]
    closed: Sequence[str] = ()


@dataclass
class Forecast:
    """What one fleet did. `shares` has each run's share in time, and the arrays are by vehicle.

    `strains` has what some runs lose under as much more work as the fit may have missed.
    """

    roster: Roster
    whole: Tally
    districts: Tally
    zones: Floats
    worked: Floats
    asked: Floats
    shares: list[float] = field(default_factory=list)
    strains: list[float] = field(default_factory=list)
    minutes: float = 0.0
    waited: int = 0
    unreached: int = 0

    def add(self, played: Played, drawn: Drawn, demand: Demand, standard: float) -> None:
        calibration = demand.calibration
        response = calibration.correction.applied(played.response[drawn.counted])
        place = drawn.place[drawn.counted]
        late = ~within(response, standard)
        self.whole.add(response)
        self.districts.add(response, demand.places.district[place])
        zone = demand.places.zone[place]
        for row, weights in zip(self.zones, (np.ones(len(late)), late)):
            row += np.bincount(zone[zone >= 0], weights[zone >= 0], len(row))
        if len(late):
            self.shares.append(1 - float(late.mean()))
        wait = played.wait[played.first_in][drawn.counted]
        self.waited += int(((wait > 1e-3) & np.isfinite(wait)).sum())
        self.unreached += int(np.isinf(wait).sum())
        # Without a fleet the load is only a device, and a job is as long as it is.
        load = calibration.load if calibration.knows_fleet else 1.0
        self.worked += played.worked(len(self.worked), drawn.since, drawn.until, load)
        self.asked += played.worked(len(self.asked), drawn.since, np.inf, load)
        self.minutes += drawn.until - drawn.since

    def figures(self, fitted_calls: int) -> Json:
        """The interval holds the luck of the runs, and that of the log that was fitted."""
        figures = self.whole.figures()
        share = figures["within_standard"]
        simulated = half_width(np.array(self.shares))
        strain = float(np.mean(self.strains or [0]))
        half = math.hypot(simulated, fit_error(share, fitted_calls), strain)
        ends = {"low": max(share - half, 0), "high": min(share + half, 1)}
        return figures | ends | {"simulation_error": simulated}

    def busy(self) -> Floats:
        """Return the share of their time on duty that each site's vehicles are busy."""
        site = self.roster.fleet.site
        sites = len(self.roster.sites)
        on_duty = np.bincount(site, self._on_duty, sites)
        return (np.bincount(site, self.worked, sites) / on_duty.clip(1e-9)).clip(max=1)

    def work(self) -> list[tuple[str, float, float]]:
        """Return each type, the vehicles that its work would keep busy, and those on duty."""
        found = []
        for at, name in enumerate(self.roster.types):
            own = self.roster.fleet.type_bit == 1 << at
            if own.any():
                found.append(
                    (
                        name,
                        self.asked[own].sum() / self.minutes,
                        self._on_duty[own].sum() / self.minutes,
                    )
                )
        return found

    @property
    def _on_duty(self) -> Floats:
        return self.roster.fleet.on_duty.mean(axis=1) * self.minutes


def forecasts(
    area: Area,
    demand: Demand,
    fleets: Sequence[Fielded],
    *,
    standard: float,
    growth: float,
    calls: int,
    seed: int,
    watch: Watch,
) -> list[Forecast]:
    calibration = demand.calibration
    places = demand.places
    every = [crew for own in fleets for crew in own.crews]
    rosters = [Roster.of(area, own.crews, every) for own in fleets]
    sites = rosters[0].sites
    watch.step("Measuring the trips")
    geographies = {
        closed: places.geography(
            places.bases(area, sites, watch, closed), sites, calibration.districts
        )
        for closed in {tuple(own.closed) for own in fleets}
    }
    trips = trips_of(calibration.classes)
    found = [
        Forecast(
            roster,
            whole=Tally(standard),
            districts=Tally(standard, len(places.districts)),
            zones=np.zeros((2, len(area.zones))),
            worked=np.zeros(roster.vehicles.sum()),
            asked=np.zeros(roster.vehicles.sum()),
        )
        for roster in rosters
    ]
    runs = max(_FEWEST_RUNS, calls // _MOST_CALLS_A_RUN)
    for run, own_seed in enumerate(np.random.SeedSequence(seed).spawn(runs), 1):
        watch.step(f"Playing the calls: run {run} of {runs}")
        drawn = demand.draw(
            rosters[0].types, calls // runs, growth, np.random.default_rng(own_seed)
        )
        for fielded, forecast in zip(fleets, found):
            geography = geographies[tuple(fielded.closed)]
            given = geography, trips, forecast.roster.fleet, drawn.stream, calibration.passed_over
            played = play(*given, calibration.load)
            forecast.add(played, drawn, demand, standard)
            if run <= _STRAINED_RUNS and calibration.load:
                pair = played, play(*given, calibration.load * (1 + _work_error(calibration)))
                usual, strained = (
                    within(calibration.correction.applied(own.response), standard).mean()
                    for own in pair
                )
                forecast.strains.append(float(usual - strained))
    return found


def _work_error(calibration: Calibration) -> float:
    """Return the 95% error, as a share, of the calls' rate times their jobs' length."""
    calls = sum(own.calls for own in calibration.classes)
    logged = 1.96 * math.sqrt(1.5 / max(calls, 1))
    return logged if calibration.knows_jobs else math.hypot(logged, _GUESSED_JOB_ERROR)
