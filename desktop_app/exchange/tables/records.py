"""Any file's rows under their header, as text, with the row numbers that the user sees."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import polars as pl

from desktop_app.base import limits
from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import choose_from, listing, short
from desktop_app.exchange.choices import Source
from desktop_app.exchange.tables import archives, layers, spreadsheets
from desktop_app.exchange.tables.headers import (
    clean_name,
    header_row,
    row_width,
    unique_names,
    usual_width,
)
from desktop_app.exchange.tables.roles import known_names, plain
from desktop_app.exchange.tables.text_tables import Row, TextTable
from solvers.watch import Watch

ROW = "\0row"
_TEXTS = (".csv", ".tsv", ".txt", ".tab")
_TOTAL = re.compile(
    r"(grand |sub)?(totals?|average|mean|sum|summe|gesamt|totaal|totale|total "
    r"général)\b[\s:]*(\(.*\))?",
    re.I,
)
_UNIT = re.compile(r"-+|[(\[][^\d]*[)\]]|min|minutes|km|deg|degrees|°", re.I)
_SAMPLE = 3000
# The rows of a source's second file count on from this, and so on.
_PER_FILE = 10**9
# Polars takes over from the csv module where a file is larger than this.
_LARGE = 1_000_000


@dataclass
class Records:
    """`sample` holds the first rows. `load` reads some columns of them all, with ROW beside."""

    kind: str
    name: str
    source: Source
    header: list[str]
    sample: pl.DataFrame
    load: Callable[[Sequence[str], Watch], pl.DataFrame]
    notes: list[str] = field(default_factory=list)
    separator: str = ""
    shapes: Any = None
    crs: str | None = None
    # What stands above the header.
    title: str = ""

    def where(self, row: int, column: str | None = None) -> str:
        place = f"{self.name}, {self.rows_text([row])}"
        return f'{place}, column "{column}"' if column else place

    def rows_text(self, rows: Sequence[int]) -> str:
        word = "row" if self.shapes is None else "feature"
        files = (self.source.path, *self.source.more)
        names = [f" of {path.name}" if path and self.source.more else "" for path in files]
        numbers = (f"{row % _PER_FILE}{names[row // _PER_FILE]}" for row in rows)
        return f"{word}{'s' * (len(rows) > 1)} {listing(numbers, 5)}"

    def column(self, wish: str) -> str:
        """Return the column of this name, in any case."""
        for same in (str, str.casefold, plain):
            if found := [name for name in self.header if same(name) == same(wish.strip())]:
                return found[0]
        raise InputError(f'{self.name} has no column "{wish}". {choose_from(wish, self.header)}')


def open_records(kind: str, source: Source, name: str | None = None) -> Records:
    path = source.path
    name = name or source.name
    if path is None:
        return _from_text(kind, source, name)
    if source.more:
        return _joined(kind, source, [path, *source.more])
    limits.check_file(path)
    suffix = path.suffix.lower()
    if suffix in (".zip", ".kmz", ".gz"):
        return _from_archive(kind, source, path)
    if suffix in layers.SUFFIXES:
        layer = layers.read_layer(path, _pick(kind, source, layers.layer_names(path)))
        names = unique_names([clean_name(heading) for heading in layer.fields])
        frame = _frame(dict(zip(names, layer.fields.values())), range(1, len(layer.shapes) + 1))
        if frame.is_empty():
            raise InputError(f"{name} holds no features. Choose another file.")
        return Records(
            kind,
            name,
            source,
            names,
            frame.head(_SAMPLE),
            _taking(frame),
            shapes=layer.shapes,
            crs=layer.crs,
        )
    with path.open("rb") as file:
        workbook = file.read(4) in (b"PK\3\4", b"\xd0\xcf\x11\xe0")
    if not workbook:
        return _from_text(kind, source, name)
    sheets = spreadsheets.read_workbook(path)
    tables = [title for title, rows in sheets.items() if len(rows) > 1 and len(rows[0]) > 1]
    sheet = _pick(kind, source, list(sheets) if source.reading.sheet or not tables else tables)
    records = _from_rows(
        kind, source, f'{name}, sheet "{sheet}"' if len(sheets) > 1 else name, sheets[sheet]
    )
    if broken := spreadsheets.broken_cells(path):
        records.notes.append(
            f"{name}: these cells hold an error or a formula without a value, and are read as "
            f"blank: {listing(broken)}."
        )
    return records


def _joined(kind: str, source: Source, paths: list[Path]) -> Records:
    parts = [open_records(kind, replace(source, path=path, more=())) for path in paths]
    if len({path.resolve() for path in paths}) < len(paths) or any(
        p.shapes is not None for p in parts
    ):
        raise InputError(f"{source.name}: only different tables can be joined. Name each once.")

    def load(columns: Sequence[str], watch: Watch) -> pl.DataFrame:
        frames = []
        wanted = list(dict.fromkeys(columns))
        for at, part in enumerate(parts):
            own = {name: part.column(name) for name in wanted}
            frame = part.load(list(own.values()), watch)
            frames.append(
                frame.select(
                    *(pl.col(v).alias(k) for k, v in own.items()), pl.col(ROW) + at * _PER_FILE
                )
            )
            notes.extend(note for note in part.notes if note not in notes)
        return pl.concat(frames)

    notes: list[str] = []
    return replace(parts[0], name=source.name, source=source, load=load, notes=notes)


def _pick(kind: str, source: Source, names: list[str]) -> str:
    wish = source.reading.sheet
    if not names:
        raise InputError(f"{source.name} holds no table or layer. Choose another file.")
    like = {"times": "time|travel|matrix|distance", "sites": "site|station"}.get(kind, kind[:4])
    fitting = [
        n for n in names if (n.casefold() == wish.casefold() if wish else re.search(like, n, re.I))
    ]
    if len(fitting) == 1 or (len(names) == 1 and not wish):
        return (fitting or names)[0]
    lacking = f'has no "{wish}". It ' if wish else ""
    message = f"{source.name} {lacking}holds {listing(names)}. Choose one."
    raise Unsettled(message, f"{kind}.sheet", {name: name for name in names})


def _from_archive(kind: str, source: Source, path: Path) -> Records:
    with tempfile.TemporaryDirectory(prefix="stationplan-") as folder:
        held = archives.unpack(path, Path(folder))
        for suffixes in (layers.SUFFIXES, spreadsheets.SUFFIXES, _TEXTS):
            if files := {file.name: file for file in held if file.suffix.lower() in suffixes}:
                break
        reading = source.reading
        if len(files) == 1 and reading.sheet not in files:
            (inner,) = files.values()
        else:
            inner = files[_pick(kind, source, list(files))]
            reading = reading.model_copy(update={"sheet": None})
        records = open_records(kind, replace(source, path=inner, reading=reading), path.name)
        # The folder goes away, so everything is read now.
        return replace(records, load=_taking(records.load(records.header, Watch())))


def _from_text(kind: str, source: Source, name: str) -> Records:
    table = TextTable(source, name)
    if source.path is None or source.path.stat().st_size < _LARGE:
        rows = table.rows("".join(table.chunks()), 1)
        records = _from_rows(kind, source, name, table.head[:1] + rows[1:])
    else:
        records = _from_rows(kind, source, name, table.head)
        records.notes.clear()
        records.load = lambda columns, watch: _stream(table, records, columns, watch)
    records.separator = table.separator
    if not table.encoding.startswith("utf") and not source.reading.encoding:
        records.notes.append(
            f"{name} was read as {table.encoding}. If names look wrong, choose its encoding."
        )
    return records


def _from_rows(kind: str, source: Source, name: str, rows: list[Row]) -> Records:
    top = header_row(source, name, rows)
    cells = [clean_name(cell) for cell in rows[top]]
    width = max(row_width(row) for row in rows[top : top + _SAMPLE])
    header = unique_names(
        (cells + [""] * width)[: min(width, max(len(cells), usual_width(rows[top + 1 :])))]
    )
    body = rows[top + 1 :]
    if len(header) > len(cells) == usual_width(body) - 1 and not any(map(known_names, [cells[:1]])):
        # R leaves out the heading of its row names.
        header = unique_names(["", *cells])
    records = Records(kind, name, source, header, pl.DataFrame(), lambda *_: pl.DataFrame())
    records.title = " ".join(cell for row in rows[:top] for cell in row)
    frame = _without_trimmings(records, _block(records, body, top + 2, header))
    if frame.is_empty():
        raise InputError(
            f"{name} has no rows below its header, row {top + 1}. Choose another file or header "
            "row."
        )
    records.sample = frame.head(_SAMPLE)
    records.load = _taking(frame)
    return records


def _stream(
    table: TextTable, records: Records, columns: Sequence[str], watch: Watch
) -> pl.DataFrame:
    wanted = list(dict.fromkeys([records.header[0], *columns]))
    skip = header_row(records.source, records.name, table.head) + 1
    first = 1
    parts = []
    schema = dict.fromkeys(records.header, pl.String)
    for at, text in enumerate(_split_head(table)):
        part = None if at == 0 else _by_polars(text, table.separator, schema, wanted)
        if part is None:
            rows = table.rows(text, first)
            parts.append(_block(records, rows[skip:], first + skip, wanted))
            first = first + len(rows)
            skip = 0
        else:
            parts.append(
                _tidy(part.with_columns(pl.int_range(first, first + len(part)).alias(ROW)))
            )
            first += len(part)
        limits.check_count(first, limits.ROWS, f"{records.name}, rows", "Split the file.")
        watch.step(f"Reading {records.name}: {first - 1:,} rows")
    records.notes[:] = [note for note in records.notes if "skipped" not in note]
    return _without_trimmings(records, pl.concat(parts))


def _split_head(table: TextTable) -> Any:
    """Yield the first rows on their own, since titles there would upset Polars."""
    head = next(table.chunks(400_000))
    yield head
    for at, text in enumerate(table.chunks()):
        if rest := text[len(head) :] if at == 0 else text:
            yield rest


def _by_polars(
    text: str, separator: str, schema: dict[str, Any], wanted: list[str]
) -> pl.DataFrame | None:
    if separator == " " or f'{separator} "' in text[:100_000]:
        return None
    # The header goes first, so that a short first row cannot narrow the table.
    names = separator.join(f"c{at}" for at in range(len(schema)))
    places = {f"c{list(schema).index(name)}": name for name in wanted}
    try:
        data = f"{names}\n{text}".encode()
        frame = pl.read_csv(data, separator=separator, infer_schema=False, columns=list(places))
    except pl.exceptions.PolarsError:
        return None
    return frame.rename(places).select(wanted)


def _block(records: Records, rows: list[Row], first: int, wanted: Sequence[str]) -> pl.DataFrame:
    size = len(records.header)
    limits.check_count(
        len(rows) * size, 2 * limits.TRAVEL_CELLS, f"{records.name}, cells", "Use fewer."
    )
    for number, row in enumerate(rows, first):
        if len(row) > size and row_width(row) > size:
            raise InputError(
                f"{records.where(number)} has {row_width(row)} cells, and the header has {size}. "
                "Put "
                "quotes round cells that hold the separator, or choose another separator."
            )
    places = {name: at for at, name in enumerate(records.header)}
    columns = {
        name: [row[at] if (at := places[name]) < len(row) else "" for row in rows]
        for name in wanted
    }
    return _frame(columns, range(first, first + len(rows)))


def _frame(columns: dict[str, list[str]], numbers: range) -> pl.DataFrame:
    series = [pl.Series(name, cells, pl.String) for name, cells in columns.items()]
    return _tidy(pl.DataFrame([*series, pl.Series(ROW, numbers, pl.Int64)]))


def _tidy(frame: pl.DataFrame) -> pl.DataFrame:
    text = pl.col(pl.String).str.strip_chars(" \t\r\n\u00a0\u200b\u200e\u200f\ufeff")
    return frame.with_columns(text.replace("", None))


def _without_trimmings(records: Records, frame: pl.DataFrame) -> pl.DataFrame:
    """Drop empty rows, repeats of the header, and totals and notes at the foot."""
    names = [name for name in frame.columns if name != ROW]
    filled = pl.any_horizontal(pl.col(pl.String).is_not_null())
    named = [name for name in names if not re.fullmatch(r"column \d+", name)][:3]
    again = (
        pl.all_horizontal(pl.col(name).eq_missing(name) for name in named)
        if named
        else pl.lit(False)
    )
    frame = frame.filter(filled & ~again)
    subtotal = pl.any_horizontal(pl.col(names[:3]).str.contains(r"(?i)\bsub-?totals?\b")).fill_null(
        False
    )
    if rows := frame.filter(subtotal)[ROW].to_list():
        records.notes.append(f"{records.name}, {records.rows_text(rows)}: skipped as subtotals.")
        frame = frame.filter(~subtotal)
    if len(frame) > 1 and all(_UNIT.fullmatch(cell) for cell in frame.row(0)[:-1] if cell):
        records.notes.append(f"{records.where(frame[ROW][0])} was skipped as a row of units.")
        frame = frame.slice(1)
    while len(frame) > 1:
        *cells, number = frame.row(-1)
        texts = [cell for cell in cells if cell]
        remark = len(texts) == 1 < len(cells) and cells[0] and len(cells[0].split()) > 1
        remark = remark and (
            number > frame[ROW][-2] + 1 or re.search(r"^[#*(]|:|\.$|rows?\b", cells[0])
        )
        if not remark and texts != ["```"] and not _TOTAL.fullmatch(texts[0]):
            break
        records.notes.append(
            f'{records.where(number)} was skipped as a total or a note: "{short(texts[0])}".'
        )
        frame = frame.head(-1)
    return frame


def _taking(frame: pl.DataFrame) -> Callable[[Sequence[str], Watch], pl.DataFrame]:
    return lambda columns, watch: frame.select(list(dict.fromkeys([*columns, ROW])))
