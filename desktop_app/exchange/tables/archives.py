"""Open archives, refusing those that unpack to far more than their size."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from desktop_app.base import limits
from desktop_app.base.errors import InputError

# Small files can pack very well and do no harm.
_HARMLESS = 20_000_000
_MOST_MEMBERS = 10_000
_BLOCK_BYTES = 1 << 22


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


def unpack(path: Path, folder: Path) -> list[Path]:
    """Unpack a .zip, .kmz or .gz file into `folder`, and return what it held."""
    if path.suffix.lower() == ".gz":
        return [_unpack_gzip(path, folder)]
    return _unpack_zip(path, folder)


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


def _unpack_zip(path: Path, folder: Path) -> list[Path]:
    found = []
    with opened_zip(path) as archive:
        for member in archive.infolist():
            # Only the last part of a name is used, so nothing lands outside the folder.
            name = PurePosixPath(member.filename.replace("\\", "/").replace(":", "_")).name
            if name and not member.is_dir() and not name.startswith("."):
                with archive.open(member) as packed, (folder / name).open("wb") as file:
                    while block := packed.read(_BLOCK_BYTES):
                        file.write(block)
                found.append(folder / name)
    return found


def _check_unpacked(path: Path, size: int) -> None:
    most = min(limits.UNPACKED_BYTES, max(_HARMLESS, limits.UNPACK_RATIO * path.stat().st_size))
    what = f"{path.name}, bytes when unpacked"
    limits.check_count(size, most, what, "Unpack it yourself, or save the table as CSV.")


def _damaged(path: Path, error: Exception) -> InputError:
    return InputError(f"{path.name} is damaged or locked with a password ({error}). Save it again.")
