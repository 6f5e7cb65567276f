"""Three large figures, each with its change."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

from desktop_app.model.service import Measure
from desktop_app.sdk.blocks import Headlines
from desktop_app.ui.widgets.looks import is_dark, look

_MARGIN = 6
_WRAPPED = Qt.TextFlag.TextWordWrap.value | Qt.AlignmentFlag.AlignTop.value
# Darker than the maps' green and orange, so that small text can be read on white.
_VERDICTS = {1: ("#00734f", "#4fd6ac"), -1: ("#b34700", "#f59a5b")}


class HeadlineFigures(QLabel):
    """Its text is what a screen reader says."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.headlines: Headlines | None = None
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.hide()

    def show_headlines(self, headlines: Headlines | None) -> None:
        self.headlines = headlines
        self.setVisible(bool(headlines and headlines.figures))
        if headlines:
            each = (
                f"{figure.text} {figure.label} {self._change(figure)}".strip()
                for figure in headlines.figures
            )
            self.setText(f"{'; '.join(each)}. {headlines.note}")
        self.updateGeometry()
        self.update()

    def sizeHint(self) -> QSize:
        line = self.fontMetrics().lineSpacing()
        if self.headlines is None:
            return QSize()
        notes = 1 + (len(self.headlines.note) > 52)
        return QSize(
            300, round(line * (2.6 + self._label_lines + 1.2 * bool(self.headlines.before) + notes))
        )

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        headlines = self.headlines
        if not (headlines and headlines.figures):
            return
        theme = look()
        line = self.fontMetrics().lineSpacing()
        wide = (self.width() - 2 * _MARGIN) / len(headlines.figures)
        large = self._font([figure.text for figure in headlines.figures], 2.2, wide - 10)
        bold = self._font([self._change(figure) for figure in headlines.figures], 1.05, wide - 6)
        small = self.font()
        small.setPointSizeF(small.pointSizeF() - 0.5)
        with QPainter(self) as painter:

            def write(text: str, font: QFont, color: str, box: QRectF) -> None:
                painter.setFont(font)
                painter.setPen(QColor(color))
                painter.drawText(box, _WRAPPED, text)

            y = line * (2.3 + 1.2 * bool(headlines.before))
            for at, figure in enumerate(headlines.figures):
                x = _MARGIN + at * wide
                write(figure.text, large, theme.ink, QRectF(x, 0, wide, 2.4 * line))
                colors = _VERDICTS.get(headlines.verdict(figure), (theme.muted, theme.muted))
                write(
                    self._change(figure),
                    bold,
                    colors[is_dark()],
                    QRectF(x, 2.25 * line, wide, 1.3 * line),
                )
                write(
                    figure.label,
                    small,
                    theme.ink,
                    QRectF(x, y, wide - 6, (self._label_lines + 0.1) * line),
                )
            foot = QRectF(
                _MARGIN, y + (self._label_lines + 0.2) * line, self.width() - 2 * _MARGIN, 2 * line
            )
            write(headlines.note, small, theme.muted, foot)

    @property
    def _label_lines(self) -> int:
        figures = self.headlines.figures if self.headlines else ()
        return 2 + any(len(figure.label) > 24 for figure in figures)

    def _change(self, figure: Measure) -> str:
        was = self.headlines and self.headlines.earlier(figure)
        return figure.change_from(was) if was else ""

    def _font(self, texts: list[str], scale: float, room: float) -> QFont:
        """Return a bold font this much larger, or as large as lets every text fit."""
        font = self.font()
        font.setBold(True)
        font.setPointSizeF(font.pointSizeF() * scale)
        widest = max(map(QFontMetricsF(font).horizontalAdvance, texts))
        font.setPointSizeF(font.pointSizeF() * min(1, max(room, 20) / max(widest, 1)))
        return font
