"""Single changes to a fleet, which a search combines."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from desktop_app.base.values import Json
from desktop_app.evaluation.basis import Basis
from desktop_app.model.deployment import Deployment, UnitKind
from solvers.arrays import Ints

Tally = Counter[tuple[str, UnitKind]]
# From one site to another.
Move = tuple[str, str, UnitKind]
_USUAL_CUTS = {"handling": 0.5, "turnout": 0.5, "scene": 5, "handover": 10}
_ON_CALL = UnitKind("", available=0.8, turnout=5.0)


class Lever(NamedTuple):
    """`pull` changes a fleet in place, and says whether it could."""

    pull: Callable[[Tally], bool]
    cost: float = 1.0


@dataclass(frozen=True)
class Choice:
    """With `must_spend`, the whole `budget` is used, even if each lever does harm."""

    start: Deployment
    levers: Sequence[Lever]
    budget: float
    must_spend: bool = False

    def fleet(self, plan: Ints) -> Deployment | None:
        """Return the fleet with each lever pulled so many times, unless that cannot be."""
        tally = self.start.tally
        if all(
            self.levers[at].pull(tally) for at in np.repeat(np.arange(len(plan)), plan).tolist()
        ):
            return Deployment.of_counts(tally)
        return None


def crew_of(kind: UnitKind) -> UnitKind:
    """Return what is alike in the vehicles that one more person could join."""
    return UnitKind("", crew=kind.crew) if kind.crew else kind._replace(staff=None)


def one_more_person(site: str, crew: UnitKind, most: int) -> Callable[[Tally], bool]:
    def pull(tally: Tally) -> bool:
        kinds = [kind for at, kind in +tally if at == site and kind.staff and crew_of(kind) == crew]
        kinds.sort(key=lambda kind: kind.staff or 0)
        if (kinds[0].staff or 0) >= most:
            return False
        # A shared crew takes the new person on to each of its vehicles.
        for kind, vehicles in (
            [(kind, tally[site, kind]) for kind in kinds] if crew.crew else [(kinds[0], 1)]
        ):
            tally[site, kind] -= vehicles
            tally[site, kind._replace(staff=(kind.staff or 0) + 1)] += vehicles
        return True

    return pull


def one_more_vehicle(site: str, kind: UnitKind, cap: float) -> Callable[[Tally], bool]:
    def pull(tally: Tally) -> bool:
        tally[site, kind] += 1
        return sum(vehicles for (at, _), vehicles in tally.items() if at == site) <= cap

    return pull


def recrewed(site: str, crewed: Callable[[UnitKind], UnitKind]) -> Callable[[Tally], bool]:
    def pull(tally: Tally) -> bool:
        rows = [
            (kind, size)
            for (at, kind), size in (+tally).items()
            if at == site and crewed(kind) != kind
        ]
        for kind, vehicles in rows:
            tally[site, kind] -= vehicles
            tally[site, crewed(kind)] += vehicles
        return bool(rows)

    return pull


def usual_on_call(today: Deployment) -> UnitKind:
    """Return a crew like most of today's that are on call, or else a typical one."""
    known = Deployment.of(
        kind._replace(type="", staff=None).at(site, vehicles)
        for site, kind, vehicles in today.counts
        if kind.is_on_call and kind.available
    )
    return known.usual_kind() if known else _ON_CALL


def usual_changes(basis: Basis) -> Json:
    """Return a plausible cut in each part of a call that is known: at most half of it."""
    known = basis.model.part_minutes
    clock = basis.standard.shown_clock
    cuts = {
        f"{part}_change": -min(minutes, round(known[part] / 2 * 12) / 12)
        for part, minutes in _USUAL_CUTS.items()
        if known.get(part, 0) >= 0.1 and (part != "handling" or clock == "response")
    }
    # A log that times only the whole response still holds a turnout.
    if not {"handling", "turnout"} & known.keys() and basis.model.calibration:
        cuts["turnout_change"] = -_USUAL_CUTS["turnout"]
    return cuts
