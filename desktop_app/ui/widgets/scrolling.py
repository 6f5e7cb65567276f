"""Panels that scroll up and down, and never sideways."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QScrollArea,
    QWidget,
)


def scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea()
    make_scrolling(area)
    area.setWidget(widget)
    return area


def make_scrolling(area: QScrollArea) -> None:
    area.setWidgetResizable(True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
