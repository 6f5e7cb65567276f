"""The kinds of vehicle that a plan may use, and how they count as shifts."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plugins.models.deployment.parameters import DeploymentParameters, types_of
from stationplan import InputError
from stationplan.evaluation import Basis, Deployment, UnitKind
from stationplan.kit import duty_of
from stationplan.words import as_spelt

Shifts = Counter[tuple[str, UnitKind]]


@dataclass(frozen=True)
class Units:
    basis: Basis
    given: DeploymentParameters

    @property
    def today(self) -> Deployment:
        return self.basis.today

    @property
    def day(self) -> str:
        return self.given.day or ""

    @cached_property
    def night(self) -> str:
        """The hours that the day shift leaves."""
        if not self.day:
            return ""
        duty = duty_of(self.day, "")[:24]
        ends = np.flatnonzero(duty != np.roll(duty, 1))
        if len(ends) != 2:
            raise InputError(
                f'Day shift (day): "{self.day}" is not one stretch of the day. Write it as 8-20.'
            )
        start, end = ends[::-1] if duty[ends[0]] else ends
        return f"{start}-{end}"

    @cached_property
    def addable(self) -> list[str]:
        """The types that may be placed. One that no call asks for would never be sent."""
        model = self.basis.model
        needed = [
            name
            for call_class in model.classes
            for plan in call_class.needs
            for name in plan.vehicles
        ]
        asked = list(types_of(self.given.types))
        if "" not in needed:
            asked = [
                as_spelt(name, sorted(set(needed)), "Types (types): there is no call for the type")
                for name in asked
            ]
        in_use = [
            name for name, _ in self.today.by_type.most_common(None if model.calibration else 1)
        ]
        wanted = (
            asked or ([] if model.calibration else list(filter(None, needed))) or in_use or [""]
        )
        # The fleet table's spelling goes first.
        spelt = {name.casefold(): name for name in [*wanted, *self.today.by_type]}
        return list(dict.fromkeys(spelt[name.casefold()] for name in wanted))

    @cached_property
    def new_kinds(self) -> list[UnitKind]:
        shifts = (self.day, self.night) if self.day else ("",)
        return [
            self.today.usual_kind(name)._replace(hours=hours)
            for name in self.addable
            for hours in shifts
        ]

    def shifts(self, deployment: Deployment) -> Shifts:
        """Count the shifts. With a day shift, a vehicle that is always on duty works two."""
        found: Shifts = Counter()
        for site, kind, vehicles in deployment.counts:
            for part in self._parts(kind):
                found[site, part] += vehicles
        return found

    def joined(self, shifts: Shifts) -> Deployment:
        """Undo `shifts`: a crew by day and one by night share a vehicle."""
        found = +shifts
        for site, kind in list(found):
            if self.day and kind[1:3] == (self.day, ""):
                night = site, kind._replace(hours=self.night)
                both = min(found[site, kind], found[night])
                found.subtract(
                    {(site, kind): both, night: both, (site, kind._replace(hours="")): -both}
                )
        return Deployment.of_counts(found)

    def _parts(self, kind: UnitKind) -> list[UnitKind]:
        if not self.day:
            return [kind]
        duty = kind.duty
        halves = [
            hours
            for hours in (self.day, self.night)
            if duty.all() or (duty == UnitKind("", hours).duty).all()
        ]
        return [kind._replace(hours=hours, weekdays="") for hours in halves] or [kind]
