"""Open archives, refusing those that unpack to far more than their size."""

import gzip
import re
import tempfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from desktop_app.base import limits
from desktop_app.base.errors import InputError

# Small files can pack very well and do no harm.
_HARMLESS = 20_000_000
_MOST_MEMBERS = 10_000
_BLOCK_BYTES = 1 << 22
_NOT_ON_WINDOWS = re.compile(r'[:*?"<>|]')


@contextmanager
def opened_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            limits.check_count(
                len(members), _MOST_MEMBERS, f"{path.name}, files inside", "Unpack it."
            )
            # Python never reads more of a member than its stated size.
            _check_unpacked(path, sum(member.file_size for member in members))
            yield archive
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        NotImplementedError,
        RuntimeError,
        ValueError,
        OSError,
    ) as error:
        raise _damaged(path, error) from None


@contextmanager
def unpacked(path: Path) -> Iterator[dict[str, Path]]:
    """Give the files of a .zip, .kmz or .gz file by name, for as long as the block lasts."""
    # Windows will not delete a file that a reader has failed on, and that must not hide the error.
    with tempfile.TemporaryDirectory(prefix="stationplan-", ignore_cleanup_errors=True) as folder:
        if path.suffix.lower() == ".gz":
            inner = _unpack_gzip(path, Path(folder))
            yield {inner.name: inner}
        else:
            yield _unpack_zip(path, Path(folder))


def _unpack_gzip(path: Path, folder: Path) -> Path:
    target = folder / (path.stem.lstrip(".") or "table.csv")
    try:
        with gzip.open(path) as packed, target.open("wb") as file:
            while block := packed.read(_BLOCK_BYTES):
                _check_unpacked(path, file.tell() + len(block))
                file.write(block)
    except (OSError, EOFError, zlib.error) as error:
        raise _damaged(path, error) from None
    return target


def names_inside(path: Path) -> list[str]:
    with opened_zip(path) as archive:
        return [name for name in archive.namelist() if not PurePosixPath(name).name.startswith(".")]


def _unpack_zip(path: Path, folder: Path) -> dict[str, Path]:
    """A file goes by its bare name, unless one in another folder has that name too."""
    found: dict[PurePosixPath, Path] = {}
    folders: dict[PurePosixPath, Path] = {}
    with opened_zip(path) as archive:
        for member in archive.infolist():
            inside = PurePosixPath(_NOT_ON_WINDOWS.sub("_", member.filename.replace("\\", "/")))
            if inside.name and not member.is_dir() and not inside.name.startswith("."):
                # Folders are numbered, not named, so nothing lands outside.
                place = folders.setdefault(inside.parent, folder / str(len(folders)))
                place.mkdir(exist_ok=True)
                found[inside] = place / inside.name
                with archive.open(member) as packed, found[inside].open("wb") as file:
                    while block := packed.read(_BLOCK_BYTES):
                        file.write(block)
    uses = Counter(inside.name for inside in found)
    return {
        member.name if uses[member.name] == 1 else str(member): file
        for member, file in found.items()
    }


def _check_unpacked(path: Path, size: int) -> None:
    most = min(limits.UNPACKED_BYTES, max(_HARMLESS, limits.UNPACK_RATIO * path.stat().st_size))
    what = f"{path.name}, bytes when unpacked"
    limits.check_count(size, most, what, "Unpack it yourself, or save the table as CSV.")


def _damaged(path: Path, error: Exception) -> InputError:
    return InputError(f"{path.name} is damaged or locked with a password ({error}). Save it again.")
