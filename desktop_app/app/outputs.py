"""Write what the window shows. Drawing is slow and holds its process, so a worker does it."""

from pathlib import Path

from desktop_app.app.presenting import Part, present
from desktop_app.app.work import work_on
from desktop_app.drawing.map_options import MapOptions
from desktop_app.drawing.theme import Theme
from desktop_app.model.project import Project
from desktop_app.publish.sheet_files import save_sheet
from desktop_app.publish.sheets import sheet_named, with_layers


def save_view(
    project: Project, part: Part, key: str, layers: MapOptions, path: Path, paper: str, look: Theme
) -> None:
    sheets = present(work_on(project), part).sheets
    sheets = sheets or present(work_on(project), Part("area")).sheets
    save_sheet(with_layers(sheet_named(sheets, key), layers), project.name, path, paper, look)
