"""An open project, for the window, the commands and scripts alike: its edits, history and file."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from desktop_app.base.atomic import Version, version_of
from desktop_app.engine.stamps import restamped
from desktop_app.model.area import Area
from desktop_app.model.project import Project
from desktop_app.model.scenario import Scenario
from desktop_app.model.study import Study
from desktop_app.store.reading import open_project
from desktop_app.store.writing import write_project


@dataclass(eq=False)
class Step:
    """The project after one edit. What is derived from that edit is filled in later."""

    label: str
    project: Project


@dataclass(frozen=True)
class OnDisk:
    """A project's file, and the version of it that the project came from or was saved as."""

    path: Path
    version: Version


class Session:
    """One thread owns it. An edit goes in at once; slow work joins it through `Work`."""

    def __init__(self, project: Project | None = None) -> None:
        self.listeners: list[Callable[[], object]] = []
        self.load(project or Project())

    @staticmethod
    def of_file(path: Path) -> "Session":
        session = Session()
        session.load(*read_file(path))
        return session

    @property
    def step(self) -> Step:
        return self._done[-1]

    @property
    def project(self) -> Project:
        return self.step.project

    @property
    def area(self) -> Area:
        return self.project.area

    @property
    def path(self) -> Path | None:
        return self.on_disk.path if self.on_disk else None

    @property
    def unsaved(self) -> bool:
        return self.step is not self._saved

    @property
    def undo_label(self) -> str | None:
        return self.step.label if len(self._done) > 1 else None

    @property
    def redo_label(self) -> str | None:
        return self._undone[-1].label if self._undone else None

    def load(self, project: Project, on_disk: OnDisk | None = None, unsaved: bool = False) -> None:
        self.on_disk = on_disk
        self._done = [Step("", project)]
        self._undone: list[Step] = []
        self._saved = None if unsaved else self.step
        # Work that began on an earlier project must not land in this one.
        self.opening = object()

    def change(self, label: str, project: Project) -> None:
        self._done.append(Step(label, project))
        self._undone.clear()
        self._tell()

    def change_area(self, label: str, area: Area) -> None:
        self.change(label, replace(self.project, area=area))

    def change_scenario(self, label: str, scenario: Scenario) -> None:
        self.change(label, self.project.with_scenario(scenario))

    def change_study(self, label: str, study: Study) -> None:
        self.change(label, self.project.with_study(study))

    def amend(self, project: Project) -> None:
        """Fill in what follows from the last edit, such as travel times. It is no edit itself."""
        self.step.project = project

    def undo(self) -> None:
        if len(self._done) > 1:
            self._undone.append(self._done.pop())
            self._tell()

    def redo(self) -> None:
        if self._undone:
            self._done.append(self._undone.pop())
            self._tell()

    def version_seen(self, path: Path) -> Version | None:
        """Return the only version of this file that a save may replace; None if it is not ours."""
        ours = self.on_disk is not None and path.resolve() == self.on_disk.path
        return self.on_disk.version if self.on_disk and ours else None

    def save(self, path: Path, overwrite: bool = False) -> None:
        """Raise ChangedOnDisk if another program has saved the project's file, unless told to."""
        seen = None if overwrite else self.version_seen(path)
        self.mark_saved(self.step, path, write_project(self.project, path, seen))

    def mark_saved(self, step: Step, path: Path, version: Version) -> None:
        self.on_disk = OnDisk(path.resolve(), version)
        self._saved = step

    def _tell(self) -> None:
        for listener in self.listeners:
            listener()


def read_file(path: Path) -> tuple[Project, OnDisk]:
    # The version comes first, so that a write during the reading is noticed by the next save.
    version = version_of(path)
    return restamped(open_project(path)), OnDisk(path.resolve(), version)
