"""Start the window, or say what the machine lacks for it."""

import ctypes
import os
import sys
from pathlib import Path

from desktop_app.base.errors import InputError

# Debian's and Ubuntu's package for each library that Qt loads.
LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
}
X11_LIBRARIES = {
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
_NO_DISPLAY = (
    "Start Stationplan from a desktop session, or log in with ssh -X. To run it unseen: "
    "QT_QPA_PLATFORM=offscreen stationplan PROJECT --screenshot FILE.png. The other commands need "
    "no display."
)


def launch(project: Path | None, screenshot: Path | None) -> int:
    if sys.platform == "linux":
        if screenshot and not any(
            map(os.environ.get, ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"))
        ):
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        check_linux()
    from desktop_app.ui.shell.application import run

    return run(project, screenshot)


def tell_without_console(message: str) -> None:
    """Qt may be what failed, so on Windows this uses the system's own box."""
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, message, "Stationplan", 0)
    else:
        print(message, file=sys.stderr)


def missing_packages(libraries: dict[str, str]) -> list[str]:
    missing = []
    for library, package in libraries.items():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(package)
    return missing


def check_linux() -> None:
    """Qt aborts the whole process over these, with a message that blames something else."""
    platform = os.environ.get("QT_QPA_PLATFORM") or (
        "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    )
    if missing := missing_packages(LIBRARIES | (X11_LIBRARIES if platform == "xcb" else {})):
        no_display = platform == "xcb" and not os.environ.get("DISPLAY")
        also = f" There is also no display. {_NO_DISPLAY}" if no_display else ""
        raise InputError(
            "The window needs system libraries that are missing. On Debian or Ubuntu, run: "
            f"sudo apt-get install {' '.join(missing)}\n{also}".strip()
        )
    if platform == "xcb" and not _x11_answers():
        raise InputError(f"There is no display to open the window on. {_NO_DISPLAY}")


def _x11_answers() -> bool:
    if not os.environ.get("DISPLAY"):
        return False
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    return not failed
