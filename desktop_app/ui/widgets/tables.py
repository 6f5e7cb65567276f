"""A table on screen, with a spreadsheet's keys."""

import re
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QItemSelection,
    QItemSelectionModel,
    Qt,
    Signal,
)
from PySide6.QtGui import QKeyEvent, QKeySequence, QPaintEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QTableView, QWidget

from desktop_app.publish.table_files import Cell, guarded, rows_text


class TableView(QTableView):
    paste_wanted = Signal()
    clear_wanted = Signal()
    entered_row = Signal()

    def __init__(self, name: str) -> None:
        super().__init__(wordWrap=False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setAccessibleName(name)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setResizeContentsPrecision(25)

    def fit_columns(self, least: int = 60) -> None:
        for column in range(min(self.model().columnCount(), 30)):
            wanted = max(
                self.sizeHintForColumn(column), self.horizontalHeader().sectionSizeHint(column)
            )
            self.setColumnWidth(column, int(np.clip(wanted + 12, least, 420)))

    def finish_editing(self) -> None:
        """Take in the cell that is being typed."""
        editor = self.indexWidget(self.currentIndex())
        if editor and self.state() == self.State.EditingState:
            self.commitData(editor)
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def step_down(self) -> None:
        at = self.currentIndex()
        below = at.sibling(at.row() + 1, at.column())
        if below.isValid():
            self.setCurrentIndex(below)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        # Qt gives this hint for Enter alone.
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache:
            self.step_down()

    def chosen_rows(self) -> list[int]:
        spans: Any = self.selectionModel().selection()
        return sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)})

    def chosen_columns(self) -> list[int]:
        spans: Any = self.selectionModel().selection()
        return sorted({column for span in spans for column in range(span.left(), span.right() + 1)})

    def choose_rows(self, rows: list[int]) -> None:
        model = self.model()
        spans = QItemSelection()
        for row in rows[:2000]:
            spans.select(model.index(row, 0), model.index(row, model.columnCount() - 1))
        if rows:
            self.selectionModel().setCurrentIndex(
                model.index(rows[0], 0), QItemSelectionModel.SelectionFlag.NoUpdate
            )
        self.selectionModel().select(spans, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def copy(self) -> None:
        model = self.model()
        columns = self.chosen_columns()
        rows = [
            [_for_clipboard(model.index(row, column).data()) for column in columns]
            for row in self.chosen_rows()
        ]
        QApplication.clipboard().setText(rows_text(rows, "\t"))

    def paintEvent(self, event: QPaintEvent) -> None:
        # This holds Python's lock. Each cell would otherwise queue for it behind other threads.
        super().paintEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste_wanted.emit()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.clear_wanted.emit()
        elif (
            event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
            and self.state() != self.State.EditingState
        ):
            self.entered_row.emit()
        else:
            super().keyPressEvent(event)


def _for_clipboard(text: str) -> Cell:
    """A negative number must stay a number."""
    return text if re.fullmatch(r"-[\d.,]+(e-?\d+)?", text) else guarded(text)
