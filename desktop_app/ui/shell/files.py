"""New, open, save and import, with a question before any work is lost."""

import json
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from desktop_app.app import sharing
from desktop_app.app.recovering import read_recovered
from desktop_app.app.session import read_file
from desktop_app.base.errors import ChangedOnDisk, InputError
from desktop_app.base.words import listing
from desktop_app.model.area import Area
from desktop_app.model.project import Project
from desktop_app.store.examples import example_path
from desktop_app.store.writing import write_project
from desktop_app.ui.shell.document import OpenProject
from desktop_app.ui.shell.recovery import Recovery
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.jobs import Jobs
from desktop_app.ui.widgets.tasks import awaited


class Files(QObject):
    """`commit` takes in what is still being typed."""

    imported = Signal()

    def __init__(
        self, window: QWidget, document: OpenProject, jobs: Jobs, commit: Callable[[], object]
    ) -> None:
        super().__init__(window)
        self._window = window
        self._document = document
        self._session = document.session
        self._jobs = jobs
        self._commit = commit
        self._has_project = False
        self.recovery = Recovery(document)
        document.loaded.connect(self._note_project)

    def start_with(self, path: Path | None) -> None:
        if not self.offer_recovery() and path:
            self.open_any([path])

    def offer_recovery(self) -> bool:
        for left in self.recovery.left_behind():
            try:
                project, on_disk = awaited(partial(read_recovered, left))
            except InputError:
                continue
            when = datetime.fromtimestamp(left.stat().st_mtime).strftime("%d %B %Y at %H:%M")
            text = f'Stationplan closed with unsaved work on "{project.name}", kept on {when}.'
            answers = {"recover": "Recover it", "discard": "Discard it", "": "Ask me next time"}
            answer = asking.choose(self._window, text, answers)
            if answer == "discard":
                left.unlink()
            elif answer == "recover":
                self.recovery.take_over(left)
                self._document.load(project, on_disk, unsaved=True)
                return True
        return False

    def new(self) -> None:
        if self.may_leave():
            self._document.load(Project())

    def open(self, path: Path | None = None) -> None:
        path = path or asking.file_to_open(self._window, "Open a project", "Projects (*.json)")
        if path and self.may_leave():
            self._document.load(*awaited(partial(read_file, path)))
            self._remember(path)

    def open_example(self, name: str) -> None:
        if self.may_leave():
            project, _ = awaited(partial(read_file, example_path(name)))
            self._document.load(project)

    def open_any(self, paths: Sequence[Path]) -> None:
        """Open a project, or import whatever else is handed over."""
        if len(paths) == 1 and paths[0].suffix.lower() == ".json" and not _is_geojson(paths[0]):
            self.open(paths[0])
        elif paths:
            self.import_data(paths)

    def import_data(self, paths: Sequence[Path] = ()) -> None:
        from desktop_app.ui.dialogs.import_assistant import ImportAssistant

        def keep(area: Area) -> None:
            if not self._has_project:
                paths = (source.path for source in assistant.choices.sources.values())
                folder = next((path.resolve().parent.name for path in paths if path), "")
                self._document.load(Project(folder or "Untitled"))
            self._session.change_area("Import data", area)
            self.imported.emit()

        self._commit()
        assistant = ImportAssistant(self._window, self._session.area)
        assistant.imported.connect(keep)
        asking.open_once(assistant)
        if paths:
            assistant.add_files(paths)

    def save(self) -> bool:
        path = self._session.path
        return self._save_to(path) if path else self.save_as()

    def save_as(self) -> bool:
        name = self._session.path.stem if self._session.path else self._session.project.name
        path = asking.file_to_save(self._window, "Save the project", name, {".json": "Projects"})
        return path is not None and self._save_to(path)

    def save_without_calls(self) -> None:
        self._commit()
        project = self._session.project
        name = f"{project.name} without calls"
        path = asking.file_to_save(self._window, "Save a copy", name, {".json": "Projects"})
        if path is None:
            return
        try:
            awaited(partial(sharing.save_without_calls, project, path, self._session.path))
        except InputError as error:
            asking.warn(self._window, str(error))
        else:
            self._jobs.say(f"Saved {path}, without the calls.")

    def may_leave(self) -> bool:
        self._commit()
        if self._jobs.busy:
            text = f"This has not finished: {listing(self._jobs.titles)}."
            if not asking.choose(self._window, text, {True: "Stop it", False: "Let it finish"}):
                return False
        if not self._session.unsaved:
            return True
        text = f'"{self._session.project.name}" has changes that are not saved.'
        answers = {"save": "Save", "discard": "Discard them", "": "Cancel"}
        answer = asking.choose(self._window, text, answers)
        return answer == "discard" or (answer == "save" and self.save())

    def recent(self) -> list[str]:
        return [
            path
            for path in json.loads(str(asking.settings().value("recent", "[]")))
            if Path(path).exists()
        ]

    def _save_to(self, path: Path, overwrite: bool = False) -> bool:
        self._commit()
        session = self._session
        step = session.step
        seen = None if overwrite else session.version_seen(path)
        try:
            version = awaited(partial(write_project, step.project, path, seen))
        except ChangedOnDisk:
            return self._settle_clash(path)
        except InputError as error:
            asking.warn(self._window, str(error))
            return False
        session.mark_saved(step, path, version)
        self._remember(path)
        self._document.saved.emit()
        self._jobs.say(f"Saved {path}")
        return True

    def _settle_clash(self, path: Path) -> bool:
        text = f"{path.name} was changed by another program after you opened it."
        answers = {"rename": "Save under another name", "overwrite": "Overwrite it", "": "Cancel"}
        answer = asking.choose(self._window, text, answers)
        if answer == "overwrite":
            return self._save_to(path, overwrite=True)
        return answer == "rename" and self.save_as()

    def _note_project(self) -> None:
        self._has_project = True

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
