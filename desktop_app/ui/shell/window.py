"""The main window: the start page, then a project's workspace."""

import gc
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QSize
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QFileDialog, QMainWindow

from desktop_app.sdk.registry import plugin_named
from desktop_app.store.examples import copy_examples
from desktop_app.ui.dialogs.help import HelpDialog
from desktop_app.ui.shell.document import Document
from desktop_app.ui.shell.files import Files
from desktop_app.ui.shell.menus import Menus
from desktop_app.ui.shell.start_page import StartPage
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.jobs import Jobs
from desktop_app.ui.widgets.looks import apply_theme

if TYPE_CHECKING:
    from desktop_app.ui.shell.scenario_actions import ScenarioActions
    from desktop_app.ui.shell.workspace import Workspace


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        stored: Any = asking.settings()
        if (theme := stored.value("theme", "System")) != "System":
            apply_theme(theme)
        self.document = Document(self)
        self.jobs = Jobs()
        self.has_project = False
        self.files = Files(self)
        self.menus = Menus(self)
        self.start_page = StartPage(self.files)
        self.setCentralWidget(self.start_page)
        self.statusBar().addWidget(self.jobs, 1)
        self.document.loaded.connect(self._loaded)
        self.document.history.cleanChanged.connect(self.show_state)
        self.jobs.busy_changed.connect(self.show_state)
        self.resize(self.screen().availableSize().boundedTo(QSize(1366, 768)))
        self.restoreGeometry(stored.value("geometry", b""))
        self.show_state()

    @cached_property
    def workspace(self) -> "Workspace":
        # Built with the first project, so that the start page comes up without the heavy libraries.
        from desktop_app.ui.shell.workspace import Workspace

        workspace = Workspace(self.document, self.jobs)
        stored: Any = asking.settings()
        workspace.restoreState(stored.value("columns", b""))
        workspace.panel.restoreState(stored.value("panel", b""))
        workspace.shown_changed.connect(self.show_state)
        workspace.area_panel.import_wanted.connect(self.files.import_data)
        workspace.area_panel.scenario_wanted.connect(lambda: self.doing.new())
        workspace.tree.addActions(
            [self.menus.actions[name] for name in ("New scenario", "Rename", "Duplicate", "Delete")]
        )
        return workspace

    @cached_property
    def doing(self) -> "ScenarioActions":
        from desktop_app.ui.shell.scenario_actions import ScenarioActions

        return ScenarioActions(self.workspace)

    @cached_property
    def manual(self) -> HelpDialog:
        return HelpDialog(self)

    def show_help(self, page: str = "window.md") -> None:
        self.manual.turn_to(page)
        self.manual.show()

    def copy_examples(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Copy the examples to"):
            self.jobs.say(f"Copied {len(copy_examples(Path(folder)))} files to {folder}")

    def show_state(self) -> None:
        document = self.document
        having = {"job" if self.jobs.busy else "idle"}
        name = document.path.name if document.path else document.project.name
        self.setWindowTitle(
            f"{name.replace('[*]', '')}[*] – Stationplan" if self.has_project else "Stationplan[*]"
        )
        self.setWindowModified(document.unsaved)
        analyses: Any = ()
        if self.has_project:
            workspace = self.workspace
            parts = {
                "project": True,
                "scenario": workspace.part[0] == "scenario",
                "plan": workspace.shown,
                "sheet": workspace.sheet,
            }
            having |= {need for need, there in parts.items() if there}
            if workspace.shown and workspace.scenario:
                analyses = plugin_named(workspace.scenario.plugin).analyses
        self.menus.enable(having)
        self.menus.offer_analyses(
            [(one.title, partial(self.doing.analyse, one)) for one in analyses]
        )

    def shut_down(self) -> None:
        self.jobs.shut_down()
        self.files.recovery.close()
        self.document.history.cleanChanged.disconnect(self.show_state)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_leave():
            event.ignore()
            return
        stored = asking.settings()
        stored.setValue("geometry", self.saveGeometry())
        if self.has_project:
            stored.setValue("columns", self.workspace.saveState())
            stored.setValue("panel", self.workspace.panel.saveState())
        self.shut_down()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(event.mimeData().hasUrls())

    def dropEvent(self, event: QDropEvent) -> None:
        self.files.open_any(asking.dropped_files(event))

    def _loaded(self) -> None:
        self.workspace.part = ("area", "")
        self.workspace.shown = None
        self.jobs.cancel()
        if not self.has_project:
            self.has_project = True
            self.setCentralWidget(self.workspace)
        self.workspace.start()
        # Python would otherwise walk every library and every outline now and then, in mid-click.
        gc.unfreeze()
        gc.collect()
        gc.freeze()
