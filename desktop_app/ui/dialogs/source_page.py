"""One file in the import assistant: its first rows, its columns' roles, and how it is read."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QHBoxLayout, QVBoxLayout, QWidget

from desktop_app.exchange.choices import Reading, Source
from desktop_app.exchange.previews import Preview
from desktop_app.exchange.tables.roles import ROLES
from desktop_app.model.area import Area
from desktop_app.sdk.parameters import fields_of
from desktop_app.sdk.plugin_api import Section
from desktop_app.sdk.view_api import Column, Table
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.form import Form
from desktop_app.ui.widgets.scrolling import scrolling
from desktop_app.ui.widgets.table_models import ResultModel
from desktop_app.ui.widgets.tables import TableView

_TITLES = {
    "x": "x or longitude",
    "y": "y or latitude",
    "point": "both, as (lat, lon)",
    "a": "least time",
    "b": "usual time, from",
    "c": "usual time, to",
    "d": "longest time",
    "count": "vehicles sent",
    "calls": "calls that a row totals",
    "unit": "vehicle's call sign",
    "cap": "room for vehicles",
    "capacity": "most demand it serves",
    "incident": "incident number",
    "received": "time received",
    "dispatch": "time dispatched",
    "arrival": "time on scene",
    "en_route": "time en route",
    "response": "response, as a length",
    "type": "type of call",
    "unit_type": "type of vehicle",
    "station": "station that came",
    "second_response": "second vehicle's response",
    "second_station": "second vehicle's station",
    "clear": "time clear",
    "left_scene": "time it left the scene",
    "at_hospital": "time at hospital",
    "staff": "people on the vehicle",
    "address": "address or street",
    "left_from": "first number, left",
    "left_to": "last number, left",
    "right_from": "first number, right",
    "right_to": "last number, right",
    "minutes": "minutes to drive it",
    "minutes_back": "minutes the other way",
    "tags": "OpenStreetMap tags",
}


class SourcePage(QWidget):
    """`answered` gives a choice, such as `zones.column.id`, and its value."""

    answered = Signal(str, object)

    def __init__(self, kind: str) -> None:
        super().__init__()
        self.view = TableView("First rows")
        self.form = Form(
            fields_of(Reading), [Section("How to read it", list(Reading.model_fields), folded=True)]
        )
        self.view.verticalHeader().hide()
        self.form.edited.connect(lambda name, value: self.answered.emit(f"{kind}.{name}", value))
        self.roles = {role: QComboBox() for role in ROLES[kind]}
        side = QWidget()
        rows = QFormLayout()
        for role, box in self.roles.items():
            title = _TITLES.get(role, role.replace("_", " "))
            box.setMinimumWidth(120)
            box.setAccessibleName(f"Column for {title}")
            box.activated.connect(
                lambda at, role=role, box=box: self.answered.emit(
                    f"{kind}.column.{role}", box.itemData(at)
                )
            )
            box.installEventFilter(self.form)
            rows.addRow(title, box)
        column = QVBoxLayout(side)
        column.addWidget(asking.label("Which column is what", bold=True))
        column.addLayout(rows)
        column.addWidget(self.form, 1)
        scroll = scrolling(side)
        scroll.setFixedWidth(self.fontMetrics().averageCharWidth() * 46)
        row = QHBoxLayout(self)
        row.addWidget(scroll)
        row.addWidget(self.view, 1)

    def show_source(self, source: Source, preview: Preview, taken: dict[str, str]) -> None:
        self.form.show_values(source.reading.model_dump(exclude_defaults=True), Area())
        for role, box in self.roles.items():
            box.clear()
            box.addItem("none", "")
            for name in preview.header[:200]:
                box.addItem(name, name)
            box.setCurrentIndex(max(0, box.findData(taken.get(role, ""))))
        columns = [
            Column(name, [cell or "" for cell in cells])
            for name, cells in zip(preview.header, zip(*preview.rows))
        ]
        self._model = ResultModel(Table(columns) if columns else None)
        self.view.setModel(self._model)
        self.view.fit_columns()
