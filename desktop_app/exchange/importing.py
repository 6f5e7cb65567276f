"""Bring files into a study area. Nothing changes until the caller keeps the result."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from desktop_app.base import limits
from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import count, number
from desktop_app.exchange.choices import Choices, Doubt
from desktop_app.exchange.noted import Noted, Value
from desktop_app.exchange.readers import osm, ring_files, roads
from desktop_app.exchange.readers.call_zones import with_calls
from desktop_app.exchange.readers.calls import CallFile
from desktop_app.exchange.readers.columns import roles_of
from desktop_app.exchange.readers.locating import PLANE, Located, locate
from desktop_app.exchange.readers.places import PlaceFile
from desktop_app.exchange.readers.reconciling import reconcile
from desktop_app.exchange.readers.travel import TravelReader, matched
from desktop_app.exchange.tables.opening import open_records
from desktop_app.model import changes
from desktop_app.model.area import LON_LAT, Area
from desktop_app.model.cells import Cells, corners
from desktop_app.model.checks import check_area
from desktop_app.model.places import Row
from desktop_app.model.scenario import free_name
from desktop_app.model.travel import Ring, TableTravel
from desktop_app.routing import real_rings, road_times
from desktop_app.routing.candidates import with_candidates
from desktop_app.routing.settling import settled
from solvers.watch import Watch

# How a line of `Area.sources` starts, by kind of file. Saved projects hold these words, and an
# import finds the lines that it replaces by them, so they must not be reworded or translated.
_SOURCE_PREFIXES = {
    "zones": "Zones",
    "sites": "Sites",
    "times": "Times",
    "calls": "Calls",
    "roads": "Roads",
    "rings": "Rings",
    "access": "Access",
}


@dataclass(frozen=True)
class Imported:
    """`summary` says what the area now holds, and `notes` how the files were read.

    `columns` gives, for each kind of file, the column that was taken for each role.
    """

    area: Area
    summary: str
    notes: list[str]
    columns: dict[str, dict[str, str]]
    doubts: list[Doubt]


def import_data(area: Area, choices: Choices, watch: Watch) -> Imported:
    return _Import(area, choices, watch).run()


class _Import:
    def __init__(self, area: Area, choices: Choices, watch: Watch) -> None:
        self.area = area
        self.watch = watch
        self.sources = choices.sources
        self.settings = choices.settings
        self.notes: list[str] = []
        self.columns: dict[str, dict[str, str]] = {}
        self.records = {
            kind: open_records(kind, source)
            for kind, source in self.sources.items()
            if not (kind == "roads" and osm.is_osm(source.path))
        }

    def run(self) -> Imported:
        records = self.records
        self._set_unit()
        table = TravelReader(records["times"], self.watch) if "times" in records else None
        files = self._place_files(table.ids() if table else set())
        log = CallFile(records["calls"], self.settings, self.watch) if "calls" in records else None
        found = [file.located for file in files.values()]
        if log:
            found.append(log.located)
        located = self._locate(found)
        needs_place = table is None and not self._keeps_table()
        for kind, file in files.items():
            self._add_places(kind, file, located.get(kind), needs_place)
        if "roads" in located and "roads" in records:
            self._add_lines(located["roads"])
        if table:
            self._add_table(table)
        if log:
            self._add_calls(log, located.get("calls"))
        self._add_candidates(table is not None)
        limits.check_travel_size(len(self.area.zones), len(self.area.sites))
        self._add_travel(table is not None)
        self._add_rings(located.get("rings"))
        check_area(self.area, "")
        return Imported(
            area=replace(self.area, sources=self._sources()),
            summary=self._summary(),
            notes=self._file_notes() + self.notes,
            columns=self.columns,
            doubts=[doubt for file in files.values() for doubt in file.doubts],
        )

    def _noting(self, step: Noted[Value]) -> Value:
        """Keep a step's notes, and return what it made."""
        self.notes += step.notes
        return step.value

    def _place_files(self, table_ids: set[str]) -> dict[str, PlaceFile]:
        files: dict[str, PlaceFile] = {}
        for kind in ("zones", "sites"):
            if kind in self.records:
                wanted = table_ids or getattr(self.area, kind).index
                files[kind] = PlaceFile(self.records[kind], wanted, self.area.unit, self.watch)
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
        for kind in ("roads", "rings"):
            records = self.records.get(kind)
            if records and records.shapes is not None:
                found = [*found, locate(records, records.sample, {})]
        layers = [layer for layer in found if layer]
        source = self.sources.get("roads")
        if source and source.path and osm.is_osm(source.path):
            read = self._noting(osm.read_osm(source.path, self.watch))
            self.area = replace(self.area, roads=read)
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
        for kind in ("zones", "sites"):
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
        self, kind: str, file: PlaceFile, located: Located | None, needs_place: bool
    ) -> None:
        area = self.area
        old = getattr(self.area, kind)
        self.columns[kind] = file.roles
        rows = [self._in_area(row) for row in file.rows(located, needs_place)]
        if kind == "sites" and self.settings.existing:
            rows = [row | {"existing": True} for row in rows]
        if self.settings.add:
            rows = changes.merged(old, rows)
        elif kind == "zones" and (area.calls or old.demand_sets):
            area, rows = self._with_earlier_calls(rows)
        with_places = changes.with_zones if kind == "zones" else changes.with_sites
        self.area = with_places(area, rows)
        self.notes += file.notes
        fresh = sum(row["id"] not in old.index for row in rows)
        if fresh and self._keeps_table() and "times" not in self.sources:
            self.notes.append(
                f"The travel table has no times for {count(fresh, 'new ' + kind[:-1])}. Import or "
                "type them."
            )

    def _with_earlier_calls(self, rows: list[Row]) -> tuple[Area, list[Row]]:
        """Calls and named sets stay where the zones are the same ones, in the same places."""
        area = self.area
        old = {row["id"]: row for row in self.area.zones.rows}

        def spot(row: Row) -> tuple[str, float | None, float | None]:
            return row["id"], row.get("x"), row.get("y")

        if set(map(spot, rows)) != set(map(spot, old.values())):
            self.notes.append(
                "The earlier zones' call totals and sets of demand went with them. Import the "
                "call log again."
            )
            return replace(area, calls=None), rows
        rows = [{"demands": old[row["id"]].get("demands") or {}} | row for row in rows]
        if area.call_totals():
            name = self.earlier_demand
            for row in rows:
                row["demands"] = row["demands"] | {name: row.get("demand", 1)}
                row["demand"] = old[row["id"]].get("demand", 0)
            self.notes.append(
                f'The calls stay the main demand. The file\'s own is the set "{name}".'
            )
        return area, rows

    @property
    def earlier_demand(self) -> str:
        return self.columns.get("zones", {}).get("demand", "earlier demand")

    def _in_area(self, row: Row) -> Row:
        area = self.area
        if "x" not in row or area.crs in (None, LON_LAT):
            return row
        x, y = area.from_lon_lat(np.array([[row["x"], row["y"]]]))[0].tolist()
        loops = [area.from_lon_lat(np.array(loop)).tolist() for loop in row.get("outline", ())]
        moved = row | {"x": x, "y": y}
        if loops:
            moved["outline"] = loops
        return moved

    def _add_lines(self, located: Located) -> None:
        records = self.records["roads"]
        if located.crs != LON_LAT:
            raise Unsettled(
                f"{records.name} names no coordinate system. Give it, such as EPSG:27700.",
                "roads.crs",
                {},
            )
        roles = roles_of(records)
        self.columns["roads"] = roles
        frame = records.load(list(roles.values()), self.watch)
        fields = {role: frame[column].to_list() for role, column in roles.items()}
        mph = self.settings.mph or "mph" in roles.get("speed", "").lower()
        assert located.shapes is not None
        read = self._noting(roads.read_lines(records.name, located.shapes, fields, mph))
        self.area = replace(self.area, roads=read)

    def _add_table(self, table: TravelReader) -> None:
        area = self.area
        name = table.records.name
        add = self.settings.add
        unit = self.settings.unit
        if unit is None and (area.travel or area.rings):
            unit = area.unit
        read = table.read(area.zones.ids, area.sites.ids, self.settings, unit)
        times = read.value
        if len(area.zones) == 0 or (add and "zones" not in self.sources):
            zones = [{"id": zone} for zone in times.zones]
            area = changes.with_zones(area, changes.merged(area.zones, zones))
        if len(area.sites) == 0 or (add and "sites" not in self.sources):
            sites = [{"id": site} for site in times.sites]
            area = changes.with_sites(area, changes.merged(area.sites, sites))
        need_all = times.whole and not add
        rows = self._noting(matched(name, "zones", times.zones, area.zones.ids, need_all))
        columns = self._noting(matched(name, "sites", times.sites, area.sites.ids, need_all))
        cells = Cells(times.values).take(rows, columns)
        if add and isinstance(area.travel, TableTravel):
            given = (rows >= 0)[:, None] & (columns >= 0)
            earlier = corners(area.travel.cells.array)
            cells = Cells(np.where(given[..., None], corners(cells.array), earlier))
        routes = np.isfinite(cells.array if cells.array.ndim == 2 else cells.array[..., 0])
        self.notes += read.notes
        self.notes.append(
            f"{name} is {times.summary}. Of {routes.size:,} pairs, {routes.size - routes.sum():,} "
            "have no route."
        )
        self.columns["times"] = times.roles
        basis = f"the table in {name}" if table.records.source.path else None
        self.area = replace(area, unit=times.unit, travel=TableTravel(cells, basis))

    def _add_calls(self, log: CallFile, located: Located | None) -> None:
        self.columns["calls"] = log.roles
        self.area = self._noting(with_calls(self.area, log, located, self.earlier_demand))

    def _add_candidates(self, has_table: bool) -> None:
        area = self.area
        wish = self.settings.candidates or ("grid" if self.settings.grid else None)
        placed = area.zones.located.any()
        if wish == "none":
            return
        if wish and (has_table or self._keeps_table() or not placed):
            raise InputError(
                "Candidate sites need zones with coordinates, and roads or straight lines for "
                "their times."
            )
        if not wish and (len(area.sites) or has_table or not placed):
            return
        self.area, note = with_candidates(area, wish, self.settings.grid)
        self.notes.append(note)

    def _add_travel(self, has_table: bool) -> None:
        area = self.area
        settings = self.settings
        if area.roads and (settings.road_speed or settings.traffic):
            area = self.area = replace(area, roads=roads.with_speeds(area.roads, settings))
        if has_table or self._keeps_table() or not (len(area.zones) and len(area.sites)):
            return
        if area.roads:
            if area.owes_travel or not area.by_road:
                self.notes += road_times.road_notes(area)
            if not area.by_road:
                self.area = road_times.routed(area, self.watch)
        elif (
            area.zones.located.all()
            and area.sites.located.all()
            and (not area.travel or settings.speed or settings.detour)
        ):
            self.area = replace(
                area, travel=road_times.straight_lines(area, settings.speed, settings.detour)
            )
            self.notes.append(
                "With no roads or travel table, travel goes by straight lines. Set the speed and "
                "detour to suit."
            )

    def _add_rings(self, located: Located | None) -> None:
        area = self.area
        settings = self.settings
        watch = self.watch
        rings: list[Ring] = [real_rings.ring_named(area, name, watch) for name in settings.ring]
        if points := settings.ring_through:
            if len(points) % 2:
                raise InputError(
                    "Ring through takes a longitude and a latitude for each point. One is missing."
                )
            name = free_name("Ring", list(area.ring_index))
            rings.append(real_rings.ring_through(area, name, np.reshape(points, (-1, 2)), watch))
        if records := self.records.get("rings"):
            rings += (
                ring_files.rings_from_lines(area, records, located, watch)
                if located
                else ring_files.rings_from_exits(area, records, watch)
            )
        self.notes += [real_rings.ring_note(area, ring) for ring in rings if ring.path is not None]
        by_id = {ring.id: ring for ring in (*area.rings, *rings)}
        area = settled(replace(area, rings=tuple(by_id.values())), watch)
        if records := self.records.get("access"):
            area = self._noting(ring_files.with_access(area, records, settings, watch))
        self.area = area

    def _sources(self) -> tuple[str, ...]:
        fresh = {
            kind: f"{_SOURCE_PREFIXES[kind]}: {source.name}"
            for kind, source in self.sources.items()
            if source.path
        }
        if "roads" in fresh and "roads" not in self.records:
            fresh["roads"] += (
                ", in OpenStreetMap format; such data is © OpenStreetMap contributors (ODbL)"
            )
        kept = list(self.area.sources)
        if not (self.settings.add or self.settings.demand_set):
            replaced = {_SOURCE_PREFIXES[kind].lower() for kind in fresh}
            kept = [line for line in kept if line.partition(":")[0].lower() not in replaced]
        return tuple(dict.fromkeys([*kept, *fresh.values()]))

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
            f"The study area has {zones} with a total demand of {number(area.demand().sum())}, "
            f"and {sites}. Travel is in {area.unit}: {area.travel_basis}."
        )
