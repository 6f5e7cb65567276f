"""A plan's figures where nothing can be simulated: the drive from each zone's station."""

from dataclasses import replace

import numpy as np

from desktop_app.calls.history import logged_districts
from desktop_app.model.area import Area
from desktop_app.model.performance import Figures, Group, Outcome, Verdict
from desktop_app.model.presets import verdict_on
from desktop_app.model.scenario import Station
from desktop_app.model.service import Service
from desktop_app.model.standards import Standard, main_standard


def driving_outcome(
    area: Area, stations: list[Station], service: Service, demand: str | None
) -> Outcome:
    """A model with no standard of its own is held to the project's."""
    pace = 1 if service.unit == "min" else area.minutes_per_unit()
    main = main_standard(area.standards)
    a_year = service.calls_a_year or area.calls_a_year(demand)

    def held_to(standard: Standard) -> Service:
        limit = standard.minutes / (pace or np.nan)
        limits = (
            area.zones.numbers("standard", limit)
            if standard is main
            else np.full(len(area.zones), limit)
        )
        return replace(service, standard=limits, chance=None)

    def figures(served: Service) -> Figures:
        values = {measure.key: measure.value for measure in served.measures(area.unit)}
        minutes = (
            None if pace is None or values[key] is None else pace * (values[key] or 0)
            for key in ("mean", "p90")
        )
        return Figures(values["demand_within"], *minutes)

    def verdict(standard: Standard) -> Verdict:
        if (
            standard.where
            or not standard.asks.is_single
            or standard.clock in ("handling", "turnout")
        ):
            return Verdict(standard, problem="Driving time alone cannot judge it.")
        found = figures(held_to(standard))
        met = found.meet(standard)
        # A drive that is in time says nothing of the whole response.
        return Verdict(
            standard,
            found,
            *verdict_on(area, standard, met if standard.clock == "travel" or not met else None),
        )

    if main and pace and not service.has_standard:
        service = held_to(main)
    districts = (
        area.zones.districts
        if any(area.zones.districts[: area.zones_today])
        else logged_districts(area)
    )
    names = np.array([name or "" for name in districts])
    groups = {}
    for name in np.unique(names[names != ""]).tolist():
        part = service.among(names == name)
        groups[name] = Group(a_year and a_year * float(part.demand.sum()), figures(part))
    verdicts = list(map(verdict, area.standards))
    return Outcome(
        stations=stations,
        service=service,
        figures=figures(service),
        districts=groups,
        verdicts=verdicts,
        calls_a_year=a_year and a_year * float(service.demand.sum()),
    )
