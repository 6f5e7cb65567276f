"""A scenario's inputs, checked: its plugin, its parameters, its conditions and the area."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from desktop_app.base.errors import InputError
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
from desktop_app.engine.fitted import calibration_for
from desktop_app.engine.job import Job
from desktop_app.engine.reads import digest_read, only_read
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.model.places import DEMAND_SET
from desktop_app.model.roads import closure_words
from desktop_app.model.scenario import Scenario, Station
from desktop_app.model.service import Service
from desktop_app.sdk.parameters import Conditions, Parameters, checked, field_named, fields_of
from desktop_app.sdk.plugin_api import Plugin, Reads
from desktop_app.sdk.registry import blamed_on, condition_fields, plugin_named, scenario_fields


@dataclass(frozen=True, eq=False)
class Case:
    """`base` is the project's area, and `values` are the parameters before they were checked."""

    base: Area
    plugin_name: str
    plugin: Plugin
    values: Json
    parameters: Parameters
    conditions: Conditions

    @staticmethod
    def of(area: Area, scenario: Scenario, job: Job | None = None) -> Case:
        """Raise InputError if the scenario cannot be solved as it stands. It routes if it must."""
        case = Case.unrouted(settled(area, job), scenario)
        if job and case.conditions.closed:
            with_closures(case.base, case.conditions, case.plugin.needs, job)
        return case

    @staticmethod
    def unrouted(area: Area, scenario: Scenario) -> Case:
        """Only check the scenario, which is always quick."""
        plugin = plugin_named(scenario.plugin)
        for name in scenario.parameters:
            field_named(scenario_fields(plugin), name)
        given = {name: value for name, (value, _) in derived_parameters(area, scenario).items()}
        given |= scenario.parameters
        circumstances = {
            name: given.pop(name) for name in condition_fields(plugin) if name in given
        }
        turnout = fields_of(plugin.parameters).get("turnout")
        if circumstances.get("travel") == "fitted" and turnout and turnout.default == 0:
            # The fitted delays take its place.
            given.pop("turnout", None)
        parameters = checked(plugin.parameters, given, area)
        for part in ("zones", plugin.needs):
            if len(getattr(area, part)) == 0:
                raise InputError(
                    f"The study area has no {part}. Import them, or type them under {part.title()}."
                )
        conditions = checked(Conditions, circumstances, area)
        check_conditions(area, conditions, plugin.needs)
        return Case(area, scenario.plugin, plugin, given, parameters, conditions)

    @cached_property
    def area(self) -> Area:
        """The area as the plugin sees it."""
        if self.plugin.dispatches:
            return for_dispatch(self.base, self.conditions)
        return under(self.base, self.conditions, self.plugin.needs)

    @cached_property
    def calibration(self) -> Calibration | None:
        return calibration_for(self.base, self.conditions)

    @property
    def measured(self) -> Area:
        """The base in the unit of the parameters. Unlike `area`, it is always at hand."""
        return replace(self.base, unit="min") if self.calibration else self.base

    @cached_property
    def reads(self) -> Reads | None:
        own = self.plugin.reads
        if own is None:
            return None
        with blamed_on(self.plugin_name):
            own = own(self.parameters) if callable(own) else own
        demand = self.parameters.demand
        return own | Reads(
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
        # Leaving defaults out lets a later release add parameters without ageing saved results.
        return self.parameters.model_dump(mode="json", exclude_defaults=True)

    @cached_property
    def inputs(self) -> str:
        """A text that changes when anything that a solve reads does."""
        reads = self.reads
        if reads and self.conditions.closed:
            reads |= Reads(zones=["x", "y"], sites=["x", "y"], parts=["roads"])
        conditions = self.conditions.model_dump(mode="json", exclude_defaults=True)
        conditions.pop("calibration", None)
        if self.calibration:
            conditions["calibration"] = self.calibration.digest
            reads = reads and reads | FITTED
        # Of the calibrations, only the one in use counts.
        area = digest_read(replace(self.base, calibrations=()), reads)
        return digest_of(self.plugin_name, self.changed_parameters, conditions, area)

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
        # Fitted times change the positions along a ring, and the vehicles that are played.
        is_changed = self.plugin.dispatches or (self.calibration and self.plugin.needs == "rings")
        area = self.area if is_changed else self.base
        with blamed_on(self.plugin_name):
            return self.plugin.today(area, self.parameters)

    def with_chances(self, service: Service, stations: list[Station]) -> Service:
        """On fitted times, add what follows from the spread of responses."""
        index = self.base.sites.index
        on_sites = all(station.get("site") in index for station in stations)
        responses = self.area.responses
        known = on_sites and len(stations) == len(service.stations)
        if not (responses and known and service.chance is None):
            return service
        sites = np.array([index[station["site"]] for station in stations], dtype=np.intp)
        if service.demand.any():
            p90 = responses.percentile(np.append(sites, -1)[service.station], service.demand, 0.9)
            service = replace(service, calls_p90=p90)
        if not service.has_standard:
            return service
        zones = np.arange(len(service.station))
        chances = np.column_stack(
            [responses.chances(service.standard, sites), np.zeros(len(zones))]
        )
        return replace(service, chance=chances[zones, service.station])


def derived_parameters(area: Area, scenario: Scenario) -> dict[str, tuple[object, str]]:
    """Return the values that the area supplies for blank parameters, with their sources."""
    with blamed_on(scenario.plugin):
        return plugin_named(scenario.plugin).derived(area, scenario.parameters)
