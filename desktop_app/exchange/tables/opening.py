"""Open a file of any format, or pasted text, as records."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from desktop_app.base import limits
from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import listing
from desktop_app.exchange.choices import Source
from desktop_app.exchange.noted import warning
from desktop_app.exchange.tables import archives, layers, log_shapes, spreadsheets, xlsx_details
from desktop_app.exchange.tables.archives import File
from desktop_app.exchange.tables.frames import frame_of_columns, frame_of_rows, trim
from desktop_app.exchange.tables.headers import (
    clean_name,
    header_row,
    row_width,
    unique_names,
    usual_width,
)
from desktop_app.exchange.tables.records import ROW, ROWS_PER_FILE, Loader, Records
from desktop_app.exchange.tables.roles import known_names
from desktop_app.exchange.tables.text_tables import BATCH, TextRow, TextTable
from solvers.watch import Watch

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
_WORKBOOK_SIGNS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
# What a sheet of each kind may be called. The other kinds go by their first four letters.
_SHEET_NAMES = {"times": "time|travel|matrix|distance", "sites": "site|station"}
_SAMPLE = 3000


def open_records(kind: str, source: Source, name: str | None = None) -> Records:
    records = _opened(kind, source, name)
    return log_shapes.by_vehicle(records) if kind == "calls" and records.shapes is None else records


def _opened(kind: str, source: Source, name: str | None) -> Records:
    path = source.path
    name = name or source.name
    if path is None:
        return _from_text(kind, source, name)
    if source.more:
        return _joined(kind, source, [path, *source.more])
    limits.check_file(path)
    if path.suffix.lower() in (".zip", ".kmz", ".gz"):
        return _from_archive(kind, source, path)
    return _from_file(kind, source, name, path)


def _from_file(kind: str, source: Source, name: str, path: File) -> Records:
    if path.suffix.lower() in layers.SUFFIXES:
        return _from_layer(kind, source, name, path)
    with path.open("rb") as file:
        is_workbook = file.read(4) in _WORKBOOK_SIGNS
    if is_workbook:
        return _from_workbook(kind, source, name, path)
    return _from_text(kind, source, name, path)


def _from_layer(kind: str, source: Source, name: str, path: File) -> Records:
    import shapely

    chosen = _pick(kind, source, layers.layer_names(path), layers.shaped_layers(path))
    layer = layers.read_layer(path, chosen, source.reading.encoding)
    header = unique_names([clean_name(heading) for heading in layer.fields])
    columns = dict(zip(header, layer.fields.values()))
    frame = frame_of_columns(columns, range(1, layer.size + 1))
    if frame.is_empty():
        raise InputError(f"{name} holds no features. Choose another file.")
    has_heights = layer.shapes is not None and shapely.has_z(layer.shapes).any()
    return Records(
        kind=kind,
        name=name,
        source=source,
        header=header,
        sample=frame.head(_SAMPLE),
        load=_loader(frame),
        notes=layer.notes,
        shapes=shapely.force_2d(layer.shapes) if has_heights else layer.shapes,
        crs=layer.crs,
        raised=layer.shapes if has_heights else None,
    )


def _from_workbook(kind: str, source: Source, name: str, path: File) -> Records:
    book = spreadsheets.read_workbook(path)
    sheets = book.sheets
    shown = [title for title in sheets if title not in book.hidden]
    tables = [title for title in shown if len(sheets[title]) > 1 and len(sheets[title][0]) > 1]
    sheet = _pick(kind, source, list(sheets), tables or shown)
    full_name = f'{name}, sheet "{sheet}"' if len(sheets) > 1 else name
    records = _from_rows(kind, source, full_name, sheets[sheet])
    records.from_1904 = xlsx_details.counts_from_1904(path)
    if broken := xlsx_details.broken_cells(path):
        text = f"{name}: these cells hold an error or a formula without a value, and are read as"
        records.notes.append(warning(f"{text} blank: {listing(broken)}."))
    return records


def _joined(kind: str, source: Source, paths: list[Path]) -> Records:
    parts = [_opened(kind, replace(source, path=path, more=()), None) for path in paths]
    repeated = len({path.resolve() for path in paths}) < len(paths)
    if repeated or any(part.shapes is not None for part in parts):
        raise InputError(f"{source.name}: only different tables can be joined. Name each once.")
    sides: dict[bool, dict[int, Records]] = {True: {}, False: {}}
    for at, part in enumerate(parts):
        sides[kind != "calls" or log_shapes.are_of_one_kind(parts[0], part)][at] = part
    whole = replace(_stacked(sides[True]), name=source.name, source=source)
    if not sides[False]:
        return whole
    return log_shapes.calls_with_vehicles(_stacked(sides[True]), _stacked(sides[False]), whole)


def _stacked(parts: dict[int, Records]) -> Records:
    """Each part is under its place among the source's files."""
    notes: list[str] = []

    def load(columns: Sequence[str], watch: Watch) -> pl.DataFrame:
        frames = []
        for at, part in parts.items():
            own_names = {name: part.column(name) for name in columns}
            frame = part.load(list(own_names.values()), watch)
            renamed = [pl.col(column).alias(name) for name, column in own_names.items()]
            frames.append(frame.select(*renamed, pl.col(ROW) + at * ROWS_PER_FILE))
            notes.extend(note for note in part.notes if note not in notes)
        return pl.concat(frames)

    return replace(next(iter(parts.values())), load=load, notes=notes)


def _pick(kind: str, source: Source, names: list[str], likely: Sequence[str] = ()) -> str:
    """Unless the user names one, choose among the `likely` ones."""
    wish = source.reading.sheet
    names = names if wish else list(likely) or names
    if not names:
        raise InputError(f"{source.name} holds no table or layer. Choose another file.")
    if wish:
        fitting = [name for name in names if name.casefold() == wish.casefold()]
    else:
        usual = _SHEET_NAMES.get(kind, kind[:4])
        fitting = [name for name in names if re.search(usual, name, re.I)]
    if len(fitting) == 1 or (len(names) == 1 and not wish):
        return (fitting or names)[0]
    lacking = f'has no "{wish}". It ' if wish else ""
    message = f"{source.name} {lacking}holds {listing(names)}. Choose one."
    raise Unsettled(message, f"{kind}.sheet", {name: name for name in names})


def _from_archive(kind: str, source: Source, path: Path) -> Records:
    held = archives.members_of(path)
    for suffixes in (layers.SUFFIXES, spreadsheets.SUFFIXES, _TEXT_SUFFIXES):
        files = {name: file for name, file in held.items() if file.suffix.lower() in suffixes}
        if files:
            break
    if len(files) == 1 and source.reading.sheet not in files:
        (inner,) = files.values()
    else:
        inner = files[_pick(kind, source, list(files))]
        source = replace(source, reading=source.reading.model_copy(update={"sheet": None}))
    return _from_file(kind, source, path.name, archives.checked(inner))


def _from_text(kind: str, source: Source, name: str, path: File | None = None) -> Records:
    table = TextTable(source, name, path)
    head = next(table.batches())
    records = _from_rows(kind, source, name, head)
    records.separator = table.separator
    read_as = []
    if not (table.encoding.startswith("utf") or source.reading.encoding):
        read_as = [
            f"{name} was read as {table.encoding}. If names look wrong, choose its encoding."
        ]
    if len(head) < BATCH:
        records.notes += read_as
        return records

    def load(columns: Sequence[str], watch: Watch) -> pl.DataFrame:
        wanted = list(dict.fromkeys([records.header[0], *columns]))
        skip = header_row(source, name, head) + 1
        done = 0
        parts = []
        for rows in table.batches():
            parts.append(frame_of_rows(records, rows[skip:], done + skip + 1, wanted))
            done += len(rows)
            skip = 0
            watch.step(f"Reading {name}: {done:,} rows")
        trimmed = trim(records, pl.concat(parts, rechunk=True))
        # In place, since copies of these records share the list.
        records.notes[:] = trimmed.notes + read_as
        return trimmed.value

    # Which rows to skip is known only once they are all read.
    records.notes = list(read_as)
    records.load = load
    return records


def _from_rows(kind: str, source: Source, name: str, rows: list[TextRow]) -> Records:
    top = header_row(source, name, rows)
    body = rows[top + 1 :]
    header = _header(name, rows[top], body)
    records = Records(
        kind=kind,
        name=name,
        source=source,
        header=header,
        sample=pl.DataFrame(),
        load=_loader(pl.DataFrame()),
        title=" ".join(cell for row in rows[:top] for cell in row),
    )
    trimmed = trim(records, frame_of_rows(records, body, top + 2, header))
    if trimmed.value.is_empty():
        raise InputError(
            f"{name} has no rows below its header, row {top + 1}. Choose another file or header "
            "row."
        )
    records.sample = trimmed.value.head(_SAMPLE)
    records.load = _loader(trimmed.value)
    records.notes = trimmed.notes
    return records


def _header(name: str, top: TextRow, body: list[TextRow]) -> list[str]:
    """Return a name for each column that the table uses."""
    cells = [clean_name(cell) for cell in top]
    usual = usual_width(body)
    widest = max(row_width(row) for row in (top, *body[: _SAMPLE - 1]))
    if usual <= len(cells):
        return unique_names(cells[:widest])
    rows = [row for row in body[:200] if row]
    is_split = any(cell.count("(") != cell.count(")") for cell in rows[0])
    # R leaves out the heading of its row names.
    has_row_names = cells[0] and len({row[0] for row in rows}) == len(rows)
    if usual == len(cells) + 1 and has_row_names and not (is_split or known_names(cells[:1])):
        return unique_names(["", *cells])
    raise InputError(
        f"{name}: its rows have {usual} fields and its header {len(cells)}, so the headings may "
        "stand over the wrong columns. Put quotes round cells that hold the separator, or give "
        "every column a heading."
    )


def _loader(frame: pl.DataFrame) -> Loader:
    return lambda columns, watch: frame.select(list(dict.fromkeys([*columns, ROW])))
