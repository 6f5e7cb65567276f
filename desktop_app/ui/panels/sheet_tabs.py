"""A picture, with a drawer of tables under it. They share one selection."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QPoint, QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QSlider, QSplitter, QVBoxLayout, QWidget

from desktop_app.base.errors import InputError
from desktop_app.publish.sheets import Sheet, sheet_named, with_layers
from desktop_app.sdk.plugin_api import Target
from desktop_app.sdk.view_api import Table
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.canvas import Canvas, Hit
from desktop_app.ui.widgets.chips import Chips
from desktop_app.ui.widgets.table_models import ResultModel
from desktop_app.ui.widgets.tables import TableView


class SheetTabs(QWidget):
    """`acted` gives a Target and the place for its menu, from the picture or from a table."""

    acted = Signal(object, object)
    point_chosen = Signal(object)
    turned = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._all: Sequence[Sheet] = ()
        self.sheets: list[Sheet] = []
        self._key: object = None
        self._message = ""
        # The keys last chosen, which carry over from plan to plan. No table means a shut drawer.
        self._picture_key = ""
        self._table_key = ""
        self._table_is_current = False
        self.pictures = Chips("Pictures")
        self.tables = Chips("Tables")
        self.canvas = Canvas()
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setPageStep(1)
        self.slider.setTickPosition(QSlider.TickPosition.TicksBelow)
        self.slider.setAccessibleName("Year")
        self._frame = asking.label(bold=True)
        self.view = TableView("Table")
        self.model = ResultModel()
        self._note = asking.label(muted=True)
        self.working = QCheckBox("Working")
        self.working.setToolTip("Add the model's inner steps.")
        self._lay_out()
        self.pictures.chosen.connect(self.turn_to)
        self.tables.chosen.connect(self._toggle_table)
        self.slider.valueChanged.connect(self._show)
        self.working.toggled.connect(self._fill)
        self.canvas.picked.connect(self._picked)
        self.canvas.acted.connect(self.acted)
        self.view.entered_row.connect(self._act_on_row)
        self.view.doubleClicked.connect(self._act_on_row)
        self.view.customContextMenuRequested.connect(self._act_on_row)

    @property
    def sheet(self) -> Sheet | None:
        """The picture or the table that was chosen last, as it is on screen."""
        table = self._table
        if table and (self._table_is_current or self._picture is None):
            return table
        return self._picture and with_layers(self._picture, self.canvas.maps)

    def show_sheets(self, sheets: Sequence[Sheet], key: object = None, message: str = "") -> None:
        """Zoom and selection are kept while `key` stays the same."""
        if key != self._key:
            self.canvas.select("", set())
        is_new = [sheet.key for sheet in sheets] != [sheet.key for sheet in self._all]
        if is_new and sheets and sheets[0].table:
            self._table_key = sheets[0].key
        self._all = sheets
        last = max((len(sheet.frames) for sheet in sheets), default=0) - 1
        if last >= 0 and last != self.slider.maximum():
            with QSignalBlocker(self.slider):
                self.slider.setMaximum(last)
                self.slider.setValue(last)
        self._key = key
        self._message = message
        self._fill()

    def start_afresh(self) -> None:
        self._picture_key = ""
        self._table_key = ""

    def expect(self, key: str) -> None:
        """Show this picture as soon as there is one."""
        self._picture_key = key

    def turn_to(self, name: str) -> None:
        sheet = sheet_named(self.sheets, name)
        self._table_is_current = sheet.draw is None
        if sheet.draw:
            self._picture_key = sheet.key
        else:
            self._table_key = sheet.key
        self._show()

    def turn_by(self, step: int) -> None:
        if sheet := self.sheet:
            keys = [sheet.key for sheet in self.sheets]
            self.turn_to(keys[(keys.index(sheet.key) + step) % len(keys)])

    @property
    def _picture(self) -> Sheet | None:
        pictures = [
            sheet
            for sheet in self._all
            if sheet.draw and (self.working.isChecked() or not sheet.working)
        ]
        chosen = [picture for picture in pictures if picture.key == self._picture_key]
        picture = next(iter(chosen or pictures), None)
        if picture and self.slider.value() < len(picture.frames):
            return replace(picture, draw=list(picture.frames.values())[self.slider.value()])
        return picture

    @property
    def _table(self) -> Sheet | None:
        tables = [sheet for sheet in self.sheets if not sheet.draw]
        chosen = [table for table in tables if table.key == self._table_key]
        return next(iter(chosen or ([] if self._picture else tables)), None)

    def _lay_out(self) -> None:
        self._top = _bar(self.pictures)
        self._years = _bar(self._frame, self.slider)
        self._bar = _bar(self.tables, self.working)
        self._drawer = QWidget()
        drawer = QVBoxLayout(self._drawer)
        drawer.setContentsMargins(6, 4, 6, 0)
        drawer.addWidget(self._note)
        drawer.addWidget(self.view)
        self.view.verticalHeader().hide()
        self.view.setSelectionBehavior(TableView.SelectionBehavior.SelectRows)
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        parts = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=2)
        parts.addWidget(self.canvas)
        parts.addWidget(self._drawer)
        parts.setSizes([600, 400])
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self._top)
        column.addWidget(self._years)
        column.addWidget(parts, 1)
        column.addWidget(self._bar)

    def _fill(self) -> None:
        shown = [sheet for sheet in self._all if self.working.isChecked() or not sheet.working]
        # Today, the plan and their difference stand together, at the front.
        self.sheets = sorted(
            shown, key=lambda sheet: (sheet.draw is None, not sheet.side, sheet.side)
        )
        self.working.setVisible(any(sheet.working for sheet in self._all))
        self._show()

    def _toggle_table(self, key: str) -> None:
        if key == self._table_key:
            self._table_key = ""
            self._show()
        else:
            self.turn_to(key)

    def _show(self, *_: object) -> None:
        picture = self._picture
        table = self._table
        pictures = {sheet.key: sheet.tab or sheet.title for sheet in self.sheets if sheet.draw}
        tables = {sheet.key: sheet.title for sheet in self.sheets if not sheet.draw}
        self.pictures.show_titles(pictures, picture.key if picture else "")
        self.tables.show_titles(tables, table.key if table else "")
        self._top.setVisible(len(pictures) > 1)
        frames = list(picture.frames) if picture else []
        self._years.setVisible(bool(frames))
        self._frame.setText(frames[self.slider.value()] if frames else "")
        self._bar.setVisible(bool(tables) or not self.working.isHidden())
        self.canvas.setVisible(bool(picture) or not table)
        self._drawer.setVisible(bool(table))
        if picture and picture.draw:
            zoom = "map" if picture.side else picture.key
            self.canvas.show_picture(picture.draw, self._key and (self._key, zoom))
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
        rows = enumerate(self.model.order.tolist()) if kind and kind == table.kind else ()
        self.view.choose_rows([row for row, at in rows if table.ids[at] in ids])
        self.canvas.select(kind, ids)

    def _rows_chosen(self) -> None:
        if (table := self.model.table).kind:
            self.canvas.select(
                table.kind, {table.ids[self.model.order[row]] for row in self.view.chosen_rows()}
            )
            if table.kind == "point" and len(rows := self.view.chosen_rows()) == 1:
                self.point_chosen.emit(Target("point", table.ids[self.model.order[rows[0]]]))

    def _picked(self, hit: Hit | None) -> None:
        kind = hit.target.kind if hit and hit.target.kind != "ring" else ""
        self.canvas.select(kind, {hit.target.id} if hit and kind else set())
        if self._drawer.isVisible():
            fitting = next((sheet for sheet in self.sheets if kind and sheet.rows == kind), None)
            if fitting and kind != self.model.table.kind:
                self._table_key = fitting.key
                self.tables.show_titles(self.tables.titles, fitting.key)
                self._show_table(fitting)
            self._choose_rows()

    def _act_on_row(self, *_: object) -> None:
        index = self.view.currentIndex()
        table = self.model.table
        if index.isValid() and table.kind:
            spot: QPoint = self.view.viewport().mapToGlobal(self.view.visualRect(index).center())
            self.acted.emit(Target(table.kind, table.ids[self.model.order[index.row()]]), spot)


def _bar(*widgets: QWidget) -> QWidget:
    bar = QWidget()
    row = QHBoxLayout(bar)
    row.setContentsMargins(6, 4, 6, 4)
    for widget in widgets:
        row.addWidget(widget)
    return bar
