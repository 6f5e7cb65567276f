"""A first look at a file: what kind it is, its first rows, and the columns proposed for it."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from desktop_app.base.errors import InputError, Unsettled
from desktop_app.exchange.choices import LANDMARKS, Choices, Source
from desktop_app.exchange.importing import Imported, import_data
from desktop_app.exchange.log_choices import with_earlier_choices
from desktop_app.exchange.readers.call_columns import call_roles
from desktop_app.exchange.readers.columns import roles_of
from desktop_app.exchange.readers.locating import locate
from desktop_app.exchange.readers.place_roles import place_roles
from desktop_app.exchange.readers.timeline import Step, timeline_of
from desktop_app.exchange.roads.osm_files import is_osm
from desktop_app.exchange.tables.opening import open_records
from desktop_app.exchange.tables.profiles import Profiles
from desktop_app.exchange.tables.rasters import is_raster
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import guess
from desktop_app.model.area import Area
from solvers.arrays import Floats
from solvers.watch import Watch

_MOST_VALUES = 200
_WATER = "(?<![a-z])(area)?(water|hydro(graphy)?|lakes|rivers|ocean|sea|gewässer)(?![a-z])"
_BY_NAME = {
    "times": "time|travel|matrix|distance|network|\\bod\\b",
    "calls": "call|incident|dispatch",
    "zones": "zone|tract|demand|census|district|pop",
    "hospitals": "hospital|klinik|krankenh|ziekenhuis",
    "risks": "risk|hazard|care.?home|nursing|high.?rise",
    "addresses": "address|adress",
    "sites": "site|station|store|facilit|candidate|base",
}


@dataclass(frozen=True)
class Preview:
    header: list[str] = field(default_factory=list)
    rows: list[tuple[str | None, ...]] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)
    # Where its first rows would lie, as it is read now.
    points: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    # The columns with few enough values to filter by.
    categories: list[str] = field(default_factory=list)
    timeline: list[Step] = field(default_factory=list)


def kind_of(source: Source) -> str:
    """Guess what a file holds, from its shapes, its columns and its name."""
    if is_osm(source.path):
        return "roads"
    if is_raster(source.path):
        return "population"
    named = [kind for kind, words in _BY_NAME.items() if re.search(words, source.name, re.I)]
    try:
        records = open_records("zones", source)
    except InputError:
        return (named or ["zones"])[0]
    if records.shapes is not None:
        import shapely

        dimension = shapely.get_dimensions(records.shapes).max()
        if dimension == 2 and re.search(_WATER, source.name, re.I):
            return "water"
        if "addresses" in named and guess("addresses", "address", records.header):
            return "addresses"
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
    profiles = Profiles(records)
    timed = sum(profiles[name].timing in ("moment", "clock") for name in profiles.names[:60])
    dated = any(profiles[name].timing in ("moment", "day") for name in profiles.names[:60])
    is_long = len(records.sample) > 20 and "sites" not in named and "zones" not in named
    if (
        has("calls", "dispatch")
        or (placed and has("calls", "received"))
        or (timed and dated and is_long)
    ):
        return "calls"
    is_listing = len(records.sample) > 300 and not named and not has("zones", "demand")
    if placed and is_listing and has("sites", "address"):
        return "addresses"
    if placed or has("sites", "address"):
        named = [kind for kind in named if kind != "times"]
    if named:
        return named[0]
    if has("zones", "demand"):
        return "zones"
    return "sites" if placed or has("sites", "address") else "times"


def kinds_of(sources: list[Source], watch: Watch) -> list[str]:
    """Beside other zones or a log, a layer that is named for districts gives the districts."""
    kinds = [kind_of(source) for source in sources]
    for at, source in enumerate(sources):
        others = {kind for other, kind in enumerate(kinds) if other != at}
        named = re.search(
            "district|borough|neighbou?rhood|ward|bezirk|quartier|wijk", source.name, re.I
        )
        if kinds[at] == "zones" and named and others & {"zones", "calls", "population"}:
            kinds[at] = "districts"
    return kinds


def trial_import(
    area: Area, choices: Choices, watch: Watch
) -> tuple[dict[str, Preview], Imported | InputError]:
    """Return each file's preview, even if the import fails, so that columns can be chosen."""
    sources = with_earlier_choices(choices, area.log_choices).value.sources
    previews = {kind: _preview(kind, source) for kind, source in sources.items()}
    try:
        return previews, import_data(area, choices, watch)
    except InputError as error:
        return previews, error


def _preview(kind: str, source: Source) -> Preview:
    if is_osm(source.path) or is_raster(source.path):
        return Preview()
    try:
        records = open_records(kind, source)
    except InputError:
        return Preview()
    roles = _proposed_roles(records)
    rows = records.sample.select(records.header[:200]).head(50).rows()
    points = np.zeros((0, 2))
    with suppress(InputError):
        if located := locate(records, records.sample, roles):
            points = located.known
    sizes = {name: records.sample[name].n_unique() for name in records.header[:200]}
    most = min(_MOST_VALUES, len(records.sample) / 2)
    categories = [
        name for name, size in sizes.items() if size <= most and records.sample[name].count()
    ]
    timeline = timeline_of(records, Profiles(records), roles) if kind == "calls" else []
    return Preview(records.header, rows, roles, points, categories, timeline)


def values_of(source: Source, column: str, watch: Watch) -> dict[str, int]:
    """Return how many rows of a whole log have each value in a column, the commonest first."""
    cells = open_records("calls", source).load([column], watch)[column].fill_null("")
    return dict(cells.alias("value").value_counts(sort=True).head(10 * _MOST_VALUES).iter_rows())


def _proposed_roles(records: Records) -> dict[str, str]:
    """Where the arrival or the response is still to be chosen, the rest is shown."""
    with suppress(InputError):
        if records.kind in ("zones", "sites", *LANDMARKS):
            return place_roles(records).value
        if records.kind != "calls":
            return roles_of(records)
        with suppress(Unsettled):
            return call_roles(records, with_details=True).value
        source = replace(
            records.source, columns=records.source.columns | {"arrival": "", "response": ""}
        )
        return call_roles(replace(records, source=source), with_details=True).value
    return {}
