"""A scenario's inputs, checked: its plugin, its parameters, its conditions and the area."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from desktop_app.base.errors import InputError, Misfit
from desktop_app.base.values import Json, digest_of
from desktop_app.base.words import count, listing
from desktop_app.engine.conditions import (
    FITTED,
    check_conditions,
    for_dispatch,
    settled,
    under,
    with_closures,
)
from desktop_app.engine.fits import can_be_fitted, fit_for, saved_fit
from desktop_app.engine.job import Job
from desktop_app.evaluation.forecast import total_growth, zone_growth
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.model.changes import with_fleet_at_sites, with_growth
from desktop_app.model.places import DEMAND_SET
from desktop_app.model.roads import closure_words
from desktop_app.model.scenario import Scenario, Station
from desktop_app.model.standards import leading_standard, main_standard
from desktop_app.routing.bases import base_of
from desktop_app.routing.developments import in_year
from desktop_app.sdk.parameters import (
    Conditions,
    Outlook,
    Parameters,
    ProcessChanges,
    checked,
    field_named,
    fields_of,
)
from desktop_app.sdk.plugin_api import Plugin, Reads
from desktop_app.sdk.reads import digest_read, only_read
from desktop_app.sdk.registry import blamed_on, condition_fields, plugin_named, scenario_fields
from desktop_app.sdk.simulation_parameters import ASSUMPTIONS, SimulationParameters


@dataclass(frozen=True, eq=False)
class Case:
    """`base` is the project's area, and `values` are the parameters before they were checked.

    `conditions.travel` is None only where a fit is to be tried, and assumptions serve if it fails.
    """

    base: Area
    plugin_name: str
    plugin: Plugin
    values: Json
    parameters: Parameters
    conditions: Conditions
    # None where the standard is the project's, which has its own clock.
    typed_standard: float | None = None
    job: Job = field(default_factory=Job)

    @staticmethod
    def of(area: Area, scenario: Scenario, job: Job | None = None) -> Case:
        """Raise InputError if the scenario cannot be solved as it stands. It routes if it must."""
        case = replace(Case.unrouted(settled(area, job), scenario), job=job or Job())
        if job and case.conditions.closed:
            with_closures(case.base, case.conditions, case.plugin.needs, job)
        return case

    @staticmethod
    def unrouted(area: Area, scenario: Scenario) -> Case:
        """Only check the scenario, which is always quick."""
        plugin = plugin_named(scenario.plugin)
        for name in scenario.parameters:
            field_named(scenario_fields(plugin), name)
        given: Json = {
            name: value for name, (value, _) in derived_parameters(area, scenario).items()
        }
        given |= scenario.parameters
        circumstances = {
            name: given.pop(name) for name in condition_fields(plugin) if name in given
        }
        # A plugin that has a `travel` of its own is handed the area's.
        fixed = {} if "travel" in condition_fields(plugin) else {"travel": "base"}
        conditions = checked(Conditions, circumstances | fixed, area)
        if conditions.travel == "fitted" and not issubclass(
            plugin.parameters, SimulationParameters
        ):
            # To ask for fitted times is to ask for the log's turnout in place of a typed one.
            turnout = fields_of(plugin.parameters).get("turnout")
            given |= {"turnout": 0.0} if turnout and turnout.default == 0 else {}
        parameters = checked(plugin.parameters, given, area)
        if getattr(parameters, "total_calls", None) and conditions.growth_words:
            given["total_calls"] *= conditions.growth * total_growth(area, conditions)
            parameters = checked(plugin.parameters, given, area)
        for part in ("zones", plugin.needs):
            if len(getattr(area, part)) == 0:
                raise InputError(
                    f"The study area has no {part}. Import them, or type them under {part.title()}."
                )
        check_conditions(area, conditions, plugin.needs)
        if conditions.travel == "fitted":
            _check_fitted(area, scenario, conditions)
        typed = getattr(parameters, "standard", None) if "standard" in scenario.parameters else None
        return Case(area, scenario.plugin, plugin, given, parameters, conditions, typed)

    @property
    def simulates(self) -> bool:
        """Whether its model searches on the host's simulator, and so has no figures of its own."""
        return isinstance(self.parameters, SimulationParameters)

    @property
    def outlook(self) -> Outlook:
        return self.parameters if isinstance(self.parameters, Outlook) else self.conditions

    @property
    def with_roads_open(self) -> Case:
        return replace(self, conditions=self.conditions.model_copy(update={"closed": ()}))

    @property
    def with_todays_process(self) -> Case:
        if not isinstance(self.parameters, ProcessChanges):
            is_changed = self.conditions.process_changes
            return (
                replace(self, conditions=self.conditions.with_process({})) if is_changed else self
            )
        if not (changes := self.parameters.process_changes):
            return self
        values = {name: value for name, value in self.values.items() if name not in changes}
        return replace(self, values=values, parameters=self.parameters.with_process({}))

    @cached_property
    def with_fleet(self) -> Area:
        return with_fleet_at_sites(self.base)

    @cached_property
    def area(self) -> Area:
        """The area as the plugin sees it."""
        outlook = self.outlook
        if self.plugin.dispatches:
            area = for_dispatch(self.with_fleet, self.conditions, self.calibration)
            area = in_year(area, outlook.year)
        else:
            area = in_year(self.with_fleet, outlook.year)
            area = under(area, self.conditions, self.plugin.needs, self.calibration)
        if outlook.year and not self.simulates:
            area = with_growth(area, *zone_growth(area, outlook.future))
        return with_growth(area, self.conditions.growth)

    @cached_property
    def calibration(self) -> Calibration | None:
        """That of the times which the plugin is handed. For one that dispatches, it may be slow."""
        if self.conditions.travel == "base":
            return None
        if not self.plugin.dispatches:
            return saved_fit(self.base, self.conditions.calibration)
        if self.conditions.travel or self.conditions.calibration:
            return fit_for(self.base, self.conditions.calibration, self.job)
        return self.fit

    @cached_property
    def fit(self) -> Calibration | None:
        """The calibration that a plan can be simulated on, whichever times its model reads."""
        if self.conditions.calibration:
            return saved_fit(self.base, self.conditions.calibration)
        try:
            if self.base.calibration or can_be_fitted(self.base):
                return fit_for(self.base, None, self.job)
        except InputError as error:
            # Assumed calls may stand in for a log that is too small, but not for one that objects.
            if isinstance(error, Misfit) and self.plugin.dispatches:
                raise
        return None

    @property
    def resolved(self) -> Conditions:
        return self.conditions.model_copy(
            update={"travel": "fitted" if self.calibration else "base"}
        )

    @property
    def measured(self) -> Area:
        """The base in the unit of the parameters. Unlike `area`, it is always at hand."""
        return replace(self.base, unit="min") if self.conditions.travel == "fitted" else self.base

    @cached_property
    def reads(self) -> Reads | None:
        declared = self.plugin.reads
        if declared is None:
            return None
        with blamed_on(self.plugin_name):
            declared = declared(self.parameters) if callable(declared) else declared
        demand = self.parameters.demand
        if getattr(self.parameters, "most_harm", None) is not None:
            declared |= Reads(sites=["existing"], parts=["speed"])
        if self.outlook.year:
            declared |= Reads(parts=["prospects"])
        return declared | Reads(
            zones=["demand" if demand is None else DEMAND_SET + demand],
            parts=["rings" if self.plugin.needs == "rings" else "travel"],
        )

    @property
    def area_for_solver(self) -> Area:
        return only_read(self.area, self.reads)

    @property
    def is_routed(self) -> bool:
        """Whether the travel that it reads is up to date."""
        parts = ("travel", "rings") if self.reads is None else self.reads.parts
        if "travel" in parts and self.base.owes_travel:
            return False
        return "rings" not in parts or not any(map(self.base.owes_access, self.base.rings))

    @cached_property
    def changed_parameters(self) -> Json:
        """A result saves the rest, so that adding a parameter ages none, but a new default does."""
        return self.parameters.model_dump(mode="json", exclude_defaults=True)

    @cached_property
    def inputs(self) -> str:
        """A text that changes when anything that a solve reads does."""
        return self.digest(self.with_fleet, self.reads, self.calibration)

    def digest(self, area: Area, reads: Reads | None, calibration: Calibration | None) -> str:
        if reads and self.conditions.closed:
            reads |= Reads(zones=["x", "y"], sites=["x", "y"], parts=["roads"])
        conditions = self.conditions.model_dump(
            mode="json", exclude_defaults=True, include={"closed", "growth", "year", "future"}
        )
        if calibration:
            conditions |= {"travel": "fitted", "calibration": calibration.digest}
            reads = reads and reads | FITTED
        # Of the calibrations, only the one in use counts.
        read = digest_read(replace(area, calibrations=()), reads)
        return digest_of(self.plugin_name, self.changed_parameters, conditions, read)

    @property
    def travel_basis(self) -> str:
        area = self.base
        if self.plugin.needs == "rings":
            routed = all(ring.routed for ring in area.rings)
            parts = [
                f"along the ring, then {'over the roads' if routed else 'by the access table'}"
            ]
        else:
            parts = [area.travel_basis]
            if estimated := int(area.sites.numbers("estimated", 0).sum()):
                parts.append(f"estimated for {count(estimated, 'site')}")
        if self.calibration:
            parts.append("with the delays and speeds of the calibration")
        if self.conditions.closed:
            parts.append(f"with {listing(closure_words(self.conditions.closed))} closed")
            if self.area.roads and (alike := self.area.roads.left_open(self.conditions.closed)):
                parts.append(f"but {listing(alike, 4)} open")
        return "; ".join(parts)

    def todays_stations(self) -> list[Station]:
        # Fitted times change the positions along a ring, and the vehicles that are simulated.
        is_changed = self.plugin.dispatches or (self.calibration and self.plugin.needs == "rings")
        with blamed_on(self.plugin_name):
            return self.plugin.today(self.area if is_changed else self.with_fleet, self.parameters)


def derived_parameters(area: Area, scenario: Scenario) -> dict[str, tuple[object, str]]:
    """Return the values that the project supplies for blank parameters, with their sources."""
    plugin = plugin_named(scenario.plugin)
    with blamed_on(scenario.plugin):
        derived = plugin.derived(with_fleet_at_sites(area), scenario.parameters)
    travel = None
    if "travel" in condition_fields(plugin):
        travel = scenario.parameters.get("travel") or _usual_travel(area, scenario)
    if travel:
        derived = derived | {"travel": (travel, "by default")}
    standard = main_standard(area.standards)
    wanted = fields_of(plugin.parameters).get("standard")
    if standard and wanted and wanted.required:
        is_minutes = travel == "fitted" or wanted.unit_in(area) == "min"
        if pace := 1 if is_minutes else area.minutes_per_unit():
            derived = {"standard": (standard.minutes / pace, f'from "{standard.name}"')} | derived
    return derived


def _usual_travel(area: Area, scenario: Scenario) -> str | None:
    """Fitted times are the truer, unless something was given that they have no use for."""
    if _replaced_by_a_fit(area, scenario):
        return "base"
    if plugin_named(scenario.plugin).dispatches:
        return None
    calibration = area.calibration
    is_usable = calibration and calibration.base == base_of(area) and area.unit == "min"
    return "fitted" if is_usable and not scenario.was_solved_on_base else "base"


def _replaced_by_a_fit(
    area: Area, scenario: Scenario, delays: Sequence[str] = ("turnout", "spread")
) -> list[str]:
    """Return the titles of what the scenario gives, but fitted times would leave unused."""
    plugin = plugin_named(scenario.plugin)
    fields = scenario_fields(plugin)
    given = scenario.parameters
    names = ASSUMPTIONS if issubclass(plugin.parameters, SimulationParameters) else delays
    titles = [
        f"{fields[name].title} ({name})"
        for name in names
        if name in fields and given.get(name) and given[name] != fields[name].default
    ]
    clock = leading_standard(area.standards, given.get("standard"), given.get("clock")).clock
    if clock != "response" and "standard" in fields and not plugin.dispatches:
        titles.append(f'a standard on the clock "{clock}"')
    return titles


def _check_fitted(area: Area, scenario: Scenario, conditions: Conditions) -> None:
    if unused := _replaced_by_a_fit(area, scenario, ()):
        raise InputError(
            f"Times (travel): fitted times are whole responses as the log has them, and leave no "
            f"room for {listing(unused)}. Clear Times, or choose base."
        )
    if (
        plugin_named(scenario.plugin).dispatches
        and can_be_fitted(area)
        and not conditions.calibration
    ):
        return
    saved_fit(area, conditions.calibration)
    if area.unit != "min" and np.isfinite(area.zones.numbers("standard")).any():
        raise InputError(
            f"Times (travel): fitted times are minutes, but some zones have their own standard in "
            f"{area.unit}. Clear those under Zones, or choose base."
        )
