"""What an XLSX file says that its reader does not pass on."""

import html
import re
import zipfile

from desktop_app.exchange.tables.archives import File, is_zip, opened_zip


def broken_cells(path: File) -> list[str]:
    """Return the cells of an XLSX file that the reader gives as blank, though they are not."""
    if path.suffix.lower() not in (".xlsx", ".xlsm") or not is_zip(path):
        return []
    error = rb'<c r="(\w+)"[^>]*(?: t="e"|>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>)'
    with opened_zip(path) as archive:
        sheets = (archive.read(name) for name in archive.namelist() if "worksheets/sheet" in name)
        return [cell.decode() for sheet in sheets for cell in re.findall(error, sheet)]


def counts_from_1904(path: File) -> bool:
    if not is_zip(path):
        return False
    with opened_zip(path) as archive:
        return bool(re.search(rb'date1904="(1|true)"', _part(archive, "xl/workbook.xml")))


def add_leading_zeros(path: File, sheets: dict[str, list[list[str]]]) -> None:
    """Write 00101 where the sheet stores 101 under the format 00000."""
    with opened_zip(path) as archive:
        digits = _padded_styles(_part(archive, "xl/styles.xml"))
        if not digits:
            return
        styles = b"|".join(digits)
        padded = re.compile(rb'<c r="([A-Z]+)(\d+)" s="(' + styles + rb')"(?: t="n")?><v>(\d+)</v>')
        for name, part in _sheet_parts(archive).items():
            rows = sheets.get(name, [])
            for letters, row, style, value in padded.findall(_part(archive, part)):
                cells = rows[int(row) - 1] if 0 < int(row) <= len(rows) else []
                if (column := column_number(letters) - 1) < len(cells):
                    cells[column] = value.decode().zfill(digits[style])


def column_number(letters: bytes) -> int:
    """Return 1 for A, and 27 for AA."""
    return sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters)))


def _padded_styles(styles: bytes) -> dict[bytes, int]:
    formats = {}
    for tag in re.findall(rb"<numFmt [^>]*>", styles):
        if re.fullmatch(rb"0{2,20}", code := _attribute(tag, b"formatCode")):
            formats[_attribute(tag, b"numFmtId")] = len(code)
    listed = styles.partition(b"<cellXfs")[2].partition(b"</cellXfs>")[0]
    used = [_attribute(tag, b"numFmtId") for tag in re.findall(rb"<xf\b[^>]*>", listed)]
    return {str(at).encode(): formats[style] for at, style in enumerate(used) if style in formats}


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    links = re.findall(rb"<Relationship [^>]*>", _part(archive, "xl/_rels/workbook.xml.rels"))
    targets = {_attribute(tag, b"Id"): _attribute(tag, b"Target").decode() for tag in links}
    parts = {}
    for tag in re.findall(rb"<sheet [^>]*>", _part(archive, "xl/workbook.xml")):
        target = targets.get(_attribute(tag, b"r:id"), "")
        name = html.unescape(_attribute(tag, b"name").decode())
        parts[name] = target[1:] if target.startswith("/") else f"xl/{target}"
    return parts


def _attribute(tag: bytes, name: bytes) -> bytes:
    found = re.search(rb"\s" + name + rb'="([^"]*)"', tag)
    return found[1] if found else b""


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    return archive.read(name) if name in archive.namelist() else b""
