"""Give any model's plan its one set of figures."""

from dataclasses import replace

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.memo import Memo
from desktop_app.base.words import listing
from desktop_app.engine.case import Case
from desktop_app.engine.conditions import for_dispatch, settled
from desktop_app.engine.fits import can_be_fitted, fit_for
from desktop_app.evaluation.costing import Costing
from desktop_app.evaluation.driving_time import driving_outcome
from desktop_app.evaluation.stations import listed_in, sites_of
from desktop_app.model.area import Area
from desktop_app.model.changes import with_fleet_at_sites, with_sites
from desktop_app.model.costs import Cost
from desktop_app.model.performance import Outcome, Performance
from desktop_app.model.scenario import Result, Station, free_name
from desktop_app.model.service import Service
from desktop_app.model.staffing import Staffing
from desktop_app.model.standards import leading_standard, main_standard
from desktop_app.routing.bases import takes_points
from desktop_app.sdk.parameters import Conditions, Outlook
from desktop_app.sdk.plugin_api import Evaluation, Phase, Shown
from desktop_app.sdk.reads import digest_read
from desktop_app.sdk.registry import blamed_on
from desktop_app.sdk.simulation_parameters import Setup, SimulationParameters
from desktop_app.sdk.site_parameters import SiteParameters, standards

_years: Memo[dict[int, Shown]] = Memo(4)


def with_performance(case: Case, shown: Shown) -> Shown:
    """Return the plan with its figures. Today with closed roads is set against open ones."""
    when_open = shown.when_open and with_performance(case.with_roads_open, shown.when_open)
    shown = replace(shown, when_open=when_open)
    if case.plugin.phases:
        return _with_years(case, shown)
    warnings = []
    try:
        found = _simulated(case, shown)
    except InputError as error:
        if case.simulates or case.outlook.process_changes:
            raise
        found = None
        warnings.append(f"The plan could not be simulated. {error}")
    if not found and (changes := case.outlook.process_changes):
        raise InputError(
            f"A change of process ({listing(list(changes))}) needs simulated calls. Import a log, "
            "or use a simulated model such as deployment."
        )
    performance, setup = found or (_driving(case, shown, warnings), None)
    today = shown.today
    if setup and case.plugin.needs == "rings":
        # Today's centers on the ring are not today's service.
        today = None
    if today and performance.today:
        today = replace(today, performance=performance.of_today, setup=setup and setup.unchanged)
    if shown.result.is_today and when_open and when_open.performance:
        performance = replace(performance, today=when_open.performance.plan)
    return replace(shown, today=today, performance=performance, setup=setup)


def todays_setup(area: Area) -> Setup:
    """Return what a plan of no scenario is simulated on. It may fit the model first."""
    if not (area.calibration or can_be_fitted(area)):
        raise InputError(
            "The project has no calibration, and keeps no calls to fit one to. Import a call log "
            "with Keep the calls ticked (--keep-calls)."
        )
    fitted = for_dispatch(with_fleet_at_sites(area), Conditions(), fit_for(area, None))
    return Setup(fitted, SimulationParameters())


def _simulated(case: Case, shown: Shown) -> tuple[Performance, Setup] | None:
    if not (case.simulates or case.fit):
        return None
    # Only a project with calls to simulate waits for these.
    from desktop_app.evaluation.basis import Basis
    from desktop_app.evaluation.performance import deployment_of, performance_of

    stations = shown.stations
    on_rings = any("ring" in station for station in stations)
    if isinstance(case.parameters, SimulationParameters):
        setup = Setup(case.area, case.parameters)
    else:
        area, stations = _with_centers(case, shown) if on_rings else (case.with_fleet, stations)
        values = case.outlook.model_dump(include=set(Outlook.model_fields))
        values |= {"standard": _own_minutes(case, shown), "demand": case.parameters.demand}
        area = for_dispatch(area, case.conditions, case.calibration or case.fit)
        setup = Setup(area, SimulationParameters().model_copy(update=values))
    basis = Basis.of(*setup)
    # The basis may have been kept from before its fit was tested.
    setup = setup._replace(area=replace(basis.area, calibrations=setup.area.calibrations))
    is_today = shown.result.is_today and not on_rings
    performance = performance_of(basis, basis.today if is_today else deployment_of(basis, stations))
    return performance, setup


def _driving(case: Case, shown: Shown, warnings: list[str]) -> Performance:
    def outcome(plan: Shown) -> Outcome:
        area = replace(plan.area, standards=case.base.standards)
        return driving_outcome(area, plan.stations, plan.service, plan.parameters.demand)

    minutes = _own_minutes(case, shown)
    standard = leading_standard(case.base.standards, minutes)
    if minutes is not None or not standard.is_set:
        clock = "response" if case.calibration or case.plugin.dispatches else "travel"
        standard = standard.model_copy(update={"clock": clock, "where": ()})
    today = shown if shown.result.is_today else shown.today
    return Performance(
        False,
        standard,
        outcome(shown),
        outcome(today) if today else None,
        warnings=warnings,
        alarms=warnings,
        growth=case.outlook.growth_words,
        cost=_cost_unsimulated(case, shown.stations),
    )


def _cost_unsimulated(case: Case, stations: list[Station]) -> Cost | None:
    area = case.with_fleet
    if not area.has_prices or any("ring" in station for station in stations):
        return None
    today, outlook = area.deployment, case.outlook
    if all("vehicles" in station for station in stations):
        return Costing(area).between(today, listed_in(stations, today))
    staffing = Staffing.of(area, today, [one["site"] for one in stations], outlook.new_vehicles)
    return Costing(area).between(today, staffing.roughly(outlook.closed_vehicles))


def _with_years(case: Case, shown: Shown) -> Shown:
    assert case.plugin.phases is not None
    with blamed_on(case.plugin_name):
        phases = case.plugin.phases(case.area, case.parameters, shown.stations)
    key = case.inputs, digest_read(case.base, None), case.fit and case.fit.digest, repr(phases)
    years = _years.recall(
        (key, shown.result.is_today),
        lambda: {one.year: _in_phase(case, shown, one) for one in phases},
    )
    last = years[max(years)]
    today = shown.today
    if today and last.today:
        figures = last.today.performance
        today = replace(
            today, performance=figures, setup=last.today.setup, years={max(years): last.today}
        )
    return replace(shown, today=today, performance=last.performance, setup=last.setup, years=years)


def _in_phase(case: Case, shown: Shown, phase: Phase) -> Shown:
    """Judge one year's stations as a plan of their own."""
    case.job.raise_if_stopped()
    case.job.show(f"Working out the figures of {phase.year}")
    calls = {"demand": phase.demand} if phase.demand else {"year": phase.year}
    parameters = case.parameters.model_copy(update=calls)
    todays = case.todays_stations()
    case = replace(case, plugin=replace(case.plugin, phases=None), parameters=parameters)
    area = case.area
    assert isinstance(parameters, SiteParameters)

    def as_plan(stations: list[Station], origin: str) -> Shown:
        sites = sites_of(area, stations)
        demand = area.demand(parameters.demand) * case.outlook.growth
        labels = [area.sites.labels[site] for site in sites]
        limit = None if case.fit else case.typed_standard
        limits = None if limit is None else standards(area, limit)
        service = Service.of(labels, parameters.times(area, sites), demand, limits)
        result = Result(status="scored", stations=stations, details={"origin": origin})
        evaluation = Evaluation(None, "", replace(service, unit=shown.service.unit))
        return Shown(area, parameters, result, evaluation, conditions=shown.conditions)

    plan = as_plan(phase.stations, "today" if shown.result.is_today else "edited")
    if todays and not shown.result.is_today:
        plan = replace(plan, today=as_plan(todays, "today"))
    plan = with_performance(case, plan)
    assert plan.performance is not None
    cost = phase.cost if case.base.has_prices else None
    return replace(plan, performance=replace(plan.performance, cost=cost))


def _own_minutes(case: Case, shown: Shown) -> float | None:
    """Return the minutes that the scenario sets, or None to go by the project's standard."""
    pace = 1 if shown.unit == "min" else case.base.minutes_per_unit()
    typed = case.typed_standard
    if typed is None and main_standard(case.base.standards) is None:
        limits = shown.service.standards
        typed = limits[0] if len(limits) == 1 else None
    return typed * pace if typed is not None and pace else None


def _with_centers(case: Case, shown: Shown) -> tuple[Area, list[Station]]:
    """A center on a ring road becomes a site on the same spot."""
    area = case.with_fleet
    points = shown.area.station_points(shown.stations)
    if not (takes_points(area) and np.isfinite(points).all()):
        raise InputError("Its centers are not on the map, or trips come from a typed table.")
    rows = list(area.sites.rows)
    for label, (x, y) in zip(shown.service.stations, points.tolist()):
        rows.append({"id": free_name(label, [row["id"] for row in rows]), "x": x, "y": y})
    stations = [{"site": row["id"]} for row in rows[len(area.sites) :]]
    return settled(with_sites(area, rows), case.job), stations
