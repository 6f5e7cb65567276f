"""Where unexpected errors are written down."""

import errno
import logging
import os
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from platformdirs import user_data_path

from desktop_app.base.errors import InputError


def home() -> Path:
    """Return the folder for settings, recovery files and the log."""
    return Path(os.environ.get("STATIONPLAN_HOME") or user_data_path("Stationplan", False))


def log_path() -> Path:
    return home() / "stationplan.log"


class _SharedLog(RotatingFileHandler):
    """The window and its workers write to one file. Windows cannot rotate it while it is open."""

    def emit(self, record: logging.LogRecord) -> None:
        super().emit(record)
        self.close()


def start_log() -> None:
    log = logging.getLogger("stationplan")
    log.propagate = False
    log.handlers = [logging.NullHandler()]
    # A home that cannot be written must not stop the work.
    with suppress(OSError):
        home().mkdir(parents=True, exist_ok=True)
        handler = _SharedLog(log_path(), "a", 1_000_000, 1, "utf-8", delay=True)
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        log.addHandler(handler)
        logging.raiseExceptions = False


def for_user(error: BaseException) -> InputError:
    """Return the error as the user is told of it. One that nothing foresaw is logged first."""
    if isinstance(error, InputError):
        return error
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return InputError("There is no room on the disk. Nothing was changed. Free some space.")
    logging.getLogger("stationplan").error("Unexpected error", exc_info=error)
    return InputError(
        f"Something went wrong ({type(error).__name__}: {error}). Your project is unchanged. "
        f"The details are in {log_path()}; please send them with a report."
    )
