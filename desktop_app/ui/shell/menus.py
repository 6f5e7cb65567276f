"""The menus, and when each of their commands applies."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from desktop_app.store.examples import EXAMPLES
from desktop_app.ui.widgets import asking, icons
from desktop_app.ui.widgets.looks import THEMES, apply_theme

_KEY = QKeySequence.StandardKey
_ICONS = {
    "new": "file-plus",
    "open": "folder-open",
    "save": "save",
    "import": "upload",
    "report": "file-text",
    "print-view": "printer",
    "export-view": "download",
    "undo": "undo-2",
    "redo": "redo-2",
    "new-scenario": "circle-help",
    "solve": "play",
    "stop": "square",
    "layers": "layers",
    "add-site": "map-pin-plus",
    "close-road": "construction",
    "fit": "maximize",
    "manual": "book-open",
}
_STUDY_KEYS = {"compare": "Ctrl+K", "sweep": "Ctrl+G"}


class Command(NamedTuple):
    """`needs` lists what must be there for it to apply, such as a project or a plan."""

    key: str
    text: str
    needs: str = ""
    shortcut: str | QKeySequence.StandardKey = ""


_OPENING = [Command("new", "&New", "", _KEY.New), Command("open", "&Open…", "", _KEY.Open)]
_COPY_EXAMPLES = Command("copy-examples", "Copy the examples and raw files to a folder…")
_WRITING = [
    [
        Command("save", "&Save", "project", _KEY.Save),
        Command("save-as", "Save &as…", "project", "Ctrl+Shift+S"),
        Command("save-without-calls", "Save a copy &without calls…", "project"),
    ],
    [
        Command("report", "Report on &this…", "project idle", "Ctrl+R"),
        Command("report-all", "Save the whole report…", "project idle", "Ctrl+Shift+R"),
        Command("print-report", "Print the report…", "project idle"),
    ],
    [
        Command("print-view", "&Print this view…", "sheet", _KEY.Print),
        Command("preview-view", "Print pre&view…", "sheet", "Ctrl+Shift+P"),
        Command("export-view", "&Export this view…", "sheet", "Ctrl+E"),
        Command("export-plan", "Export the p&lan…", "plan", "Ctrl+Shift+E"),
        Command("export-drive-times", "Export drive times…", "sheet"),
        Command("export-model", "Export the &model…", "scenario"),
    ],
]
_EDIT = [
    [Command("undo", "&Undo", "undo", _KEY.Undo), Command("redo", "&Redo", "redo", _KEY.Redo)],
    [
        Command("rename", "Re&name…", "item", "Ctrl+Shift+M"),
        Command("duplicate", "Du&plicate", "item", "Ctrl+D"),
        Command("delete", "&Delete", "item"),
    ],
    [Command("copy-view", "&Copy this view", "sheet", "Ctrl+Shift+C")],
]
_DATA = [
    Command("import", "&Import data…", "", "Ctrl+I"),
    Command("candidates", "Add &candidate sites", "project"),
    Command("standard", "Set the &standard…", "project"),
    Command("prices", "Enter &prices…", "project"),
    Command("find-ring", "Find a &ring road…", "project"),
]
_SCENARIO = [
    [
        Command("new-scenario", "&New question", "project", "Ctrl+T"),
        Command("score-today", "Score &today", "scenario"),
        Command("score-other", "Score an&other plan…", "scenario idle"),
        Command("play-day", "Pla&y a day…", "plan"),
    ],
    [
        Command("solve", "&Solve", "item idle", "F5"),
        Command("solve-all", "Solve &all", "project idle", "Shift+F5"),
        Command("stop", "Sto&p", "job", "Ctrl+."),
    ],
]
_VIEW = [
    [
        Command("step-data", "&1 Data", "project", "Ctrl+1"),
        Command("step-today", "&2 Today", "project", "Ctrl+2"),
        Command("step-plan", "&3 Plan", "project", "Ctrl+3"),
        Command("step-report", "&4 Report", "project", "Ctrl+4"),
    ],
    [
        Command("next-view", "&Next view", "project", "Ctrl+PgDown"),
        Command("previous-view", "&Previous view", "project", "Ctrl+PgUp"),
        Command("next-pane", "Next pan&e", "project", "F6"),
    ],
    [
        Command("layers", "&Layers", "map", "Ctrl+L"),
        Command("add-site", "&Add a site on the map", "map", "Ctrl+Shift+A"),
        Command("close-road", "&Close a road on the map", "map roads", "Ctrl+Shift+X"),
        Command("new-suburb", "Draw a new &suburb", "map"),
        Command("new-road", "Draw a new &road", "map roads"),
        Command("fit", "&Fit the picture", "project", "Ctrl+0"),
    ],
]
_HELP = [Command("manual", "&Manual", "", "F1"), Command("about", "&About")]


class Menus(QObject):
    """`wanted` gives a command's key."""

    wanted = Signal(str)
    study_wanted = Signal(str)
    example_wanted = Signal(str)
    file_wanted = Signal(object)

    def __init__(self, window: QMainWindow, recent: Callable[[], list[str]]) -> None:
        super().__init__(window)
        self.actions: dict[str, QAction] = {}
        self._commands: list[Command] = []
        self._recent_files = recent
        self._studies: dict[str, QAction] = {}
        bar = window.menuBar()
        self._fill_file_menu(bar.addMenu("&File"))
        self._add(bar.addMenu("&Edit"), *_EDIT)
        self._add(bar.addMenu("&Data"), _DATA)
        self._add(bar.addMenu("&Plan"), *_SCENARIO)
        self._study_menu = bar.addMenu("S&tudy")
        self._add(self._study_menu, [Command("new-study", "&New study…", "project", "Ctrl+U")])
        self._study_menu.addSeparator()
        view = bar.addMenu("&View")
        self._add(view, *_VIEW)
        view.addSeparator()
        theme = str(asking.settings().value("theme", "System"))
        _add_choice(view.addMenu("&Theme"), "theme", THEMES, theme, apply_theme)
        self._add(bar.addMenu("&Help"), _HELP)
        for key, name in _ICONS.items():
            icons.put_on(self.actions[key], name)

    def enable(self, having: Collection[str]) -> None:
        for command in self._commands:
            self.actions[command.key].setEnabled(set(command.needs.split()) <= set(having))

    def name_history(self, undo: str | None, redo: str | None) -> None:
        self.actions["undo"].setText(f"&Undo {asking.literal(undo or '')}".strip())
        self.actions["redo"].setText(f"&Redo {asking.literal(redo or '')}".strip())

    def offer_studies(self, titles: Mapping[str, str]) -> None:
        """An entry stays once it has been offered, so that the menu does not jump about."""
        for name, title in titles.items():
            if name not in self._studies:
                action = self._study_menu.addAction(title, partial(self.study_wanted.emit, name))
                action.setShortcut(QKeySequence(_STUDY_KEYS.get(name, "")))
                self._studies[name] = action
            self._studies[name].setText(asking.literal(title))
        for name, action in self._studies.items():
            action.setEnabled(name in titles)

    def list_recent(self) -> None:
        self.recent.clear()
        for path in self._recent_files():
            self.recent.addAction(asking.literal(path), partial(self.file_wanted.emit, Path(path)))
        self.recent.setEnabled(not self.recent.isEmpty())

    def _add(self, menu: QMenu, *groups: Sequence[Command]) -> None:
        for group in groups:
            if not menu.isEmpty():
                menu.addSeparator()
            for command in group:
                action = menu.addAction(command.text, partial(self.wanted.emit, command.key))
                if isinstance(command.shortcut, str):
                    action.setShortcut(QKeySequence(command.shortcut))
                else:
                    action.setShortcuts(command.shortcut)
                self.actions[command.key] = action
                self._commands.append(command)

    def _fill_file_menu(self, menu: QMenu) -> None:
        self._add(menu, _OPENING)
        self.recent = menu.addMenu("Open &recent")
        menu.aboutToShow.connect(self.list_recent)
        examples = menu.addMenu("Open an e&xample")
        for name, (title, _) in EXAMPLES.items():
            examples.addAction(title, partial(self.example_wanted.emit, name))
        self._add(examples, [_COPY_EXAMPLES])
        self._add(menu, *_WRITING)
        _add_choice(menu.addMenu("Paper"), "paper", ("A4", "Letter"), asking.paper(), str)
        ink = str(asking.settings().value("ink", "Colour"))
        _add_choice(menu.addMenu("Print in"), "ink", ("Colour", "Black and white"), ink, str)
        self._add(menu, [Command("quit", "&Quit", "", "Ctrl+Q")])


def _add_choice(
    menu: QMenu, key: str, names: Sequence[str], current: str, use: Callable[[str], object]
) -> None:
    def choose(name: str) -> None:
        asking.settings().setValue(key, name)
        use(name)

    group = QActionGroup(menu)
    for name in names:
        action = group.addAction(menu.addAction(name, partial(choose, name)))
        action.setCheckable(True)
        action.setChecked(name == current)
