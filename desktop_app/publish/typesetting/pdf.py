"""Have Typst lay a document out. Text reaches it as data, so none is ever read as markup."""

import json
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import Literal

import matplotlib

from desktop_app.base.values import Json
from desktop_app.drawing import fonts
from desktop_app.publish.typesetting.document import MARGIN, Document, clean, reads_leftwards
from desktop_app.store.examples import asset


def typeset(document: Document, kind: Literal["pdf", "svg", "png"] = "pdf") -> bytes:
    """An SVG or a PNG is one page, as tall as its content."""
    import typst

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        data = _stored(asdict(document), folder)
        assert isinstance(data, dict)
        if lost := fonts.cover(json.dumps(data, ensure_ascii=False)):
            data["footer"] = (
                f"No installed font has {len(lost)} of these letters. Install Noto fonts."
            )
        data |= {"margin": MARGIN, "endless": kind != "pdf", "fonts": fonts.families()}
        (folder / "report.json").write_text(json.dumps(data), "utf-8")
        template = folder / "report.typ"
        template.write_bytes(asset("report.typ").read_bytes())

        compiler = typst.Compiler(
            template,
            root=folder,
            font_paths=[Path(matplotlib.get_data_path(), "fonts", "ttf"), *fonts.added_folders()],
            ignore_system_fonts=True,
        )
        pages = compiler.compile(format=kind, ppi=200)
    assert isinstance(pages, bytes)
    return pages


def _stored(value: object, folder: Path) -> object:
    """Return a value as JSON can hold it, with the pictures and the logo in files."""
    if isinstance(value, dict):
        stored: Json = {key: _stored(item, folder) for key, item in value.items()}
        if "text" in stored:
            stored["leftwards"] = reads_leftwards(stored["text"])
        return stored
    if isinstance(value, list | tuple):
        return [_stored(item, folder) for item in value]
    if isinstance(value, bytes) and value:
        name = "pictures.pdf" if value.startswith(b"%PDF") else "logo.png"
        if not (folder / name).exists():
            (folder / name).write_bytes(value)
        return name
    if isinstance(value, bytes):
        return None
    return clean(value) if isinstance(value, str) else value
