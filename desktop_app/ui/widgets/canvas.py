"""A view on screen, with pan, zoom, hover and selection, by mouse or keyboard."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure, FigureBase
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPalette,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip

from desktop_app.base.log import for_user
from desktop_app.drawing.basemap import ScaleBar
from desktop_app.drawing.frame import Targets, notice
from desktop_app.drawing.theme import DARK, LIGHT, Theme, themed
from desktop_app.sdk.plugin_api import Target
from desktop_app.ui.widgets.asking import tooltip
from desktop_app.ui.widgets.looks import is_dark
from solvers.arrays import Floats

# What a click means where several things lie under it.
_STATIONS = ("center", "site", "point")
_CLICKABLE = (*_STATIONS, "ring")
_PRIORITY = (*_CLICKABLE, "zone", "")
_REACH = 11
_ARROWS = {
    Qt.Key.Key_Left: (1, 0),
    Qt.Key.Key_Right: (-1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}


@dataclass(frozen=True)
class Hit:
    targets: Targets
    index: int

    @property
    def target(self) -> Target:
        own = self.targets
        at = None if own.at is None else float(own.at[self.index])
        return Target(own.kind, own.ids[self.index] if own.ids else "", at)

    @property
    def text(self) -> str:
        return self.targets.describe(self.index)


class Canvas(FigureCanvasQTAgg):
    """`picked` gives a Hit, and `acted` a Target with its menu's place, or None after a drag."""

    picked = Signal(object)
    acted = Signal(object, object)
    placed = Signal(float, float)
    drawn = Signal()

    def __init__(self) -> None:
        super().__init__(Figure(dpi=96))
        self.placing = False
        self.selection: tuple[str, set[str]] = ("", set())
        self._paint: Callable[[FigureBase], object] = lambda figure: None
        self._key: object = None
        self._stale = True
        self._limits: dict[int, tuple[Any, Any]] = {}
        self._press: tuple[Floats, Hit | None, Axes | None] | None = None
        self._dragged: Hit | None = None
        self._moved = False
        self._step = -1
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(300, 220)
        # Matplotlib gives the widget a palette of its own, which would hide a change of theme.
        self.setPalette(QPalette())
        self.setAccessibleName("Picture")
        self.setAccessibleDescription(
            "Arrows pan. Plus and minus zoom, and 0 fits. Page Down steps through the sites, and "
            "Enter acts on one."
        )

    @property
    def theme(self) -> Theme:
        return DARK if is_dark() else LIGHT

    @property
    def is_map(self) -> bool:
        return any(
            isinstance(artist, ScaleBar) for axes in self.figure.axes for artist in axes.artists
        )

    def show_picture(self, paint: Callable[[FigureBase], object], key: object = None) -> None:
        """The zoom is kept for as long as `key` stays the same."""
        if key is None or key != self._key:
            self._limits = {}
        self._paint = paint
        self._key = key
        self._rebuild()

    def show_notice(self, text: str) -> None:
        """The zoom is kept for the picture that comes back."""
        self._paint = partial(notice, text=text)
        self._rebuild()

    def fit(self) -> None:
        self._limits = {}
        self._rebuild()

    def zoom(self, factor: float, shift: tuple[float, float] = (0, 0)) -> None:
        """Show `factor` times as much, moved by so many pixels."""
        for axes in self.figure.axes:
            self._move(axes, np.array(shift), factor, axes.bbox.get_points().mean(axis=0))

    def select(self, kind: str, ids: set[str]) -> None:
        self.selection = kind, ids
        self.update()

    def draw(self) -> None:
        with themed(self.theme):
            try:
                if self._stale:
                    self._build()
                super().draw()
            # Matplotlib would print this to a console that nobody sees, and leave the old picture.
            except Exception as error:
                self._clear()
                notice(self.figure, str(for_user(error)))
                super().draw()
        self.drawn.emit()

    def targets(self, kind: str | None = None) -> list[Targets]:
        found = [
            artist
            for axes in self.figure.axes
            for artist in axes.artists
            if isinstance(artist, Targets)
        ]
        return [own for own in found if kind in (None, own.kind) and len(own.xy)]

    def spot_of(self, hit: Hit) -> QPoint:
        x, y = self._pixels(hit.targets)[hit.index] / self.device_pixel_ratio
        return QPoint(round(x), round(self.height() - y))

    def hit_at(
        self, spot: Floats, kinds: tuple[str, ...] = _PRIORITY, reach: float = _REACH
    ) -> Hit | None:
        for kind in kinds:
            # A zone is a whole outline, so its point can be some way off.
            best = None
            least = (4 if kind in ("zone", "") else 1) * reach * self.device_pixel_ratio
            for own in self.targets(kind):
                if own.axes is self._axes_at(spot) or kind == "point":
                    apart = np.nan_to_num(np.hypot(*(self._pixels(own) - spot).T), nan=np.inf)
                    if (inside := own.holding(spot)) is not None:
                        return Hit(own, inside)
                    if apart.min() <= least:
                        best = Hit(own, int(apart.argmin()))
                        least = apart.min()
            if best:
                return best
        return None

    def resizeEvent(self, event: QResizeEvent) -> None:
        # Margins are fixed in points, so a new size needs a new layout.
        self._stale = True
        super().resizeEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._rebuild()
        super().changeEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        kind, ids = self.selection
        marks = (
            [
                Hit(own, at)
                for own in self.targets(kind)
                for at, name in enumerate(own.ids)
                if name in ids
            ]
            if ids
            else []
        )
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for hit in [*marks[:2000], *filter(None, [self._dragged])]:
                if np.isfinite(hit.targets.xy[hit.index]).all():
                    for color, wide in ((self.theme.paper, 5), (self.theme.ink, 2)):
                        painter.setPen(QPen(QColor(color), wide))
                        painter.drawEllipse(QPointF(self.spot_of(hit)), 13, 13)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        spot = self._spot(event)
        self._press = (spot, self.hit_at(spot), self._axes_at(spot))
        self._moved = False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        spot = self._spot(event)
        if self._press is None:
            hit = self.hit_at(spot)
            QToolTip.showText(
                event.globalPosition().toPoint(), tooltip(hit.text) if hit else "", self
            )
            active = hit is not None and hit.targets.kind in _CLICKABLE
            shape = Qt.CursorShape.PointingHandCursor if active else Qt.CursorShape.ArrowCursor
            self.setCursor(Qt.CursorShape.CrossCursor if self.placing else shape)
            return
        start, hit, axes = self._press
        self._moved |= bool(np.hypot(*(spot - start)) > 4)
        if self._moved and hit and hit.targets.kind == "center":
            self._dragged = self.hit_at(spot, ("ring",), 80)
            self.update()
        elif self._moved and axes:
            self._move(axes, spot - start, 1, spot)
            self._press = spot, hit, axes

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        press = self._press
        dragged = self._dragged
        self._press = None
        self._dragged = None
        if press is None:
            return
        spot, hit, axes = press
        if dragged and hit:
            self.acted.emit(
                Target("ring", dragged.target.id, dragged.target.at, hit.target.id), None
            )
        elif self.placing and axes and not self._moved:
            self._place(axes, spot)
        elif not self._moved:
            self._choose(hit, act=True)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if axes := self._axes_at(spot := self._spot(event)):
            self._move(axes, np.zeros(2), 0.998 ** event.angleDelta().y(), spot)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        zoom = {"+": 0.8, "=": 0.8, "-": 1.25}.get(event.text(), 1.0)
        hits = [
            Hit(own, at)
            for kind in _STATIONS
            for own in self.targets(kind)
            for at in range(len(own.xy))
        ]
        if key in _ARROWS or zoom != 1:
            across, up = _ARROWS.get(key, (0, 0))
            self.zoom(zoom, (40 * across, 40 * up))
        elif event.text() == "0":
            self.fit()
        elif key in (Qt.Key.Key_PageDown, Qt.Key.Key_PageUp) and hits:
            self._step = (self._step + (1 if key == Qt.Key.Key_PageDown else -1)) % len(hits)
            self._choose(hits[self._step], act=False)
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.placing and self.is_map:
            self._place(self.figure.axes[0], self.figure.axes[0].bbox.get_points().mean(axis=0))
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Menu) and hits:
            kind, ids = self.selection
            self._choose(
                next((h for h in hits if h.targets.kind == kind and h.target.id in ids), None),
                act=True,
            )
        else:
            event.ignore()

    def _choose(self, hit: Hit | None, act: bool) -> None:
        self.picked.emit(hit)
        if hit and act and hit.targets.kind and np.isfinite(hit.targets.xy[hit.index]).all():
            self.acted.emit(hit.target, self.mapToGlobal(self.spot_of(hit)))

    def _place(self, axes: Axes, spot: Floats) -> None:
        for artist in axes.artists:
            if isinstance(artist, ScaleBar):
                self.placed.emit(
                    *artist.projection.restore(axes.transData.inverted().transform([spot]))[
                        0
                    ].tolist()
                )
                return

    def _rebuild(self) -> None:
        self._stale = True
        self.draw_idle()

    def _build(self) -> None:
        self._stale = False
        self._clear()
        self._paint(self.figure)
        for index, axes in enumerate(self.figure.axes):
            if index in self._limits:
                x, y = self._limits[index]
                if axes.get_aspect() == 1:
                    # Keep a map filling its frame, whatever shape that now has.
                    half = np.ptp(x) * np.ptp(axes.get_ylim()) / np.ptp(axes.get_xlim()) / 2
                    y = np.mean(y) - half, np.mean(y) + half
                axes.set(xlim=x, ylim=y)

    def _clear(self) -> None:
        # Figure.clear would first reset each axes, which takes as long as drawing it.
        for axes in self.figure.axes:
            axes.figure.delaxes(axes)
        self.figure.subfigs = []
        self.figure.clear()
        self.figure.set_facecolor(self.theme.paper)

    def _move(self, axes: Axes, shift: Floats, zoom: float, centre: Floats) -> None:
        low, high = axes.transData.inverted().transform(
            centre + (axes.bbox.get_points() - shift - centre) * zoom
        )
        if 1e-7 < abs(high[0] - low[0]) < 1e13:
            x, y = self._limits[self.figure.axes.index(axes)] = (low[0], high[0]), (low[1], high[1])
            axes.set(xlim=x, ylim=y)
            self.draw_idle()

    def _spot(self, event: QMouseEvent | QWheelEvent) -> Floats:
        return (
            np.array([event.position().x(), self.height() - event.position().y()])
            * self.device_pixel_ratio
        )

    def _axes_at(self, spot: Floats) -> Axes | None:
        return next((axes for axes in self.figure.axes if axes.bbox.contains(*spot)), None)

    def _pixels(self, targets: Targets) -> Floats:
        axes: Any = targets.axes
        return axes.transData.transform(targets.xy)
