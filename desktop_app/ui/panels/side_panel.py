"""The column on the right: a title, a form, its button, and then the answer."""

from PySide6.QtWidgets import QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from desktop_app.ui.panels.summary import Summary
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.figures import HeadlineFigures
from desktop_app.ui.widgets.form import Form
from desktop_app.ui.widgets.scrolling import make_scrolling


class SidePanel(QScrollArea):
    def __init__(self) -> None:
        super().__init__()
        make_scrolling(self)
        self.form: Form | None = None
        self.title = asking.label(bold=True, larger=3)
        self.title.setContentsMargins(6, 0, 6, 2)
        self.figures = HeadlineFigures()
        self.summary = Summary()
        self.above_form = QVBoxLayout()
        self.buttons = QHBoxLayout()
        self.below = QVBoxLayout()
        self._form_place = QVBoxLayout()
        for layout in (self.above_form, self.buttons, self.below):
            layout.setContentsMargins(6, 0, 6, 0)
        body = QWidget()
        column = QVBoxLayout(body)
        column.setContentsMargins(6, 10, 6, 6)
        column.setSpacing(4)
        column.addWidget(self.title)
        for part in (self.above_form, self._form_place, self.buttons):
            column.addLayout(part)
        column.addSpacing(8)
        column.addWidget(self.figures)
        column.addWidget(self.summary)
        column.addLayout(self.below)
        column.addStretch(1)
        self.setWidget(body)

    def set_form(self, form: Form | None) -> None:
        if self.form:
            self.form.hide()
            self.form.deleteLater()
        self.form = form
        if form is None:
            return
        self._form_place.addWidget(form)
        # A form that is made later would otherwise come last for the Tab key.
        last: QWidget = self.title
        for widget in (
            *self._widgets_in(self.above_form),
            *form.in_tab_order(),
            *self._widgets_in(self.buttons),
        ):
            self.setTabOrder(last, widget)
            last = widget
        self.setTabOrder(last, self.summary)

    @staticmethod
    def _widgets_in(layout: QVBoxLayout | QHBoxLayout) -> list[QWidget]:
        items = filter(None, map(layout.itemAt, range(layout.count())))
        return [widget for item in items if (widget := item.widget())]
