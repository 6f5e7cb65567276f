"""Light and dark. The system's own choice holds unless the user makes one."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

THEMES = ("System", "Light", "Dark")


def is_dark() -> bool:
    return QApplication.palette().window().color().lightness() < 128


def apply_theme(name: str) -> None:
    scheme = {"Light": Qt.ColorScheme.Light, "Dark": Qt.ColorScheme.Dark}.get(
        name, Qt.ColorScheme.Unknown
    )
    QApplication.styleHints().setColorScheme(scheme)
    QApplication.setPalette(QPalette())
    # Some Linux desktops ignore the request.
    if name != "System" and is_dark() != (name == "Dark"):
        QApplication.setPalette(_palette(name == "Dark"))


def _palette(dark: bool) -> QPalette:
    button, window = ("#454c53", "#24282c") if dark else ("#efefef", "#efefef")
    palette = QPalette(QColor(button), QColor(window))
    role = QPalette.ColorRole
    colors = {
        role.Base: "#373d43" if dark else "#ffffff",
        role.AlternateBase: "#30353b" if dark else "#f5f5f5",
        role.PlaceholderText: "#9aa3ab" if dark else "#6a747d",
        role.Highlight: "#2f7fb8",
        role.HighlightedText: "#ffffff",
        role.Link: "#56b4e9" if dark else "#0072b2",
    }
    for part, color in colors.items():
        palette.setColor(part, QColor(color))
    for part in (role.Text, role.ButtonText, role.WindowText):
        palette.setColor(QPalette.ColorGroup.Disabled, part, QColor("#808890"))
    return palette
