"""The names that `import stationplan` gives."""

from desktop_app.building import build_project
from desktop_app.errors import InputError
from desktop_app.parameters import REQUIRED, Options, Parameters, parameter
from desktop_app.plugin_api import (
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
from desktop_app.plugin_checks import check_plugin
from desktop_app.project.area import Area
from desktop_app.project.reading import open_project
from desktop_app.project.scenario import Project, Result, Scenario, Station
from desktop_app.project.writing import save_project
from desktop_app.registry import plugin_names
from desktop_app.scripting import draw, evaluate, save_report, simulate, solve, sweep
from desktop_app.service import Measure, Service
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
