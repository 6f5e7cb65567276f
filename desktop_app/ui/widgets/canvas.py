"""A view on screen, with hover, selection and dragging, by mouse or keyboard."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import (
    QAccessible,
    QAccessibleAnnouncementEvent,
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)

from desktop_app.drawing.basemap import MapFacts
from desktop_app.drawing.frame import Targets
from desktop_app.sdk.plugin_api import Target
from desktop_app.ui.widgets.map_controls import Floating, HoverCard, LayerList
from desktop_app.ui.widgets.picture_view import PictureView
from solvers.arrays import Floats

# What a click means where several things lie under it.
_STATIONS = ("center", "site", "point")
_CLICKABLE = (*_STATIONS, "ring")
_PRIORITY = (*_CLICKABLE, "zone", "")
_REACH = 11
_MOST_MARKS = 2000
_ARROWS = {
    Qt.Key.Key_Left: (40, 0),
    Qt.Key.Key_Right: (-40, 0),
    Qt.Key.Key_Up: (0, -40),
    Qt.Key.Key_Down: (0, 40),
}
_ZOOMS = {"+": 0.8, "=": 0.8, "-": 1.25}
_PAGES = {Qt.Key.Key_PageDown: 1, Qt.Key.Key_PageUp: -1}
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


@dataclass(frozen=True)
class Hit:
    targets: Targets
    index: int

    @property
    def target(self) -> Target:
        find = self.targets
        at = None if find.at is None else float(find.at[self.index])
        return Target(find.kind, find.ids[self.index] if find.ids else "", at)

    @property
    def text(self) -> str:
        return self.targets.describe(self.index)

    @property
    def is_placed(self) -> bool:
        return bool(np.isfinite(self.targets.xy[self.index]).all())


class _Press(NamedTuple):
    """`frame` is the place of the axes under it, which outlasts a new drawing of them."""

    pixel: Floats
    hit: Hit | None
    frame: int | None


class Canvas(PictureView):
    """`picked` gives a Hit, and `acted` a Target with its menu's place, or None after a drag."""

    picked = Signal(object)
    acted = Signal(object, object)
    placed = Signal(float, float)
    cancelled = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.placing = False
        # The corners of a shape that is being drawn, in the area's coordinates.
        self.sketch: list[tuple[float, float]] = []
        # While placing: what to say of the spot under the pointer.
        self.describe_spot: Callable[[float, float], str] = lambda x, y: ""
        self.selection: tuple[str, set[str]] = ("", set())
        self._press: _Press | None = None
        self._dragged: Hit | None = None
        self._moved = False
        self._step = -1
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Picture")
        self.setAccessibleDescription(
            "Arrows pan. Plus and minus zoom, and 0 fits. Page Down steps through the sites, and "
            "Enter acts on one."
        )
        self._add_controls()

    @property
    def map_facts(self) -> MapFacts | None:
        return next(filter(None, map(_facts, self.figure.axes)), None)

    @property
    def is_map(self) -> bool:
        return self.map_facts is not None

    @property
    def reach_km(self) -> float:
        """How far on the ground a click on this map may be from what it means."""
        axes = self.figure.axes[0]
        return float(_REACH * self.devicePixelRatioF() * np.ptp(axes.get_xlim()) / axes.bbox.width)

    def ends_sketch(self, x: float, y: float) -> bool:
        """Return whether a point lies on the sketch's first or last corner."""
        if not self.sketch:
            return False
        point, *ends = self._spots([(x, y), self.sketch[0], self.sketch[-1]])
        return any((end - point).manhattanLength() <= _REACH for end in ends)

    def _spots(self, points: list[tuple[float, float]]) -> list[QPointF]:
        facts = self.map_facts
        assert facts is not None and facts.axes is not None
        pixels = facts.axes.transData.transform(facts.projection.flatten(np.array(points)))
        return [self.point_at(pixel) for pixel in pixels]

    def switch_on(self, layer: str) -> None:
        self.show_layers(replace(self.maps, switched={**self.maps.switched, layer: True}))

    def select(self, kind: str, ids: set[str]) -> None:
        self.selection = kind, ids
        self.update()

    def targets(self, kind: str) -> list[Targets]:
        artists = [artist for axes in self.figure.axes for artist in axes.artists]
        found = [artist for artist in artists if isinstance(artist, Targets)]
        return [group for group in found if group.kind == kind and len(group.xy)]

    def spot_of(self, hit: Hit) -> QPoint:
        return self.point_at(_pixels(hit.targets, hit.targets.xy[hit.index])).toPoint()

    def hit_at(
        self, pixel: Floats, kinds: tuple[str, ...] = (), reach: float = _REACH
    ) -> Hit | None:
        artists = [artist for axes in self.figure.axes for artist in axes.artists]
        drawn = [artist.kind for artist in artists if isinstance(artist, Targets)]
        for kind in kinds or dict.fromkeys([*_PRIORITY, *drawn]):
            best = None
            # A zone is a whole outline, so its point can be some way off.
            least = (1 if kind in _CLICKABLE else 4) * reach * self.devicePixelRatioF()
            for group in self.targets(kind):
                if group.axes is not self._axes_at(pixel) and kind != "point":
                    continue
                if (inside := group.holding(pixel)) is not None:
                    return Hit(group, inside)
                apart = np.nan_to_num(np.hypot(*(_pixels(group, group.xy) - pixel).T), nan=np.inf)
                if self._dragged_from is None:
                    apart[list(group.unseen)] = np.inf
                if apart.min() <= least:
                    best = Hit(group, int(apart.argmin()))
                    least = apart.min()
            if best:
                return best
        return None

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.place_controls()

    def leaveEvent(self, event: QEvent) -> None:
        self.card.hide()

    def place_controls(self) -> None:
        for widget in (self.tools, self._zooms, self.layer_list):
            widget.adjustSize()
        right = self.width() - 10
        self.tools.move(right - self.tools.width(), 10)
        self.layer_list.move(right - self.layer_list.width(), self.tools.geometry().bottom() + 6)
        self.layer_list.raise_()
        self._zooms.move(right - self._zooms.width(), self.height() - self._zooms.height() - 10)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        marks = self._selected()[:_MOST_MARKS]
        if self._dragged:
            marks.append(self._dragged)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(self.theme.ink), 1.2))
            if source := self._dragged_from:
                for at in source.targets.unseen:
                    painter.drawEllipse(QPointF(self.spot_of(Hit(source.targets, at))), 3, 3)
            if self.sketch and self.is_map:
                corners = self._spots(self.sketch)
                painter.drawPolyline(corners)
                for corner in corners:
                    painter.drawEllipse(corner, 4, 4)
            if self.placing and self.hasFocus() and not self.underMouse():
                # Enter acts here.
                x, y = self.width() // 2, self.height() // 2
                painter.drawLine(x - 12, y, x + 12, y)
                painter.drawLine(x, y - 12, x, y + 12)
            for spot in (self.spot_of(hit) for hit in marks if hit.is_placed):
                for color, wide in ((self.theme.paper, 5), (self.theme.ink, 2)):
                    painter.setPen(QPen(QColor(color), wide))
                    painter.drawEllipse(QPointF(spot), 13, 13)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        pixel = self.pixel_at(event.position())
        axes = self._axes_at(pixel)
        frame = None if axes is None else self.figure.axes.index(axes)
        self._press = _Press(pixel, self.hit_at(pixel), frame)
        self._moved = False
        self.card.hide()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = self.pixel_at(event.position())
        press = self._press
        if press is None:
            self._hover(pixel, event.position().toPoint())
            return
        self._moved |= bool(np.hypot(*(pixel - press.pixel)) > 4)
        if self._moved and press.hit and press.hit.targets.kind == "center":
            self._dragged = self.hit_at(pixel, ("ring",), 80)
            self.update()
        elif self._moved and press.hit and press.hit.index in press.hit.targets.movable:
            self._dragged = self.hit_at(pixel, (press.hit.targets.kind,), 40)
            self.update()
        elif self._moved and press.frame is not None and press.frame < len(self.figure.axes):
            self.move_axes(self.figure.axes[press.frame], pixel - press.pixel, 1, pixel)
            self._press = press._replace(pixel=pixel)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        press = self._press
        dragged = self._dragged
        self._press = None
        self._dragged = None
        if press is None:
            return
        if dragged and press.hit:
            self.acted.emit(replace(dragged.target, dragged=press.hit.target.id), None)
        elif self.placing and not self._moved:
            self._place(press.pixel)
        elif not self._moved:
            self._choose(press.hit, act=True)

    def wheelEvent(self, event: QWheelEvent) -> None:
        pixel = self.pixel_at(event.position())
        self.card.hide()
        if axes := self._axes_at(pixel):
            self.move_axes(axes, np.zeros(2), 0.998 ** event.angleDelta().y(), pixel)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        stations = [
            Hit(group, at)
            for kind in _STATIONS
            for group in self.targets(kind)
            for at in range(len(group.xy))
            if at not in group.unseen
        ]
        self.card.hide()
        if key in _ARROWS:
            self.zoom(1, _ARROWS[key])
        elif event.text() in _ZOOMS:
            self.zoom(_ZOOMS[event.text()])
        elif event.text() == "0":
            self.fit()
        elif key in _PAGES and stations:
            self._step = (self._step + _PAGES[key]) % len(stations)
            hit = stations[self._step]
            self._choose(hit, act=False)
            if hit.is_placed:
                self.card.show_at(hit.text, self.spot_of(hit))
            QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(self, hit.text))
        elif key == Qt.Key.Key_Escape and self.placing:
            self.cancelled.emit()
            event.ignore()
        elif key in _ENTER and self.placing and self.is_map:
            self._place(self.figure.axes[0].bbox.get_points().mean(axis=0))
        elif key in (*_ENTER, Qt.Key.Key_Menu) and stations:
            chosen = [hit for hit in self._selected() if hit.targets.kind in _STATIONS]
            self._choose(chosen[0] if chosen else None, act=True)
        else:
            event.ignore()

    def _selected(self) -> list[Hit]:
        kind, ids = self.selection
        targets = self.targets(kind) if ids else []
        return [
            Hit(target, at)
            for target in targets
            for at, name in enumerate(target.ids)
            if name in ids
        ]

    @property
    def _dragged_from(self) -> Hit | None:
        hit = self._press.hit if self._press and self._moved else None
        return hit if hit and hit.index in hit.targets.movable else None

    def _add_controls(self) -> None:
        self.card = HoverCard(self)
        self.tools = Floating(self, across=True)
        self.layers_button = self.tools.add_button("layers", "Layers", worded=True)
        self.layers_button.setCheckable(True)
        self.layer_list = LayerList(self)
        self._zooms = Floating(self)
        self._zooms.add_button("plus", "Zoom in").clicked.connect(lambda: self.zoom(0.6))
        self._zooms.add_button("minus", "Zoom out").clicked.connect(lambda: self.zoom(1 / 0.6))
        self._zooms.add_button("maximize", "See everything").clicked.connect(self.fit)
        self.layers_button.toggled.connect(self._show_controls)
        self.layer_list.changed.connect(self.show_layers)
        self.layer_list.dismissed.connect(self.layers_button.click)
        self.layer_list.dismissed.connect(self.setFocus)
        self.drawn.connect(self._show_controls)
        self._show_controls()

    def _show_controls(self) -> None:
        facts = self.map_facts if self.maps.fills else None
        self.tools.setVisible(facts is not None)
        self._zooms.setVisible(facts is not None)
        self.layer_list.setVisible(facts is not None and self.layers_button.isChecked())
        self.setAccessibleName("Map" if facts else "Picture")
        if facts and facts.offer.options is self.maps:
            self.layer_list.show_layers(facts.offer.layers, self.maps)
        self.place_controls()

    def _hover(self, pixel: Floats, spot: QPoint) -> None:
        hit = None if self.placing else self.hit_at(pixel)
        text = hit.text if hit else ""
        if self.placing and (point := self._point_at(pixel)) is not None:
            text = self.describe_spot(*point.tolist())
        self.card.show_at(text, spot)
        if self.placing:
            self.setCursor(Qt.CursorShape.CrossCursor)
        elif hit and hit.targets.kind in _CLICKABLE:
            self.setCursor(Qt.CursorShape.PointingHandCursor)
        else:
            self.setCursor(Qt.CursorShape.ArrowCursor)

    def _choose(self, hit: Hit | None, act: bool) -> None:
        self.picked.emit(hit)
        if hit and act and hit.targets.kind and hit.is_placed:
            self.acted.emit(hit.target, self.mapToGlobal(self.spot_of(hit)))

    def _place(self, pixel: Floats) -> None:
        if (point := self._point_at(pixel)) is not None:
            self.placed.emit(*point.tolist())

    def _point_at(self, pixel: Floats) -> Floats | None:
        """Return a pixel of a map in the area's coordinates."""
        axes = self._axes_at(pixel)
        if axes is None or (facts := _facts(axes)) is None:
            return None
        return facts.projection.restore(axes.transData.inverted().transform([pixel]))[0]

    def _axes_at(self, pixel: Floats) -> Axes | None:
        return next((axes for axes in self.figure.axes if axes.bbox.contains(*pixel)), None)


def _facts(axes: Axes) -> MapFacts | None:
    return next((artist for artist in axes.artists if isinstance(artist, MapFacts)), None)


def _pixels(targets: Targets, points: Floats) -> Floats:
    assert targets.axes is not None
    return targets.axes.transData.transform(points)
