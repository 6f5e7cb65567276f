"""Play a plan on the report's calls, with none of the search's code but the engine."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from plugins.common.intervals import half_width
from plugins.common.replay.rosters import Crew, Roster, tallied
from plugins.deployment.setting import REPORT_RUNS, Setting
from solvers.arrays import Floats, Ints
from solvers.deployment.trials import SLACK, Goal, survival
from solvers.dispatch.playing import play
from solvers.dispatch.system import Geography
from stationplan import Area, Watch

# The rows of each tally.
CALLS, IN_TIME, REACHED, MINUTES, SQUARES = range(5)
_MOST_KEPT = 12
_NOTHING = np.zeros(0)


class Run(NamedTuple):
    """What one run gave. `whole` is a tally, and `by_place` and `by_class` have one a column.

    A brief run has only the first three.
    """

    whole: Floats
    survived: float
    minutes: float
    waited: float = 0.0
    by_place: Floats = _NOTHING
    by_class: Floats = _NOTHING
    answered: Floats = _NOTHING
    worked: Floats = _NOTHING
    asked: Floats = _NOTHING
    responses: Floats = _NOTHING


@dataclass(frozen=True)
class Score:
    roster: Roster
    geography: Geography
    runs: Sequence[Run]

    def total(self, name: str) -> Floats:
        return np.sum([getattr(run, name) for run in self.runs], axis=0)

    def by_run(self, goal: Goal) -> Floats:
        whole = np.array([run.whole for run in self.runs]).T
        if goal == "mean":
            return whole[MINUTES] / whole[REACHED].clip(1)
        part = whole[IN_TIME] if goal == "in-time" else [run.survived for run in self.runs]
        return part / whole[CALLS].clip(1)

    def figure(self, goal: Goal) -> dict[str, float]:
        """Return the goal's figure, with its 95% interval."""
        return _interval(self.by_run(goal))

    def change_from(self, other: "Score", goal: Goal) -> dict[str, float]:
        """Both met the same calls, so the interval is that of the runs' differences."""
        return _interval(self.by_run(goal) - other.by_run(goal)[: len(self.runs)])


def score_of(
    area: Area,
    setting: Setting,
    crews: Sequence[Crew],
    runs: int = REPORT_RUNS,
    brief: bool = False,
) -> Score:
    """A `brief` score has only the figures of the whole."""
    key = frozenset(tallied(crews).items()), runs, brief
    if isinstance(known := setting.scores.get(key), Score):
        return known
    roster = Roster.of(area, crews, types=setting.types)
    geography = setting.source.geography(roster.sites, Watch())
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as threads:
        found = list(threads.map(partial(_run, setting, roster, geography, brief), range(runs)))
    if len(setting.scores) >= _MOST_KEPT:
        setting.scores.clear()
    setting.scores[key] = score = Score(roster, geography, found)
    return score


def grouped(by_place: Floats, group: Ints, groups: int) -> Floats:
    """Return a tally for each group of places. Group -1 is left out."""
    return np.array([np.bincount(group[group >= 0], row[group >= 0], groups) for row in by_place])


def _run(setting: Setting, roster: Roster, geography: Geography, brief: bool, number: int) -> Run:
    source = setting.source
    trial = setting.report_trial(number)
    stream = trial.stream
    requests = stream.requests
    played = play(geography, source.trips, roster.fleet, stream, source.passed_over, source.load)
    in_time = played.response <= trial.standard * SLACK
    if len(requests.time) > len(stream.first):
        arrival = np.where(requests.suits == 0, 0, played.wait + played.trip)
        in_time &= stream.delay + np.maximum.reduceat(arrival, stream.first) <= trial.force * SLACK
    else:
        in_time &= played.response <= trial.force * SLACK
    counted = trial.counted
    response = source.minutes(played.response[counted])
    reached = np.isfinite(response)
    minutes = np.where(reached, response, 0)
    rows = np.ones(len(minutes)), in_time[counted], reached, minutes, minutes**2
    whole = np.array([row.sum() for row in rows], dtype=float)
    run = Run(whole, float(survival(response).sum()), trial.until - trial.since)
    if brief:
        return run
    first = played.first_in[counted]
    vehicles = len(roster.fleet.type_bit)
    calibration = source.area.calibration
    # Without a fleet the load is only a device, and a job is as long as it is.
    load = source.load if calibration and calibration.knows_fleet else 1.0

    def tally(group: Ints, size: int, kept: int) -> Floats:
        return np.array([np.bincount(group, row, size) for row in rows[:kept]], dtype=np.float32)

    return run._replace(
        waited=float((reached & (played.wait[first] > 1e-3)).sum()),
        by_place=tally(requests.place[first], len(geography.site), len(rows)),
        by_class=tally(requests.call_class[first], len(source.classes), SQUARES),
        answered=np.bincount(played.vehicle[first][reached], minlength=vehicles).astype(float),
        worked=played.worked(vehicles, trial.since, trial.until, load),
        asked=played.worked(vehicles, trial.since, np.inf, load),
        responses=response[::4].astype(np.float32),
    )


def _interval(values: Floats) -> dict[str, float]:
    mean = float(values.mean())
    half = half_width(values)
    return {"value": mean, "low": mean - half, "high": mean + half}
