"""What follows from an area and the parameters, whatever the plan. It is worked out once."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from plugins.common.remembering import Memo, contents_of
from plugins.common.replay.rosters import Crew, duty_of, night_of, todays_crews, unit_types
from plugins.deployment.parameters import DeploymentParameters, needs_of, types_of
from plugins.deployment.sources import Fitted, Plain, Source
from solvers.deployment.trials import Trial
from stationplan import Area, InputError

REPORT_RUNS = 40
_CALLS_A_RUN = 15_000
# These change the question, but not the calls.
_QUESTION = {"fleet", "add", "relocate", "target", "goal", "floor", "arrests", "cap", "stations"}
_QUESTION |= {"must_open", "must_close", "moves", "new_sites"}


class Kind(NamedTuple):
    type: str
    hours: str = ""
    weekdays: str = ""

    @staticmethod
    def of(crew: Crew) -> "Kind":
        return Kind(crew.type, crew.hours, crew.weekdays)

    def at(self, site: str, vehicles: int = 1) -> Crew:
        return Crew(site=site, vehicles=vehicles, **self._asdict())


class Setting:
    def __init__(self, area: Area, given: DeploymentParameters) -> None:
        self.day = given.day or ""
        self.night = night_of(self.day) if self.day else ""
        self._seed = given.seed
        owned = todays_fleet(area)
        needed = (
            []
            if area.calibration
            else [own for need in needs_of(given.needs).values() for own in need if own]
        )
        asked = list(types_of(given.types))
        # The fleet table's spelling goes first.
        self._spelt = {
            name.casefold(): name for name in [*asked, *needed, *(own.type for own in owned)]
        }
        self.today = [self.normal(crew) for crew in owned]
        in_use = Counter(crew.type for crew in self.today for _ in range(crew.vehicles))
        usual = [name for name, _ in in_use.most_common(None if area.calibration else 1)]
        self.addable = list(
            dict.fromkeys(self.spelling(own) for own in asked or needed or usual or [""])
        )
        self.types = tuple(sorted({*self._spelt, *(own.casefold() for own in self.addable)}))
        source = Fitted if area.calibration else Plain
        self.source: Source = source(area, given, self.types)
        self.scores: dict[object, object] = {}
        self._trials: dict[int, Trial] = {}

    @cached_property
    def new_kinds(self) -> list[Kind]:
        """The crews that can be added."""
        shifts = (self.day, self.night) if self.day else ("",)
        return [Kind(name, hours) for name in self.addable for hours in shifts]

    def spelling(self, name: str) -> str:
        return self._spelt.get(name.casefold(), name)

    def normal(self, crew: Crew) -> Crew:
        """Write a type, and the shifts that are known, in one way."""
        duty = duty_of(crew.hours, crew.weekdays)
        same = (own for own in ("", self.day, self.night) if (duty_of(own, "") == duty).all())
        hours = next(same, None)
        shift = (crew.hours, crew.weekdays) if hours is None else (hours, "")
        return Kind(self.spelling(crew.type), *shift).at(crew.site, crew.vehicles)

    def shifts(self, crews: Sequence[Crew]) -> Counter[tuple[str, Kind]]:
        """Count crews by site and kind. With a day shift, a vehicle that is always on has two."""
        found: Counter[tuple[str, Kind]] = Counter()
        for crew in crews:
            kind = Kind.of(crew)
            is_split = self.day and not (kind.hours or kind.weekdays)
            for hours in (self.day, self.night) if is_split else (kind.hours,):
                found[crew.site, kind._replace(hours=hours)] += crew.vehicles
        return +found

    def crews(self, shifts: Counter[tuple[str, Kind]]) -> list[Crew]:
        """Undo `shifts`: a crew by day and one by night share a vehicle."""
        found = +shifts
        for site, kind in list(found):
            if self.day and kind == Kind(kind.type, self.day):
                night = site, Kind(kind.type, self.night)
                both = min(found[site, kind], found[night])
                found.subtract({(site, kind): both, night: both, (site, Kind(kind.type)): -both})
        return [kind.at(site, number) for (site, kind), number in sorted(found.items()) if number]

    def report_trial(self, run: int) -> Trial:
        """These calls give every figure that is shown, and the search never sees them."""
        if run not in self._trials:
            rng = np.random.default_rng(np.random.SeedSequence([self._seed, 1], spawn_key=[run]))
            self._trials[run] = self.source.draw(_CALLS_A_RUN, rng)
        return self._trials[run]

    @property
    def search_seed(self) -> np.random.SeedSequence:
        return np.random.SeedSequence([self._seed, 2])


_settings: Memo[Setting] = Memo(2)


def setting_of(area: Area, given: DeploymentParameters) -> Setting:
    return _settings.recall(
        (contents_of(area), given.model_dump_json(exclude=_QUESTION)), lambda: Setting(area, given)
    )


def todays_fleet(area: Area) -> list[Crew]:
    with suppress(InputError):
        return todays_crews(area, unit_types(area.calibration))
    return []
