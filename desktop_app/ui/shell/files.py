"""New, open, save and import, with a question before any work is lost."""

import json
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from desktop_app.base.errors import InputError
from desktop_app.model.area import Area
from desktop_app.model.scenario import Project
from desktop_app.store.examples import example_path
from desktop_app.store.reading import open_project
from desktop_app.ui.shell.recovery import Recovery, read_recovered
from desktop_app.ui.widgets import asking

if TYPE_CHECKING:
    from desktop_app.ui.shell.window import MainWindow


class Files:
    def __init__(self, window: "MainWindow") -> None:
        self.window = window
        self.document = window.document
        self.recovery = Recovery(self.document)

    def start_with(self, path: Path | None) -> None:
        if not self.offer_recovery() and path:
            self.open_any([path])

    def offer_recovery(self) -> bool:
        for left in self.recovery.left_behind():
            try:
                project, origin = read_recovered(left)
            except InputError:
                continue
            when = datetime.fromtimestamp(left.stat().st_mtime).strftime("%d %B %Y at %H:%M")
            text = f'Stationplan closed with unsaved work on "{project.name}", kept on {when}.'
            answer = asking.choose(
                self.window, text, ["Recover it", "Discard it", "Ask me next time"]
            )
            if answer == "Discard it":
                left.unlink()
            elif answer == "Recover it":
                newer = origin and origin.exists() and origin.stat().st_mtime > left.stat().st_mtime
                self.recovery.take_over(left)
                # A file saved since must not be overwritten unasked.
                self.document.load(project, None if newer else origin, unsaved=True)
                return True
        return False

    def new(self) -> None:
        if self.may_leave():
            self.document.load(Project(), None)

    def open(self, path: Path | None = None) -> None:
        path = path or asking.file_to_open(self.window, "Open a project", "Projects (*.json)")
        if path and self.may_leave():
            self.document.load(open_project(path), path)
            self._remember(path)

    def open_example(self, name: str) -> None:
        if self.may_leave():
            self.document.load(open_project(example_path(name)), None)

    def open_any(self, paths: Sequence[Path]) -> None:
        """Open a project, or import whatever else is handed over."""
        if len(paths) == 1 and paths[0].suffix.lower() == ".json" and not _is_geojson(paths[0]):
            self.open(paths[0])
        elif paths:
            self.import_data(paths)

    def import_data(self, paths: Sequence[Path] = ()) -> None:
        from desktop_app.ui.dialogs.import_assistant import ImportAssistant

        def keep(area: Area) -> None:
            if not self.window.has_project:
                paths = (source.path for source in assistant.choices.sources.values())
                folder = next((path.resolve().parent.name for path in paths if path), "")
                self.document.load(Project(folder or "Untitled"), None)
            self.window.workspace.part = ("area", "")
            self.document.change_area("Import data", area)

        assistant = ImportAssistant(self.window, self.document.area)
        assistant.imported.connect(keep)
        assistant.finished.connect(assistant.deleteLater)
        assistant.open()
        if paths:
            assistant.add_files(paths)

    def save(self) -> bool:
        path = self.document.path
        if path and self.document.changed_on_disk:
            text = f"{path.name} was changed by another program after you opened it."
            answer = asking.choose(
                self.window, text, ["Save under another name", "Overwrite it", "Cancel"]
            )
            if answer != "Overwrite it":
                return answer != "Cancel" and self.save_as()
        return self._save_to(path) if path else self.save_as()

    def save_as(self) -> bool:
        name = self.document.path.stem if self.document.path else self.document.project.name
        path = asking.file_to_save(self.window, "Save the project", name, {".json": "Projects"})
        return path is not None and self._save_to(path)

    def may_leave(self) -> bool:
        if self.window.has_project:
            self.window.workspace.commit()
        if not self.document.unsaved:
            return True
        text = f'"{self.document.project.name}" has changes that are not saved.'
        answer = asking.choose(self.window, text, ["Save", "Discard them", "Cancel"])
        return answer == "Discard them" or (answer == "Save" and self.save())

    def recent(self) -> list[str]:
        return [
            path
            for path in json.loads(str(asking.settings().value("recent", "[]")))
            if Path(path).exists()
        ]

    def _save_to(self, path: Path) -> bool:
        self.window.workspace.commit()
        try:
            self.document.save(path)
        except InputError as error:
            asking.warn(self.window, str(error))
            return False
        self._remember(path)
        self.window.show_state()
        self.window.jobs.say(f"Saved {path}")
        return True

    def _remember(self, path: Path) -> None:
        paths = dict.fromkeys([str(path.resolve()), *self.recent()])
        asking.settings().setValue("recent", json.dumps(list(paths)[:10]))


def _is_geojson(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(500)
    except OSError:
        return False
    return b'"Feature' in head and b'"stationplan"' not in head
