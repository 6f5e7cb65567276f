"""A deployment as the simulator takes it."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from desktop_app.base.errors import InputError, Misfit
from desktop_app.base.words import choose_from, listing
from desktop_app.model.area import Area
from desktop_app.model.deployment import Deployment, UnitGroup, UnitKind, eras_of
from desktop_app.model.forces import alternatives
from desktop_app.model.periods import Period
from desktop_app.model.week import MONDAY
from solvers.arrays import Bools, Ints
from solvers.simulation.inputs import ANY_TYPE, MOST_TYPES, Crews, Fleet

_ANY_MOVES = 2**40


@dataclass(frozen=True)
class EngineFleet:
    """The engine's columns are these `sites` of the area, and its types these `types`.

    `unit` has each vehicle's place among the deployment's units, or -1 for a neighbour's.
    """

    sites: Ints
    types: tuple[str, ...]
    fleet: Fleet
    unit: Ints

    @staticmethod
    def of(
        area: Area, deployment: Deployment, sites: Ints | None = None, types: Sequence[str] = ()
    ) -> "EngineFleet":
        """Without `sites`, there is a column for each site that has a vehicle."""
        if not (move_up := deployment.move_up):
            return EngineFleet.of_units(area, deployment.units, sites, types)
        if sites is None:
            used = deployment.sites | area.neighbours.sites
            sites = np.unique([site_index(area, site) for site in used])
        found = EngineFleet.of_units(area, deployment.units, sites, types)
        posts = np.searchsorted(sites, [site_index(area, site) for site in move_up.posts])
        follows = np.array([*(unit.type in move_up.types for unit in deployment.units), False])
        most = _ANY_MOVES if move_up.most_moves is None else move_up.most_moves
        moves = np.where(follows[found.unit], most, -1)
        return replace(found, fleet=found.fleet._replace(table=posts, moves=moves))

    @staticmethod
    def of_units(
        area: Area, own: Sequence[UnitGroup], sites: Ints | None = None, types: Sequence[str] = ()
    ) -> "EngineFleet":
        """Their dates are kept, for calls that are timed as the log's are."""
        units = [*own, *area.neighbours.units]
        at = np.array([site_index(area, unit.site) for unit in units], dtype=np.intp)
        sites = np.unique(at) if sites is None else sites
        kinds = [unit.kind for unit in units]
        types = tuple(types) or types_of(area, kinds)
        delays = area.sites.numbers("aid_delay", 0)[at].tolist()
        rows = [(kind._replace(type=""), delay) for kind, delay in zip(kinds, delays)]
        shifts = {row: at for at, row in enumerate(dict.fromkeys(rows))}
        unit = np.repeat(np.arange(len(units)), [group.vehicles for group in units])
        unit = unit[np.argsort(at[unit], kind="stable")]
        fleet = Fleet.of(
            len(sites),
            np.searchsorted(sites, at[unit]),
            np.array([types.index(kind.type.casefold()) for kind in kinds], dtype=np.intp)[unit],
            np.array([shifts[row] for row in rows], dtype=np.intp)[unit],
            [kind.duty for kind, _ in shifts],
            crews_of(*zip(*shifts)) if shifts else None,
        )
        if any(group.first_day or group.last_day for group in own):
            dates = [
                (
                    minute_of(group.first_day or date.min),
                    minute_of(group.last_day or date.max) + 1440,
                )
                for group in units
            ]
            fleet = fleet._replace(dates=np.array(dates, dtype=float)[unit])
        return EngineFleet(sites, types, fleet, np.where(unit < len(own), unit, -1))

    @property
    def is_ours(self) -> Bools:
        return self.unit >= 0


def types_of(area: Area, kinds: Sequence[UnitKind]) -> tuple[str, ...]:
    """Return the engine's types for these kinds, and for the neighbours'."""
    names = [*(kind.type for kind in kinds), *area.neighbours.by_type]
    types = tuple(sorted({name.casefold() for name in names}))
    if len(types) > MOST_TYPES:
        raise InputError(f"The fleet has {len(types)} types. Use at most {MOST_TYPES}.")
    return types


def crews_of(kinds: Sequence[UnitKind], delays: Sequence[float] = ()) -> Crews:
    # A crew's number follows from its name alone, so that it has the same draws in every plan.
    names = (kind.crew.casefold().encode(errors="replace") for kind in kinds)
    weeks = [kind.by_hour for kind in kinds]
    return Crews(
        staff=np.array([kind.staff or 0 for kind in kinds], dtype=float),
        available=np.array([available for available, _ in weeks]),
        turnout=np.array([turnout for _, turnout in weeks]),
        crew=np.array(
            [1 + zlib.crc32(name) % 2**30 if name else 0 for name in names], dtype=np.intp
        ),
        delay=np.array(delays or [0] * len(kinds), dtype=float),
    )


def minute_of(day: date) -> int:
    return 1440 * (day - MONDAY.date()).days


def eligible_types(types: Sequence[str], wanted: str) -> int:
    """Return the bits of the types that can go. A blank type, asked for or owned, matches any."""
    if not wanted:
        return ANY_TYPE
    return sum(1 << at for at, name in enumerate(types) if name in ("", *alternatives(wanted)))


def required_units(area: Area, types: Sequence[str], period: Period) -> list[UnitGroup]:
    """Return the vehicles of these types that served then. Raise InputError if a day had none."""
    units = [unit for unit in area.units_of(types) if unit.serves_within(period.first, period.last)]
    eras = eras_of(units, period.first, period.last)
    if all(eras.values()):
        return units if len(eras) > 1 else eras[period.first].units
    if area.own_fleet:
        which = f" of type {listing(types)}" if types else ""
        when = f" on {min(day for day, fleet in eras.items() if not fleet)}" * bool(
            area.units_of(types)
        )
        raise Misfit(f"The fleet has no vehicle{which}{when}. Add some under Fleet.")
    raise InputError(
        "The project has no stations today. Mark them as existing under Sites, or import them "
        "as today's stations (--sites FILE --existing)."
    )


def site_index(area: Area, site: str) -> int:
    if site not in area.sites.index:
        hint = choose_from(site, area.sites.ids)
        raise InputError(f'The fleet has vehicles at "{site}", which is no site. {hint}')
    return area.sites.index[site]
