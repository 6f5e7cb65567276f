"""Ask for a few values, in a form made from their descriptions."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QDialog, QHBoxLayout, QVBoxLayout, QWidget

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.model.area import Area
from desktop_app.model.study import with_changes
from desktop_app.sdk.form_field import FormField
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.form import Form


class FormDialog(QDialog):
    """`take` is handed the values. If it raises InputError, the dialog stays to say why."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        reason: str,
        fields: Mapping[str, FormField],
        area: Area,
        take: Callable[[Json], object],
        values: Json | None = None,
    ) -> None:
        super().__init__(parent, modal=True)
        self.setWindowTitle(title)
        self.values = values or {}
        self._area = area
        self._take = take
        self.form = Form(fields)
        self.form.edited.connect(self._note)
        self.form.show_values(self.values, area)
        self.go_button = asking.button("Go on", self._agree, role="main")
        self.go_button.setDefault(True)
        foot = QHBoxLayout()
        foot.addStretch()
        foot.addWidget(self.go_button)
        foot.addWidget(asking.button("Cancel", self.reject))
        column = QVBoxLayout(self)
        column.setContentsMargins(20, 16, 20, 16)
        for widget in (asking.label(title, bold=True, larger=4), asking.label(reason), self.form):
            column.addWidget(widget)
        column.addLayout(foot)
        self.setMinimumWidth(500)

    def _note(self, name: str, value: object) -> None:
        self.values = with_changes(self.values, {name: value})
        self.form.show_values(self.values, self._area)

    def _agree(self) -> None:
        if not self.form.commit():
            return
        try:
            self._take(self.values)
        except InputError as error:
            self.form.problem.say(str(error))
        else:
            self.accept()
