"""What a question needs of the project, and can take from the data that is there."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from desktop_app.app.finer_zones import can_refine, has_coarse_zones, with_finer_zones
from desktop_app.base.errors import InputError
from desktop_app.base.words import count, listing
from desktop_app.exchange.noted import Noted
from desktop_app.model.area import Area
from desktop_app.model.changes import with_sites
from desktop_app.model.fleet import crews_of_types
from desktop_app.model.selection import wishes_of
from desktop_app.model.standards import Standard, main_standard
from desktop_app.routing.candidates import can_take_candidates, with_candidates
from desktop_app.sdk.plugin_api import Need
from desktop_app.sdk.registry import working_study_kinds
from desktop_app.sdk.study_api import StudyKind
from solvers.arrays import Bools
from solvers.watch import Watch

Chore = Literal["today", "fleet", "zones", "candidates", "fit"]
# The ids that Stationplan gives to the sites that it makes.
_MADE_UP = re.compile(r"G\d+|At .*|New site.*")
_MOST_CHOICES = 40


class Preparation(NamedTuple):
    """With `minutes`, they and the filters `where` become the project's standard."""

    chores: Collection[Chore]
    minutes: float | None = None
    where: tuple[str, ...] = ()


def chores_for(
    area: Area, needs: Collection[Need], fit: bool = True, is_first_question: bool = False
) -> dict[Chore, str]:
    """Return what can be done for these needs, in the order that it would be."""
    chores: dict[Chore, str] = {}
    log = area.call_log
    # Even a plan from scratch is set against today, and a fit starts from it.
    marks = _could_be_stations(area) if "today" in needs or log else np.zeros(0, dtype=bool)
    if marks.any():
        chores["today"] = f"Take the {count(int(marks.sum()), 'imported site')} as today's stations"
    fits = fit and needs_fit(area) and bool(marks.any() or area.sites.existing.any())
    if ("fleet" in needs or fits) and can_propose_fleet(area):
        chores["fleet"] = "Take today's vehicles from the log's call signs"
    spare = (~area.sites.existing).sum() - marks.sum()
    # Either of these dates every answer, so the first question takes them along for the others.
    is_early = fits or (is_first_question and area.calibration is not None)
    if is_early and can_refine(area) and has_coarse_zones(area, int(marks.sum())):
        chores["zones"] = "Use finer zones, so that neighbouring stations can be told apart"
    if ("candidates" in needs or fits) and not spare and can_take_candidates(area):
        chores["candidates"] = "Lay out candidate sites, on land and beside a road"
    if fits:
        chores["fit"] = "Fit the model to the log, and test it on the last quarter"
    return chores


def lack_for(area: Area, needs: Collection[Need]) -> str:
    """Return what only the planner can supply, with what to do about it."""
    if len(area.zones) == 0:
        return "It needs zones or a call log. Import some under Data."
    if "today" in needs and not (area.sites.existing.any() or _could_be_stations(area).any()):
        return "It needs today's stations. Import them, or mark them as existing under Sites."
    if "roads" in needs and not area.by_road:
        return "It needs travel by road. Import roads under Data."
    if "rings" in needs and not (area.rings or area.roads):
        return "It needs a ring road. Import roads, or type a ring under Rings."
    return ""


def prepared(area: Area, wish: Preparation) -> Noted[Area]:
    """Do all but the fit, which is a study of its own."""
    notes: list[str] = []
    chores = wish.chores
    if wish.minutes:
        area = _with_main_standard(area, wish.minutes, wish.where)
    if "today" in chores:
        marks = _could_be_stations(area)
        rows = [
            row | {"existing": True} if own else row for row, own in zip(area.sites.rows, marks)
        ]
        area = with_sites(area, rows)
    if "fleet" in chores:
        area, note = _with_logged_fleet(area)
        notes.append(note)
    if "zones" in chores:
        area = with_finer_zones(area, Watch())
    if "candidates" in chores:
        area, note = with_candidates(area, "grid", None)
        notes.append(note)
    return Noted(area, notes)


def _with_logged_fleet(area: Area) -> tuple[Area, str]:
    from desktop_app.exchange.readers.fleet_proposal import proposed_fleet

    try:
        crews, _ = proposed_fleet(area)
    except InputError as error:
        return area, str(error)

    standard = main_standard(area.standards)
    wanted = wishes_of(standard.where).get("unit_type", []) if standard else []
    # A fleet without the standard's vehicles could not be fitted.
    if wanted and not crews_of_types(crews, wanted):
        return area, (
            f"No fleet was taken, since the log ties few jobs of {listing(wanted)} to a station. "
            "Type those vehicles under Data, Fleet."
        )
    vehicles = count(sum(crew.vehicles for crew in crews), "vehicle")
    note = f"The log shows {vehicles} at stations. Check them under Data, Fleet."
    return replace(area, fleet=tuple(crews)), note


def can_propose_fleet(area: Area) -> bool:
    log = area.call_log
    if log is None or area.knows_fleet or not log.stations:
        return False
    vehicles = log.tables.vehicles
    return bool(vehicles["unit"].count() or vehicles["clear"].count())


def needs_fit(area: Area) -> bool:
    """A fit for other calls than the standard's would answer another question."""
    if area.call_log is None or fitting_kind() is None:
        return False
    standard = main_standard(area.standards)
    if area.calibration:
        return bool(
            standard and standard.where and set(standard.where) != set(area.calibration.where)
        )
    vehicles = area.call_log.tables.vehicles
    return bool(vehicles["arrival"].count() or vehicles["response"].count())


def fitting_kind() -> str | None:
    """Return the kind of study that makes a calibration from the log alone."""
    kinds = working_study_kinds().working
    return next((name for name, kind in kinds.items() if _makes_calibration(kind)), None)


def kinds_of_calls(area: Area) -> dict[str, dict[str, int]]:
    """Return the log's types of vehicle, priorities and types of call, each with its rows."""
    if area.call_log is None:
        return {}
    calls, vehicles = area.call_log.tables
    found = {}
    for column in (vehicles["unit_type"], calls["priority"], calls["type"]):
        sizes = column.drop_nulls().value_counts().sort("count", column.name, descending=True)
        if len(sizes) > 1:
            found[column.name] = dict(sizes.head(_MOST_CHOICES).iter_rows())
    return found


def _with_main_standard(area: Area, minutes: float, where: tuple[str, ...]) -> Area:
    old = main_standard(area.standards)
    if old is None:
        first = Standard(name="First response", minutes=minutes, where=where)
        return replace(area, standards=(first, *area.standards))
    new = old.model_copy(update={"minutes": minutes, "where": where})
    return replace(area, standards=tuple(new if own is old else own for own in area.standards))


def usual_vehicles(area: Area) -> str | None:
    """Return the commonest type that comes from stations, if another large one does not."""
    log = area.call_log
    if log is None or not log.stations:
        return None

    vehicles = log.tables.vehicles.drop_nulls("unit_type")
    based = vehicles.filter(vehicles[log.origin].is_in(list(log.stations)))["unit_type"]
    if based.is_empty() or vehicles["unit_type"].n_unique() < 2 or len(based) > 0.9 * len(vehicles):
        return None
    return str(based.mode().sort()[0])


def _makes_calibration(kind: StudyKind) -> bool:
    return bool(kind.calibrates and kind.reads and not kind.reads_calibration)


def _could_be_stations(area: Area) -> Bools:
    """Return the sites that came from a file, unless some are marked as today's already."""
    is_imported = any(line.startswith("Sites:") for line in area.sources)
    if area.sites.existing.any() or not is_imported:
        return np.zeros(len(area.sites), dtype=bool)
    return np.array([not _MADE_UP.fullmatch(site) for site in area.sites.ids], dtype=bool)
