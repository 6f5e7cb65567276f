"""What a new scenario takes from its project, and what earlier ones keep when that changes."""

from contextlib import suppress
from dataclasses import replace

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.engine.conditions import settled, under
from desktop_app.engine.fitted import calibration_for
from desktop_app.engine.scoring import today_scenario
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.model.project import Project
from desktop_app.model.scenario import Scenario, free_name
from desktop_app.model.standards import main_standard
from desktop_app.sdk.parameters import Conditions, fields_of
from desktop_app.sdk.plugin_api import Plugin, Question
from desktop_app.sdk.registry import blamed_on, condition_fields, plugin_named, working_plugins

_FITTED = Conditions(travel="fitted")


def from_project(area: Area, plugin: Plugin) -> Json:
    """Return the project's standard and its calibration, as parameters."""
    given: Json = {}
    if _takes_calibration(area, plugin):
        given["travel"] = "fitted"
        area = replace(area, unit="min")
    standard = main_standard(area.standards)
    field = fields_of(plugin.parameters).get("standard")
    is_in_minutes = field is not None and field.unit_in(area) == "min"
    # Fitted times run from the call, so a standard for the drive alone would be far too tight.
    on_its_clock = standard is not None and (standard.clock == "response" or not given)
    if standard and is_in_minutes and on_its_clock:
        given["standard"] = standard.minutes
    return given


def first_parameters(area: Area, plugin: Plugin) -> Json:
    """Return values that the scenario can be solved with at once. It may be slow."""
    seen = under(area, _FITTED, plugin.needs) if _takes_calibration(area, plugin) else area
    return plugin.defaults(seen) | from_project(area, plugin)


def asked(project: Project, plugin_name: str, question: Question | None) -> Scenario:
    """Return a new scenario for a question, or for a plugin's own. It may be slow."""
    plugin = plugin_named(plugin_name)
    area = project.area
    try:
        with blamed_on(plugin_name):
            parameters = first_parameters(settled(area), plugin)
    except InputError:
        # The form will say what the study area still lacks.
        parameters = from_project(area, plugin)
    if question is None:
        return Scenario(project.free_name(plugin.title), plugin_name, parameters)
    scenario = Scenario(
        project.free_name(question.name), plugin_name, parameters, question=question.key
    )
    scenario = scenario.with_parameters(question.presets)
    if question.scores_today:
        return replace(today_scenario(project, scenario), name=scenario.name)
    return scenario


def questions() -> list[tuple[str, Question]]:
    """Return every plugin's questions, each with its plugin's name, in their order."""
    plugins = working_plugins().working
    found = [(name, own) for name, plugin in plugins.items() for own in plugin.questions]
    return sorted(found, key=lambda pair: pair[1].rank)


def with_calibration(project: Project, calibration: Calibration) -> Project:
    """Make it the project's own. A scenario on the fitted times of an earlier one keeps those."""
    area = project.area
    latest = area.calibration
    if latest and latest.digest == calibration.digest:
        same = latest.changed(tested=calibration.tested or latest.tested)
        return replace(project, area=replace(area, calibrations=(*area.calibrations[:-1], same)))
    scenarios = tuple(_held_to(area, scenario) for scenario in project.scenarios)
    wanted = [scenario.parameters.get("calibration") for scenario in scenarios]
    kept = [own for own in area.calibrations if own.name in wanted]
    new = calibration.changed(name=free_name(calibration.name, [own.name for own in kept]))
    return replace(project, area=replace(area, calibrations=(*kept, new)), scenarios=scenarios)


def _held_to(area: Area, scenario: Scenario) -> Scenario:
    """One whose calibration no longer fits the area's travel moves on to the new one."""
    if scenario.parameters.get("travel") != "fitted":
        return scenario
    with suppress(InputError):
        if {"travel", "calibration"} <= condition_fields(plugin_named(scenario.plugin)).keys():
            return scenario.with_parameters({"calibration": _name_in_use(area, scenario)})
    return scenario


def _name_in_use(area: Area, scenario: Scenario) -> str | None:
    conditions = _FITTED.model_copy(update={"calibration": scenario.parameters.get("calibration")})
    with suppress(InputError):
        calibration = calibration_for(area, conditions)
        return calibration.name if calibration else None
    return None


def _takes_calibration(area: Area, plugin: Plugin) -> bool:
    return area.calibration is not None and "travel" in condition_fields(plugin)
