"""Read files inside archives where they lie, so that no copy of a log is ever left on the disk."""

import gzip
import io
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Literal, cast

from desktop_app.base import limits
from desktop_app.base.errors import InputError

_MOST_MEMBERS = 10_000
_BLOCK_BYTES = 1 << 22
_DAMAGE = zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError


@dataclass(frozen=True)
class Member:
    """A file in an archive, with what readers use of a Path. In a .gz file it has no `entry`."""

    archive: Path
    entry: str | None
    place: PurePosixPath

    @property
    def name(self) -> str:
        return self.place.name

    @property
    def suffix(self) -> str:
        return self.place.suffix

    def open(self, mode: Literal["rb"]) -> IO[bytes]:
        if self.entry is None:
            return cast("IO[bytes]", gzip.open(self.archive))
        with zipfile.ZipFile(self.archive) as archive:
            # Its own `readline` is slow.
            return io.BufferedReader(cast("io.RawIOBase", archive.open(self.entry)))

    def read_bytes(self) -> bytes:
        with self.open("rb") as file:
            return file.read()


File = Path | Member


@contextmanager
def opened_zip(path: File) -> Iterator[zipfile.ZipFile]:
    try:
        with path.open("rb") as file, zipfile.ZipFile(file) as archive:
            entries = archive.infolist()
            limits.check_count(
                len(entries), _MOST_MEMBERS, f"{path.name}, files inside", "Unpack it."
            )
            # Python never reads more of a member than its stated size.
            _check_unpacked(path, sum(entry.file_size for entry in entries))
            yield archive
    except _DAMAGE as error:
        raise _damaged(path, error) from None


def is_zip(path: File) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"PK"


def names_inside(path: File) -> list[str]:
    with opened_zip(path) as archive:
        return [name for name in archive.namelist() if not PurePosixPath(name).name.startswith(".")]


def members_of(path: Path) -> dict[str, Member]:
    """Return the files of a .zip, .kmz or .gz file by bare name, unless two folders share one."""
    if path.suffix.lower() == ".gz":
        found = [Member(path, None, PurePosixPath(path.stem.lstrip(".") or "table.csv"))]
    else:
        names = [name for name in names_inside(path) if not name.endswith(("/", "\\"))]
        found = [Member(path, name, PurePosixPath(name.replace("\\", "/"))) for name in names]
    uses = Counter(member.name for member in found)
    return {str(member.place) if uses[member.name] > 1 else member.name: member for member in found}


def checked(member: Member) -> Member:
    """Read it through once, so that damage or a great size is met before any reader starts."""
    try:
        with member.open("rb") as file:
            size = 0
            while block := file.read(_BLOCK_BYTES):
                _check_unpacked(member.archive, size := size + len(block))
    except _DAMAGE as error:
        raise _damaged(member.archive, error) from None
    return member


def parts_of(path: File) -> dict[str, File]:
    """Return the files beside one that differ only in their ending, by that."""
    if isinstance(path, Member):
        members = members_of(path.archive).values()
        alike = [part for part in members if part.place.with_suffix(path.suffix) == path.place]
        return {part.suffix.lower(): part for part in alike}
    # Paths, unlike their names, are equal in any case on Windows.
    files = (file for file in path.parent.iterdir() if file.with_suffix(path.suffix) == path)
    return {file.suffix.lower(): file for file in files}


def _check_unpacked(path: File, size: int) -> None:
    packed = (path.archive if isinstance(path, Member) else path).stat().st_size
    what = f"{path.name}, bytes when unpacked"
    remedy = "Unpack it yourself, or save the table as CSV."
    limits.check_count(size, limits.most_unpacked(packed), what, remedy)


def _damaged(path: File, error: Exception) -> InputError:
    return InputError(f"{path.name} is damaged or locked with a password ({error}). Save it again.")
