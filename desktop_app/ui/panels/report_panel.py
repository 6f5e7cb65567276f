"""The planner's choices for the report: its cover, its sections and their own text."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from desktop_app.app.session import Session
from desktop_app.base.errors import InputError
from desktop_app.model.report import PLAN, TEXT, ReportChoices
from desktop_app.model.scenario import free_name
from desktop_app.publish.report.logos import read_logo
from desktop_app.publish.report.outline import Entry, outline_of, with_outline
from desktop_app.publish.typesetting.document import PAPERS
from desktop_app.ui.widgets import asking

_COVER = {"title": "the project's name", "service": "", "author": "", "date": "the day of writing"}
_TYPING_MS = 900


class ReportPanel(QWidget):
    """Each change is an edit of the project. `command_wanted` gives a key of the menus."""

    command_wanted = Signal(str)
    section_chosen = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._entries: list[Entry] = []
        # That of the section whose words are in the boxes.
        self._key = ""
        self._typing = QTimer(self, singleShot=True, interval=_TYPING_MS)
        self._typing.timeout.connect(self.commit)

        column = QVBoxLayout(self)
        column.setSpacing(5)
        self._add_cover(column)
        self._add_sections(column)
        self.buttons = {
            key: asking.button(text, partial(self.command_wanted.emit, key), tip, role)
            for key, text, tip, role in (
                (
                    "report-all",
                    "Save…",
                    "As PDF, Word or a web page, or its tables for Excel.",
                    "main",
                ),
                ("print-report", "Print…", "The same pages, on paper.", ""),
            )
        }
        column.addLayout(_row(*self.buttons.values()))

    def show_project(self) -> None:
        project = self._session.project
        choices = project.report
        self._entries = outline_of(project)
        if not self._typing.isActive():
            for name, box in self.cover.items():
                if box.text() != getattr(choices, name):
                    box.setText(getattr(choices, name))
        self.logo.setText("Remove the logo" if choices.logo else "Add a logo…")
        self.paper.setCurrentText(choices.paper or asking.paper())
        self.black_and_white.setChecked(choices.black_and_white)
        self.recommended.clear()
        self.recommended.addItem("the best on the main figure", "")
        for scenario in project.scenarios:
            if not scenario.is_today:
                self.recommended.addItem(scenario.name, scenario.name)
        self.recommended.setCurrentIndex(max(self.recommended.findData(choices.recommended), 0))
        self._list_sections()

    def commit(self) -> None:
        """Take in what is still being typed."""
        if not self._typing.isActive() and self.sender() is not self._typing:
            return

        self._typing.stop()
        typed = partial(replace, heading=self.heading.text(), text=self.text.toPlainText())
        entries = [typed(entry) if entry.key == self._key else entry for entry in self._entries]
        project = self._session.project
        choices = project.report if entries == self._entries else with_outline(project, entries)
        self._change(
            "text", choices.changed(**{key: box.text() for key, box in self.cover.items()})
        )

    def drop_typing(self) -> None:
        self._typing.stop()

    def _add_cover(self, column: QVBoxLayout) -> None:
        form = QFormLayout()
        form.setVerticalSpacing(4)
        self.cover = {name: QLineEdit(placeholderText=blank) for name, blank in _COVER.items()}
        for name, box in self.cover.items():
            box.setAccessibleName(name.capitalize())
            self._watch(box)
            form.addRow(name.capitalize(), box)
        self.recommended = QComboBox(minimumContentsLength=12)
        self.recommended.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.recommended.activated.connect(
            lambda: self._set("recommended", self.recommended.currentData())
        )
        self.recommended.setAccessibleName("Recommend")
        form.addRow("Recommend", self.recommended)
        column.addLayout(form)

        self.logo = asking.button("", self._change_logo)
        self.paper = QComboBox()
        self.paper.setAccessibleName("Paper")
        self.paper.addItems(list(PAPERS))
        self.paper.textActivated.connect(partial(self._set, "paper"))
        self.black_and_white = QCheckBox("Black and white")
        self.black_and_white.clicked.connect(lambda on: self._set("black_and_white", on))
        column.addLayout(_row(self.logo, self.paper, self.black_and_white))

    def _add_sections(self, column: QVBoxLayout) -> None:
        self.sections = QListWidget()
        self.sections.setAccessibleName("Sections of the report")
        self.sections.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.sections.currentRowChanged.connect(self._choose)
        self.sections.itemChanged.connect(self._tick, Qt.ConnectionType.QueuedConnection)
        self.up = asking.button("Up", partial(self._move, -1), "Move this section up.")
        self.down = asking.button("Down", partial(self._move, 1), "Move this section down.")
        self.add = asking.button("Add text", self._add_text, "Add a section of your own.")
        self.remove = asking.button("Delete", self._remove_text, "Delete this section of your own.")
        self.heading = QLineEdit()
        self.heading.setAccessibleName("Your heading for this section")
        self._watch(self.heading)
        self.text = QPlainTextEdit(tabChangesFocus=True)
        self.text.setAccessibleName("Your text for this section")
        self.text.setPlaceholderText("Your own text, to follow this section's heading")
        self.text.setMinimumHeight(44)
        self.text.textChanged.connect(self._typing.start)
        column.addWidget(asking.label("Sections", bold=True))
        column.addWidget(self.sections, 3)
        column.addLayout(_row(self.up, self.down, self.add, self.remove))
        self.compared = QCheckBox("Still count it among the options")
        self.compared.clicked.connect(self._compare)
        column.addWidget(self.compared)
        column.addWidget(self.heading)
        column.addWidget(self.text, 1)

    def _watch(self, box: QLineEdit) -> None:
        box.textEdited.connect(lambda: self._typing.start())
        box.editingFinished.connect(self.commit)

    def _list_sections(self) -> None:
        keys = [entry.key for entry in self._entries]
        if self._key not in keys:
            self._typing.stop()
            self._key = keys[0]
        with QSignalBlocker(self.sections):
            # The items are kept, since one of them may be under the pointer.
            while self.sections.count() > len(keys):
                self.sections.takeItem(len(keys))
            while self.sections.count() < len(keys):
                self.sections.addItem(QListWidgetItem())
            for at, entry in enumerate(self._entries):
                item = self.sections.item(at)
                item.setText(entry.title)
                item.setCheckState(
                    Qt.CheckState.Checked if entry.shown else Qt.CheckState.Unchecked
                )
            self.sections.setCurrentRow(keys.index(self._key))
        self._show_section(keys.index(self._key))

    def _show_section(self, at: int) -> None:
        entry = self._entries[at]
        is_own = entry.key.startswith(TEXT)
        self.up.setEnabled(at > 0)
        self.down.setEnabled(at < len(self._entries) - 1)
        self.remove.setEnabled(is_own)
        self.compared.setVisible(entry.key.startswith(PLAN) and not entry.shown)
        self.compared.setChecked(entry.compared)
        self.heading.setPlaceholderText(
            "Heading" if is_own else "Your own heading, in place of the finding"
        )
        if self._typing.isActive():
            return

        if self.heading.text() != entry.heading:
            self.heading.setText(entry.heading)
        if self.text.toPlainText() != entry.text:
            with QSignalBlocker(self.text):
                self.text.setPlainText(entry.text)

    def _choose(self, at: int) -> None:
        key = self._entries[at].key
        self.commit()
        self._key = key
        self._list_sections()
        self.section_chosen.emit(key)

    def _tick(self) -> None:
        ticks = [self.sections.item(at).checkState() for at in range(self.sections.count())]
        self.commit()
        shown = [tick == Qt.CheckState.Checked for tick in ticks]
        self._arrange([replace(entry, shown=on) for entry, on in zip(self._entries, shown)])

    def _compare(self, on: bool) -> None:
        self.commit()
        self._arrange(
            [
                replace(entry, compared=on) if entry.key == self._key else entry
                for entry in self._entries
            ]
        )

    def _move(self, step: int) -> None:
        self.commit()
        entries = list(self._entries)
        at = self.sections.currentRow()
        entries.insert(at + step, entries.pop(at))
        self._arrange(entries)

    def _add_text(self) -> None:
        self.commit()
        entries = list(self._entries)
        self._key = free_name(f"{TEXT}own", [entry.key for entry in entries])
        entries.insert(self.sections.currentRow() + 1, Entry(self._key, ""))
        self._arrange(entries)
        self.heading.setFocus()

    def _remove_text(self) -> None:
        self.commit()
        self._arrange([entry for entry in self._entries if entry.key != self._key])

    def _change_logo(self) -> None:
        if self._session.project.report.logo:
            self._set("logo", "")
        elif path := asking.file_to_open(self, "Choose a logo", "Pictures (*.png *.jpg *.jpeg)"):
            try:
                self._set("logo", read_logo(path))
            except InputError as error:
                asking.warn(self, str(error))

    def _arrange(self, entries: list[Entry]) -> None:
        if entries != self._entries:
            self._change("sections", with_outline(self._session.project, entries))

    def _set(self, name: str, value: object) -> None:
        self.commit()
        self._change("look", self._session.project.report.changed(**{name: value}))

    def _change(self, what: str, choices: ReportChoices) -> None:
        project = self._session.project
        if choices != project.report:
            self._session.change(f"Change the report's {what}", replace(project, report=choices))


def _row(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget)
    return row
