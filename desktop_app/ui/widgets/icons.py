"""Lucide's icons, in the theme's ink."""

from functools import cache

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QAction, QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QAbstractButton, QApplication, QWidget

from desktop_app.store.examples import asset


def icon(name: str, color: str = "") -> QIcon:
    return _icon(name, color or QApplication.palette().windowText().color().name())


def put_on(owner: QAbstractButton | QAction, name: str) -> None:
    owner.setProperty("icon_name", name)
    owner.setIcon(icon(name))


def recolour(window: QWidget) -> None:
    owners: list[QAbstractButton | QAction] = [
        *window.findChildren(QAbstractButton),
        *window.findChildren(QAction),
    ]
    for owner in owners:
        if name := owner.property("icon_name"):
            owner.setIcon(icon(name))


@cache
def _icon(name: str, color: str) -> QIcon:
    drawing = asset(f"icons/{name}.svg").read_bytes().replace(b"currentColor", color.encode())
    renderer = QSvgRenderer(QByteArray(drawing))
    made = QIcon()
    for size in (16, 24, 32, 48, 64):
        pixels = QPixmap(size, size)
        pixels.fill(Qt.GlobalColor.transparent)
        with QPainter(pixels) as painter:
            renderer.render(painter)
        made.addPixmap(pixels)
    return made
