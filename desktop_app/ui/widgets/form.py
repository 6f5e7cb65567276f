"""A form made from the description of its parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.model.area import Area
from desktop_app.model.presets import codes_in
from desktop_app.sdk.form_field import FormField
from desktop_app.sdk.plugin_api import Section
from desktop_app.sdk.study_api import Choices
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.code_pickers import pick_filters
from desktop_app.ui.widgets.picker import Picker
from desktop_app.ui.widgets.problem import ErrorLabel
from desktop_app.ui.widgets.tasks import awaited

Derived = Mapping[str, tuple[object, str]]


class _Fold(QToolButton):
    """A section's heading, which hides and shows its fields."""

    def __init__(self, section: Section, body: QWidget, bold: bool = True) -> None:
        super().__init__(autoRaise=True)
        self._body = body
        font = self.font()
        font.setBold(bold)
        self.setFont(font)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setText(asking.literal(section.title))
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.clicked.connect(lambda: self.show_body(body.isHidden()))
        self.show_body(not section.folded)

    def show_body(self, shown: bool) -> None:
        self._body.setVisible(shown)
        self.setAccessibleDescription("Open" if shown else "Folded")
        self.setArrowType(Qt.ArrowType.DownArrow if shown else Qt.ArrowType.RightArrow)


class Form(QWidget):
    """`edited` gives a parameter's name and its new value, None meaning its default.

    If some fields `lead`, all the others are folded away under More options.
    """

    edited = Signal(str, object)

    def __init__(
        self,
        fields: Mapping[str, FormField],
        sections: Sequence[Section] = (),
        lead: Sequence[str] = (),
    ) -> None:
        super().__init__()
        self.fields = fields
        self._offered: Choices = {}
        self.problem = ErrorLabel()
        self.inputs: dict[str, QWidget] = {}
        self._units: dict[str, QLabel] = {}
        self._sources: dict[str, QLabel] = {}
        self._folds: list[tuple[_Fold, Section]] = []
        self._faults: dict[str, str] = {}
        self._focusable: list[QWidget] = []
        self._area = Area()
        self._values: Json = {}
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(6, 2, 6, 2)
        self._column.setSpacing(2)
        self._column.addWidget(self.problem)
        self._lead = [name for name in lead if name in fields]
        self.more: _Fold | None = None
        column = self._column
        if self._lead:
            self._add_section(Section("", self._lead), column)
        if self._lead and len(self._lead) < len(fields):
            folded = QWidget(self)
            self.more = _Fold(Section("More options", (), folded=True), folded, bold=False)
            self._focusable.append(self.more)
            column.addWidget(self.more)
            column.addWidget(folded)
            column = QVBoxLayout(folded)
            column.setContentsMargins(6, 0, 0, 0)
            column.setSpacing(2)
        placed = {name for section in sections for name in section.fields}
        rest = Section("More" if sections else "", [name for name in fields if name not in placed])
        for section in (*sections, rest):
            if names := [name for name in section.fields if name not in self._lead]:
                self._add_section(replace(section, fields=names), column)
        self._column.addStretch()

    def show_values(
        self,
        values: Json,
        area: Area,
        derived: Derived | None = None,
        offered: Choices | None = None,
    ) -> None:
        self._offered = offered or {}
        before = self._values
        self._values = values
        self._area = area
        derived = derived or {}
        for name, widget in self.inputs.items():
            field = self.fields[name]
            value = values.get(name)
            usual, source = derived.get(name, (field.default, ""))
            self._units[name].setText(field.unit_in(area))
            self._units[name].setVisible(bool(field.unit))
            self._sources[name].setText(source)
            self._sources[name].setVisible(bool(source) and value is None)
            if isinstance(widget, QCheckBox):
                widget.setChecked(bool(field.default if value is None else value))
            elif isinstance(widget, QComboBox):
                self._fill(widget, field, field.default if value is None else value)
            elif isinstance(widget, QLineEdit):
                widget.setPlaceholderText(
                    "required"
                    if field.required and name not in derived
                    else field.brief(usual) or field.blank
                )
                # Half-typed text survives news from elsewhere, such as a solve that ends.
                if not widget.isModified() or before.get(name) != value:
                    widget.setText(field.format(value))
                    widget.setCursorPosition(0)
                    self._faults.pop(name, None)
        for fold, section in self._folds:
            if any(values.get(name) is not None and name not in before for name in section.fields):
                fold.show_body(True)
        if self.more:
            others = [name for name in self.fields if name in values and name not in self._lead]
            self.more.setText(f"More options ({len(others)} set)" if others else "More options")
        self.problem.say(" ".join(self._faults.values()))

    def drop_typing(self) -> None:
        """Forget half-typed and unreadable text, before the form shows something else's values."""
        self._faults.clear()
        for widget in self.inputs.values():
            if isinstance(widget, QLineEdit):
                widget.setModified(False)

    def in_tab_order(self) -> list[QWidget]:
        return list(self._focusable)

    def unfold(self) -> None:
        for fold in filter(None, [self.more, *(fold for fold, _ in self._folds)]):
            fold.show_body(True)

    def commit(self) -> bool:
        """Take in what is still being typed, and return whether all of it could be read."""
        for name in self.inputs:
            self._typed(name)
        return not self._faults

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # Scrolling the form must not change the choices that pass under the pointer.
        if event.type() == QEvent.Type.Wheel:
            event.ignore()
            return True
        return False

    def _add_section(self, section: Section, column: QVBoxLayout) -> None:
        body = QWidget(self)
        rows = QFormLayout(body)
        rows.setContentsMargins(4, 0, 0, 6)
        rows.setVerticalSpacing(3)
        rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        if section.title:
            self._folds.append((fold := _Fold(section, body), section))
            self._focusable.append(fold)
            column.addWidget(fold)
        column.addWidget(body)
        for name in section.fields:
            self._add_field(rows, self.fields[name])

    def _add_field(self, rows: QFormLayout, field: FormField) -> None:
        name = field.name
        widget = self._input(field)
        widget.setAccessibleName(field.title)
        widget.setAccessibleDescription(field.help)
        self.inputs[name] = widget
        self._focusable.append(widget)
        self._units[name] = QLabel()
        self._sources[name] = asking.label(muted=True)
        line = QHBoxLayout()
        line.setSpacing(5)
        line.addWidget(widget, 1)
        line.addWidget(self._units[name])
        if field.picks in ("sites", "roads", "types", "calls"):
            pick = QToolButton()
            pick.setText("…")
            pick.setAccessibleName(f"Pick {field.picks} for {field.title}")
            pick.clicked.connect(lambda: self._pick(field))
            line.addWidget(pick)
            self._focusable.append(pick)
        title = QLabel(asking.literal(field.title))
        title.setMinimumWidth(self.fontMetrics().horizontalAdvance("Move at most   "))
        title.setBuddy(widget)
        for part in (title, widget):
            part.setToolTip(asking.tooltip(field.help))
        if isinstance(widget, QCheckBox):
            rows.addRow(line)
        else:
            rows.addRow(title, line)
        rows.addRow(self._sources[name])

    def _input(self, field: FormField) -> QWidget:
        if field.kind == "boolean":
            tick = QCheckBox(asking.literal(field.title))
            tick.clicked.connect(lambda on: self._set(field, on))
            return tick
        if field.choices or field.picks in ("demands", "offered", "standards"):
            box = QComboBox(minimumContentsLength=8)
            box.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            box.activated.connect(lambda at: self._set(field, box.itemData(at)))
            box.installEventFilter(self)
            return box
        line = QLineEdit()
        line.setMinimumWidth(60)
        line.editingFinished.connect(partial(self._typed, field.name))
        return line

    def _fill(self, box: QComboBox, field: FormField, value: object) -> None:
        box.clear()
        if field.default is None:
            box.addItem(field.blank, None)
        if field.picks == "offered":
            labels = dict(self._offered.get(field.name, {}))
        elif field.picks == "standards":
            labels = {standard.name: standard.name for standard in self._area.standards}
        else:
            labels = {name: name for name in field.choices or self._area.zones.demand_sets}
        if value:
            labels.setdefault(str(value), str(value))
        for choice, label in labels.items():
            box.addItem(str(label), choice)
        box.setCurrentIndex(max(0, box.findData(value)))

    def _typed(self, name: str) -> None:
        line = self.inputs[name]
        field = self.fields[name]
        if not isinstance(line, QLineEdit) or not line.isModified():
            return
        try:
            value = field.parse(line.text(), self._area.prices.currency)
        except InputError as error:
            self._faults[name] = str(error)
        else:
            self._faults.pop(name, None)
            line.setModified(False)
            self._set(field, value)
        self.problem.say(" ".join(self._faults.values()))

    def _set(self, field: FormField, value: object) -> None:
        value = None if not isinstance(value, int | float) and not value else value
        if value != self._values.get(field.name):
            self.edited.emit(field.name, value)

    def _pick(self, field: FormField) -> None:
        if field.picks == "calls":
            where = pick_filters(self, self._area, self._values.get(field.name) or ())
            if where is not None:
                self._set(field, where)
            return
        sites = self._area.sites
        roads = self._area.roads
        groups = {}
        if field.picks == "sites":
            labels = {
                name: name if name == label else f"{name}: {label}"
                for name, label in zip(sites.ids, sites.labels)
            }
            groups["Today's stations"] = list(compress(sites.ids, sites.existing))
        elif field.picks == "types":
            types = [*self._area.deployment.by_type, *codes_in(self._area).get("unit_type", ())]
            labels = {name: name for name in types if name}
        else:
            labels = {name: name for name in awaited(lambda: roads.labels if roads else [])}
        picker = Picker(self, field.title, labels, self._values.get(field.name) or (), groups)
        if picker.exec():
            self._set(field, picker.picked)
        picker.deleteLater()


def leading(fields: Mapping[str, FormField], sections: Sequence[Section]) -> list[str]:
    """Return the fields that a form starts with: its first section, and all that are required."""
    first = sections[0].fields if sections else list(fields)
    return list(
        dict.fromkeys([*first, *(name for name, field in fields.items() if field.required)])
    )
