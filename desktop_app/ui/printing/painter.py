"""Draw a Matplotlib figure with a QPainter, as vectors. Qt's SVG renderer would ignore clipping."""

from typing import Any

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen

from desktop_app.drawing.theme import themed

_CAPS = {
    "butt": Qt.PenCapStyle.FlatCap,
    "round": Qt.PenCapStyle.RoundCap,
    "projecting": Qt.PenCapStyle.SquareCap,
}
_TILE = 72


def paint_figure(painter: QPainter, figure: Figure, room: QRectF) -> None:
    """Fit a figure of 72 dots an inch into `room`."""
    wide, high = figure.bbox.size
    scale = min(room.width() / wide, room.height() / high)
    painter.save()
    painter.translate(room.center().x() - scale * wide / 2, room.center().y() + scale * high / 2)
    painter.scale(scale, -scale)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    with themed():
        figure.draw(_Renderer(painter, wide, high))
    painter.restore()


class _Renderer(RendererBase):
    def __init__(self, painter: QPainter, wide: float, high: float) -> None:
        super().__init__()
        self._painter = painter
        self._size = (wide, high)

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._size

    def draw_path(self, gc: Any, path: Path, transform: Any, rgbFace: Any = None) -> None:
        painter = self._painter
        shape = _shape(path, transform)
        painter.save()
        if (box := gc.get_clip_rectangle()) is not None:
            painter.setClipRect(QRectF(*box.bounds))
        if (clip := gc.get_clip_path())[0] is not None:
            painter.setClipPath(
                _shape(*clip),
                Qt.ClipOperation.IntersectClip if box else Qt.ClipOperation.ReplaceClip,
            )
        if rgbFace is not None:
            alpha = gc.get_alpha() if gc.get_forced_alpha() or len(rgbFace) == 3 else rgbFace[3]
            painter.fillPath(shape, QColor.fromRgbF(*to_rgba(rgbFace, alpha)))
        if gc.get_hatch():
            self._hatch(gc, shape)
        if (width := gc.get_linewidth()) > 0:
            pen = QPen(
                QColor.fromRgbF(*gc.get_rgb()),
                width,
                c=_CAPS[gc.get_capstyle()],
                j=Qt.PenJoinStyle.RoundJoin,
            )
            if (dashes := gc.get_dashes()[1]) is not None:
                pen.setDashPattern([dash / width for dash in dashes])
            painter.strokePath(shape, pen)
        painter.restore()

    def draw_image(self, gc: Any, x: float, y: float, im: Any, transform: Any = None) -> None:
        pixels = np.ascontiguousarray(im)
        image = QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888)
        self._painter.drawImage(QPointF(x, y), image)

    def _hatch(self, gc: Any, shape: QPainterPath) -> None:
        painter = self._painter
        color = QColor.fromRgbF(*gc.get_hatch_color())
        tile = _shape(gc.get_hatch_path(), Affine2D().scale(_TILE))
        box = shape.boundingRect().intersected(QRectF(0, 0, *self._size))
        painter.save()
        painter.setClipPath(
            shape,
            Qt.ClipOperation.IntersectClip
            if painter.hasClipping()
            else Qt.ClipOperation.ReplaceClip,
        )
        painter.setPen(QPen(color, gc.get_hatch_linewidth()))
        painter.setBrush(color)
        for x in range(int(box.left() // _TILE) * _TILE, int(box.right()) + 1, _TILE):
            for y in range(int(box.top() // _TILE) * _TILE, int(box.bottom()) + 1, _TILE):
                painter.drawPath(tile.translated(x, y))
        painter.restore()


def _shape(path: Path, transform: Any) -> QPainterPath:
    shape = QPainterPath()
    shape.setFillRule(Qt.FillRule.WindingFill)
    steps: dict[Any, Any] = {
        Path.MOVETO: shape.moveTo,
        Path.LINETO: shape.lineTo,
        Path.CURVE3: shape.quadTo,
        Path.CURVE4: shape.cubicTo,
    }
    for points, code in path.iter_segments(transform):
        shape.closeSubpath() if code == Path.CLOSEPOLY else steps[code](*points)
    return shape
