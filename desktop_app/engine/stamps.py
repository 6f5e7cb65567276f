"""A result carries a stamp of all that it read, and is current only while that still fits."""

from dataclasses import replace

from desktop_app.base.errors import InputError
from desktop_app.base.values import digest_of, plain
from desktop_app.engine.case import Case
from desktop_app.engine.trust import trust_in
from desktop_app.model.area import Area
from desktop_app.model.project import Project
from desktop_app.model.scenario import Result, Scenario
from desktop_app.model.travel import RoutedFrom, TableTravel
from desktop_app.store.older_projects import first_stamp

_SECOND = "2:"


def stamped(case: Case, result: Result) -> Result:
    details = result.details | {
        "travel": case.travel_basis,
        "calibration": trust_in(case.base, case.calibration),
    }
    parameters = plain(case.parameters.model_dump(mode="json"), strict=False)
    if "travel" not in parameters:
        parameters["travel"] = case.resolved.travel
    update = {"inputs": _stamp(case, result), "details": details, "parameters": parameters}
    return result.model_copy(update=update)


def has_older_figures(case: Case, result: Result) -> bool:
    return case.simulates and bool(result.inputs) and not result.parameters


def stamp_fits(case: Case, result: Result) -> bool:
    if not case.is_routed:
        return False
    if has_older_figures(case, result):
        fitted = case.calibration if case.conditions.travel == "fitted" else None
        reads = case.reads and replace(
            case.reads, parts=[part for part in case.reads.parts if part != "standards"]
        )
        return result.inputs == _stamp(case, result, case.digest(case.base, reads, fitted))
    if result.inputs.startswith(_SECOND):
        now = plain(case.parameters.model_dump(mode="json"), strict=False)
        has_same_defaults = all(
            now.get(name, value) == value for name, value in result.parameters.items()
        )
        return has_same_defaults and result.inputs == _stamp(case, result)
    if case.conditions.closed or case.calibration or not result.inputs:
        return False
    needs = case.plugin.needs
    first = first_stamp(case.base, needs, case.plugin_name, case.changed_parameters, result)
    return result.inputs == first


def restamped(project: Project) -> Project:
    """Give a project from release 1.0 full stamps, so that every later edit is noticed."""
    area = _with_known_origins(project.area)
    scenarios = tuple(_restamped(area, scenario) for scenario in project.scenarios)
    if area is project.area and scenarios == project.scenarios:
        return project
    return replace(project, area=area, scenarios=scenarios)


def _restamped(area: Area, scenario: Scenario) -> Scenario:
    result = scenario.result
    if result is None or result.inputs.startswith(_SECOND):
        return scenario
    try:
        case = Case.unrouted(area, scenario)
        if stamp_fits(case, result):
            result = result.model_copy(update={"inputs": _stamp(case, result)})
            return replace(scenario, result=result)
    except InputError:
        pass
    return scenario


def _with_known_origins(area: Area) -> Area:
    def known(origin: RoutedFrom | None) -> RoutedFrom | None:
        return origin and replace(origin, assumed=False)

    travel = area.travel
    origins = [ring.routed_from for ring in area.rings]
    if isinstance(travel, TableTravel):
        origins.append(travel.routed_from)
        travel = replace(travel, routed_from=known(travel.routed_from))
    if not any(origin and origin.assumed for origin in origins):
        return area
    rings = tuple(replace(ring, routed_from=known(ring.routed_from)) for ring in area.rings)
    return replace(area, travel=travel, rings=rings)


def _stamp(case: Case, result: Result, inputs: str | None = None) -> str:
    """Cover the result's own claims too, so that one changed in a text editor is out of date."""
    claims = result.status, result.objective, result.bound, result.stations, result.message
    today = case.todays_stations() if result.is_today else None
    return _SECOND + digest_of(inputs or case.inputs, claims, today)
