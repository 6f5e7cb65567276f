"""Bring files into a study area. Nothing changes until the caller keeps the result."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import count, number, sentence
from desktop_app.exchange.choices import Choices
from desktop_app.exchange.readers import osm, ring_files, roads
from desktop_app.exchange.readers.call_zones import with_calls
from desktop_app.exchange.readers.calls import CallFile
from desktop_app.exchange.readers.columns import roles_of
from desktop_app.exchange.readers.locating import PLANE, Located, locate, reconcile
from desktop_app.exchange.readers.places import PlaceFile
from desktop_app.exchange.readers.travel import TravelFile, matched
from desktop_app.exchange.tables.opening import open_records
from desktop_app.model import changes
from desktop_app.model.area import LON_LAT, Area, Ring, TableTravel
from desktop_app.model.cells import Cells, corners
from desktop_app.model.places import Row
from desktop_app.model.scenario import free_name
from desktop_app.routing import real_rings, road_times
from desktop_app.routing.candidates import with_candidates
from desktop_app.store.reading import check_area
from solvers.watch import Watch


@dataclass(frozen=True)
class Imported:
    """`columns` gives, for each kind of file, the column that was taken for each role."""

    area: Area
    notes: list[str]
    columns: dict[str, dict[str, str]]


def import_data(area: Area, choices: Choices, watch: Watch) -> Imported:
    return _Import(area, choices, watch).run()


class _Import:
    def __init__(self, area: Area, choices: Choices, watch: Watch) -> None:
        self.before = area
        self.area = area
        self.watch = watch
        self.sources = choices.sources
        self.settings = choices.settings
        self.notes: list[str] = []
        self.columns: dict[str, dict[str, str]] = {}
        tables = {
            kind: s
            for kind, s in self.sources.items()
            if not (kind == "roads" and osm.is_osm(s.path))
        }
        self.records = {kind: open_records(kind, source) for kind, source in tables.items()}

    def run(self) -> Imported:
        settings = self.settings
        records = self.records
        watch = self.watch
        self._set_unit()
        table = TravelFile(records["times"], watch) if "times" in records else None
        wanted = table.ids() if table else set()
        files = {
            kind: PlaceFile(
                records[kind], wanted or getattr(self.area, kind).index, self.area.unit, watch
            )
            for kind in ("zones", "sites")
            if kind in records
        }
        log = CallFile(records["calls"], settings, watch) if "calls" in records else None
        located = self._locate(
            [*(file.located for file in files.values()), log.located if log else None]
        )
        for kind, file in files.items():
            self._add_places(
                kind, file, located.get(kind), needs_place=table is None and not self._keeps_table()
            )
        if "roads" in located and "roads" in records:
            self._add_lines(located["roads"])
        if table:
            self._add_table(table)
        if log:
            self.columns["calls"] = log.roles
            earlier = self.earlier_demand
            self.area = with_calls(self.area, log, located.get("calls"), earlier, self.notes)
        self._add_candidates(table is not None)
        self._add_travel(table is not None)
        self._add_rings(located.get("rings"))
        check_area(self.area, "")
        return Imported(replace(self.area, sources=self._sources()), self._summary(), self.columns)

    def _set_unit(self) -> None:
        area = self.area
        unit = self.settings.unit
        fixed = (
            area.travel and "times" not in self.sources and "roads" not in self.sources
        ) or area.rings
        if unit and unit != area.unit and fixed:
            raise InputError(
                f"The project's travel is in {area.unit}, not {unit}. Leave the unit as it is."
            )
        self.area = replace(area, unit=unit or area.unit, speed=self.settings.speed or area.speed)

    def _keeps_table(self) -> bool:
        travel = self.area.travel
        return isinstance(travel, TableTravel) and not travel.routed and "roads" not in self.sources

    def _locate(self, found: list[Located | None]) -> dict[str, Located]:
        area = self.area
        layers = [layer for layer in found if layer]
        for kind in ("roads", "rings"):
            if (records := self.records.get(kind)) and records.shapes is not None:
                layers += filter(None, [locate(records, records.sample, {})])
        if (source := self.sources.get("roads")) and source.path and osm.is_osm(source.path):
            area = self.area = replace(
                area, roads=osm.read_osm(source.path, self.notes, self.watch)
            )
        elif source and not any(layer.kind == "roads" for layer in layers):
            raise InputError(
                f"{source.name} holds no lines. Choose an OpenStreetMap file or a layer of roads."
            )
        if area.roads and "roads" not in self.records:
            layers.append(Located("", "the road map", area.roads.streets.nodes, LON_LAT, sure=True))
        for kind in ("zones", "sites"):
            places = getattr(area, kind)
            if places.located.any() and (kind not in self.sources or self.settings.add):
                crs = LON_LAT if area.crs else PLANE
                layers.append(
                    Located("", "the project", area.lon_lat(places.xy), crs, None, True, area.crs)
                )
        layers = reconcile(layers, self.notes)
        if layers:
            self.area = replace(
                area, crs=(area.crs or LON_LAT) if layers[0].crs == LON_LAT else None
            )
        return {layer.kind: layer for layer in layers}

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
        self.area = (changes.with_zones if kind == "zones" else changes.with_sites)(area, rows)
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

        def spot(row: Row) -> tuple[Any, ...]:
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
            rows = [
                row
                | {
                    "demand": old[row["id"]].get("demand", 0),
                    "demands": row["demands"] | {name: row.get("demand", 1)},
                }
                for row in rows
            ]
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
        return row | {"x": x, "y": y} | ({"outline": loops} if loops else {})

    def _add_lines(self, located: Located) -> None:
        records = self.records["roads"]
        if located.crs != LON_LAT:
            raise Unsettled(
                f"{records.name} names no coordinate system. Give it, such as EPSG:27700.",
                "roads.crs",
                {},
            )
        roles = self.columns["roads"] = roles_of(records)
        frame = records.load(list(roles.values()), self.watch)
        fields = {role: frame[column].to_list() for role, column in roles.items()}
        mph = self.settings.mph or "mph" in roles.get("speed", "").lower()
        self.area = replace(
            self.area, roads=roads.read_lines(records.name, located.shapes, fields, mph, self.notes)
        )

    def _add_table(self, table: TravelFile) -> None:
        area = self.area
        name = table.records.name
        add = self.settings.add
        unit = self.settings.unit or (area.unit if area.travel or area.rings else None)
        times = table.read(area.zones.ids, area.sites.ids, self.settings, unit)
        if len(area.zones) == 0 or (add and "zones" not in self.sources):
            area = changes.with_zones(
                area, changes.merged(area.zones, [{"id": zone} for zone in times.zones])
            )
        if len(area.sites) == 0 or (add and "sites" not in self.sources):
            area = changes.with_sites(
                area, changes.merged(area.sites, [{"id": site} for site in times.sites])
            )
        rows = matched(
            name, "zones", times.zones, area.zones.ids, times.whole and not add, self.notes
        )
        columns = matched(
            name, "sites", times.sites, area.sites.ids, times.whole and not add, self.notes
        )
        cells = Cells(times.values).take(rows, columns)
        if add and isinstance(area.travel, TableTravel):
            given = (rows >= 0)[:, None] & (columns >= 0)
            cells = Cells(
                np.where(given[..., None], corners(cells.array), corners(area.travel.cells.array))
            )
        routes = np.isfinite(cells.array if cells.array.ndim == 2 else cells.array[..., 0])
        self.notes += [
            *table.notes,
            f"{name} is {times.summary}. Of {routes.size:,} pairs, {routes.size - routes.sum():,} "
            "have no route.",
        ]
        self.columns["times"] = {} if times.whole else table.roles
        self.area = replace(
            area,
            unit=times.unit,
            travel=TableTravel(
                cells, f"the table in {name}" if table.records.source.path else None
            ),
        )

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
            same = (
                np.array_equal(area.zones.xy, self.before.zones.xy)
                and area.sites is self.before.sites
            )
            if not (
                same and area.roads is self.before.roads and isinstance(area.travel, TableTravel)
            ):
                self.area = road_times.routed(area, self.watch)
                self.notes += road_times.road_notes(area)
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
        kept = {
            ring.id: real_rings.with_fresh_access(self.before, area, ring, watch)
            for ring in area.rings
        }
        area = replace(area, rings=tuple((kept | {ring.id: ring for ring in rings}).values()))
        if records := self.records.get("access"):
            area = ring_files.with_access(area, records, settings, self.notes, watch)
        self.area = area

    def _sources(self) -> tuple[str, ...]:
        fresh = {
            kind: f"{sentence(kind)}: {source.name}"
            for kind, source in self.sources.items()
            if source.path
        }
        if "roads" in fresh and "roads" not in self.records:
            fresh["roads"] += (
                ", in OpenStreetMap format; such data is © OpenStreetMap contributors (ODbL)"
            )
        adding = self.settings.add or self.settings.demand_set
        kept = [
            line for line in self.area.sources if adding or line.split(":")[0].lower() not in fresh
        ]
        return tuple(dict.fromkeys([*kept, *fresh.values()]))

    def _summary(self) -> list[str]:
        area = self.area
        lines = []
        for kind, records in self.records.items():
            if taken := ", ".join(
                f'{role} from "{name}"' for role, name in self.columns.get(kind, {}).items()
            ):
                lines.append(f"{records.name}: {taken}.")
            lines += records.notes
        total = (
            f"The study area has {count(len(area.zones), 'zone', digits=True)} with a total "
            "demand of "
            f"{number(area.demand().sum())}, and {count(len(area.sites), 'site', digits=True)}. "
            f"Travel is in {area.unit}: {area.travel_basis}."
        )
        return [*lines, *self.notes, total]
