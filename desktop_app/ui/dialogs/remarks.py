"""What an import has to say: its warnings, each with its remedies, apart from its notes."""

from collections.abc import Sequence
from html import escape

from PySide6.QtCore import QUrl, Signal
from PySide6.QtWidgets import QTabWidget, QTextBrowser

from desktop_app.base.words import without_flags
from desktop_app.exchange.noted import Remark


class Remarks(QTabWidget):
    """`answered` gives the choices that a remedy makes."""

    answered = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.warnings = QTextBrowser(openLinks=False)
        self.warnings.setAccessibleName("Warnings")
        self.notes = QTextBrowser(openLinks=False)
        self.notes.setAccessibleName("What the import will do")
        self.notes.setPlaceholderText("What is taken and what is skipped will show here.")
        self._remedies: list[dict[str, object]] = []
        for page in (self.warnings, self.notes):
            self.addTab(page, "")
            page.anchorClicked.connect(self._follow)
        self.show_remarks([], "")

    def show_remarks(self, remarks: Sequence[Remark], summary: str) -> None:
        self._remedies = []
        warnings = [remark for remark in remarks if remark.level == "warning"]
        notes = [remark for remark in remarks if remark.level == "note"]
        head = f"<p><b>{escape(summary)}</b></p>" if summary else ""
        self.warnings.setHtml(self._listed(warnings))
        self.notes.setHtml(head + self._listed(notes) if summary else "")
        self.setTabText(self.indexOf(self.warnings), f"Warnings ({len(warnings)})")
        self.setTabText(self.indexOf(self.notes), "Notes")
        self.setTabVisible(self.indexOf(self.warnings), bool(warnings))
        self.setCurrentWidget(self.warnings if warnings else self.notes)

    def _listed(self, remarks: Sequence[Remark]) -> str:
        items = []
        for remark in remarks:
            links = []
            for label, choices in remark.answers.items():
                links.append(f'<a href="{len(self._remedies)}">{escape(label)}</a>')
                self._remedies.append(choices)
            items.append(f"<li>{escape(without_flags(remark))} {' · '.join(links)}</li>")
        return f'<ul style="-qt-list-indent: 0; margin-left: 16px">{"".join(items)}</ul>'

    def _follow(self, link: QUrl) -> None:
        self.answered.emit(self._remedies[int(link.toString())])
