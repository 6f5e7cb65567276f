"""Read CSV and its kin, whatever their encoding and separator."""

import codecs
import csv
import io
import re
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.exchange.choices import Source

TextRow = list[str]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SCRIPTS = ["cp1251", "cp1256", "cp1253", "cp1255", "cp874", "cp932", "gb18030", "big5", "cp949"]
_CHUNK = 16_000_000
_LONGEST_ROW = 20_000_000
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
    def __init__(self, source: Source, name: str) -> None:
        self.source = source
        self.name = name
        self.encoding = _encoding(source, name)
        head = next(self.chunks(400_000), "")
        if "\0" in head:
            raise InputError(
                f"{name} is not a text table. Save it as CSV or XLSX, or give its encoding."
            )
        stated = re.match(r'"?sep=(.)"?\s*\n', head)
        given = source.reading.separator
        if stated and not given:
            given = stated[1]
        self.separator = _SEPARATOR_NAMES.get(given, given) if given else _separator(head)
        if len(self.separator) != 1 or self.separator in '"\r\n' or not self.separator.isascii():
            raise InputError(f'"{given}" is no separator. Give one character, such as ; or tab.')
        self.head = self.rows(head, 1)
        if stated:
            self.head[0] = []

    def chunks(self, size: int = _CHUNK) -> Iterator[str]:
        """Yield the text in parts that end with a whole row."""
        try:
            with self._open() as file:
                while text := file.read(size):
                    text += file.readline(_LONGEST_ROW)
                    yield text + _rest_of_quote(text, file)
        except UnicodeError:
            raise InputError(
                f"{self.name} is not all in the encoding {self.encoding}. Choose its encoding, or "
                "save it as UTF-8."
            ) from None

    def rows(self, text: str, first: int) -> list[TextRow]:
        """Split text into rows, the first of which has the number `first`."""
        rows: list[TextRow] = []
        reader = csv.reader(
            io.StringIO(text.rstrip("\x1a")), delimiter=self.separator, skipinitialspace=True
        )
        try:
            with long_cells():
                for row in reader:
                    limits.check_count(
                        len(row), limits.COLUMNS, f"{self.name}, columns", "Use fewer."
                    )
                    rows.append(row)
        except csv.Error as error:
            raise InputError(
                f"{self.name}, row {first + len(rows)}: {error}. Check its quotes."
            ) from None
        last_cell = rows[-1][-1] if rows and rows[-1] else ""
        if "\n" in last_cell.strip() and text.count('"') % 2:
            raise InputError(
                f"{self.name}, row {first + len(rows) - 1}: a quote is never closed. Close it."
            )
        return rows

    def _open(self) -> TextIO:
        if self.source.path is None:
            return io.StringIO(self.source.text, newline=None)
        return self.source.path.open(encoding=self.encoding)


def _rest_of_quote(text: str, file: TextIO) -> str:
    """Read on until a quote that `text` leaves open is closed."""
    lines: list[str] = []
    quotes = text.count('"')
    while quotes % 2 and len(lines) < 1000:
        line = file.readline(_LONGEST_ROW)
        if not line:
            break
        lines.append(line)
        quotes += line.count('"')
    return "".join(lines)


def _encoding(source: Source, name: str) -> str:
    if given := source.reading.encoding:
        try:
            "".encode(given)
            return "utf-8-sig" if codecs.lookup(given).name == "utf-8" else given
        except (LookupError, ValueError):
            raise InputError(
                f'"{given}" is not an encoding. Use one such as utf-8 or cp1252.'
            ) from None
    if source.path is None:
        return "utf-8"
    with source.path.open("rb") as file:
        block = file.read(1 << 20)
        for mark, encoding in _MARKS:
            if block.startswith(mark):
                return encoding
        for side, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
            if block[side:2000:2].count(0) > len(block[:2000]) / 3:
                return encoding
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while block:
                decoder.decode(block)
                block = file.read(1 << 22)
        except UnicodeDecodeError:
            return _older_encoding(block[: block.rfind(b"\n") + 1] or block)
    return "utf-8"


def _older_encoding(data: bytes) -> str:
    """Western text has its accents here and there. Only whole words of them suggest more."""
    for encoding, year in (("cp932", "年"), ("gb18030", "年"), ("cp949", "년")):
        if re.search(rb"\d{4}%s ?\d" % re.escape(year.encode(encoding)), data):
            return encoding
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", data)]
    if sum(size for size in runs if size >= 3) > sum(runs) / 2:
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[^\n,;\t]*[\x80-\xff][^\n,;\t]*", data[:200_000]))
        if best := from_bytes(words, cp_isolation=_SCRIPTS).best():
            return best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"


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
