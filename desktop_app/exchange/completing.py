"""What an import adds once its places are known: candidate sites, travel, rings and standards."""

from dataclasses import replace

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import filter_words, listing, verb
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.noted import Noted, warning
from desktop_app.exchange.readers import ring_files
from desktop_app.exchange.readers.calls import filter_values
from desktop_app.exchange.readers.locating import Located
from desktop_app.exchange.readers.plane_units import travel_on_a_plane
from desktop_app.exchange.roads.reach import reach_notes
from desktop_app.exchange.tables.records import Records
from desktop_app.model.area import Area
from desktop_app.model.presets import (
    MEANINGS,
    codes_in,
    open_meanings,
    role_meant,
    with_codes,
    with_evident_codes,
    with_preset,
)
from desktop_app.model.scenario import free_name
from desktop_app.model.travel import Ring
from desktop_app.routing import real_rings, road_times
from desktop_app.routing.candidates import with_candidates
from desktop_app.routing.settling import settled
from solvers.watch import Watch


def with_sites_to_choose(area: Area, settings: Settings, by_table: bool) -> Noted[Area]:
    wish = settings.candidates or ("grid" if settings.grid else None)
    placed = area.zones.located.any()
    if wish == "none":
        return Noted(area)
    if wish and (by_table or not placed):
        raise InputError(
            "Candidate sites need zones with coordinates, and roads or straight lines for their "
            "times."
        )
    if not wish and (len(area.sites) or by_table or not placed):
        return Noted(area)
    area, note = with_candidates(area, wish, settings.grid)
    return Noted(area, [note])


def with_road_times(area: Area, watch: Watch) -> Noted[Area]:
    notes = reach_notes(area) if area.owes_travel or not area.by_road else []
    return Noted(area if area.by_road else road_times.routed(area, watch), notes)


def with_straight_lines(area: Area, settings: Settings, x_headings: list[str]) -> Noted[Area]:
    wanted = not area.travel or settings.speed or settings.detour or settings.xy_unit
    if not (wanted and area.zones.located.all() and area.sites.located.all()):
        return Noted(area)
    if area.crs:
        travel = Noted(road_times.straight_lines(area, settings.speed, settings.detour))
    else:
        travel = travel_on_a_plane(area, settings, x_headings)
    if settings.xy_unit not in (None, "travel") and area.unit == "min":
        area = replace(area, speed=settings.speed or road_times.USUAL_SPEED)
    note = (
        "With no roads or travel table, travel goes by straight lines. Set the speed and detour "
        "to suit."
    )
    return Noted(replace(area, travel=travel.value), [*travel.notes, note])


def with_rings(
    area: Area, settings: Settings, records: Records | None, located: Located | None, watch: Watch
) -> Noted[Area]:
    rings: list[Ring] = [real_rings.ring_named(area, name, watch) for name in settings.ring]
    notes: list[str] = []
    if points := settings.ring_through:
        if len(points) % 2:
            raise InputError(
                "Ring through takes a longitude and a latitude for each point. One is missing."
            )
        name = free_name("Ring", list(area.ring_index))
        rings.append(real_rings.ring_through(area, name, np.reshape(points, (-1, 2)), watch))
        if missed := real_rings.missed_points(area, rings[-1], np.reshape(points, (-1, 2))):
            notes.append(warning(missed))
    if records and located:
        rings += ring_files.rings_from_lines(area, records, located, watch)
    elif records:
        rings += ring_files.rings_from_exits(area, records, watch)
    notes += [real_rings.ring_note(area, ring) for ring in rings if ring.path is not None]
    by_id = {ring.id: ring for ring in (*area.rings, *rings)}
    return Noted(settled(replace(area, rings=tuple(by_id.values())), watch), notes)


def with_standards(area: Area, settings: Settings) -> Noted[Area]:
    """Add a preset, and tell the published standards which of the log's codes they mean."""
    before = area.standards
    area = with_preset(area, settings.standards) if settings.standards else with_evident_codes(area)
    area = with_codes(
        area, {text.partition("=")[0].strip(): filter_values(text) for text in settings.codes}
    )
    meant: dict[str, list[str]] = {}
    for standard in area.standards:
        if standard not in before and not open_meanings(area, [standard]):
            calls = filter_words(standard.where) or "all calls"
            meant.setdefault(calls, []).append(f'"{standard.name}"')
    notes: list[str] = [
        f"{listing(names)} {verb(len(names), 'is', 'are')} for {calls}."
        for calls, names in meant.items()
    ]
    for name in open_meanings(area, area.standards):
        meaning = MEANINGS[name]
        codes = listing(codes_in(area)[role_meant(area, name)], 8)
        text = (
            f"{meaning.question} The data has {codes}. There is no verdict until you say "
            f"(--codes {name}=A,B)."
        )
        notes.append(warning(text))
    return Noted(area, notes)
