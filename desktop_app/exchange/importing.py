"""Bring files into a study area. Nothing changes until the caller keeps the result."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.values import Json
from desktop_app.base.words import count
from desktop_app.exchange import completing
from desktop_app.exchange.addresses import references
from desktop_app.exchange.addresses.placing import Geocoder, Rows, placed
from desktop_app.exchange.addresses.references import AddressFile
from desktop_app.exchange.choices import LANDMARKS, Choices, Source
from desktop_app.exchange.log_choices import choices_made, with_earlier_choices
from desktop_app.exchange.noted import Noted, Remark, Value, as_remark, warning
from desktop_app.exchange.place_rows import in_area, with_place_rows
from desktop_app.exchange.readers import districts, population, ring_files, water
from desktop_app.exchange.readers.call_zones import with_calls, with_kept_calls
from desktop_app.exchange.readers.calls import CallFile
from desktop_app.exchange.readers.locating import PLANE, Located, locate, strays
from desktop_app.exchange.readers.place_roles import demand_notes
from desktop_app.exchange.readers.places import PlaceList
from desktop_app.exchange.readers.reconciling import reconcile
from desktop_app.exchange.readers.recounting import asks_for_some_calls
from desktop_app.exchange.readers.station_matching import with_matches
from desktop_app.exchange.readers.travel import TravelReader
from desktop_app.exchange.readers.travel_tables import with_table
from desktop_app.exchange.roads.line_layers import read_lines
from desktop_app.exchange.roads.osm import read_osm
from desktop_app.exchange.roads.osm_files import is_osm
from desktop_app.exchange.roads.road_zones import with_zones_along_roads, without_stand_ins
from desktop_app.exchange.roads.speeds import with_speeds
from desktop_app.exchange.source_lines import source_lines
from desktop_app.exchange.tables.opening import open_records
from desktop_app.exchange.tables.profiles import Profiles
from desktop_app.exchange.tables.rasters import is_raster
from desktop_app.exchange.tables.roles import names_people
from desktop_app.model.area import LON_LAT, Area
from desktop_app.model.changes import merged
from desktop_app.model.checks import check_area
from desktop_app.model.places import Places
from desktop_app.model.travel import TableTravel
from desktop_app.routing import road_times
from desktop_app.routing.building_sites import at_one_spot_words
from solvers.arrays import Floats
from solvers.watch import Watch

_MOST_SHOWN = 20_000


@dataclass(frozen=True)
class Imported:
    """`summary` says what the area now holds, and `notes` how the files were read.

    `columns` gives, for each kind of file, the column that was taken for each role. `calls` are
    some of the log's points, to look at before the import is kept. They are never saved.
    """

    area: Area
    summary: str
    notes: list[str]
    columns: dict[str, dict[str, str]]
    calls: Floats

    @property
    def remarks(self) -> list[Remark]:
        return [as_remark(note) for note in self.notes]


def import_data(area: Area, choices: Choices, watch: Watch) -> Imported:
    return _Import(area, choices, watch).run()


def has_records(kind: str, source: Source) -> bool:
    """A road map and a grid are read in ways of their own."""
    return not (kind in ("roads", "addresses") and is_osm(source.path)) and not (
        kind == "population" and is_raster(source.path)
    )


def with_zones_as_people(choices: Choices) -> Choices:
    """A grid given as the zones is summed into hexagons. So is a layer, if they are asked for."""
    sources = dict(choices.sources)
    zones = sources.get("zones")
    wants_hexagons = choices.settings.hexagons and not sources.keys() & {"calls", "times"}
    if zones is None or "population" in sources or not (is_raster(zones.path) or wants_hexagons):
        return choices
    columns = {role: name for role, name in zones.columns.items() if role in ("x", "y", "point")}
    if "demand" in zones.columns:
        columns["people"] = zones.columns["demand"]
    del sources["zones"]
    return replace(choices, sources=sources | {"population": replace(zones, columns=columns)})


def _call_points(log: CallFile | None, located: Located | None) -> Floats:
    if log is None or located is None:
        return np.zeros((0, 2))
    return located.xy[log.kept & ~located.blank & ~strays(located)]


class _Import:
    def __init__(self, area: Area, choices: Choices, watch: Watch) -> None:
        remembered = with_earlier_choices(with_zones_as_people(choices), area.log_choices)
        choices = remembered.value
        brings_zones = choices.sources.keys() & {"zones", "calls", "times", "population", "access"}
        self.area = without_stand_ins(area) if brings_zones or choices.settings.hexagons else area
        self.choices = choices
        self.watch = watch
        self.sources = choices.sources
        self.settings = choices.settings
        self.notes = remembered.notes
        self.columns: dict[str, dict[str, str]] = {}
        self.records = {
            kind: open_records(kind, source)
            for kind, source in self.sources.items()
            if has_records(kind, source)
        }

    def run(self) -> Imported:
        records = self.records
        self._set_unit()
        table = TravelReader(records["times"], self.watch) if "times" in records else None
        files = self._place_files(table.ids() if table else set())
        log = self._call_file() if "calls" in records else None
        people = (
            population.PeopleFile(records["population"], self.watch)
            if "population" in records
            else None
        )
        known = None
        if source := self.sources.get("addresses"):
            known = references.of_file(source, records.get("addresses"), self.watch)
        layers = [file.located for file in (*files.values(), log, people, known) if file]
        located = self._locate(layers)
        self._place_by_address(known, located, files, log)
        needs_place = table is None and not self._keeps_table()
        for kind in [kind for kind in LANDMARKS if kind in files]:
            self._add_landmarks(kind, files.pop(kind), located.get(kind))
        for kind, file in files.items():
            self._add_places(kind, file, located.get(kind), needs_place)
        if "roads" in located and "roads" in records:
            self._add_lines(located["roads"])
        self._set_islands()
        if table:
            self._add_table(table)
        calls = _call_points(log, located.get("calls"))
        if "population" in self.sources:
            self._add_people(people, located.get("population"), calls)
        if log:
            self._add_calls(log, located.get("calls"))
        elif self._counts_kept_calls():
            self.area = self._noting(with_kept_calls(self.area, self.settings, self.earlier_demand))
        rematches = self.area.call_log and (self.settings.keep_calls or "sites" in self.sources)
        if rematches or self.settings.match:
            self.area = self._noting(with_matches(self.area, self.settings.match))
        if self.area.roads and len(self.area.sites) and not len(self.area.zones):
            self.area = self._noting(with_zones_along_roads(self.area, self.settings.hexagons))
        if "districts" in records:
            self._add_districts(located.get("districts"))
        if "water" in records:
            name = records["water"].name
            wet = water.with_water_layer(self.area, name, located.get("water"), self.settings.add)
            self.area = self._noting(wet)
        by_table = table is not None or self._keeps_table()
        self.area = self._noting(
            completing.with_sites_to_choose(self.area, self.settings, by_table)
        )
        limits.check_travel_size(len(self.area.zones), len(self.area.sites))
        self._add_travel(by_table)
        self._add_rings(located.get("rings"))
        if self.settings.standards or self.settings.codes or "calls" in self.sources:
            self.area = self._noting(completing.with_standards(self.area, self.settings))
        if "sites" in self.sources and (twins := at_one_spot_words(self.area)):
            self.notes.append(warning(twins))
        check_area(self.area, "")
        return Imported(
            area=replace(self.area, sources=source_lines(self.area.sources, self.choices)),
            summary=self._summary(),
            notes=self._file_notes() + self.notes,
            columns=self.columns,
            calls=self.area.from_lon_lat(calls[:: 1 + len(calls) // _MOST_SHOWN]),
        )

    def _call_file(self) -> CallFile:
        settings = self.settings
        if "population" in self.sources:
            # Its hexagons serve the calls too.
            settings = settings.model_copy(update={"hexagons": None})
        has_reference = "addresses" in self.sources
        return CallFile(self.records["calls"], settings, self.watch, has_reference)

    def _place_by_address(
        self,
        known: AddressFile | None,
        located: dict[str, Located],
        files: dict[str, PlaceList],
        log: CallFile | None,
    ) -> None:
        wanting = {
            kind: Rows(file.records, file.frame, file.roles, np.ones(len(file.frame), dtype=bool))
            for kind, file in files.items()
        }
        if log:
            wanting["calls"] = Rows(log.records, log.frame, log.roles, log.kept)
        has_addresses = any("address" in rows.roles for rows in wanting.values())
        if known and not has_addresses:
            raise InputError(
                f"{known.located.name} is for placing calls or sites, and no file that is "
                "given has a column of addresses. Choose one (--column calls.address=NAME)."
            )
        if known:
            self.columns["addresses"] = known.roles
        elif has_addresses:
            known = references.of_road_map(
                self.area, self.sources.get("roads"), self.records.get("roads"), self.watch
            )
        geocoder = (
            Geocoder(known, located.get(known.located.kind, known.located)) if known else None
        )
        for kind, rows in wanting.items():
            if found := self._noting(placed(rows, located.get(kind), geocoder, self.watch)):
                located[kind] = found

    def _add_landmarks(self, kind: str, file: PlaceList, located: Located | None) -> None:
        if located is None:
            raise InputError(
                f"{file.records.name} gives no place for its rows. Choose columns for x and "
                "y, or place them by their addresses (--addresses)."
            )
        self.columns[kind] = file.roles
        rows = [in_area(self.area, row) for row in file.rows(located, True)]
        rows = merged(getattr(self.area, kind), rows) if self.settings.add else rows
        places: Json = {kind: Places(tuple(rows))}
        self.area = replace(self.area, **places)
        self.notes += [*file.notes, f"The project has {count(len(rows), *LANDMARKS[kind])}."]

    def _counts_kept_calls(self) -> bool:
        if self.area.call_log is None or "population" in self.sources:
            return False
        new_zones = self.settings.hexagons or ("zones" in self.sources and not self.area.calls)
        return bool(new_zones) or asks_for_some_calls(self.settings)

    def _set_islands(self) -> None:
        roads = self.area.roads
        if roads and ("roads" in self.sources or self.settings.join_islands):
            self.area = replace(
                self.area, roads=replace(roads, islands=not self.settings.join_islands)
            )

    def _noting(self, step: Noted[Value]) -> Value:
        """Keep a step's notes, and return what it made."""
        self.notes += step.notes
        return step.value

    def _place_files(self, table_ids: set[str]) -> dict[str, PlaceList]:
        files: dict[str, PlaceList] = {}
        for kind in ("zones", "sites", *LANDMARKS):
            if kind in self.records:
                wanted = (kind not in LANDMARKS and table_ids) or getattr(self.area, kind).index
                files[kind] = PlaceList(self.records[kind], wanted, self.area.unit, self.watch)
        if "zones" in files and not (
            self.sources.keys() & {"calls", "population"} or files["zones"].sets
        ):
            zones = files["zones"]
            zones.notes += demand_notes(
                zones.records, Profiles(zones.records), zones.roles, "demand"
            )
        return files

    def _set_unit(self) -> None:
        area = self.area
        unit = self.settings.unit
        keeps_travel = area.travel and "times" not in self.sources and "roads" not in self.sources
        fixed = keeps_travel or area.rings
        if unit and unit != area.unit and fixed:
            raise InputError(
                f"The project's travel is in {area.unit}, not {unit}. Leave the unit as it is."
            )
        self.area = replace(area, unit=unit or area.unit)
        if self.settings.speed:
            self.area = road_times.at_speed(self.area, self.settings.speed)

    def _keeps_table(self) -> bool:
        travel = self.area.travel
        return isinstance(travel, TableTravel) and not travel.routed and "roads" not in self.sources

    def _locate(self, found: list[Located | None]) -> dict[str, Located]:
        """Settle the area's coordinate system, and return each file's points in it."""
        for kind in ("roads", "rings", "districts", "water"):
            records = self.records.get(kind)
            if records and records.shapes is not None:
                found = [*found, locate(records, records.sample, {})]
        layers = [layer for layer in found if layer]
        source = self.sources.get("roads")
        if source and source.path and is_osm(source.path):
            read = self._noting(read_osm(source.path, self.watch))
            self.area = replace(self.area, roads=read.roads)
            if read.water:
                self.area = self._noting(water.with_water(self.area, source.name, read.water))
        elif source and not any(layer.kind == "roads" for layer in layers):
            raise InputError(
                f"{source.name} holds no lines. Choose an OpenStreetMap file or a layer of roads."
            )
        layers = self._noting(reconcile(layers + self._kept_layers()))
        if layers:
            on_earth = layers[0].crs == LON_LAT
            crs = self.area.crs or LON_LAT
            self.area = replace(self.area, crs=crs if on_earth else None)
        return {layer.kind: layer for layer in layers}

    def _kept_layers(self) -> list[Located]:
        """Return the points that stay in the area, which the files must lie near."""
        area = self.area
        layers = []
        if area.roads and "roads" not in self.records:
            nodes = area.roads.streets.nodes
            layers.append(Located(kind="", name="the road map", xy=nodes, crs=LON_LAT, sure=True))
        for kind in ("zones", "sites", *LANDMARKS):
            places = getattr(area, kind)
            if places.located.any() and (kind not in self.sources or self.settings.add):
                layer = Located(
                    kind="",
                    name="the project",
                    xy=area.lon_lat(places.xy),
                    crs=LON_LAT if area.crs else PLANE,
                    sure=True,
                    original_crs=area.crs,
                )
                layers.append(layer)
        return layers

    def _add_places(
        self, kind: str, file: PlaceList, located: Located | None, needs_place: bool
    ) -> None:
        old = getattr(self.area, kind)
        self.columns[kind] = file.roles
        rows = file.rows(located, needs_place)
        added = with_place_rows(
            self.area,
            kind,
            rows,
            self.settings,
            self.earlier_demand,
            file.records.source.path is None,
        )
        self.area = self._noting(added)
        if kind == "zones" and names_people(file.roles.get("demand", "")):
            self.area = self.area.with_demand_as_people()
        self.notes += file.notes
        fresh = sum(row["id"] not in old.index for row in rows)
        if fresh and self._keeps_table() and "times" not in self.sources:
            places = count(fresh, f"new {kind[:-1]}")
            self.notes.append(
                warning(f"The travel table has no times for {places}. Import or type them.")
            )

    @property
    def earlier_demand(self) -> str:
        usual = "population" if "population" in self.sources else "earlier demand"
        return self.columns.get("zones", {}).get("demand", usual)

    def _add_lines(self, located: Located) -> None:
        records = self.records["roads"]
        if located.crs != LON_LAT:
            raise Unsettled(
                f"{records.name} names no coordinate system. Give it, such as EPSG:27700.",
                "roads.crs",
                {},
            )
        assert located.shapes is not None
        read, self.columns["roads"] = read_lines(records, located.shapes, self.settings, self.watch)
        self.area = replace(self.area, roads=self._noting(read))

    def _add_table(self, table: TravelReader) -> None:
        added, self.columns["times"] = with_table(self.area, table, self.choices)
        self.area = self._noting(added)

    def _add_people(
        self, file: population.PeopleFile | None, located: Located | None, calls: Floats
    ) -> None:
        if file and located:
            people = file.people(located)
            self.columns["population"] = file.roles
            self.notes += file.notes
        else:
            is_placed = self.area.zones.located.any() or self.area.sites.located.any() or len(calls)
            if is_placed and self.area.crs is None:
                raise InputError(
                    "A population grid lies on the earth, and the other files on a plane. Give "
                    "their coordinate system, such as EPSG:27700."
                )
            self.area = replace(self.area, crs=self.area.crs or LON_LAT)
            grid = population.read_grid(self.area, self.sources["population"], calls, self.watch)
            people = self._noting(grid)
        set_name = None if "calls" in self.sources else self.settings.demand_set
        counted = population.with_people(self.area, people, self.settings, calls, set_name)
        self.area = self._noting(counted)

    def _add_calls(self, log: CallFile, located: Located | None) -> None:
        self.columns["calls"] = log.roles
        self.notes += log.notes
        self.area = self._noting(with_calls(self.area, log, located, self.earlier_demand))
        if not (self.settings.demand_set and self.area.log_choices):
            self.area = replace(self.area, log_choices=choices_made(log))

    def _add_districts(self, located: Located | None) -> None:
        records = self.records["districts"]
        self.area = self._noting(districts.with_districts(self.area, records, located, self.watch))
        self.columns["districts"] = {"name": districts.name_column(records)}

    def _add_travel(self, by_table: bool) -> None:
        area = self.area
        settings = self.settings
        if area.roads and (settings.road_speed or settings.traffic):
            area = self.area = replace(area, roads=with_speeds(area.roads, settings))
        if by_table or not (len(area.zones) and len(area.sites)):
            return
        if area.roads:
            self.area = self._noting(completing.with_road_times(area, self.watch))
        else:
            headings = [roles["x"] for roles in self.columns.values() if "x" in roles]
            self.area = self._noting(completing.with_straight_lines(area, settings, headings))

    def _add_rings(self, located: Located | None) -> None:
        lines = self.records.get("rings")
        ringed = completing.with_rings(self.area, self.settings, lines, located, self.watch)
        self.area = self._noting(ringed)
        if access := self.records.get("access"):
            reached = ring_files.with_access(self.area, access, self.settings, self.watch)
            self.area = self._noting(reached)

    def _file_notes(self) -> list[str]:
        notes = []
        for kind, records in self.records.items():
            taken = [f'{role} from "{name}"' for role, name in self.columns.get(kind, {}).items()]
            if taken:
                notes.append(f"{records.name}: {', '.join(taken)}.")
            notes += records.notes
        return notes

    def _summary(self) -> str:
        area = self.area
        zones = count(len(area.zones), "zone", digits=True)
        sites = count(len(area.sites), "site", digits=True)
        return (
            f"The study area has {zones} with {area.demand_words(area.demand().sum())}, "
            f"and {sites}. Travel is in {area.unit}: {area.travel_basis}."
        )
