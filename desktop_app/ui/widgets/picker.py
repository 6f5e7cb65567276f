"""Tick some names in a long list."""

from collections.abc import Collection, Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from desktop_app.ui.widgets import asking

_MOST_LISTED = 1500
_NAME = Qt.ItemDataRole.UserRole


class Picker(QDialog):
    """`labels` gives what is shown for each name, and `groups` a button for some usual picks."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        labels: Mapping[str, str],
        picked: Collection[str],
        groups: Mapping[str, Collection[str]],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._labels = {name: name for name in picked if name not in labels} | dict(labels)
        self._picked = set(picked)
        self.search = QLineEdit(placeholderText="Find")
        self.search.setAccessibleName("Find")
        self.listed = QListWidget()
        self.listed.setUniformItemSizes(True)
        self.listed.setAccessibleName(title)
        self._more = asking.label(muted=True)
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        for words, names in {**groups, "None": ()}.items():
            button = asking.button(words, partial(self._pick_only, names))
            buttons.addButton(button, QDialogButtonBox.ButtonRole.ResetRole)
        column = QVBoxLayout(self)
        for widget in (
            asking.label(title, bold=True),
            self.search,
            self.listed,
            self._more,
            buttons,
        ):
            column.addWidget(widget)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.search.textChanged.connect(self._fill)
        self.listed.itemChanged.connect(self._ticked)
        self.resize(420, 460)
        self._fill()

    @property
    def picked(self) -> list[str]:
        return [name for name in self._labels if name in self._picked]

    def _fill(self) -> None:
        wish = self.search.text().casefold()
        found = [name for name, label in self._labels.items() if wish in label.casefold()]
        if len(found) > _MOST_LISTED:
            found.sort(key=lambda name: name not in self._picked)
        self.listed.clear()
        for name in found[:_MOST_LISTED]:
            item = QListWidgetItem(self._labels[name])
            item.setData(_NAME, name)
            ticked = name in self._picked
            item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
            self.listed.addItem(item)
        self._more.setText(f"Type above to find the other {len(found) - _MOST_LISTED:,}.")
        self._more.setVisible(len(found) > _MOST_LISTED)

    def _ticked(self, item: QListWidgetItem) -> None:
        if item.checkState() == Qt.CheckState.Checked:
            self._picked.add(item.data(_NAME))
        else:
            self._picked.discard(item.data(_NAME))

    def _pick_only(self, names: Collection[str]) -> None:
        self._picked = set(names)
        self._fill()
