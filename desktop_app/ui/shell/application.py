"""Set Qt up, and run the window."""

import logging
import signal
import sys
from contextlib import suppress
from pathlib import Path
from threading import Thread
from types import TracebackType

import matplotlib
from PySide6.QtCore import QEventLoop, QTimer, qInstallMessageHandler
from PySide6.QtGui import QFontDatabase, QIcon
from PySide6.QtWidgets import QApplication

from desktop_app.app.compiling import compile_gently, is_compiled
from desktop_app.app.session import read_file
from desktop_app.base.atomic import replacing
from desktop_app.base.errors import InputError, Stopped
from desktop_app.base.libraries import load_polars
from desktop_app.base.log import for_user
from desktop_app.engine.worker import Worker
from desktop_app.store.examples import asset
from desktop_app.ui.shell.window import MainWindow
from desktop_app.ui.widgets import asking


def prepare(app: QApplication) -> None:
    app.setApplicationName("Stationplan")
    # The one style that follows our own palette on every system.
    app.setStyle("Fusion")
    # The window asks for Python's lock many times in one click, so no wait for it may be long.
    sys.setswitchinterval(0.0005)
    app.setWindowIcon(QIcon(str(asset("icon.svg"))))
    # A bare machine has no font at all.
    for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"):
        QFontDatabase.addApplicationFont(
            str(Path(matplotlib.get_data_path(), "fonts", "ttf", name))
        )


def show_errors() -> None:
    """From now on, whatever a click or a key raises is shown, and the project stays open."""

    def show(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        asking.warn(QApplication.activeWindow(), str(for_user(error)))

    sys.excepthook = show


def run(project: Path | None, screenshot: Path | None) -> int:
    # Qt's own remarks are for its developers.
    qInstallMessageHandler(lambda kind, place, text: logging.getLogger("stationplan").info(text))
    app = QApplication(sys.argv[:1])
    prepare(app)
    window = MainWindow()
    if screenshot:
        return _photograph(window, project, screenshot)
    show_errors()
    # Python never sees Ctrl+C while Qt waits. Unsaved work is in the recovery file.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window.show()
    QTimer.singleShot(0, load_polars)
    QTimer.singleShot(0, lambda: window.files.start_with(project))
    compiler = Worker()
    if not is_compiled():
        QTimer.singleShot(0, Thread(target=_compile, args=(compiler,), daemon=True).start)
    try:
        return app.exec()
    finally:
        compiler.close()


def _compile(worker: Worker) -> None:
    """If it fails or is cut short, each loop is still compiled when it is first needed."""
    with suppress(InputError, Stopped):
        worker.call(compile_gently)
    worker.close()


def _photograph(window: MainWindow, project: Path | None, path: Path) -> int:
    if path.suffix.lower() != ".png":
        raise InputError(f"{path.name}: end the picture's name with .png.")
    window.resize(1366, 768)
    window.show()
    load_polars()
    try:
        if project:
            window.document.load(*read_file(project))
            window.commands.scenarios.solve_all()
        while window.busy:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        for _ in range(5):
            QApplication.processEvents()
        with replacing(path) as draft:
            if not window.grab().save(str(draft)):
                raise OSError(0, "The folder is missing or read-only")
    finally:
        window.shut_down()
    results = [scenario.result for scenario in window.session.project.scenarios]
    return 0 if all(result and result.has_plan for result in results) else 1
