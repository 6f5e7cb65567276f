"""Light and dark. The system's own choice holds unless the user makes one."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from desktop_app.drawing.theme import DARK, LIGHT, Theme

THEMES = ("System", "Light", "Dark")

# Widgets choose a rule by their property `role`.
_RULES = """
[role="bar"] {{ background: {paper}; border-bottom: 1px solid {faint}; }}
[role="side"] {{ background: {paper}; }}
[role="float"] {{ background: {paper}; border: 1px solid {faint}; border-radius: 6px; }}
QLabel[role="muted"] {{ color: {muted}; }}
QSplitter::handle {{ background: {faint}; }}
QAbstractButton[role="step"] {{
    border: none; border-bottom: 3px solid transparent; background: transparent;
}}
QAbstractButton[role="step"]:checked {{ border-bottom-color: {good}; background: {tint}; }}
QAbstractButton[role="chip"] {{
    border: 1px solid transparent; border-radius: 5px; padding: 4px 9px; background: transparent;
    color: {ink};
}}
QAbstractButton[role="chip"]:checked {{ background: {tint}; border-color: {good}; }}
QAbstractButton[role="chip"]:disabled {{ color: {road}; }}
QAbstractButton[role="chip"]::menu-indicator {{ image: none; }}
QAbstractButton[role="card"] {{
    border: 1px solid {faint}; border-radius: 8px; background: {paper}; text-align: left;
}}
QAbstractButton[role="main"] {{
    border: 2px solid {button}; border-radius: 5px; padding: 4px 14px; background: {button};
    color: #ffffff; font-weight: bold;
}}
QAbstractButton[role="main"]:disabled {{ background: {road}; border-color: {road}; }}
QAbstractButton[role="main"]:focus {{ border-color: {ink}; }}
QAbstractButton[role="step"]:hover, QAbstractButton[role="chip"]:hover,
QAbstractButton[role="card"]:hover {{ background: {tint}; }}
QAbstractButton[role="step"]:focus {{ border-bottom-color: {ink}; }}
QAbstractButton[role="chip"]:focus, QAbstractButton[role="card"]:focus {{ border-color: {ink}; }}
QTreeWidget[role="side"] {{ border: none; }}
QTreeWidget[role="side"]::item:selected {{ background: {tint}; color: {ink}; }}
QTableView::item {{ padding: 0 5px; }}
QTextBrowser[role="side"] {{ border: none; }}
"""


def is_dark() -> bool:
    return QApplication.palette().window().color().lightness() < 128


def look() -> Theme:
    return DARK if is_dark() else LIGHT


def style_sheet() -> str:
    tint = "#263a4a" if is_dark() else "#e4f0f8"
    return _RULES.format(**vars(look()), tint=tint, button=LIGHT.good)


def apply_theme(name: str) -> None:
    scheme = {"Light": Qt.ColorScheme.Light, "Dark": Qt.ColorScheme.Dark}.get(
        name, Qt.ColorScheme.Unknown
    )
    QApplication.styleHints().setColorScheme(scheme)
    QApplication.setPalette(QPalette())
    # Some Linux desktops ignore the request.
    QApplication.setPalette(_palette(is_dark() if name == "System" else name == "Dark"))


def _palette(dark: bool) -> QPalette:
    theme = DARK if dark else LIGHT
    palette = QPalette(QColor("#3a4148" if dark else "#f3f4f5"), QColor(theme.paper))
    role = QPalette.ColorRole
    colors = {
        role.Base: "#2b3036" if dark else "#ffffff",
        role.AlternateBase: "#262a2f" if dark else "#f6f7f8",
        role.PlaceholderText: "#9aa3ab" if dark else "#6a747d",
        role.Highlight: "#2f7fb8",
        role.HighlightedText: "#ffffff",
        role.Link: "#56b4e9" if dark else "#0072b2",
    }
    for part in (role.Text, role.ButtonText, role.WindowText):
        palette.setColor(part, QColor(theme.ink))
        palette.setColor(QPalette.ColorGroup.Disabled, part, QColor("#808890"))
    for part, color in colors.items():
        palette.setColor(part, QColor(color))
    return palette
