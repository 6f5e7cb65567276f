"""Small questions and messages. Users' text is never read as markup."""

import html
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QLocale, QSettings, QStandardPaths, Qt
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog, QLabel, QMessageBox, QPushButton, QWidget

from desktop_app.base.log import home


def settings() -> QSettings:
    return QSettings(str(home() / "settings.ini"), QSettings.Format.IniFormat)


def paper() -> str:
    american = QLocale().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada)
    return str(settings().value("paper", "Letter" if american else "A4"))


def label(text: str = "", bold: bool = False, muted: bool = False, larger: float = 0) -> QLabel:
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
    made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    font = made.font()
    font.setBold(bold)
    font.setPointSizeF(max(1.0, font.pointSizeF() + larger - muted))
    made.setFont(font)
    return made


def button(text: str, act: Callable[[], object], tip: str = "") -> QPushButton:
    made = QPushButton(text, autoDefault=False)
    made.setToolTip(tip)
    made.clicked.connect(lambda: act())
    return made


def literal(text: str) -> str:
    """Return text for a menu, a tab or a button, where & marks a shortcut."""
    return text.replace("&", "&&")


def tooltip(text: str) -> str:
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def warn(parent: QWidget | None, text: str) -> None:
    box = QMessageBox(QMessageBox.Icon.Warning, "Stationplan", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()


def choose(parent: QWidget, text: str, answers: Sequence[str]) -> str:
    """Return the answer picked. The first is the default, and the last is what Escape means."""
    box = QMessageBox(QMessageBox.Icon.Question, "Stationplan", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.ActionRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    return next(
        (a for a, made in zip(answers, buttons) if made is box.clickedButton()), answers[-1]
    )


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
    if (
        wanted != path
        and wanted.exists()
        and choose(parent, f"{wanted.name} exists.", ["Replace it", "Cancel"]) == "Cancel"
    ):
        return None
    return wanted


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
