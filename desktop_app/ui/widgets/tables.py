"""Tables on screen: a result's, to read and sort, and the study area's, to edit."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QKeyEvent, QKeySequence, QPaintEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QTableView, QWidget

from desktop_app.app.grids.grid import Grid, Typed
from desktop_app.publish.table_files import Cell, guarded, rows_text
from desktop_app.sdk.view_api import Column, Table, cell_text, is_numeric

_ROLE = Qt.ItemDataRole
_Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class ResultModel(QAbstractTableModel):
    def __init__(self, table: Table | None = None) -> None:
        super().__init__()
        self.table = table.for_reading if table is not None else Table([Column("", [])])
        self.order = np.arange(len(self.table))
        self._numeric = [is_numeric(column) for column in self.table.columns]

    def rowCount(self, parent: _Index = _TOP) -> int:
        return len(self.order)

    def columnCount(self, parent: _Index = _TOP) -> int:
        return len(self.table.columns)

    def data(self, index: _Index, role: int = _ROLE.DisplayRole) -> object:
        if role == _ROLE.DisplayRole:
            return cell_text(self.table.columns[index.column()], self.order[index.row()])
        return _RIGHT if role == _ROLE.TextAlignmentRole and self._numeric[index.column()] else None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _ROLE.DisplayRole
    ) -> object:
        across = orientation == Qt.Orientation.Horizontal
        return (
            self.table.columns[section].shown_heading
            if across and role == _ROLE.DisplayRole
            else None
        )

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if column < 0:
            return
        values = self.table.columns[column].values
        keys = (
            np.array(values, dtype=float)
            if self._numeric[column]
            else np.array([str(v or "") for v in values])
        )
        self.beginResetModel()
        self.order = np.argsort(keys, kind="stable")[
            :: 1 if order == Qt.SortOrder.AscendingOrder else -1
        ]
        self.endResetModel()


class GridModel(QAbstractTableModel):
    def __init__(self, grid: Grid, commit: Callable[[Typed], object]) -> None:
        super().__init__()
        self.grid = grid
        self._commit = commit

    def rowCount(self, parent: _Index = _TOP) -> int:
        return len(self.grid.names) + self.grid.grows

    def columnCount(self, parent: _Index = _TOP) -> int:
        return len(self.grid.headers)

    def flags(self, index: _Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def data(self, index: _Index, role: int = _ROLE.DisplayRole) -> object:
        if role not in (_ROLE.DisplayRole, _ROLE.EditRole):
            return None
        return (
            self.grid.text(index.row(), index.column())
            if index.row() < len(self.grid.names)
            else ""
        )

    def setData(self, index: _Index, value: object, role: int = _ROLE.EditRole) -> bool:
        if value != self.data(index):
            self._commit({(index.row(), index.column()): str(value)})
        return True

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _ROLE.DisplayRole
    ) -> object:
        if role != _ROLE.DisplayRole:
            return None
        if orientation == Qt.Orientation.Horizontal:
            return self.grid.headers[section]
        if self.grid.grows:
            return str(section + 1) if section < len(self.grid.names) else "new"
        return self.grid.names[section]

    def show_grid(self, grid: Grid) -> None:
        """Follow an edit without a reset where possible, so that the cursor stays put."""
        old = len(self.grid.names)
        new = len(grid.names)
        if (
            type(grid) is not type(self.grid)
            or list(grid.headers) != list(self.grid.headers)
            or new < old
        ):
            self.beginResetModel()
            self.grid = grid
            self.endResetModel()
            return
        if new > old:
            self.beginInsertRows(_TOP, old + grid.grows, new + grid.grows - 1)
        self.grid = grid
        if new > old:
            self.endInsertRows()
        self.dataChanged.emit(
            self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1)
        )
        self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, max(0, self.rowCount() - 1))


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
