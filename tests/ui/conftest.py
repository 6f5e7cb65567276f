import re

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QFileDialog

from desktop_app.app.presenting import Part
from desktop_app.app.steps import step_of
from desktop_app.base.log import start_log
from desktop_app.ui.shell.application import prepare
from desktop_app.ui.shell.window import MainWindow
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.canvas import Hit
from tests.helpers import example

LEFT = Qt.MouseButton.LeftButton


class Desk:
    """Works the window through its widgets. Questions are answered from `answers`."""

    def __init__(self, qtbot, monkeypatch):
        self.bot = qtbot
        self._patch = monkeypatch
        self.window = MainWindow()
        self.answers = []
        self.asked = []
        self.warnings = []
        self.doubts = []
        monkeypatch.setattr(asking, "choose", self._answer)
        monkeypatch.setattr(asking, "warn", lambda parent, text: self.warnings.append(text))
        self.window.resize(1366, 768)
        self.window.show()
        qtbot.waitExposed(self.window)

    workspace = property(lambda self: self.window.workspace)
    project = property(lambda self: self.window.session.project)
    result = property(lambda self: self.workspace.scenario.result)
    brief = property(lambda self: self.workspace.panel.summary.toPlainText())
    finding = property(lambda self: self.workspace.study_panel.summary.toPlainText())
    figures = property(lambda self: self.workspace.panel.figures.text())
    status = property(lambda self: self.window.jobs.text.text())

    @property
    def summary(self):
        """The answer's panel, with its detail shown."""
        panel = self.workspace.panel.summary
        if "More detail" in self.brief:
            panel.anchorClicked.emit(QUrl(re.search(r'href="(\w+)">More detail', panel._html)[1]))
        return self.brief

    def _answer(self, parent, text, answers):
        if text.startswith("Before this goes out") and "Settle these first" not in self.answers:
            self.doubts.append(text)
            return True
        self.asked.append(text)
        keys = {words: key for key, words in answers.items()}
        return keys[self.answers.pop(0)]

    def action(self, name):
        """Find a menu's entry by its words. Undo and Redo also name what they would do."""
        for action in self.window.findChildren(QAction):
            words = action.text().replace("&", "").rstrip("…")
            if words == name or (name in ("Undo", "Redo") and words.startswith(name)):
                return action
        raise LookupError(name)

    def start(self, name, path=None):
        for ask in ("getSaveFileName", "getOpenFileName"):
            self._patch.setattr(QFileDialog, ask, lambda *_: (str(path or ""), ""))
        assert self.action(name).isEnabled(), name
        self.action(name).trigger()

    def do(self, name, path=None):
        """Trigger a menu action, and return the dialog that it opens, if any."""
        self.start(name, path)
        self.wait()
        return QApplication.activeModalWidget()

    def wait(self, dialog=None):
        owners = [dialog.jobs, dialog.canvas] if dialog else [self.window]
        # A result that is shown may change the layout, which calls for another drawing.
        for _ in range(2):
            self.bot.wait(5)
            self.bot.waitUntil(lambda: not any(own.busy for own in owners), timeout=120_000)

    def state(self, kind, name):
        """Return the word beside a part, which shows while its step does."""
        tree = self.workspace.tree
        if (kind, name) not in tree.parts:
            self.workspace.tree.show_project(self.project, Part(kind, name))
        word = tree.parts[kind, name].text(1)
        tree.show_project(self.project, self.workspace.part)
        return word

    def step(self, name):
        self.click(self.workspace.steps.buttons[name])
        self.wait()
        return QApplication.activeModalWidget()

    def load(self, project):
        self.window.document.load(project)
        self.wait()

    def click(self, widget, spot=None):
        self.bot.mouseClick(widget, LEFT, pos=spot or QPoint())

    def choose(self, kind, name=""):
        tree = self.workspace.tree
        if (kind, name) not in tree.parts:
            self.step(step_of(self.project, Part(kind, name)))
        self.click(tree.viewport(), tree.visualItemRect(tree.parts[kind, name]).center())
        self.wait()

    def paste(self, grid, text):
        self.choose("grid", grid)
        QApplication.clipboard().setText(text)
        self.bot.keyClick(
            self.workspace.grid_page.view, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier
        )
        assert self.workspace.grid_page.problem.text() == ""

    def type_cell(self, row, column, text, wait=True):
        view = self.workspace.grid_page.view
        view.setCurrentIndex(view.model().index(row, column))
        self.bot.keyClick(view, Qt.Key.Key_F2)
        editor = view.indexWidget(view.currentIndex())
        self.bot.keyClicks(editor, text)
        self.bot.keyClick(editor, Qt.Key.Key_Return)
        self.bot.wait(1)
        if wait:
            self.wait()

    def fill(self, form=None, **values):
        for name, text in values.items():
            line = (form or self.workspace.panel.form).inputs[name]
            line.selectAll()
            self.bot.keyClick(line, Qt.Key.Key_Delete)
            self.bot.keyClicks(line, str(text))
            self.bot.keyClick(line, Qt.Key.Key_Return)
        self.wait()

    def add_scenario(self, plugin, **values):
        self.ask(plugin)
        self.workspace.panel.form.unfold()
        self.fill(**values)

    def ask(self, plugin, question=""):
        """Return the dialog that asks what may be prepared, if there is one."""
        self.do("New question")
        page = self.workspace.question_page
        if not page.cards[plugin, question].isVisible():
            self.click(page.all_button)
        self.click(page.cards[plugin, question])
        self.wait()
        return QApplication.activeModalWidget()

    def agree(self, dialog):
        self.click(dialog.go_button)
        self.wait()

    def follow(self, prose, words):
        """Click a link of the checklist or the summary."""
        (key,) = re.findall(rf'href="([^"]+)"><span[^>]*>{re.escape(words)}<', prose.toHtml())
        prose.anchorClicked.emit(QUrl(key))
        self.wait()

    def solve(self):
        self.click(self.workspace.panel.solve_button)
        self.wait()

    def spot(self, kind, name, canvas=None):
        canvas = canvas or self.workspace.tabs.canvas
        self.wait()
        (targets,) = canvas.targets(kind)[:1]
        return canvas.spot_of(
            Hit(targets, name if isinstance(name, int) else list(targets.ids).index(name))
        )

    def what_if(self, site, verb):
        self.workspace.tabs.canvas.switch_on("candidates")
        self.click(self.workspace.tabs.canvas, self.spot("site", site))
        menu = self.window.commands.map.menu
        self.click(
            menu,
            menu.actionGeometry(
                next(a for a in menu.actions() if a.text().startswith(verb))
            ).center(),
        )
        self.wait()

    def open_example(self, name, scenario=None):
        if name == "small-city":
            self.load(example(name))
        else:
            self.window.files.open_example(name)
        if scenario:
            self.choose("scenario", scenario)
        self.solve()


@pytest.fixture
def desk(qapp, qtbot, monkeypatch, home):
    prepare(qapp)
    made = Desk(qtbot, monkeypatch)
    yield made
    while dialog := QApplication.activeModalWidget():
        dialog.reject()
    made.window.shut_down()
    made.window.hide()
    made.window.deleteLater()
    assert made.warnings == []
    # Whatever went wrong while drawing ends up in the log.
    assert not (home / "stationplan.log").exists()


@pytest.fixture(autouse=True)
def log(home):
    start_log()
