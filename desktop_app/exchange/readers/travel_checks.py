"""Check a travel table's numbers against the world: their size, and the straight lines."""

import re
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from desktop_app.base.words import count, number
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.noted import Answers, Noted, question, warning
from desktop_app.exchange.readers.ids import loose_id
from desktop_app.exchange.readers.travel import TravelReader
from desktop_app.exchange.readers.travel_columns import TravelCells
from desktop_app.exchange.readers.travel_units import (
    KM,
    MINUTES,
    NAMES,
    is_time,
    names_a_distance,
    names_a_time,
    unit_in,
)
from desktop_app.model.area import Area
from desktop_app.model.cells import LONGEST
from desktop_app.model.places import Places
from desktop_app.model.travel import Unit
from solvers.arrays import Floats, Ints
from solvers.travel.ground import distance_table

# What a trip takes for each km of straight line: in minutes, and in km of road.
_USUAL_PACE = (0.45, 9.0)
_USUAL_DETOUR = (0.9, 3.0)
# The middle trip of a whole table, in minutes and in km.
_LONGEST_MINUTES = 240
_LONGEST_KM = 600
_SHORTEST_KM = 0.05
# The largest numbers that programs can store, as they stand and in other units.
_OVERFLOWS = [2.0**bits / by for bits in (15, 16, 31, 32, 63) for by in (1, 10, 60, 1e3, 3600, 6e4)]


@dataclass(frozen=True)
class _Lines:
    """Some pairs of places that have coordinates: the table's number for each, and its km."""

    zones: list[str]
    sites: list[str]
    numbers: Floats
    km: Floats


def read_checked(
    table: TravelReader, area: Area, settings: Settings, unit: Unit | None
) -> Noted[TravelCells]:
    """Read a table. Where its unit is clearly another, read it again in that."""
    name = table.records.name
    table.columns.go_by_names(area.zones, area.sites)
    read = _read(table, area, settings, unit)
    times = read.value
    lines = _straight_lines(area, times)
    if lines and (turned := _turned(table, area, times, lines)):
        table.columns.ends = turned
        read = _read(table, area, settings, unit)
        times = read.value
        lines = _straight_lines(area, times)
        text = f'{name}: "{turned["zone"]}" is read as the zone, since that fits the map.'
        as_named: dict[str, object] = {
            "times.column.zone": turned["site"],
            "times.column.site": turned["zone"],
        }
        read.notes.append(warning(text, {"Read it the other way": as_named}))
    notes = read.notes
    if not (settings.table_unit or table.columns.has_units):
        verdict = _other_unit(table, times, lines)
        other = verdict.value
        if other and _can_become(other, unit, settings):
            read = _read(table, area, settings.model_copy(update={"table_unit": other}), unit)
            as_it_was: Answers = {
                f"Read it in {NAMES[times.scale.read_as]}": {"table_unit": times.scale.read_as}
            }
            notes = [*read.notes, warning(f"{name}: {verdict.notes[0]}", as_it_was)]
            times = read.value
        else:
            notes += _doubts(name, times, lines)
    return Noted(times, notes + (_misfits(name, times, lines) if lines else []))


def _turned(
    table: TravelReader, area: Area, times: TravelCells, lines: _Lines
) -> dict[str, str] | None:
    """Where zones and sites share their ids, only the map shows which column is which."""
    is_open = not (times.whole or table.records.source.columns.keys() & {"zone", "site"})
    if not (is_open and set(times.zones) == set(times.sites)):
        return None
    other = replace(times, zones=times.sites, sites=times.zones, values=times.values.swapaxes(0, 1))
    across = _straight_lines(area, other)
    if across and _agreement(across) > _agreement(lines) + 0.2:
        return {"zone": times.roles["site"], "site": times.roles["zone"]}
    return None


def _agreement(lines: _Lines) -> float:
    """Return the rank correlation of the times with the straight lines, or 1 if they are few."""
    known = np.isfinite(lines.km)
    km = lines.km[known]
    numbers = lines.numbers[known]
    varied = len(km) >= 12 and np.ptp(numbers) > 0 and km.max() > 3 * km.min()
    return float(np.corrcoef(_ranks(km), _ranks(numbers))[0, 1]) if varied else 1.0


def _can_become(table_unit: str, unit: Unit | None, settings: Settings) -> bool:
    if unit is None or is_time(table_unit) == is_time(unit):
        return True
    return is_time(unit) and settings.speed is not None


def _read(
    table: TravelReader, area: Area, settings: Settings, unit: Unit | None
) -> Noted[TravelCells]:
    read = table.read(area.zones.ids, area.sites.ids, settings, unit)
    times = read.value
    values = times.values
    top = values.max(where=np.isfinite(values), initial=0)
    written = top / times.scale.factor
    next_largest = values.max(where=values < top, initial=0)
    apart = 3 if re.fullmatch(r"9{4,}", f"{written:.0f}") else 20
    stands_apart = top > apart * next_largest > 0 and _is_placeholder(written)
    if not (written >= LONGEST * 0.999 or (stands_apart and settings.no_route is None)):
        return read
    blocked = values == top if values.ndim == 2 else (values == top).any(axis=2)
    values[blocked] = np.inf
    shown = "a vast number" if written >= LONGEST * 0.999 else number(written, 3)
    pairs = count(int(blocked.sum()), "pair")
    text = f"{table.records.name}: {shown} is read as no route, for {pairs}."
    return replace(
        read, notes=[*read.notes, warning(text, {"Only blanks mean that": {"no_route": -1}})]
    )


def _is_placeholder(value: float) -> bool:
    overflows = any(abs(value / limit - 1) < 1e-4 for limit in _OVERFLOWS if limit > 3e4)
    nines = re.fullmatch(r"9{3,}(\.9*)?|10{4,}", f"{value:.4f}".rstrip("0").rstrip("."))
    return overflows or bool(nines) or value >= 1e6


def _plain_numbers(times: TravelCells) -> Floats:
    usual = times.values if times.values.ndim == 2 else times.values[..., 1]
    return usual / times.scale.factor


def _straight_lines(area: Area, times: TravelCells) -> _Lines | None:
    def placed(places: Places, ids: list[str], most: int) -> tuple[Ints, Floats]:
        index = {loose_id(name): at for at, name in enumerate(places.ids) if places.located[at]}
        found = [at for at, name in enumerate(ids) if loose_id(name) in index]
        found = found[:: 1 + len(found) // most]
        points = places.xy[[index[loose_id(ids[at])] for at in found]]
        return np.array(found, dtype=np.intp), area.lon_lat(points)

    if area.crs is None:
        return None
    rows, zones = placed(area.zones, times.zones, 2000)
    columns, sites = placed(area.sites, times.sites, 300)
    km = distance_table(zones, sites, "euclidean", on_earth=True)
    numbers = _plain_numbers(times)[np.ix_(rows, columns)]
    # Over a few hundred metres, the way to the road is most of the trip.
    km[(km < 0.5) | ~np.isfinite(numbers)] = np.nan
    if np.isnan(km).all():
        return None
    return _Lines(
        [times.zones[at] for at in rows], [times.sites[at] for at in columns], numbers, km
    )


def _fits_lines(unit: str, per_km: float) -> bool:
    low, high = _USUAL_PACE if is_time(unit) else _USUAL_DETOUR
    return low <= per_km * (MINUTES | KM)[unit] <= high


def _possible_units(times: TravelCells) -> list[str]:
    heading = times.scale.heading
    if names_a_time(heading):
        return list(MINUTES)
    return list(KM) if names_a_distance(heading) else [*MINUTES, *KM]


def _other_unit(table: TravelReader, times: TravelCells, lines: _Lines | None) -> Noted[str | None]:
    """Return the one unit that fits, with the evidence, where the unit that was taken cannot."""
    taken = times.scale.read_as
    if lines:
        per_km = float(np.nanmedian(lines.numbers / lines.km))
        fitting = [unit for unit in _possible_units(times) if _fits_lines(unit, per_km)]
        # Only a great misfit is clear evidence: a detour round a bay can triple a trip.
        if len(fitting) == 1 and _is_far_out(taken, per_km):
            evidence = f"it has {number(per_km)} for each km of straight line"
            return Noted(fitting[0], [f"{evidence}, so it is read in {NAMES[fitting[0]]}."])
    elif not times.scale.stated and is_time(taken):
        return _by_distance_beside(table, times)
    return Noted(None)


def _is_far_out(unit: str, per_km: float) -> bool:
    return not any(_fits_lines(unit, per_km * slack) for slack in (1 / 3, 1, 3))


def _by_distance_beside(table: TravelReader, times: TravelCells) -> Noted[str | None]:
    """A column of distances gives the speed that each unit of time would mean."""
    frame = table.columns.frame
    heading = times.scale.heading
    beside = [name for name in table.columns.names if names_a_distance(name) and name != heading]
    if times.whole or not beside:
        return Noted(None)
    time, distance = (
        frame.select(pl.col(heading, beside[0]).cast(pl.Float64, strict=False)).to_numpy().T
    )
    known = (time > 0) & (distance > 0)
    if not known.any():
        return Noted(None)
    pace = np.median(time[known] / distance[known])
    stated = unit_in(beside[0])
    lengths = [stated] if stated else ["m", "km", "mi"]
    lengths = [
        length for length in lengths if np.median(distance[known]) * KM[length] < _LONGEST_KM
    ]
    fitting = {
        unit for unit in MINUTES for length in lengths if _fits_lines(unit, pace / KM[length])
    }
    if len(fitting) != 1 or times.scale.read_as in fitting:
        return Noted(None)
    (unit,) = fitting
    return Noted(
        unit, [f'beside "{beside[0]}", only {NAMES[unit]} give a likely speed, so it is read so.']
    )


def _doubts(name: str, times: TravelCells, lines: _Lines | None) -> list[str]:
    scale = times.scale
    taken = scale.read_as
    numbers = _plain_numbers(times)
    numbers = numbers[np.isfinite(numbers) & (numbers > 0)]
    if len(numbers) == 0:
        return []
    middle = float(np.median(numbers))
    longest = f"{number(float(numbers.max()))} {taken}"
    how = "says that it is" if scale.stated else "was assumed to be"
    size = middle * (MINUTES | KM)[taken]
    if lines and _is_far_out(taken, per_km := float(np.nanmedian(lines.numbers / lines.km))):
        doubt = f"that makes {number(per_km)} {taken} for each km of straight line"
    elif size > (_LONGEST_MINUTES if is_time(taken) else _LONGEST_KM):
        doubt = f"trips of up to {longest} are too long for a response"
    elif not is_time(taken) and size < _SHORTEST_KM:
        doubt = f"trips of at most {longest} are too short for a response"
    elif not scale.stated and is_time(taken) and names_a_distance(scale.heading):
        doubt = f'"{scale.heading}" sounds like a distance'
    else:
        return []
    units = dict.fromkeys([*(unit for unit in _possible_units(times) if unit != "h"), taken])
    answers: Answers = {f"In {NAMES[unit]}": {"table_unit": unit} for unit in units}
    return [question(f"{name} {how} in {NAMES[taken]}, but {doubt}.", answers)]


def _misfits(name: str, times: TravelCells, lines: _Lines) -> list[str]:
    """Warn of a table that does not follow the map, and of pairs that nothing could drive."""
    if _agreement(lines) < 0.3:
        text = (
            f"{name} hardly follows the straight lines between its places: near pairs are no "
            "quicker than far ones. Check its ids, and which way its rows and columns run."
        )
        return [warning(text)]
    per_km = lines.numbers / lines.km
    too_quick = (per_km < np.nanmedian(per_km) / 5) & (lines.km > 2)
    if not too_quick.any():
        return []
    row, column = np.unravel_index(np.where(too_quick, per_km, np.inf).argmin(), per_km.shape)
    trip = lines.numbers[row, column] * times.scale.factor
    text = (
        f"{name}: {count(int(too_quick.sum()), 'pair')} far quicker than the map allows, such as "
        f"{number(trip)} {times.scale.unit} from {lines.sites[column]} to {lines.zones[row]}, "
        f"{number(lines.km[row, column], 1)} km apart."
    )
    if trip == 0:
        return [warning(text, {"0 means no route": {"no_route": 0}})]
    return [warning(text)]


def _ranks(values: Floats) -> Ints:
    return np.argsort(np.argsort(values, kind="stable"))
