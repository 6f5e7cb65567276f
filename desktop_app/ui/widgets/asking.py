"""Small questions and messages. Users' text is never read as markup."""

import html
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QByteArray, QLocale, QSettings, QStandardPaths, Qt
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QDialog, QFileDialog, QLabel, QMessageBox, QPushButton, QWidget

from desktop_app.base.log import home
from desktop_app.base.words import listing, verb, without_flags
from desktop_app.drawing.theme import BLACK_AND_WHITE, LIGHT, Theme

Answer = TypeVar("Answer")


def settings() -> QSettings:
    return QSettings(str(home() / "settings.ini"), QSettings.Format.IniFormat)


def stored_layout(key: str) -> QByteArray:
    stored = settings().value(key)
    return stored if isinstance(stored, QByteArray) else QByteArray()


def paper() -> str:
    american = QLocale().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada)
    return str(settings().value("paper", "Letter" if american else "A4"))


def print_look() -> Theme:
    return BLACK_AND_WHITE if settings().value("ink") == "Black and white" else LIGHT


def label(text: str = "", bold: bool = False, muted: bool = False, larger: float = 0) -> QLabel:
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
    made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    if muted:
        made.setProperty("role", "muted")
    font = made.font()
    font.setBold(bold)
    font.setPointSizeF(max(1.0, font.pointSizeF() + larger - muted))
    made.setFont(font)
    return made


def button(text: str, act: Callable[[], object], tip: str = "", role: str = "") -> QPushButton:
    """`role` is one of those that `looks` has a rule for."""
    made = QPushButton(text, autoDefault=False)
    made.setProperty("role", role)
    made.setToolTip(tip)
    made.clicked.connect(lambda: act())
    return made


def literal(text: str) -> str:
    """Return text for a menu, a tab or a button, where & marks a shortcut."""
    return text.replace("&", "&&")


def tooltip(text: str) -> str:
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def open_once(dialog: QDialog) -> None:
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def warn(parent: QWidget | None, text: str) -> None:
    box = QMessageBox(QMessageBox.Icon.Warning, "Stationplan", without_flags(text), parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()


def choose(parent: QWidget, text: str, answers: Mapping[Answer, str]) -> Answer:
    """Return the key of the answer picked. The first is the default, and Escape means the last."""
    box = QMessageBox(QMessageBox.Icon.Question, "Stationplan", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    role = QMessageBox.ButtonRole.ActionRole
    buttons = {key: box.addButton(literal(words), role) for key, words in answers.items()}
    keys = list(answers)
    box.setDefaultButton(buttons[keys[0]])
    box.setEscapeButton(buttons[keys[-1]])
    box.exec()
    return next((key for key in keys if buttons[key] is box.clickedButton()), keys[-1])


def may_replace(parent: QWidget, paths: Sequence[Path]) -> bool:
    """Ask about those that exist. The file dialog only asks about the name that was typed."""
    names = [path.name for path in paths if path.exists()]
    if not names:
        return True
    text = f"{listing(names)} {verb(len(names), 'exists', 'exist')}."
    replace = verb(len(names), "Replace it", "Replace them")
    return choose(parent, text, {True: replace, False: "Cancel"})


def files_to_open(parent: QWidget, title: str, kinds: str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, _folder(), f"{kinds};;All files (*)")
    return list(filter(None, map(_remembered, names)))


def file_to_open(parent: QWidget, title: str, kinds: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, _folder(), f"{kinds};;All files (*)")
    return _remembered(name)


def file_to_save(parent: QWidget, title: str, name: str, kinds: dict[str, str]) -> Path | None:
    """`kinds` gives each ending's description."""
    filters = {f"{words} (*{ending})": ending for ending, words in kinds.items()}
    safe = "".join(c for c in name if c not in '\\/:*?"<>|').strip() or "Untitled"
    start = Path(_folder()) / (safe + next(iter(kinds)))
    name, picked = QFileDialog.getSaveFileName(parent, title, str(start), ";;".join(filters))
    path = _remembered(name)
    if path is None:
        return None
    ending = filters.get(picked, start.suffix)
    if path.suffix.lower() not in kinds:
        wanted = path.with_name(path.name + ending)
    else:
        # Some systems leave the suggested ending in place when another kind is picked.
        wanted = path.with_suffix(ending) if path.suffix == start.suffix else path
    return wanted if wanted == path or may_replace(parent, [wanted]) else None


def dropped_files(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]


def _remembered(name: str) -> Path | None:
    if name:
        settings().setValue("folder", str(Path(name).parent))
    return Path(name) if name else None


def _folder() -> str:
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return str(
        settings().value("folder", documents if Path(documents).is_dir() else str(Path.home()))
    )
