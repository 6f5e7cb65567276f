"""Write what the window shows. Drawing is slow and holds its process, so a worker does it."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from desktop_app.app.presenting import Part, present
from desktop_app.app.work import work_on
from desktop_app.drawing.map_options import MapOptions
from desktop_app.drawing.theme import Theme
from desktop_app.engine.analyses import finding_of
from desktop_app.engine.job import Job
from desktop_app.model.project import Project
from desktop_app.publish.sheet_files import save_sheet
from desktop_app.publish.sheets import sheet_named, with_layers

Answer = TypeVar("Answer")


def save_view(
    project: Project, part: Part, key: str, layers: MapOptions, path: Path, paper: str, look: Theme
) -> None:
    sheets = present(work_on(project), part).sheets
    sheets = sheets or present(work_on(project), Part("area")).sheets
    save_sheet(with_layers(sheet_named(sheets, key), layers), project.name, path, paper, look)


def elsewhere(job: Job, project: Project, draw: Callable[[], Answer]) -> Answer:
    """Return `draw()` from a worker, unless the project has views that only this can draw."""
    return draw() if views_are_local(project, project.study_names) else job.call(draw)


def views_are_local(project: Project, study_names: Sequence[str]) -> bool:
    """Return whether one of these studies has views that no other process can draw."""
    results = [project.study(name).result for name in study_names]
    return any(result and finding_of(result) for result in results)
