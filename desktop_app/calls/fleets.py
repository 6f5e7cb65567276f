"""A deployment as the simulator takes it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from, listing
from desktop_app.model.area import Area
from desktop_app.model.deployment import Deployment
from desktop_app.model.week import duty_of
from solvers.arrays import Ints
from solvers.simulation.inputs import ANY_TYPE, MOST_TYPES, Fleet


@dataclass(frozen=True)
class EngineFleet:
    """The engine's columns are these `sites` of the area, and its types these `types`.

    `unit` has each vehicle's place among the deployment's units.
    """

    sites: Ints
    types: tuple[str, ...]
    fleet: Fleet
    unit: Ints

    @staticmethod
    def of(area: Area, deployment: Deployment, sites: Ints | None = None) -> "EngineFleet":
        """Without `sites`, there is a column for each site that has a vehicle."""
        counts = deployment.counts
        at = np.array([site_index(area, site) for site, *_ in counts], dtype=np.intp)
        sites = np.unique(at) if sites is None else sites
        kinds = [kind for _, kind, _ in counts]
        types = tuple(sorted({kind.type.casefold() for kind in kinds}))
        if len(types) > MOST_TYPES:
            raise InputError(f"The fleet has {len(types)} types. Use at most {MOST_TYPES}.")
        shifts = list(dict.fromkeys(kind[1:] for kind in kinds))
        unit = np.repeat(np.arange(len(counts)), [vehicles for *_, vehicles in counts])
        unit = unit[np.argsort(at[unit], kind="stable")]
        fleet = Fleet.of(
            len(sites),
            np.searchsorted(sites, at[unit]),
            np.array([types.index(kind.type.casefold()) for kind in kinds], dtype=np.intp)[unit],
            np.array([shifts.index(kind[1:]) for kind in kinds], dtype=np.intp)[unit],
            [duty_of(*shift) for shift in shifts],
        )
        return EngineFleet(sites, types, fleet, unit)

    @property
    def vehicles(self) -> Ints:
        return np.diff(self.fleet.first)


def eligible_types(types: Sequence[str], wanted: str) -> int:
    """Return the bits of the types that can go. A blank type, asked for or owned, matches any."""
    if not wanted:
        return ANY_TYPE
    return sum(1 << at for at, name in enumerate(types) if name in ("", wanted.casefold()))


def required_fleet(area: Area, types: Sequence[str] = ()) -> Deployment:
    """Return today's vehicles of these types. Raise InputError if there are none."""
    if today := area.deployment.of_types(types):
        return today
    if area.fleet:
        which = f" of type {listing(types)}" if types else ""
        raise InputError(f"The fleet has no vehicle{which}. Add some under Fleet.")
    raise InputError(
        "The project has no stations today. Mark them as existing under Sites, or import them "
        "as today's stations (--sites FILE --existing)."
    )


def site_index(area: Area, site: str) -> int:
    if site not in area.sites.index:
        hint = choose_from(site, area.sites.ids)
        raise InputError(f'The fleet has vehicles at "{site}", which is no site. {hint}')
    return area.sites.index[site]
