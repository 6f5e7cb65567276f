"""The one way to write a file: whole or not at all, and never over another writer's work."""

import os
import shutil
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from desktop_app.base.errors import ChangedOnDisk, InputError

_DRAFT = ".draft-"
# No write takes this long, so an older draft was left by a crash.
_ABANDONED_SECONDS = 3600


class Version(NamedTuple):
    """Tells one state of a file from the next."""

    modified: int
    size: int
    inode: int


MISSING = Version(0, -1, 0)


def version_of(path: Path) -> Version:
    try:
        found = path.stat()
    except OSError:
        return MISSING
    return Version(found.st_mtime_ns, found.st_size, found.st_ino)


@contextmanager
def replacing(path: Path, seen: Version | None = None, mode: int = 0o666) -> Iterator[Path]:
    """Give a draft to write beside `path`, and swap it in only once it is on the disk.

    Raise ChangedOnDisk if the file is no longer the version `seen`, which by default is the one
    that was there when the writing began. A new file gets at most the permissions of `mode`.
    """
    with replacing_all([path], None if seen is None else [seen], mode) as (draft,):
        yield draft


@contextmanager
def replacing_all(
    paths: Sequence[Path], seen: Sequence[Version] | None = None, mode: int = 0o666
) -> Iterator[list[Path]]:
    """Replace all these files, or none of them."""
    # Writing through a link keeps the link.
    targets = [Path(os.path.realpath(path)) for path in paths]
    drafts = [_draft_beside(target) for target in targets]
    versions = seen or [version_of(target) for target in targets]
    try:
        for path, target, draft in zip(paths, targets, drafts):
            with _blamed_on(path):
                _check_writable(target)
                # Nobody may read the draft who may not read the file.
                draft.touch(target.stat().st_mode & 0o777 if target.exists() else mode)
        _clear_abandoned_drafts(targets[0].parent)
        with _blamed_on(paths[0]):
            yield drafts
        for path, target, draft in zip(paths, targets, drafts):
            with _blamed_on(path):
                _flush(draft, target)
        for path, target, version in zip(paths, targets, versions):
            if version_of(target) not in (version, MISSING):
                raise ChangedOnDisk(path)
        _swap_all(paths, targets, drafts)
    finally:
        for draft in drafts:
            with suppress(OSError):
                draft.unlink()


@contextmanager
def _blamed_on(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Free some space, or choose another folder."
        if isinstance(error, PermissionError):
            remedy = "If it is open in Excel or another program, close it. Or save it elsewhere."
        reason = str(error.strerror or error).rstrip(".")
        raise InputError(
            f"{path} could not be written: {reason}. Nothing was changed. {remedy}"
        ) from None


def _draft_beside(target: Path) -> Path:
    return target.with_name(f"{_DRAFT}{uuid.uuid4().hex[:12]}{target.suffix}")


def _check_writable(target: Path) -> None:
    if target.is_dir():
        raise IsADirectoryError(0, "It is a folder")
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(0, "It is read-only")


def _clear_abandoned_drafts(folder: Path) -> None:
    for draft in folder.glob(f"{_DRAFT}{'[0-9a-f]' * 12}*"):
        with suppress(OSError):
            if draft.stat().st_mtime < time.time() - _ABANDONED_SECONDS:
                draft.unlink()


def _flush(draft: Path, target: Path) -> None:
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    with suppress(OSError):
        shutil.copymode(target, draft)


def _swap_all(paths: Sequence[Path], targets: list[Path], drafts: list[Path]) -> None:
    """Put the files that were swapped back, if a later one cannot be."""
    earlier = {target: _draft_beside(target) for target in targets[:-1] if target.exists()}
    swapped: list[Path] = []
    try:
        for path, target, draft in zip(paths, targets, drafts):
            with _blamed_on(path):
                if target in earlier:
                    earlier[target].touch(0o600)
                    shutil.copy(target, earlier[target])
                _swap(draft, target)
            swapped.append(target)
    except InputError:
        for target in swapped:
            if target in earlier:
                _swap(earlier[target], target)
            else:
                target.unlink()
        raise
    finally:
        for copy in earlier.values():
            with suppress(OSError):
                copy.unlink()


def _swap(draft: Path, target: Path) -> None:
    # On Windows a virus scanner or an indexer may hold either file for a moment.
    for pause in (0.05, 0.2, 0.5):
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(pause)
    draft.replace(target)
