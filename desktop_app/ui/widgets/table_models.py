"""Qt's models of a result's table, to read and sort, and of the study area's, to edit."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)

from desktop_app.app.grids.grid import Grid, Typed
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
