"""Tell an OpenStreetMap file by its content, and read what its XML says beside the data."""

from __future__ import annotations

import bz2
import gzip
import html
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.exchange.tables import archives

if TYPE_CHECKING:
    import osmium

    OsmFile = osmium.io.File | osmium.io.FileBuffer

_ENDINGS = (".osm", ".pbf", ".osm.gz", ".osm.bz2", ".osm.xml")
_DELETED = re.compile(rb"""<(way|relation)\s[^>]*\baction=["']delete[^>]*>""")
_BLOCK = 1 << 23


@dataclass
class Asides:
    """What an editor has deleted, by its kind and id, and a server's remark on a download."""

    deleted: set[tuple[str, int]] = field(default_factory=set)
    remark: str = ""


def is_osm(path: Path | None) -> bool:
    if path is None:
        return False
    if path.name.lower().endswith(_ENDINGS):
        return True
    with suppress(OSError, InputError):
        if path.suffix.lower() == ".zip":
            return any(name.lower().endswith(_ENDINGS) for name in archives.names_inside(path))
        with path.open("rb") as file:
            return bool(re.match(rb"\W*(\?xml[^>]*>\s*<)?osm[\s>]", file.read(400)))
    return False


@contextmanager
def opened(path: Path) -> Iterator[tuple[OsmFile, Path]]:
    """Give the file for osmium to read, as often as it needs, and where it lies unpacked."""
    import osmium

    with _unzipped(path) as inner:
        try:
            file: OsmFile = osmium.io.File(str(inner.resolve()), format_of(inner))
            # On Windows, libosmium cannot open a path with an accent.
            if not str(inner.resolve()).isascii():
                file = osmium.io.FileBuffer(inner.read_bytes(), format_of(inner))
            yield file, inner
        except (
            RuntimeError,
            ValueError,
            IndexError,
            OSError,
            EOFError,
            osmium.InvalidLocationError,
        ) as error:
            raise InputError(
                f"{path.name} cannot be read as OpenStreetMap data ({error}). Download it again."
            ) from None


@contextmanager
def _unzipped(path: Path) -> Iterator[Path]:
    limits.check_file(path)
    if path.suffix.lower() != ".zip":
        # Osmium would fetch a name that starts with "http:".
        yield path.absolute()
        return
    maps = [
        file for name, file in archives.members_of(path).items() if name.lower().endswith(_ENDINGS)
    ]
    if len(maps) != 1:
        raise InputError(f"{path.name} holds several road maps. Unpack it, and choose one.")
    # Windows will not delete a file that a reader has failed on, and that must not hide the error.
    with tempfile.TemporaryDirectory(prefix="stationplan-", ignore_cleanup_errors=True) as folder:
        roads = Path(folder, f"roads.{format_of(Path(maps[0].name))}")
        with archives.checked(maps[0]).open("rb") as packed, roads.open("wb") as file:
            shutil.copyfileobj(packed, file)
        yield roads


def format_of(path: Path) -> str:
    """Return the format as osmium names it."""
    name = path.name.lower()
    return next((ending for ending in ("pbf", "osm.gz", "osm.bz2") if name.endswith(ending)), "osm")


def asides_of(path: Path) -> Asides:
    asides = Asides()
    kind = format_of(path)
    if kind == "pbf":
        return asides
    opener = {"osm.gz": gzip.open, "osm.bz2": bz2.open}.get(kind)
    with opener(path) if opener else path.open("rb") as file:  # type: ignore[operator]
        while block := file.read(_BLOCK) + file.readline(_BLOCK):
            for tag in _DELETED.finditer(block) if b"action=" in block else ():
                if number := re.search(rb"""\sid=["'](-?\d+)""", tag[0]):
                    asides.deleted.add((tag[1].decode(), int(number[1])))
            if b"<remark>" in block:
                text = block.partition(b"<remark>")[2].partition(b"</remark>")[0]
                asides.remark = html.unescape(text[:300].decode(errors="replace")).strip()
    return asides
