"""What a new scenario takes from its project, and what a new fit replaces."""

from contextlib import suppress
from dataclasses import replace

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import choose_from
from desktop_app.engine.conditions import settled, under
from desktop_app.engine.fits import is_fit_for_use
from desktop_app.engine.scoring import today_scenario
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.model.changes import with_fleet_at_sites
from desktop_app.model.project import Project
from desktop_app.model.scenario import Scenario, free_name
from desktop_app.model.standards import main_standard
from desktop_app.sdk.parameters import Conditions
from desktop_app.sdk.plugin_api import Plugin, Question
from desktop_app.sdk.registry import blamed_on, condition_fields, plugin_named, working_plugins


def from_project(area: Area, plugin: Plugin) -> Json:
    """Return what a new scenario must be told. Its standard and its times follow by default."""
    given: Json = {}
    # Fitted times are minutes, so beside a table of distances they are never taken unsaid.
    if area.calibration and area.unit != "min" and "travel" in condition_fields(plugin):
        given["travel"] = "fitted"
    if area.closed_vehicles:
        given["closed_vehicles"] = area.closed_vehicles
    return given


def first_parameters(area: Area, plugin: Plugin) -> Json:
    """Return values that the scenario can be solved with at once. It may be slow."""
    seen = with_fleet_at_sites(area)
    if is_fit_for_use(area) and not plugin.dispatches and "travel" in condition_fields(plugin):
        seen = under(seen, Conditions(), plugin.needs, area.calibration)
    given = plugin.defaults(seen)
    if main_standard(area.standards) and seen.minutes_per_unit():
        given = {name: value for name, value in given.items() if name != "standard"}
    return given | from_project(area, plugin)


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
    with suppress(InputError), blamed_on(plugin_name):
        scenario = scenario.with_parameters(question.first_values(settled(area)))
    if question.scores_today:
        return replace(today_scenario(project, scenario), name=scenario.name)
    return scenario


def questions(area: Area | None = None) -> list[tuple[str, Question]]:
    """Return the questions for an area, or all, each with its plugin's name, in their order.

    Where plans are simulated, one that needs a log takes the place of any other of its key.
    """
    plugins = working_plugins().working
    found = [(name, question) for name, plugin in plugins.items() for question in plugin.questions]
    if area is not None:
        on_the_log = {question.key for _, question in found if "log" in question.needs}
        found = [
            pair
            for pair in found
            if pair[1].key not in on_the_log or ("log" in pair[1].needs) == area.is_simulated
        ]
    return sorted(found, key=lambda pair: pair[1].rank)


def question_for(area: Area, key: str, plugin: str = "") -> tuple[str, Question]:
    """Return the question of this key, with its plugin's name: `plugin`, if that asks it."""
    found = [pair for pair in questions(area) if pair[1].key == key]
    found = found or [pair for pair in questions() if pair[1].key == key]
    if not found:
        keys = list(dict.fromkeys(question.key for _, question in questions()))
        raise InputError(f'There is no question "{key}". {choose_from(key, keys)}')
    return next((pair for pair in found if pair[0] == plugin), found[0])


def with_calibration(project: Project, calibration: Calibration) -> Project:
    """Make it the project's own. An earlier one is kept only for a scenario that names it."""
    area = project.area
    latest = area.calibration
    if latest and latest.digest == calibration.digest:
        same = latest.changed(tested=calibration.tested or latest.tested)
        return replace(project, area=replace(area, calibrations=(*area.calibrations[:-1], same)))
    wanted = [scenario.parameters.get("calibration") for scenario in project.scenarios]
    kept = [calibration for calibration in area.calibrations if calibration.name in wanted]
    new = calibration.changed(name=free_name(calibration.name, [earlier.name for earlier in kept]))
    return replace(project, area=replace(area, calibrations=(*kept, new)))
