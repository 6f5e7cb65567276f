"""Run a plugin's further analysis of a plan, such as a simulation."""

from concurrent.futures import Executor
from typing import Any

from desktop_app.base.errors import InputError
from desktop_app.model.scenario import Scenario
from desktop_app.sdk.parameters import checked
from desktop_app.sdk.plugin_api import Analysis, Finding, Shown
from desktop_app.sdk.registry import blamed_on, plugin_named
from solvers.watch import Watch


def analysis_named(scenario: Scenario, name: str) -> Analysis:
    for analysis in plugin_named(scenario.plugin).analyses:
        if analysis.name == name:
            return analysis
    raise InputError(
        f'"{scenario.name}" uses the plugin "{scenario.plugin}", which cannot {name}. Choose '
        "another scenario."
    )


def analyse(
    scenario: Scenario,
    shown: Shown[Any],
    name: str,
    given: dict[str, Any],
    executor: Executor,
    watch: Watch,
) -> Finding:
    analysis = analysis_named(scenario, name)
    with blamed_on(scenario.plugin):
        values = {
            key: value
            for key, value in (analysis.defaults(shown) | given).items()
            if value is not None
        }
        return analysis.run(shown, checked(analysis.options, values, shown.area), executor, watch)
