"""The vehicles that take turns at the same calls, and the posts at which they can wait."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import as_spelt
from desktop_app.calls.fleets import site_index
from desktop_app.evaluation.basis import Basis
from desktop_app.evaluation.search import SearchSpace
from desktop_app.model.deployment import MOST_AT_A_SITE, Deployment, UnitKind
from desktop_app.model.forces import alternatives
from solvers.arrays import Ints
from solvers.deployment.estimates import Estimates
from solvers.deployment.posts import Cover
from solvers.deployment.problem import PlacementProblem
from solvers.watch import Watch


@dataclass(frozen=True, eq=False)
class Posting:
    """It is for one `type`, or else the commonest, with those that stand in for it.

    Its `posts` are today's stations, unless some are given.
    """

    basis: Basis
    type: str | None = None
    posts: Sequence[str] = ()

    @cached_property
    def kind(self) -> UnitKind:
        today = self.basis.required_today()
        complaint = "Type (type): no vehicle that is simulated is of the type"
        return today.usual_kind(self.type and as_spelt(self.type, list(today.by_type), complaint))

    @cached_property
    def types(self) -> tuple[str, ...]:
        own = self.kind.type.casefold()
        kinds = self.basis.model.assignments.types
        asked = {name for kind in kinds for need in kind.needs for name in need.vehicles}
        alike = {own, *(name for one in map(alternatives, asked) if own in one for name in one)}
        owned = self.basis.today.by_type
        is_any = asked == {""} and not self.type
        return tuple(sorted(name for name in owned if is_any or name.casefold() in alike))

    @cached_property
    def vehicles(self) -> Deployment:
        return Deployment.of(unit for unit in self.basis.today.units if unit.type in self.types)

    @cached_property
    def homes(self) -> Ints:
        """The site of each of those vehicles."""
        return np.array(
            [site_index(self.basis.area, site) for site in self.vehicles.by_site.elements()]
        )

    @cached_property
    def room(self) -> Ints:
        """The vehicles that can wait at each site."""
        given, sites = self.basis.parameters, self.basis.area.sites
        posts = self.posts or [*self.vehicles.by_site, *np.array(sites.ids)[sites.existing]]
        is_post = np.isin(sites.ids, posts) & given.rules(self.basis.area).usable
        room = np.where(is_post, sites.numbers("cap", MOST_AT_A_SITE), 0).astype(np.intp)
        if not room.any():
            raise InputError("No post is left with room for a vehicle. Allow more.")
        return room

    @cached_property
    def space(self) -> SearchSpace:
        return SearchSpace(self.basis, [self.kind])

    def problem(self, watch: Watch, moves_up: bool = False) -> PlacementProblem:
        watch.step("Measuring the trips")
        is_home = np.isin(self.basis.area.sites.ids, list(self.basis.today.by_site))
        return self.space.problem((self.room > 0) | is_home, watch, moves_up)

    def cover(self, problem: PlacementProblem) -> Cover:
        (layer,) = Estimates.of(problem, self.space.rows, "in-time").layers
        return Cover.of(layer, len(self.room))
