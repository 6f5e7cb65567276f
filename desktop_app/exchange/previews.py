"""A first look at a file: what kind it is, its first rows, and the columns proposed for it."""

import re
from dataclasses import dataclass, field

from desktop_app.base.errors import InputError
from desktop_app.exchange.choices import Choices, Source
from desktop_app.exchange.importing import Imported, import_data
from desktop_app.exchange.readers.calls import call_roles
from desktop_app.exchange.readers.columns import roles_of
from desktop_app.exchange.readers.osm import is_osm
from desktop_app.exchange.readers.places import place_roles
from desktop_app.exchange.tables.opening import open_records
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import guess
from desktop_app.model.area import Area
from solvers.watch import Watch

_BY_NAME = {
    "times": "time|travel|matrix|distance|network|\\bod\\b",
    "calls": "call|incident|dispatch",
    "zones": "zone|tract|demand|census|district|pop",
    "sites": "site|station|store|facilit|candidate|base",
}


@dataclass(frozen=True)
class Preview:
    header: list[str] = field(default_factory=list)
    rows: list[tuple[str | None, ...]] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)


def kind_of(source: Source) -> str:
    """Guess what a file holds, from its shapes, its columns and its name."""
    if is_osm(source.path):
        return "roads"
    named = [kind for kind, words in _BY_NAME.items() if re.search(words, source.name, re.I)]
    try:
        records = open_records("zones", source)
    except InputError:
        return (named or ["zones"])[0]
    if records.shapes is not None:
        import shapely

        dimension = shapely.get_dimensions(records.shapes).max()
        if dimension == 2:
            return "zones"
        if dimension == 1:
            return "rings" if "ring" in source.name.lower() else "roads"
    return _kind_by_columns(records, named)


def _kind_by_columns(records: Records, named: list[str]) -> str:
    """`named` are the kinds that the file's name suggests."""

    def has(kind: str, role: str) -> bool:
        return bool(guess(kind, role, records.header))

    placed = records.shapes is not None or has("zones", "x") or has("zones", "point")
    if has("calls", "dispatch") or (placed and has("calls", "received")):
        return "calls"
    if placed:
        named = [kind for kind in named if kind != "times"]
    if named:
        return named[0]
    if has("zones", "demand"):
        return "zones"
    return "sites" if placed else "times"


def kinds_of(sources: list[Source], watch: Watch) -> list[str]:
    return [kind_of(source) for source in sources]


def trial_import(
    area: Area, choices: Choices, watch: Watch
) -> tuple[dict[str, Preview], Imported | InputError]:
    """Return each file's preview, even if the import fails, so that columns can be chosen."""
    previews = {kind: _preview(kind, source) for kind, source in choices.sources.items()}
    try:
        return previews, import_data(area, choices, watch)
    except InputError as error:
        return previews, error


def _preview(kind: str, source: Source) -> Preview:
    if is_osm(source.path):
        return Preview()
    try:
        records = open_records(kind, source)
        roles = _proposed_roles(records)
    except InputError:
        return Preview()
    rows = records.sample.select(records.header[:200]).head(50).rows()
    return Preview(header=records.header, rows=rows, roles=roles)


def _proposed_roles(records: Records) -> dict[str, str]:
    if records.kind in ("zones", "sites"):
        return place_roles(records)
    if records.kind == "calls":
        return call_roles(records)
    return roles_of(records)
