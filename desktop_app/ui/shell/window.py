"""The main window: the start page, then a project's workspace."""

import gc
from collections.abc import Callable
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QFileDialog, QLabel, QMainWindow

from desktop_app.base.log import log_path
from desktop_app.store.examples import copy_examples
from desktop_app.ui.dialogs.help import HelpDialog
from desktop_app.ui.shell.document import OpenProject
from desktop_app.ui.shell.files import Files
from desktop_app.ui.shell.menus import Menus
from desktop_app.ui.shell.start_page import StartPage
from desktop_app.ui.widgets import asking, icons
from desktop_app.ui.widgets.jobs import Jobs
from desktop_app.ui.widgets.looks import apply_theme, style_sheet
from desktop_app.ui.widgets.problem import ErrorLabel
from desktop_app.ui.widgets.tasks import awaited

if TYPE_CHECKING:
    from desktop_app.ui.shell.project_commands import ProjectCommands
    from desktop_app.ui.shell.workspace import Workspace


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        apply_theme(str(asking.settings().value("theme", "System")))
        self._rules = style_sheet()
        self.setStyleSheet(self._rules)
        self.document = OpenProject(self)
        self.session = self.document.session
        self.jobs = Jobs()
        self.has_project = False
        self.files = Files(self, self.document, self.jobs, self._commit)
        self.menus = Menus(self, self.files.recent)
        self.start_page = StartPage(self.files, self.show_help)
        self.setCentralWidget(self.start_page)
        self.routing_note = QLabel("Working out travel times…")
        self.routing_note.hide()
        self.warning = ErrorLabel()
        self.warning.setWordWrap(False)
        self.statusBar().addWidget(self.jobs, 1)
        self.statusBar().addPermanentWidget(self.routing_note)
        self.statusBar().addPermanentWidget(self.warning)
        self._connect()
        self.resize(self.screen().availableSize().boundedTo(QSize(1366, 768)))
        self.restoreGeometry(asking.stored_layout("geometry"))
        self.show_state()

    @property
    def busy(self) -> bool:
        """Whether a job runs, or what is shown has yet to catch up with the project."""
        return self.jobs.busy or (self.has_project and self.workspace.busy)

    @cached_property
    def workspace(self) -> "Workspace":
        # Built with the first project, so that the start page comes up without the heavy libraries.
        from desktop_app.ui.shell.workspace import Workspace

        workspace = Workspace(self.document)
        workspace.columns.restoreState(asking.stored_layout("step columns"))
        workspace.tabs.canvas.drawn.connect(self.show_state)
        workspace.shown_changed.connect(self.show_state)
        workspace.presenter.busy_changed.connect(self._show_routing)
        workspace.command_wanted.connect(self._do)
        keys = ("new-scenario", "new-study", "rename", "duplicate", "delete")
        workspace.tree.addActions([self.menus.actions[key] for key in keys])
        return workspace

    @cached_property
    def commands(self) -> "ProjectCommands":
        from desktop_app.ui.shell.project_commands import ProjectCommands

        return ProjectCommands(self.workspace, self.jobs)

    @cached_property
    def manual(self) -> HelpDialog:
        return HelpDialog(self)

    def show_help(self, page: str = "window.md") -> None:
        self.manual.turn_to(page)
        self.manual.show()

    def show_state(self) -> None:
        session = self.session
        name = session.path.name if session.path else session.project.name
        title = f"{name.replace('[*]', '')}[*] – Stationplan"
        self.setWindowTitle(title if self.has_project else "Stationplan[*]")
        self.setWindowModified(session.unsaved)
        having: dict[str, object] = {
            "job": self.jobs.busy,
            "idle": not self.jobs.busy,
            "undo": session.undo_label is not None,
            "redo": session.redo_label is not None,
        }
        if self.has_project:
            workspace = self.workspace
            having |= {
                "project": True,
                "item": workspace.scenario or workspace.study,
                "scenario": workspace.scenario,
                "plan": workspace.shown,
                "sheet": workspace.sheet,
                "map": workspace.tabs.canvas.is_map,
                "roads": session.area.by_road,
            }
            kinds = self.commands.studies.kinds()
            self.menus.offer_studies({key: kind.title for key, kind in kinds.items()})
        self.menus.enable([need for need, there in having.items() if there])
        self.menus.name_history(session.undo_label, session.redo_label)

    def shut_down(self) -> None:
        self.jobs.shut_down()
        self.files.recovery.close()
        if self.has_project:
            self.workspace.presenter.shut_down()
            self.workspace.report_preview.stop()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_leave():
            event.ignore()
            return
        stored = asking.settings()
        stored.setValue("geometry", self.saveGeometry())
        if self.has_project:
            stored.setValue("step columns", self.workspace.columns.saveState())
        self.shut_down()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ApplicationPaletteChange:
            QTimer.singleShot(0, self, self._follow_theme)
        return super().event(event)

    def _follow_theme(self) -> None:
        if style_sheet() != self._rules:
            self._rules = style_sheet()
            self.setStyleSheet(self._rules)
            icons.recolour(self)
            if self.has_project:
                self.workspace.refresh()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(event.mimeData().hasUrls())

    def dropEvent(self, event: QDropEvent) -> None:
        self.files.open_any(asking.dropped_files(event))

    def _connect(self) -> None:
        self.document.loaded.connect(self._loaded)
        self.document.saved.connect(self.show_state)
        self.jobs.busy_changed.connect(self.show_state)
        self.files.imported.connect(self._show_area)
        # The assistant closes first.
        self.files.imported.connect(self._ask_codes, Qt.ConnectionType.QueuedConnection)
        self.files.recovery.trouble.connect(self.warning.say)
        self.menus.wanted.connect(self._do)
        self.menus.study_wanted.connect(lambda name: self.commands.choose_study(name))
        self.menus.example_wanted.connect(self.files.open_example)
        self.menus.file_wanted.connect(self.files.open)

    def _do(self, key: str) -> None:
        slots: dict[str, Callable[[], object]] = {
            "new": self.files.new,
            "open": self.files.open,
            "save": self.files.save,
            "save-as": self.files.save_as,
            "save-without-calls": self.files.save_without_calls,
            "import": self.files.import_data,
            "copy-examples": self._copy_examples,
            "quit": self.close,
            "undo": self.session.undo,
            "redo": self.session.redo,
            "stop": self.jobs.stop,
            "manual": self.show_help,
            "about": self._show_about,
        }
        command = slots[key] if key in slots else self.commands.by_key[key]
        command()

    def _commit(self) -> None:
        if self.has_project:
            self.workspace.commit()

    def _copy_examples(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Copy the examples to"):
            self.jobs.say(f"Copied {len(copy_examples(Path(folder)))} files to {folder}")

    def _show_about(self) -> None:
        text = (
            f"Stationplan {version('stationplan')}, under the MIT licence. It never uses the "
            f"network.\nLog: {log_path()}"
        )
        asking.choose(self, text, {None: "Close"})

    def _show_routing(self) -> None:
        self.routing_note.setVisible(self.workspace.presenter.is_routing)

    def _show_area(self) -> None:
        self.workspace.show_area()

    def _ask_codes(self) -> None:
        self.workspace.ask_codes()

    def _loaded(self) -> None:
        self.jobs.cancel()
        if not self.has_project:
            awaited(_load_libraries)
            self.setCentralWidget(self.workspace)
            self.has_project = True
            # Python would otherwise walk every library now and then, in mid-click.
            gc.freeze()
        self.workspace.start()
        self.jobs.warm()


def _load_libraries() -> None:
    from desktop_app.sdk.registry import working_plugins, working_study_kinds
    from desktop_app.ui.shell import project_commands  # noqa: F401

    working_plugins()
    working_study_kinds()
