"""All that a plan is judged on: the service model, the standards, today's fleet and the calls."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.memo import Memo
from desktop_app.base.values import Json
from desktop_app.base.words import as_spelt, filter_words, listing
from desktop_app.calls.fleets import EngineFleet
from desktop_app.calls.measures import Exceptions, judge
from desktop_app.calls.responses import Responses
from desktop_app.evaluation.process import refusal
from desktop_app.evaluation.service_model import Draw, ServiceModel
from desktop_app.evaluation.service_setup import service_model
from desktop_app.model import selection
from desktop_app.model.area import Area
from desktop_app.model.deployment import Deployment
from desktop_app.model.forces import Force, alternatives
from desktop_app.model.performance import Outcome
from desktop_app.model.selection import unit_types
from desktop_app.model.standards import Standard, leading_standard, main_standard
from desktop_app.routing.developments import in_year
from desktop_app.sdk.reads import digest_read
from desktop_app.sdk.simulation_parameters import SimulationParameters, numbers_of
from solvers.arrays import Ints
from solvers.second_core import all_cores
from solvers.simulation.inputs import Geography
from solvers.watch import Watch

_REPLICATIONS = 20
_CALLS_A_STATION = 4000
_USUAL_CALLS = 200_000, 400_000
# No more are held in memory at once.
_CALLS_A_BLOCK = 1_000_000
# The parameters that choose among plans, and change no plan's figures.
_RULES = {"must_open", "must_close", "moves"}


class Selection(NamedTuple):
    """A standard with the filters that simulated calls need, beyond the fit's `chosen`."""

    standard: Standard
    only_chosen: bool


@dataclass(frozen=True, eq=False)
class Basis:
    """The calls and random draws that every plan meets, whatever other plans there are."""

    model: ServiceModel
    replications: int = _REPLICATIONS
    # It tells this basis from any other, without holding on to its calls.
    key: object = field(default_factory=object, init=False)
    outcomes: Memo[Outcome] = field(default_factory=lambda: Memo(16), init=False)
    _geographies: Memo[Geography] = field(default_factory=lambda: Memo(2), init=False)

    @staticmethod
    def of(area: Area, parameters: SimulationParameters) -> Basis:
        """The area's calibration, if it has one, is the one that is used."""
        settings = parameters.model_dump_json(
            include=set(SimulationParameters.model_fields) - _RULES
        )
        area = in_year(area, parameters.year)
        key = digest_read(area, None), area.closed, area.calibration and area.calibration.digest
        return _bases.recall((key, settings), lambda: Basis(service_model(area, parameters)))

    @property
    def area(self) -> Area:
        return self.model.area

    @property
    def parameters(self) -> SimulationParameters:
        return self.model.parameters

    @cached_property
    def today(self) -> Deployment:
        """Those of today's vehicles that the model is for."""
        return self.area.deployment.of_types(unit_types(self._fitted_calls))

    def required_today(self) -> Deployment:
        """Raise InputError if there is no fleet to start from."""
        if not self.today:
            raise InputError(
                "It needs today's stations. Import them, or mark them as existing under Sites."
            )
        return self.today

    @cached_property
    def standard(self) -> Standard:
        """The leading one: that which is aimed at, or else the project's own."""
        parameters = self.parameters
        standard = leading_standard(
            [self.aimed_at] if self.aimed_at else self.area.standards,
            parameters.standard,
            parameters.clock or (self.aimed_at.clock if self.aimed_at else None),
            self.model.starts,
        )
        if self.model.calibration:
            where = standard.where or self._fitted_calls
        else:
            # Assumed calls may not have the kinds that its filters choose.
            where = standard.where if self._tells_apart(standard.where) else ()
        standard = standard.model_copy(update={"where": where})
        self.selection(standard)
        if parameters.handling_change and standard.clock != "response":
            raise refusal(
                "handling_change",
                f'the clock "{standard.clock}" does not count it. Clear one of them.',
            )
        return standard

    @cached_property
    def aimed_at(self) -> Standard | None:
        if self.parameters.aim is None:
            return None
        named = {standard.name: standard for standard in self.area.standards}
        standard = named[as_spelt(self.parameters.aim, named, "Aim at (aim): there is no standard")]
        if standard.clock in ("turnout", "handling"):
            raise InputError(
                f'Aim at (aim): "{standard.name}" is met before a vehicle sets out, so no plan of '
                "stations changes it. Choose a standard for an arrival."
            )
        # A standard for the mean is aimed at by the share of calls within its minutes.
        return standard if standard.share else standard.model_copy(update={"share": 0.5})

    @cached_property
    def held(self) -> list[Standard]:
        """The project's other standards, which a plan that aims at one must not set back."""
        held = []
        for standard in self.area.standards if self.aimed_at else ():
            if standard.name != self.standard.name and standard.clock not in (
                "turnout",
                "handling",
            ):
                with suppress(InputError):
                    self.selection(standard)
                    held.append(standard)
        return held

    def exceptions_to(self, standard: Standard) -> Exceptions:
        """A zone's own minutes stand in for those of the project's own standard alone."""
        if standard is self.standard:
            return self.exceptions
        is_main = standard is main_standard(self.area.standards)
        return Exceptions(Exceptions.of_zones(self.area).by_zone) if is_main else Exceptions()

    def _tells_apart(self, where: Sequence[str]) -> bool:
        with suppress(InputError):
            filters = selection.filters_of(where)
            owned = {name.casefold() for name in self.area.deployment.by_type}
            if "station" not in filters and _folded(where).get("unit_type", set()) <= owned:
                return bool(selection.chosen(self.model.demand.patterns, filters).any())
        return False

    @cached_property
    def exceptions(self) -> Exceptions:
        """Those to the leading standard."""
        names = [call_class.name for call_class in self.model.classes]
        complaint = "Own standards (standards): there is no priority"
        by_class = numbers_of(self.parameters.standards)
        main = main_standard(self.area.standards)
        is_main = not (self.aimed_at and main) or self.aimed_at.name == main.name
        return replace(
            Exceptions.of_zones(self.area) if is_main else Exceptions(),
            by_class={
                as_spelt(name, names, complaint): minutes for name, minutes in by_class.items()
            },
            whole_force=self.parameters.force or np.inf,
        )

    @cached_property
    def calls(self) -> int:
        """How many the figures rest on."""
        usual = np.clip(_CALLS_A_STATION * len(self.today.by_site), *_USUAL_CALLS)
        return self.parameters.calls or int(usual)

    @cached_property
    def grounds(self) -> Ints:
        """The site of today's first station for each place, or -1."""
        if not self.today:
            return np.full(len(self.model.demand.places.zone), -1)
        geography = self.geography(EngineFleet.of(self.area, self.today).sites)
        return geography.key[geography.site[:, 0]]

    def geography(self, sites: Ints, moves_up: bool = False) -> Geography:
        model = self.model
        return self._geographies.recall(
            (sites.tobytes(), moves_up),
            lambda: model.geography(model.raw_travel(sites, Watch()), sites, moves_up),
        )

    def with_process(self, changes: Json) -> Basis:
        """Return it with these changes of process, in place of its own."""
        if changes == self.parameters.process_changes:
            return self
        return Basis.of(self.area, self.parameters.with_process(changes))

    def blocks(self) -> Iterator[Sequence[Draw]]:
        """Yield the calls that give every figure, which no search sees."""
        if self.calls <= _CALLS_A_BLOCK:
            yield self._held
            return
        for seed in self._seeds(max(self.replications, self.calls // _CALLS_A_BLOCK)):
            yield [self._draw(*seed)]

    @property
    def search_seed(self) -> np.random.SeedSequence:
        return np.random.SeedSequence([self.parameters.seed, 2])

    def judge(self, responses: Responses, standard: Standard | None = None) -> pl.DataFrame:
        """Return the judged calls of the leading standard, or of one of the project's."""
        exceptions = self.exceptions_to(standard or self.standard)
        standard, only_chosen = self.selection(standard or self.standard)
        if only_chosen and not self.model.demand.patterns["chosen"].all():
            responses = responses.filter("chosen")
        calls = judge(responses, standard, exceptions).calls
        if calls.is_empty():
            raise InputError(
                "None of the simulated calls is of the standard's kind. Raise Calls (calls)."
            )
        return calls

    def selection(self, standard: Standard) -> Selection:
        """Raise InputError if the model cannot judge this standard."""
        name = f'"{standard.name or standard.limit}"'
        if standard.clock not in self.model.clocks:
            raise InputError(
                f'The log gives no time on the clock "{standard.clock}", which {name} needs. '
                "Change that under Standards, or enter a standard for the whole response."
            )
        wanted = _folded(standard.where)
        fitted = _folded(self._fitted_calls)
        if "station" in wanted or not (self.model.calibration or self._tells_apart(standard.where)):
            raise InputError(
                f"{name} is for calls with {filter_words(standard.where)}, which these simulated "
                "calls do not tell apart. Change that under Standards."
            )
        types = wanted.pop("unit_type", set())
        simulated = fitted.pop("unit_type", set())
        if types and simulated and not types & simulated:
            raise InputError(
                f"{name} is for vehicles of type "
                f"{listing(unit_types(standard.where), joint='or')}, "
                "which the model was not fitted for. Fit it again for those."
            )
        self._check_force(standard, name, types, simulated)
        only_chosen = wanted in ({}, fitted)
        filters = {} if only_chosen else wanted
        if types and not (simulated and simulated <= types):
            filters = filters | {"unit_type": types & simulated or types}
        where = tuple(
            selection.filter_text(role, sorted(values)) for role, values in filters.items()
        )
        staff = standard.staff if self.area.deployment.has_staff else None
        chosen = {"where": where, "staff": staff, "starts": self.model.starts}
        if standard.asks == Force(2) and not standard.only_if_sent and "type" not in filters:
            # Its type is that of the fit's own calls, and still makes a missing second one late.
            chosen["where"] = (*where, selection.filter_text("type", sorted(wanted["type"])))
        return Selection(standard.model_copy(update=chosen), only_chosen)

    def other_vehicles(self, standard: Standard) -> str:
        """Say so if the record holds this standard to vehicles that are not simulated."""
        simulated = unit_types(self._fitted_calls)
        log = self.area.call_log
        if not (log and simulated and standard.clock in ("turnout", "handling")):
            return ""
        if unit_types(standard.where) or len(log.codes["unit_type"]) <= len(simulated):
            return ""
        return f"It is for every vehicle, and this figure is for {listing(simulated)} alone."

    def _check_force(
        self, standard: Standard, name: str, types: set[str], simulated: set[str]
    ) -> None:
        """A force that counts vehicles which are not simulated would seem never to come."""
        fleet = self.area.deployment
        counted = {kind for either in standard.asks.types for kind in alternatives(either)}
        if not (counted or types or standard.asks.is_single):
            by_staff = standard.staff and fleet.has_staff
            counted = {
                kind.type.casefold() for _, kind, _ in fleet.counts if kind.staff or not by_staff
            }
        owned = simulated or {kind.casefold() for kind in fleet.by_type}
        if lacking := sorted(counted - owned - {""}) if "" not in owned else []:
            remedy = "Fit it again for those." if simulated else "Add them under Fleet."
            raise InputError(
                f"{name} counts vehicles of type {listing(lacking)}, which are not simulated. "
                f"{remedy}"
            )

    @property
    def _fitted_calls(self) -> tuple[str, ...]:
        return self.model.calibration.where if self.model.calibration else ()

    @cached_property
    def _held(self) -> list[Draw]:
        with all_cores() as threads:
            return list(threads.map(self._draw, *zip(*self._seeds(self.replications))))

    def _seeds(self, count: int) -> list[tuple[int, np.random.SeedSequence]]:
        seeds = np.random.SeedSequence([self.parameters.seed, 1]).spawn(count)
        return [((self.calls + at) // count, seed) for at, seed in enumerate(seeds)]

    def _draw(self, calls: int, seed: np.random.SeedSequence) -> Draw:
        return self.model.draw(calls, np.random.default_rng(seed))


_bases: Memo[Basis] = Memo(4)


def _folded(where: Sequence[str]) -> dict[str, set[str]]:
    filters = selection.filters_of(where)
    return {role: {value.casefold() for value in values} for role, values in filters.items()}
