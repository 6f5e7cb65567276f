"""A project that can be passed on."""

from dataclasses import replace
from pathlib import Path

from desktop_app.base.errors import InputError
from desktop_app.model.project import Project
from desktop_app.model.study import Study
from desktop_app.sdk.registry import study_kind_named
from desktop_app.store.writing import save_project


def save_without_calls(project: Project, path: Path, original: Path | None) -> None:
    if original and path.resolve() == original.resolve():
        raise InputError(f"{path.name} is the project itself. Give the copy another name.")
    save_project(_without_calls(project), path)


def _without_calls(project: Project) -> Project:
    """Return the project without its kept calls, or any finding that was drawn from them."""

    def cleared(study: Study) -> Study:
        try:
            reads = study_kind_named(study.kind).reads
        except InputError:
            reads = None
        return study if reads and "call_log" not in reads.parts else replace(study, result=None)

    if project.area.call_log is None:
        return project
    area = replace(project.area, call_log=None)
    return replace(project, area=area, studies=tuple(map(cleared, project.studies)))
