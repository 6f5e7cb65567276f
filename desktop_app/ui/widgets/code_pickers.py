"""Pick a log's codes, and a table's listed values, so that none need be typed."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QModelIndex, QPersistentModelIndex
from PySide6.QtWidgets import QComboBox, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from desktop_app.base.errors import InputError
from desktop_app.base.words import filter_words, sentence
from desktop_app.model.area import Area
from desktop_app.model.presets import MEANINGS, codes_in, open_meanings, with_codes
from desktop_app.model.standards import role_of
from desktop_app.ui.widgets.picker import Picker
from desktop_app.ui.widgets.table_models import GridModel


class ListedCells(QStyledItemDelegate):
    """A cell with a list offers it, and can still be typed in."""

    def createEditor(
        self,
        parent: QWidget,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> QWidget:
        model = index.model()
        choices = model.grid.choices(index.column()) if isinstance(model, GridModel) else ()
        if not choices:
            return super().createEditor(parent, option, index)
        box = QComboBox(parent, editable=True)
        box.addItems(list(choices))
        box.activated.connect(lambda _: self.commitData.emit(box))
        return box


def pick_filters(parent: QWidget, area: Area, where: Sequence[str]) -> list[str] | None:
    """Return the filters that are ticked, or None if that is cancelled."""
    from desktop_app.model.selection import filter_text, filters_of

    codes = {role: sizes for role, sizes in codes_in(area).items() if len(sizes) > 1}
    if not codes:
        raise InputError("The kept calls have no priorities, types or districts to choose among.")
    labels = {
        filter_text(
            role, [code]
        ): f"{sentence(filter_words([filter_text(role, [code])]))} ({size:,})"
        for role, sizes in codes.items()
        for code, size in sizes.items()
    }
    listed = filters_of([wish for wish in where if role_of(wish) in codes])
    spelt = {name.casefold(): name for name in labels}
    typed = (filter_text(role, [code]) for role, chosen in listed.items() for code in chosen)
    picked = _picked(
        parent, "Which calls?", labels, [spelt.get(name.casefold(), name) for name in typed]
    )
    if picked is None:
        return None
    chosen: dict[str, list[str]] = {}
    for name in picked:
        ((role, values),) = filters_of([name]).items()
        chosen.setdefault(role, []).extend(values)
    others = [wish for wish in where if role_of(wish) not in codes]
    return [*others, *(filter_text(role, values) for role, values in chosen.items())]


def with_codes_asked(parent: QWidget, area: Area) -> Area:
    """Ask what each of the published standards means in this log. Cancel leaves the rest open."""
    for name in open_meanings(area, area.standards):
        meaning = MEANINGS[name]
        labels = {code: f"{code} ({size:,})" for code, size in codes_in(area)[meaning.role].items()}
        picked = _picked(parent, meaning.question, labels, (), {"All": list(labels)})
        if picked is None:
            break
        area = with_codes(area, {name: picked}) if picked else area
    return area


def _picked(
    parent: QWidget,
    title: str,
    labels: Mapping[str, str],
    picked: Sequence[str],
    groups: Mapping[str, Sequence[str]] | None = None,
) -> list[str] | None:
    picker = Picker(parent, title, labels, picked, groups or {})
    is_agreed = picker.exec()
    picker.deleteLater()
    return picker.picked if is_agreed else None
