"""The names that `import stationplan` gives."""

from desktop_app.app.plugin_checks import check_plugin
from desktop_app.app.scripting import draw, evaluate, save_report, simulate, solve, sweep
from desktop_app.base.errors import InputError
from desktop_app.model.area import Area
from desktop_app.model.scenario import Project, Result, Scenario, Station
from desktop_app.model.service import Measure, Service
from desktop_app.sdk.parameters import REQUIRED, Options, Parameters, parameter
from desktop_app.sdk.plugin_api import (
    Analysis,
    Column,
    Curve,
    Edit,
    Evaluation,
    Finding,
    Plugin,
    Section,
    Shown,
    Solution,
    Table,
    Target,
    View,
)
from desktop_app.sdk.registry import plugin_names
from desktop_app.store.building import build_project
from desktop_app.store.reading import open_project
from desktop_app.store.writing import save_project
from plugins.common.parameters import SiteParameters
from plugins.common.plans import SitePlan
from plugins.common.site_plugin import site_plugin
from solvers.mip import solve_pulp
from solvers.watch import Watch

__all__ = [
    "REQUIRED",
    "Analysis",
    "Area",
    "Column",
    "Curve",
    "Edit",
    "Evaluation",
    "Finding",
    "InputError",
    "Measure",
    "Options",
    "Parameters",
    "Plugin",
    "Project",
    "Result",
    "Scenario",
    "Section",
    "Service",
    "Shown",
    "SiteParameters",
    "SitePlan",
    "Solution",
    "Station",
    "Table",
    "Target",
    "View",
    "Watch",
    "build_project",
    "check_plugin",
    "draw",
    "evaluate",
    "open_project",
    "parameter",
    "plugin_names",
    "save_project",
    "save_report",
    "simulate",
    "site_plugin",
    "solve",
    "solve_pulp",
    "sweep",
]
