"""How a call would fare at any place, were it sent a standard's force while the others go on."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.memo import Memo
from desktop_app.base.values import digest_of_numbers
from desktop_app.calls.fleets import EngineFleet
from desktop_app.calls.measures import judge
from desktop_app.calls.responses import LABELS, simulated_responses
from desktop_app.calls.streams import asked_types
from desktop_app.evaluation.aims import Aim
from desktop_app.evaluation.basis import Basis
from desktop_app.model.deployment import Deployment
from desktop_app.model.selection import unit_types
from desktop_app.model.standards import Standard
from solvers.arrays import Floats, Ints
from solvers.watch import Watch

_KINDS_A_PLACE = 8
_PROBES = 120_000
_PROBES_A_PLACE = 32, 2000
_CALLS_BESIDE = 30_000


class Probed(NamedTuple):
    """For each place: the chance of being in time, and the median minutes.

    Both are NaN at a place that the standard is not for.
    """

    in_time: Floats
    minutes: Floats


_probed: Memo[Probed] = Memo(24)


def probed(basis: Basis, fleet: Deployment, standard: Standard, zones: Ints, xy: Floats) -> Probed:
    """Each place is at `xy`, in one of these `zones`."""
    key = basis.key, fleet, standard.model_dump_json(), digest_of_numbers(zones, xy)
    return _probed.recall(key, lambda: _simulated(basis, fleet, standard, zones, xy))


def _simulated(
    basis: Basis, fleet: Deployment, standard: Standard, zones: Ints, xy: Floats
) -> Probed:
    found = Probed(*np.full((2, len(zones)), np.nan))
    aim = Aim.of(basis, standard)
    usual = basis.model
    if not (aim.counts * usual.demand.column("weight")).any():
        return found
    places = usual.demand.at(basis.area, zones, xy)
    demand = usual.demand.with_probes(basis.area, places, aim.counts, _KINDS_A_PLACE)
    force = aim.standard.asks
    if len(types := unit_types(aim.standard.where)) == 1 and not force.types:
        most = -(-(force.staff or 0) // (fleet.usual_kind(types[0]).staff or 1))
        force = force._replace(types={types[0]: max(force.vehicles, most)})
    model = replace(usual, demand=demand, probe_force=force)

    engine = EngineFleet.of(basis.area, fleet)
    trips = usual.raw_travel(engine.sites, Watch()), usual.travel_to(places, engine.sites, Watch())
    geography = model.geography(np.vstack(trips), engine.sites, bool(fleet.move_up))
    each = np.clip(_PROBES / len(zones), *_PROBES_A_PLACE) / _KINDS_A_PLACE
    is_added = np.arange(len(demand.patterns)) >= len(usual.demand.patterns)
    rng = np.random.default_rng([basis.parameters.seed, 3])
    draw = model.draw(_CALLS_BESIDE, rng, each * is_added)
    responses = simulated_responses(
        [model.dispatch(geography, engine.fleet, draw.calls.for_fleet(engine.types))],
        [np.where(draw.is_probe, draw.pattern, -1)],
        asked_types([draw.calls]),
        demand.patterns.select(*LABELS, "zone", "class", "place"),
        engine,
        model.clocks,
        model.correction,
    )
    # None of the places may be of the standard's districts.
    with suppress(InputError):
        calls = judge(responses, aim.standard, basis.exceptions_to(standard)).calls
        rows = calls.group_by("place").agg(
            1 - pl.col("late").mean(), pl.col("minutes").quantile(0.5, "lower")
        )
        place, in_time, minutes = (column.to_numpy() for column in rows)
        place = place - len(usual.demand.places.zone)
        found.in_time[place], found.minutes[place] = in_time, minutes
    return found
