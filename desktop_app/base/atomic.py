"""Replace a file whole or not at all."""

import os
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from desktop_app.base.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft to write beside `path`, and swap it in only once it is on the disk."""
    # Writing through a link keeps the link.
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".draft-{uuid.uuid4().hex[:12]}{target.suffix}")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(0, "It is read-only")
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        _swap(draft, target)
    except OSError as error:
        raise InputError(
            f"{path} could not be written: {error.strerror or error}. Nothing was changed. "
            "Free some space, close any program that has it open, or choose another folder."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _swap(draft: Path, target: Path) -> None:
    # On Windows a virus scanner or an indexer may hold either file for a moment.
    for pause in (0.05, 0.2, 0.5):
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(pause)
    draft.replace(target)
