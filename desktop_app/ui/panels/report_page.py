"""The report's pages, as they will be printed."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from desktop_app.ui.widgets import asking

_GAP = 14


class ReportPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.notice = asking.label(muted=True)
        self.notice.setContentsMargins(12, 6, 12, 6)
        self.pages = _Pages()
        self.scroller = QScrollArea(widgetResizable=True)
        self.scroller.setFrameShape(QFrame.Shape.NoFrame)
        self.scroller.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.scroller.setAccessibleName("Preview of the report")
        self.scroller.setWidget(self.pages)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.notice)
        column.addWidget(self.scroller, 1)

    def turn_to(self, page: int) -> None:
        self.scroller.verticalScrollBar().setValue(self.pages.place_of(page).top() - _GAP)


class _Pages(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.images: Sequence[QImage] = ()

    def show_images(self, images: Sequence[QImage]) -> None:
        self.images = images
        self._fit()
        self.update()

    def place_of(self, page: int) -> QRect:
        size = self.images[0].size() if self.images else QSize(1, 1)
        wide = min(self.width() - 2 * _GAP, 660)
        high = wide * size.height() // size.width()
        return QRect((self.width() - wide) // 2, _GAP + page * (high + _GAP), wide, high)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(128, 128, 128, 70))
            for page, image in enumerate(self.images):
                place = self.place_of(page)
                if place.intersects(event.rect()):
                    size = place.size() * self.devicePixelRatioF()
                    smoothly = Qt.TransformationMode.SmoothTransformation
                    painter.drawImage(place, image.scaled(size, mode=smoothly))

    def _fit(self) -> None:
        self.setMinimumHeight(self.place_of(len(self.images)).top() if self.images else 0)
