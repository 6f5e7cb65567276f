"""A table of the study area, to type and paste into."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QModelIndex, Signal
from PySide6.QtWidgets import QApplication, QHBoxLayout, QVBoxLayout, QWidget

from desktop_app.app.grids.grid import Grid, Typed
from desktop_app.app.grids.places import ZonesGrid
from desktop_app.base.errors import InputError, Unsettled
from desktop_app.model.area import Area
from desktop_app.publish.table_files import unguarded
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.code_pickers import ListedCells, pick_filters
from desktop_app.ui.widgets.problem import ErrorLabel
from desktop_app.ui.widgets.table_models import GridModel
from desktop_app.ui.widgets.tables import TableView
from desktop_app.ui.widgets.tasks import awaited


class GridPage(QWidget):
    edited = Signal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self.model = GridModel(ZonesGrid(Area()), self._type)
        self.view = TableView("Study area table")
        self.view.setModel(self.model)
        self.view.setItemDelegate(ListedCells(self))
        self.view.doubleClicked.connect(self._pick_filters)
        self.view.paste_wanted.connect(self.paste)
        self.view.clear_wanted.connect(self.clear)
        self.view.entered_row.connect(self.view.step_down)
        self._hint = asking.label()
        self.problem = ErrorLabel()
        self.delete_button = asking.button(
            "Delete rows", self.delete_rows, "Remove the selected rows."
        )
        self.offer_button = asking.button(
            "", self.propose, "Replace the table. Undo brings it back."
        )
        self.extras_button = asking.button("", self._show_extras, "Show more columns.")
        self._with_extras: set[str] = set()
        top = QHBoxLayout()
        top.addWidget(self._hint, 1)
        top.addWidget(self.extras_button)
        top.addWidget(self.offer_button)
        top.addWidget(
            asking.button("Paste", self.paste, "Paste cells, or a whole table with its headers.")
        )
        top.addWidget(self.delete_button)
        column = QVBoxLayout(self)
        column.addLayout(top)
        column.addWidget(self.problem)
        column.addWidget(self.view, 1)

    def show_grid(self, grid: Grid) -> None:
        other = type(grid) is not type(self.model.grid) or not self.model.grid.names
        self.model.show_grid(grid)
        self.problem.say("")
        self.delete_button.setVisible(grid.grows)
        self.offer_button.setText(grid.offer)
        self.offer_button.setVisible(bool(grid.offer))
        self.view.setAccessibleName(grid.title)
        hidden = () if grid.key in self._with_extras else grid.unused_extras
        for column in range(len(grid.headers)):
            self.view.setColumnHidden(column, column in hidden)
        self._hint.setText(grid.hint if hidden else f"{grid.hint} {grid.extras_hint}".strip())
        self.extras_button.setText(grid.extras_title)
        self.extras_button.setVisible(bool(hidden))
        if other:
            self.view.fit_columns(100)

    def paste(self) -> None:
        grid = self.model.grid
        row = min(self.view.chosen_rows(), default=len(grid.names) if grid.grows else 0)
        column = min(self.view.chosen_columns(), default=0)
        text = QApplication.clipboard().text()
        cells = [
            (at, column) for at in self.view.chosen_rows() for column in self.view.chosen_columns()
        ]
        cells = [cell for cell in cells if cell[0] < len(grid.names)]
        if len(cells) > 1 and text.strip() and not {"\t", "\n"} & set(text.strip()):
            self._type(dict.fromkeys(cells, unguarded(text.strip())))
        elif text.strip():
            self._try("Paste into", lambda: awaited(lambda: grid.pasted(text, row, column)))

    def propose(self) -> None:
        self._try("Propose", partial(awaited, self.model.grid.proposed))

    def clear(self) -> None:
        grid = self.model.grid
        columns = self.view.chosen_columns()
        if grid.grows and len(columns) >= len(grid.headers) - len(grid.unused_extras):
            self.delete_rows()
        elif rows := [row for row in self.view.chosen_rows() if row < len(grid.names)]:
            self._type({(row, column): "" for row in rows for column in columns})

    def delete_rows(self) -> None:
        if rows := {row for row in self.view.chosen_rows() if row < len(self.model.grid.names)}:
            self._try("Delete from", lambda: self.model.grid.without(rows))

    def _show_extras(self) -> None:
        grid = self.model.grid
        self._with_extras.add(grid.key)
        self.show_grid(grid)
        self.view.fit_columns(100)
        self.view.scrollTo(self.model.index(0, grid.extras[-1]))

    def _pick_filters(self, index: QModelIndex) -> None:
        grid = self.model.grid
        if not grid.holds_filters(index.column()):
            return
        self.view.finish_editing()
        where = [wish.strip() for wish in index.data().split(";") if wish.strip()]
        if (picked := pick_filters(self, grid.area, where)) is not None:
            self._type({(index.row(), index.column()): "; ".join(picked)})

    def _type(self, cells: Typed) -> None:
        self._try("Edit", lambda: self.model.grid.edited(cells))

    def _try(self, verb: str, make: Callable[[], Area]) -> None:
        try:
            area = make()
        except InputError as error:
            grid = self.model.grid
            if isinstance(error, Unsettled) and error.answers:
                labels: dict[str | None, str] = {
                    answer: answer for answer in list(error.answers)[:4]
                }
                answer = asking.choose(self, str(error), labels | {None: "Cancel"})
                if answer is not None:
                    grid.answers[error.choice] = error.answers[answer]
                    self._try(verb, make)
                    return
            grid.answers.clear()
            self.problem.say(str(error))
        else:
            grid = self.model.grid
            self.edited.emit(f"{verb} {grid.title}", area)
            self.problem.say(" ".join(grid.warnings))
