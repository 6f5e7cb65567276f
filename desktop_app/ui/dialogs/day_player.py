"""Play a simulated day on the map."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import FigureBase
from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QComboBox, QDialog, QHBoxLayout, QSlider, QVBoxLayout, QWidget

from desktop_app.base.words import count
from desktop_app.drawing.area_map import hospital_points
from desktop_app.drawing.frame import marker
from desktop_app.drawing.layers import Layer, Points, draw_map, flatten
from desktop_app.drawing.map_options import MapOptions
from desktop_app.drawing.scales import Shade
from desktop_app.drawing.stations import site_style
from desktop_app.drawing.theme import Theme
from desktop_app.evaluation.day import DAY, OFF_DUTY, STATES, TO_POST, Day
from desktop_app.model.week import DAYS
from desktop_app.sdk.plugin_api import Shown
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.pictures import Rendering, RenderRequest, drawn
from solvers.arrays import Floats

_PIXELS = 900, 560
_FRAME_MS = 40
# The slider counts in so many parts of a minute.
_TICKS = 50
_SPEEDS = {"A minute a second": 1, "5 minutes a second": 5, "30 minutes a second": 30}


def colours_of(look: Theme) -> list[str]:
    """There is one for each state."""
    return [look.good, look.fair, look.bad, look.doubtful, look.series[3], look.muted]


def backdrop(shown: Shown, look: Theme, maps: MapOptions, ratio: float) -> Rendering:
    """Return the map with its posts, its hospitals and the legend. It may be slow."""
    area = shown.area
    nowhere = np.full((1, 2), np.nan)
    layers: list[Layer] = [
        Shade("", area.zones.located, look.ramp[0]),
        Points("Station or post", area.station_points(shown.stations), site_style(False)),
        hospital_points(area),
        Points("Call, not yet reached", nowhere, marker("x", look.ink, 8)),
        *(
            Points(name, nowhere, marker("o", colour, 9))
            for name, colour in zip(STATES, colours_of(look))
        ),
    ]

    def paint(figure: FigureBase) -> None:
        draw_map(figure, area, "A simulated day", layers, closed=shown.conditions.closed)

    pixels = round(_PIXELS[0] * ratio), round(_PIXELS[1] * ratio)
    return drawn(RenderRequest(paint, look, pixels, 96 * ratio, {}, replace(maps, fills=False)))


class _Scene(QWidget):
    def __init__(self, shown: Shown, day: Day, picture: Rendering, look: Theme) -> None:
        super().__init__()
        self.setFixedSize(*_PIXELS)
        self.minute = 0.0
        self._area, self._day, self._picture, self._look = shown.area, day, picture, look

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for image in filter(None, (self._picture.image, self._picture.cards)):
            painter.drawImage(self.rect(), image)
        points, states = self._day.at(self.minute)
        colours = colours_of(self._look)
        painter.setPen(QPen(QColor(self._look.paper), 1.5))
        for at, (spot, state) in enumerate(zip(self.spots(points), states)):
            if state != OFF_DUTY:
                painter.setBrush(QColor(colours[state]))
                # Vehicles on one spot stand a little apart, so that each is seen.
                painter.drawEllipse(
                    spot + QPointF(3 * np.cos(2.4 * at), 3 * np.sin(2.4 * at)), 6, 6
                )
        painter.setPen(QPen(QColor(self._look.ink), 2))
        for spot in self.spots(self._day.waiting(self.minute)):
            for corner in (QPointF(5, 5), QPointF(5, -5)):
                painter.drawLine(spot - corner, spot + corner)

    def spots(self, points: Floats) -> list[QPointF]:
        figure = self._picture.figure
        if not (len(points) and figure.axes):
            return []
        pixels = figure.axes[0].transData.transform(flatten(self._area, points))
        shares = pixels / figure.bbox.size
        return [QPointF(x * self.width(), (1 - y) * self.height()) for x, y in shares]


class DayPlayer(QDialog):
    def __init__(
        self, parent: QWidget, shown: Shown, day: Day, picture: Rendering, look: Theme
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("A simulated day")
        self._day = day
        self.scene = _Scene(shown, day, picture, look)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, DAY * _TICKS)
        self.slider.setPageStep(60 * _TICKS)
        self.slider.setAccessibleName("Time of day")
        self.slider.valueChanged.connect(self._show)
        self.speed = QComboBox()
        self.speed.addItems(list(_SPEEDS))
        self.speed.setCurrentIndex(1)
        self.speed.setAccessibleName("Speed")
        self.play_button = asking.button("", self._toggle, role="main")
        self.status = asking.label()
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._advance)
        controls = QHBoxLayout()
        controls.addWidget(self.play_button)
        controls.addWidget(self.slider, 1)
        controls.addWidget(self.speed)
        controls.addWidget(asking.button("Close", self.reject))
        column = QVBoxLayout(self)
        column.addWidget(self.scene)
        column.addWidget(self.status)
        column.addLayout(controls)
        self.slider.setValue(8 * 60 * _TICKS)
        self._toggle()

    def _toggle(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
        else:
            self._timer.start()
        self.play_button.setText("Pause" if self._timer.isActive() else "Play")

    def _advance(self) -> None:
        step = _SPEEDS[self.speed.currentText()] * _TICKS * _FRAME_MS // 1000
        self.slider.setValue((self.slider.value() + step) % self.slider.maximum())

    def _show(self, ticks: int) -> None:
        minute = self.scene.minute = ticks / _TICKS
        states = self._day.at(minute)[1]
        on_duty = states[states != OFF_DUTY]
        weekday = DAYS[int(self._day.start // DAY) % 7].capitalize()
        self.status.setText(
            f"{weekday} {int(minute // 60)}:{int(minute % 60):02}. {(on_duty <= TO_POST).sum()} of "
            f"{count(len(on_duty), 'vehicle', digits=True)} free. The calls are simulated, and "
            "each is shown at its zone."
        )
        self.scene.update()
