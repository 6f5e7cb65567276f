"""Formatted text that is as tall as it needs, with links that the keyboard reaches."""

from collections.abc import Callable
from html import escape

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtWidgets import QTextBrowser


class Prose(QTextBrowser):
    """Build its HTML with `link`, and hand it to `show_html`."""

    _html = ""

    def __init__(self, name: str) -> None:
        super().__init__(openLinks=False)
        self.setProperty("role", "side")
        self.setAccessibleName(name)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.links: dict[str, Callable[[], object]] = {}
        self._coming: dict[str, Callable[[], object]] = {}
        self.document().setDocumentMargin(6)
        self.document().documentLayout().documentSizeChanged.connect(self._fit)
        self.anchorClicked.connect(self._follow)

    def link(self, words: str, act: Callable[[], object]) -> str:
        key = f"link{len(self._coming)}"
        self._coming[key] = act
        return f'<a href="{key}">{escape(words)}</a>'

    def show_html(self, html: str) -> None:
        self.links = self._coming
        self._coming = {}
        self._html = html
        self.setHtml(html)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        # Links take their colour when the text is set.
        if event.type() == QEvent.Type.PaletteChange and self._html:
            self.setHtml(self._html)

    def _fit(self) -> None:
        self.setFixedHeight(round(self.document().size().height()) + 2)

    def _follow(self, link: QUrl) -> None:
        self.links[link.toString()]()
