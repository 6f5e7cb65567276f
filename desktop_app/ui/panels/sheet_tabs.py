"""Sheets under tabs: a picture, a table, or one above the other, with one selection."""

from collections.abc import Sequence

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QSizePolicy,
    QSplitter,
    QTabBar,
    QVBoxLayout,
    QWidget,
)

from desktop_app.base.errors import InputError
from desktop_app.publish.sheets import Sheet, sheet_named
from desktop_app.sdk.plugin_api import Target
from desktop_app.sdk.view_api import Table
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.canvas import Canvas, Hit
from desktop_app.ui.widgets.tables import ResultModel, TableView


class SheetTabs(QWidget):
    """`acted` gives a Target and the place for its menu, from the picture or from a table."""

    acted = Signal(object, object)
    turned = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._all: Sequence[Sheet] = ()
        self.sheets: list[Sheet] = []
        self._key: object = None
        self._message = ""
        # The keys last chosen, which carry over from plan to plan.
        self._chosen = {"tab": "", "picture": "", "table": ""}
        self.tabs = QTabBar(expanding=False, drawBase=False)
        self.canvas = Canvas()
        self.view = TableView("Table")
        self.tabs.setAccessibleName("Views")
        self.model = ResultModel()
        self._note = asking.label(muted=True)
        self.info = asking.label()
        self.info.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.split = QCheckBox("Table below")
        self.working = QCheckBox("Working")
        self.split.setToolTip("Show a picture and a table together.")
        self.working.setToolTip("Add tabs with the model's inner steps.")
        self._fit = asking.button(
            "Fit", self.canvas.fit, "Undo all zooming. Scroll to zoom, and drag to pan."
        )
        self._lay_out()
        self.tabs.currentChanged.connect(self._turn)
        self.split.toggled.connect(self._show)
        self.working.toggled.connect(self._fill)
        self.canvas.picked.connect(self._picked)
        self.canvas.acted.connect(self.acted)
        self.view.entered_row.connect(self._act_on_row)
        self.view.doubleClicked.connect(self._act_on_row)
        self.view.customContextMenuRequested.connect(self._act_on_row)

    @property
    def sheet(self) -> Sheet | None:
        return self.sheets[self.tabs.currentIndex()] if self.sheets else None

    def show_sheets(self, sheets: Sequence[Sheet], key: object = None, message: str = "") -> None:
        """Zoom and selection are kept while `key` stays the same."""
        if key != self._key:
            self.canvas.select("", set())
        self._all = sheets
        self._key = key
        self._message = message
        self.info.clear()
        self._fill()

    def turn_to(self, name: str) -> None:
        self.tabs.setCurrentIndex(self.sheets.index(sheet_named(self.sheets, name)))

    def turn_by(self, step: int) -> None:
        self.tabs.setCurrentIndex((self.tabs.currentIndex() + step) % max(1, len(self.sheets)))

    def _lay_out(self) -> None:
        self._lower = QWidget()
        lower = QVBoxLayout(self._lower)
        lower.setContentsMargins(0, 0, 0, 0)
        lower.addWidget(self._note)
        lower.addWidget(self.view)
        self.view.verticalHeader().hide()
        self.view.setSelectionBehavior(TableView.SelectionBehavior.SelectRows)
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        parts = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        parts.addWidget(self.canvas)
        parts.addWidget(self._lower)
        parts.setSizes([700, 300])
        self.tools = QHBoxLayout()
        self.tools.addWidget(self.info, 1)
        # Room for two lines, so that a pick does not resize the picture.
        self.info.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)
        for widget in (self.split, self.working, self._fit):
            self.tools.addWidget(widget)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        column.setSpacing(2)
        column.addWidget(self.tabs)
        column.addWidget(parts, 1)
        column.addLayout(self.tools)

    def _fill(self) -> None:
        self.sheets = [
            sheet for sheet in self._all if self.working.isChecked() or not sheet.working
        ]
        titles = [sheet.title for sheet in self.sheets]
        self.tabs.blockSignals(True)
        if list(map(asking.literal, titles)) != [
            self.tabs.tabText(at) for at in range(self.tabs.count())
        ]:
            while self.tabs.count():
                self.tabs.removeTab(0)
            for title in titles:
                self.tabs.addTab(asking.literal(title))
        keys = [sheet.key for sheet in self.sheets]
        chosen = self._chosen["tab"]
        self.tabs.setCurrentIndex(keys.index(chosen) if chosen in keys else 0)
        self.tabs.blockSignals(False)
        self.tabs.setVisible(len(titles) > 1)
        self.working.setVisible(any(sheet.working for sheet in self._all))
        self.split.setVisible(len({bool(sheet.draw) for sheet in self.sheets}) == 2)
        self._show()

    def _turn(self) -> None:
        if sheet := self.sheet:
            self._chosen["tab"] = sheet.key
            self._chosen["picture" if sheet.draw else "table"] = sheet.key
            self._show()

    def _beside(self, part: str) -> Sheet | None:
        """Return the picture or the table to show now."""
        own = [sheet for sheet in self.sheets if bool(sheet.draw) == (part == "picture")]
        if self.sheet in own:
            return self.sheet
        if not (own and self.split.isChecked()):
            return None
        return next((sheet for sheet in own if sheet.key == self._chosen[part]), own[0])

    def _show(self) -> None:
        picture = self._beside("picture")
        table = self._beside("table")
        self.canvas.setVisible(bool(picture) or not table)
        self._fit.setVisible(bool(picture))
        self._lower.setVisible(bool(table))
        if picture and picture.draw:
            self.canvas.show_picture(picture.draw, self._key and (self._key, picture.key))
        elif not table:
            self.canvas.show_notice(self._message)
        if table:
            self._show_table(table)
        self.turned.emit()

    def _show_table(self, sheet: Sheet) -> None:
        table: Table | None = None
        try:
            table = sheet.table() if sheet.table else None
            self._note.setText(table.note if table is not None else "")
        except InputError as error:
            self._note.setText(str(error))
        self._note.setVisible(bool(self._note.text()))
        model = ResultModel(table)
        self.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.view.setModel(model)
        self.model = model
        self.view.setSortingEnabled(True)
        self.view.setAccessibleName(sheet.title)
        self.view.fit_columns()
        self.view.selectionModel().selectionChanged.connect(self._rows_chosen)
        self._choose_rows()

    def _choose_rows(self) -> None:
        kind, ids = self.canvas.selection
        table = self.model.table
        own = enumerate(self.model.order.tolist()) if kind and kind == table.kind else ()
        self.view.choose_rows([row for row, at in own if table.ids[at] in ids])
        self.canvas.select(kind, ids)

    def _rows_chosen(self) -> None:
        if (table := self.model.table).kind:
            self.canvas.select(
                table.kind, {table.ids[self.model.order[row]] for row in self.view.chosen_rows()}
            )

    def _picked(self, hit: Hit | None) -> None:
        kind = hit.target.kind if hit and hit.target.kind != "ring" else ""
        self.canvas.select(kind, {hit.target.id} if hit and kind else set())
        self.info.setText(hit.text.replace("\n", " · ") if hit else "")
        self.info.setToolTip(asking.tooltip(hit.text if hit else ""))
        if self._lower.isVisible():
            fitting = next((sheet for sheet in self.sheets if kind and sheet.rows == kind), None)
            if fitting and kind != self.model.table.kind:
                self._chosen["table"] = fitting.key
                self._show_table(fitting)
            self._choose_rows()

    def _act_on_row(self, *_: object) -> None:
        index = self.view.currentIndex()
        table = self.model.table
        if index.isValid() and table.kind:
            spot: QPoint = self.view.viewport().mapToGlobal(self.view.visualRect(index).center())
            self.acted.emit(Target(table.kind, table.ids[self.model.order[index.row()]]), spot)
