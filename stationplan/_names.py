"""The names that `import stationplan` gives."""

from typing import TYPE_CHECKING

from stationplan._lazy import on_first_use

if TYPE_CHECKING:
    from desktop_app.app.imports import import_files
    from desktop_app.app.plugin_checks import check_plugin
    from desktop_app.app.scripting import (
        draw,
        evaluate,
        is_current,
        open_project,
        run_study,
        save_report,
        simulate,
        solve,
        sweep,
    )
    from desktop_app.base.errors import InputError
    from desktop_app.kit.plans import SitePlan
    from desktop_app.kit.site_plugin import site_plugin
    from desktop_app.model.area import Area
    from desktop_app.model.project import Project
    from desktop_app.model.scenario import Result, Scenario, Station
    from desktop_app.model.service import Measure, Service
    from desktop_app.model.study import Study, StudyResult
    from desktop_app.sdk.blocks import Headlines
    from desktop_app.sdk.parameters import REQUIRED, Options, Parameters, parameter
    from desktop_app.sdk.plugin_api import (
        Curve,
        Edit,
        Evaluation,
        Origin,
        Phase,
        Plugin,
        Question,
        Reads,
        Section,
        Shown,
        Solution,
        Target,
    )
    from desktop_app.sdk.registry import plugin_names, study_kinds
    from desktop_app.sdk.site_parameters import SiteParameters
    from desktop_app.sdk.study_api import Preset, Studied, StudyKind, Subject
    from desktop_app.sdk.view_api import Column, Table, View
    from desktop_app.store.building import build_project
    from desktop_app.store.writing import save_project
    from solvers.mip import solve_pulp
    from solvers.watch import Watch
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = [
    "REQUIRED",
    "Area",
    "Column",
    "Curve",
    "Edit",
    "Evaluation",
    "Headlines",
    "InputError",
    "Measure",
    "Options",
    "Origin",
    "Parameters",
    "Phase",
    "Plugin",
    "Preset",
    "Project",
    "Question",
    "Reads",
    "Result",
    "Scenario",
    "Section",
    "Service",
    "Shown",
    "SiteParameters",
    "SitePlan",
    "Solution",
    "Station",
    "Studied",
    "Study",
    "StudyKind",
    "StudyResult",
    "Subject",
    "Table",
    "Target",
    "View",
    "Watch",
    "build_project",
    "check_plugin",
    "draw",
    "evaluate",
    "import_files",
    "is_current",
    "open_project",
    "parameter",
    "plugin_names",
    "run_study",
    "save_project",
    "save_report",
    "simulate",
    "site_plugin",
    "solve",
    "solve_pulp",
    "study_kinds",
    "sweep",
]
