"""The menus and the toolbar, and when each of their actions applies."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from desktop_app.base.log import log_path
from desktop_app.store.examples import EXAMPLES
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.looks import THEMES, apply_theme

if TYPE_CHECKING:
    from desktop_app.ui.shell.window import MainWindow

_KEY = QKeySequence.StandardKey
# What an action needs: nothing, or a "project", "scenario", "plan", "sheet" or running "job".
Entry = tuple[str, Callable[[], object], str, str | QKeySequence.StandardKey]


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self.window = window
        self.actions: dict[str, QAction] = {}
        self._needs: dict[QAction, str] = {}
        self._analyses: list[QAction] = []
        self._file_menu()
        self._edit_menu()
        self._scenario_menu()
        self._view_menu()
        self.toolbar = window.addToolBar("Tools")
        self.toolbar.setObjectName("tools")
        self.toolbar.setMovable(False)
        for group in (
            ["Import data", "New scenario"],
            ["Score today", "Compare", "Trade-off curves"],
            ["Report as PDF"],
        ):
            self._last = self.toolbar.addSeparator()
            self.toolbar.addActions([self.actions[name] for name in group])

    def enable(self, having: set[str]) -> None:
        for action, needs in self._needs.items():
            action.setEnabled(not needs or set(needs.split()) <= having)
        self.toolbar.setVisible("project" in having)

    def offer_analyses(self, entries: list[tuple[str, Callable[[], object]]]) -> None:
        for action in self._analyses:
            self._scenarios.removeAction(action)
            self.toolbar.removeAction(action)
            action.deleteLater()
        self._analyses = [self._scenarios.addAction(f"{title}…", act) for title, act in entries]
        self.actions |= {title: action for (title, _), action in zip(entries, self._analyses)}
        self.toolbar.insertActions(self._last, self._analyses)

    def _add(self, menu: QMenu, *entries: Entry) -> None:
        if not menu.isEmpty():
            menu.addSeparator()
        for text, act, needs, keys in entries:
            action = self.actions[text.replace("&", "").rstrip("…")] = menu.addAction(text)
            action.triggered.connect(lambda _=False, act=act: act())
            action.setShortcut(QKeySequence(keys))
            self._needs[action] = needs

    def _does(self, name: str, *arguments: object) -> Callable[[], object]:
        """The workspace loads with the first project, so its actions are looked up late."""
        return lambda: getattr(self.window.doing, name)(*arguments)

    def _file_menu(self) -> None:
        menu = self.window.menuBar().addMenu("&File")
        files = self.window.files
        does = self._does
        self._add(menu, ("&New", files.new, "", _KEY.New), ("&Open…", files.open, "", _KEY.Open))
        self.recent = menu.addMenu("Open &recent")
        menu.aboutToShow.connect(self.list_recent)
        examples = menu.addMenu("Open an e&xample")
        for name, (title, _) in EXAMPLES.items():
            examples.addAction(title, partial(files.open_example, name))
        self._add(
            examples,
            ("Copy the examples and raw files to a folder…", self.window.copy_examples, "", ""),
        )
        self._add(
            menu,
            ("&Save", files.save, "project", _KEY.Save),
            ("Save &as…", files.save_as, "project", "Ctrl+Shift+S"),
        )
        self._add(
            menu,
            ("Report as P&DF…", does("save_report"), "project idle", "Ctrl+R"),
            ("Report on all scenarios…", does("save_report", True), "project idle", "Ctrl+Shift+R"),
            ("Print the report…", does("print_report"), "project idle", ""),
        )
        self._add(
            menu,
            ("&Print this view…", does("print_view"), "sheet", _KEY.Print),
            ("Print pre&view…", does("print_view", True), "sheet", "Ctrl+Shift+P"),
            ("&Export this view…", does("export_view"), "sheet", "Ctrl+E"),
            ("Export the p&lan…", does("export_plan"), "plan", "Ctrl+Shift+E"),
            ("Export the &model…", does("export_model"), "scenario idle", ""),
        )
        self._add_choice(menu, "Paper", "paper", ("A4", "Letter"), asking.paper(), str)
        self._add(menu, ("&Quit", self.window.close, "", "Ctrl+Q"))

    def list_recent(self) -> None:
        self.recent.clear()
        for path in self.window.files.recent():
            self.recent.addAction(asking.literal(path), partial(self.window.files.open, Path(path)))
        self.recent.setEnabled(not self.recent.isEmpty())

    def _edit_menu(self) -> None:
        window = self.window
        history = self.window.document.history
        menu = window.menuBar().addMenu("&Edit")
        self.actions |= {
            "Undo": history.createUndoAction(window),
            "Redo": history.createRedoAction(window),
        }
        for name in ("Undo", "Redo"):
            self.actions[name].setShortcuts(getattr(_KEY, name))
            menu.addAction(self.actions[name])
        self._add(menu, ("&Copy this view", self._does("copy_view"), "sheet", "Ctrl+Shift+C"))
        self._add(
            window.menuBar().addMenu("&Data"),
            ("&Import data…", window.files.import_data, "", "Ctrl+I"),
            ("Find a &ring road…", self._does("find_ring"), "project", ""),
        )

    def _scenario_menu(self) -> None:
        window = self.window
        does = self._does
        menu = self._scenarios = window.menuBar().addMenu("&Scenario")
        self._add(
            menu,
            ("&New scenario…", does("new"), "project", "Ctrl+T"),
            ("&Rename…", does("rename"), "scenario", "Ctrl+M"),
            ("D&uplicate", does("duplicate"), "scenario", "Ctrl+D"),
            ("&Delete", does("delete"), "scenario", ""),
        )
        self._add(
            menu,
            ("&Solve", lambda: window.workspace.solve(), "scenario idle", "F5"),
            ("Solve &all", lambda: window.workspace.solver.solve_all(), "project idle", "Shift+F5"),
            ("Sto&p", window.jobs.stop, "job", "Ctrl+."),
        )
        self._add(
            menu,
            ("Score &today", does("score_today"), "scenario", ""),
            ("&Compare…", does("compare"), "project", "Ctrl+K"),
            ("Trade-&off curves…", does("sweep"), "scenario", "Ctrl+G"),
        )

    def _view_menu(self) -> None:
        window = self.window
        menu = window.menuBar().addMenu("&View")
        self._add(
            menu,
            ("&Next view", lambda: window.workspace.tabs.turn_by(1), "project", "Ctrl+Tab"),
            (
                "&Previous view",
                lambda: window.workspace.tabs.turn_by(-1),
                "project",
                "Ctrl+Shift+Tab",
            ),
            ("&Fit the picture", lambda: window.workspace.tabs.canvas.fit(), "project", "Ctrl+0"),
        )
        self._add_choice(
            menu,
            "&Theme",
            "theme",
            THEMES,
            str(asking.settings().value("theme", "System")),
            apply_theme,
        )
        about = (
            f"Stationplan {version('stationplan')}, under the MIT licence. It never uses the "
            f"network.\nLog: {log_path()}"
        )
        self._add(
            window.menuBar().addMenu("&Help"),
            ("&Manual", window.show_help, "", "F1"),
            ("&About", lambda: asking.choose(window, about, ["Close"]), "", ""),
        )

    def _add_choice(
        self,
        menu: QMenu,
        title: str,
        key: str,
        names: tuple[str, ...],
        current: str,
        use: Callable[[str], object],
    ) -> None:
        inner = menu.addMenu(title)
        group = QActionGroup(menu)

        def choose(name: str) -> None:
            asking.settings().setValue(key, name)
            use(name)

        for name in names:
            action = self.actions[name] = group.addAction(
                inner.addAction(name, partial(choose, name))
            )
            action.setCheckable(True)
            action.setChecked(name == current)
