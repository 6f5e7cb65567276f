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

        if (dimension := shapely.get_dimensions(records.shapes).max()) > 0:
            return (
                "zones" if dimension == 2 else "rings" if "ring" in source.name.lower() else "roads"
            )
    placed = records.shapes is not None or any(
        guess("zones", role, records.header) for role in ("x", "point")
    )
    if guess("calls", "dispatch", records.header) or (
        placed and guess("calls", "received", records.header)
    ):
        return "calls"
    if named := [kind for kind in named if not (placed and kind == "times")]:
        return named[0]
    return "zones" if guess("zones", "demand", records.header) else "sites" if placed else "times"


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
        roles = (
            place_roles(records)
            if kind in ("zones", "sites")
            else call_roles(records)
            if kind == "calls"
            else roles_of(records)
        )
    except InputError:
        return Preview()
    return Preview(
        records.header, records.sample.select(records.header[:200]).head(50).rows(), roles
    )
