"""Read CSV and its kin, whatever their encoding and separator."""

import codecs
import csv
import io
import re
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import TextIO

import chardet

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.exchange.choices import Source
from desktop_app.exchange.tables.archives import File

TextRow = list[str]
# Those in which Windows saves text. With rarer ones among them, short tables are misread.
_ENCODINGS = [
    *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *(f"cp{page}" for page in (874, 932, 949, 1250, 1251, 1252, 1253, 1254, 1255, 1256)),
    *("gb18030", "big5hkscs"),
]
BATCH = 5000
_LONGEST_ROW = 20_000_000
# A row put after the file's own. An open quote swallows it.
_END = "\0\0"
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}
_FIELD_LIMIT_LOCK = threading.RLock()


@contextmanager
def long_cells() -> Iterator[None]:
    """Let the csv module read cells as long as a zone's outline."""
    # The limit is the whole process's, so one thread must not restore it while another reads.
    with _FIELD_LIMIT_LOCK:
        before = csv.field_size_limit(_LONGEST_ROW)
        try:
            yield
        finally:
            csv.field_size_limit(before)


class TextTable:
    def __init__(self, source: Source, name: str, path: File | None) -> None:
        self._path = path
        self.source = source
        self.name = name
        self.encoding = _encoding(source, path)
        with self._opened() as file:
            head = file.read(400_000)
        if "\0" in head:
            raise InputError(
                f"{name} is not a text table. Save it as CSV or XLSX, or give its encoding."
            )
        self._stated = re.match(r'"?sep=(.)"?\s*\n', head)
        given = source.reading.separator or (self._stated[1] if self._stated else "")
        self.separator = _SEPARATOR_NAMES.get(given, given) if given else _separator(head)
        if len(self.separator) != 1 or self.separator in '"\r\n' or not self.separator.isascii():
            raise InputError(f'"{given}" is no separator. Give one character, such as ; or tab.')

    def batches(self) -> Iterator[list[TextRow]]:
        """Yield all the rows, BATCH at a time."""
        with self._opened() as file:
            lines = chain(file, [_END])
            reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
            done = 0
            while True:
                rows: list[TextRow] = []
                try:
                    with long_cells():
                        rows.extend(islice(reader, BATCH))
                except csv.Error as error:
                    where = f"{self.name}, row {done + len(rows) + 1}"
                    raise InputError(f"{where}: {error}. Check its quotes.") from None
                if self._stated and not done:
                    rows[0] = []
                done += len(rows)
                widest = max(map(len, rows))
                limits.check_count(widest, limits.COLUMNS, f"{self.name}, columns", "Use fewer.")
                limits.check_count(done - 1, limits.ROWS, f"{self.name}, rows", "Split the file.")
                if rows[-1] == [_END]:
                    yield rows[:-1]
                    return
                if rows[-1] and rows[-1][-1].endswith(_END):
                    raise InputError(f"{self.name}, row {done}: a quote is never closed. Close it.")
                yield rows

    @contextmanager
    def _opened(self) -> Iterator[TextIO]:
        path = self._path
        try:
            with (
                io.TextIOWrapper(path.open("rb"), self.encoding)
                if path
                else io.StringIO(self.source.text, None)
            ) as file:
                yield file
        except UnicodeError:
            raise InputError(
                f"{self.name} is not all in the encoding {self.encoding}. Choose its encoding, or "
                "save it as UTF-8."
            ) from None


def _encoding(source: Source, path: File | None) -> str:
    if given := source.reading.encoding:
        try:
            "".encode(given)
            return "utf-8-sig" if codecs.lookup(given).name == "utf-8" else given
        except (LookupError, ValueError):
            raise InputError(
                f'"{given}" is not an encoding. Use one such as utf-8 or cp1252.'
            ) from None
    if path is None:
        return "utf-8"

    def is_telling(text: bytes) -> bool:
        return not text.isascii() or b"\0" in text

    # The header tells the language. Other cells of plain ASCII would drown the few that tell more.
    with path.open("rb") as file:
        header = file.readline(2000)
        blocks = iter(lambda: file.read(1 << 16) + file.readline(), b"")
        near = (line for block in blocks if is_telling(block) for line in block.splitlines(True))
        lines = b"".join(islice((line for line in near if is_telling(line)), 2000))
    cells = re.findall(rb"[^\n,;\t]*[\n,;\t]?", lines[:2_000_000])
    sample = header + b"".join(cell for cell in cells if is_telling(cell))
    found = chardet.detect(sample, include_encodings=_ENCODINGS, compat_names=False)
    return (found["encoding"] if is_telling(sample) else None) or "utf-8"


def _separator(text: str) -> str:
    """Choose the one that splits most rows, the header above all, into the same number of cells."""
    lines = [line for line in text.split("\n")[:200] if line.strip()]

    def evenness(separator: str) -> tuple[float, bool]:
        try:
            with long_cells():
                rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
                sizes = [len(row) for row in rows]
        except csv.Error:
            return 0, False
        split = Counter(size for size in sizes if size > 1)
        # Cells may hold commas, so a rarer separator that is in as many rows wins a tie.
        return max(split.values(), default=0) + split.total() / 2, separator != ","

    best = max(",;\t|^~", key=evenness)
    if evenness(best)[0] == 0:
        spaced = len(lines) > 1 and evenness(" ")[0] == 1.5 * len(lines)
        return " " if spaced else ","
    return best
