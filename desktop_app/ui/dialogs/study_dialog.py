"""A dialog that studies plans: its own controls on the left, and sheets to print on the right."""

from collections.abc import Callable

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QHBoxLayout, QVBoxLayout, QWidget

from desktop_app.publish import report
from desktop_app.publish.sheets import Sheet
from desktop_app.ui.panels.sheet_tabs import SheetTabs
from desktop_app.ui.printing import output
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.form import Problem
from desktop_app.ui.widgets.jobs import Jobs


class StudyDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, project: str) -> None:
        super().__init__(parent, modal=True)
        self.setWindowTitle(title)
        self._project = project
        self.tabs = SheetTabs()
        self.jobs = Jobs()
        self.sentence = asking.label()
        self.problem = Problem()
        side = QWidget()
        side.setFixedWidth(self.fontMetrics().averageCharWidth() * 54)
        self.side = QVBoxLayout(side)
        main = QVBoxLayout()
        foot = QHBoxLayout()
        self.side.setContentsMargins(0, 0, 0, 0)
        for widget in (self.problem, self.sentence):
            main.addWidget(widget)
        main.addWidget(self.tabs, 1)
        body = QHBoxLayout()
        body.addWidget(side)
        body.addLayout(main, 1)
        foot.addWidget(self.jobs, 1)
        self.buttons = {
            "copy": asking.button("Copy view", lambda: self._with_sheet(output.copy_sheet)),
            "export": asking.button(
                "Export view…",
                lambda: self._with_sheet(lambda s: output.export_sheet(self, s, project)),
            ),
            "pdf": asking.button("Save all as PDF…", self._save_all),
            "print": asking.button("Print…", self._print_all),
        }
        self.buttons["print"].setShortcut(QKeySequence(QKeySequence.StandardKey.Print))
        for made in (*self.buttons.values(), asking.button("Close", self.reject)):
            foot.addWidget(made)
        column = QVBoxLayout(self)
        column.addLayout(body, 1)
        column.addLayout(foot)
        self.finished.connect(self.jobs.shut_down)
        self.resize(parent.window().size() * 0.94)

    def show_sheets(self, sheets: list[Sheet], message: str = "") -> None:
        self.tabs.show_sheets(sheets, message=message)
        self.sentence.setText(sheets[0].sentence if sheets else "")
        self.problem.say("")
        for made in self.buttons.values():
            made.setEnabled(bool(sheets))

    def fail(self, error: Exception) -> None:
        self.show_sheets([])
        self.problem.say(str(error))

    def _with_sheet(self, use: Callable[[Sheet], str]) -> None:
        if self.tabs.sheet:
            self.jobs.say(use(self.tabs.sheet))

    def _save_all(self) -> None:
        if path := asking.file_to_save(self, "Save as PDF", self.windowTitle(), {".pdf": "PDF"}):
            report.save_sheets(self.tabs.sheets, self._project, path, asking.paper())
            self.jobs.say(f"Wrote {path}")

    def _print_all(self) -> None:
        output.print_pages(
            self,
            lambda size: report.sheets_pages(self.tabs.sheets, self._project, size),
            preview=True,
        )
