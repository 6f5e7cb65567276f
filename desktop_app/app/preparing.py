"""What a question needs of the project, and can take from the data that is there."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from desktop_app.app.finer_zones import finer_width, with_finer_zones
from desktop_app.app.new_studies import study_to_run, with_first_preset
from desktop_app.base.errors import InputError
from desktop_app.base.words import count
from desktop_app.engine.fits import can_be_fitted, is_fit_for_use
from desktop_app.exchange.noted import Noted
from desktop_app.model.area import Area
from desktop_app.model.changes import with_sites
from desktop_app.model.deployment import ClosedVehicles, UnitGroup
from desktop_app.model.places import origin_of
from desktop_app.model.presets import PUBLISHED, codes_in
from desktop_app.model.project import Project
from desktop_app.model.scenario import free_name
from desktop_app.model.selection import filter_text, filters_of, kept_log
from desktop_app.model.standards import Clock, Standard, leading_standard, main_standard
from desktop_app.model.study import Study
from desktop_app.routing.candidates import can_take_candidates, with_candidates
from desktop_app.sdk.plugin_api import Need, Question
from solvers.arrays import Bools
from solvers.watch import Watch

SetupStep = Literal["today", "zones", "candidates", "fit"]
_FIRST = "First response"
USUAL_MINUTES = 8.0
FIT = "calibrate"


class Preparation(NamedTuple):
    """With `minutes`, they, the filters `where` and the `clock` become the project's standard."""

    setup: Collection[SetupStep]
    minutes: float | None = None
    where: tuple[str, ...] = ()
    clock: Clock = "response"
    closed_vehicles: ClosedVehicles | None = None
    share: float | None = None


def setup_steps(
    area: Area, needs: Collection[Need], fit: bool = True, is_first_question: bool = False
) -> dict[SetupStep, str]:
    """Return what can be done for these needs, in the order that it would be."""
    setup: dict[SetupStep, str] = {}
    log = area.call_log
    # Even a plan from scratch is set against today, and a fit starts from it.
    marks = _could_be_stations(area) if "today" in needs or log else np.zeros(0, dtype=bool)
    if marks.any():
        setup["today"] = f"Take the {count(int(marks.sum()), 'imported site')} as today's stations"
    fits = fit and needs_fit(area) and bool(marks.any() or area.sites.existing.any())
    spare = area.sites.candidates.sum() - marks.sum()
    # Either of these dates every answer, so the first question takes them along for the others.
    is_early = fits or (is_first_question and area.calibration is not None)
    if is_early and finer_width(area, int(marks.sum())):
        setup["zones"] = "Use finer zones, so that neighbouring stations can be told apart"
    if ("candidates" in needs or fits) and not spare and can_take_candidates(area):
        setup["candidates"] = "Lay out candidate sites" + ", beside roads" * bool(area.roads)
    if fits:
        setup["fit"] = "Fit the model to the log, and test it on the last quarter"
    return setup


def lack_for(area: Area, needs: Collection[Need]) -> str:
    """Return what only the planner can supply, with what to do about it."""
    if len(area.zones) == 0 and area.call_log:
        return "The log has no places. Import it with coordinates or addresses, or import zones."
    if len(area.zones) == 0:
        return "It needs zones or a call log. Import some under Data."
    if "today" in needs and not (area.stations_today or _could_be_stations(area).any()):
        return "It needs today's stations. Import them, or mark them as existing under Sites."
    if "log" in needs and not area.is_simulated:
        return "It needs a call log with dates, whose calls are kept. Import one under Data."
    if "staff" in needs and not any(standard.asks.staff for standard in area.standards):
        return (
            "It needs a standard that counts people. Give one a Force such as 16 people under "
            "Standards, or add NFPA's."
        )
    if "roads" in needs and not area.by_road:
        return "It needs travel by road. Import roads under Data."
    if "rings" in needs and not (area.rings or area.roads):
        return "It needs a ring road. Import roads, or type a ring under Rings."
    return ""


def prepared(area: Area, wish: Preparation) -> Noted[Area]:
    """Do all but the fit, which is a study of its own."""
    notes: list[str] = []
    setup = wish.setup
    if wish.minutes:
        area = _with_main_standard(area, wish)
    if wish.closed_vehicles:
        area = replace(area, closed_vehicles=wish.closed_vehicles)
    if "today" in setup:
        marks = _could_be_stations(area)
        rows = [
            row | {"existing": True} if is_marked else row
            for row, is_marked in zip(area.sites.rows, marks)
        ]
        area = with_sites(area, rows)
    if "zones" in setup:
        area = with_finer_zones(area, Watch())
    if "candidates" in setup:
        area, note = with_candidates(area, "grid", None)
        notes.append(note)
    return Noted(area, notes)


def vehicles_to_confirm(area: Area) -> dict[str, int]:
    """Return a guess at each station's vehicles, unless the planner or the log gives them."""
    if area.knows_fleet or not area.deployment:
        return {}
    if area.calibration and not needs_fit(area):
        return {} if area.calibration.knows_fleet else dict(area.deployment.by_site)
    area = replace(area, calibrations=())
    if can_be_fitted(area):
        from desktop_app.calls.fit import fleets, options, roaming, training

        chosen = options.Chosen(where=leading_standard(area.standards).where)
        if fleets.shown_fleet(area, chosen):
            return {}
        with suppress(InputError):
            if roaming.roaming_fleet(area, chosen, Watch()):
                return {}
            calls = training.TrainingCalls.of(area, chosen, Watch())
            area = replace(area, fleet=fleets.suggested_fleet(area, calls))
    return dict(area.deployment.by_site)


def with_vehicles(area: Area, vehicles: Mapping[str, int]) -> Area:
    rows = [
        row | {"vehicles": vehicles[row["id"]], "existing": vehicles[row["id"]] > 0}
        if row["id"] in vehicles
        else row
        for row in area.sites.rows
    ]
    return with_sites(area, rows)


def units_to_staff(area: Area) -> Sequence[UnitGroup]:
    """Return the vehicles whose staff must be asked for; none if the planner or the log says."""
    units: Sequence[UnitGroup] = area.own_fleet
    if not area.knows_fleet and area.call_log:
        from desktop_app.calls.fit import fleets, options

        units = fleets.shown_fleet(replace(area, calibrations=()), options.Chosen())
    units = units or area.deployment.units
    return () if any(unit.staff for unit in units) else units


def with_staff(area: Area, units: Sequence[UnitGroup], by_type: Mapping[str, int]) -> Area:
    staffed = (unit.model_copy(update={"staff": by_type.get(unit.type) or None}) for unit in units)
    theirs = (unit for unit in area.fleet if unit not in area.own_fleet)
    return replace(area, fleet=(*staffed, *theirs))


def needs_fit(area: Area) -> bool:
    """A fit for other calls than the standard's would answer another question."""
    if not can_be_fitted(area):
        return False
    if area.calibration is None or not is_fit_for_use(area):
        return True
    wanted = filters_of(leading_standard(area.standards).where)
    fitted = filters_of(area.calibration.where)
    return any(
        role not in fitted or (role != "unit_type" and set(values) != set(fitted[role]))
        for role, values in wanted.items()
    )


def lacks_standard(area: Area, question: Question | None = None) -> bool:
    """A class's example has no service whose standard could be asked for."""
    is_real = area.crs is not None and area.unit == "min"
    is_wanted = area.call_log or (is_real and question and "standard" in question.fields)
    return bool(is_wanted) and main_standard(area.standards) is None


def lacks_rule(area: Area, question: Question | None) -> bool:
    """Return whether it is still to be asked what happens to a closed station's vehicles."""
    return bool(question and "closed_vehicles" in question.fields) and area.closed_vehicles is None


def usual_filters(area: Area) -> tuple[str, ...]:
    """Return the calls that a first standard is offered for."""
    if area.calibration:
        return area.calibration.where
    usual = _usual_vehicles(area)
    return (filter_text("unit_type", [usual]),) if usual else ()


def fit_study(project: Project) -> Study:
    """Return the study that fits and tests: the last, if that was for the right calls."""
    area = project.area
    study = study_to_run(project, FIT)
    usual = with_first_preset(project, study)
    if study.name not in project.study_names or area.calibration is None or needs_fit(area):
        return usual
    earlier = replace(project.study(study.name), result=None)
    if not (earlier.options.get("where") or earlier.options.get("test")):
        return usual
    seen = (area.calibration.tested or area.calibration).last_day
    if seen >= kept_log(area).spans[-1][1].isoformat():
        return earlier
    # Later calls have come, so the days are chosen anew.
    return earlier.with_options({key: usual.options.get(key) for key in ("last_day", "test")})


def kinds_of_calls(area: Area) -> dict[str, Mapping[str, int]]:
    """Return the log's codes for each role that has several, each with its rows."""
    return {role: codes for role, codes in codes_in(area).items() if len(codes) > 1}


def _with_main_standard(area: Area, wish: Preparation) -> Area:
    """A standard that is changed is no longer the one that it was named for."""
    old = main_standard(area.standards)
    given = {"minutes": wish.minutes, "where": wish.where, "clock": wish.clock}
    given |= {"share": wish.share, "assumed": False} if wish.share else {"assumed": True}
    new = (old or Standard(name=_FIRST, minutes=1, assumed=True)).model_copy(update=given)
    if old is None:
        return replace(area, standards=(new, *area.standards))
    if (new.minutes, new.clock, new.share) != (
        old.minutes,
        old.clock,
        old.share,
    ) and old.name in PUBLISHED:
        new = new.model_copy(
            update={"name": free_name(_FIRST, [standard.name for standard in area.standards])}
        )
    return replace(
        area, standards=tuple(new if standard is old else standard for standard in area.standards)
    )


def _usual_vehicles(area: Area) -> str | None:
    """Return the commonest type that comes from stations, if another large one does not."""
    log = area.call_log
    if log is None or not log.stations:
        return None

    vehicles = log.tables.vehicles.drop_nulls("unit_type")
    based = vehicles.filter(vehicles[log.origin].is_in(list(log.stations)))["unit_type"]
    if based.is_empty() or vehicles["unit_type"].n_unique() < 2 or len(based) > 0.9 * len(vehicles):
        return None
    return str(based.mode().sort()[0])


def _could_be_stations(area: Area) -> Bools:
    """Return the sites that came from a file, unless some are marked as today's already."""
    is_imported = any(line.startswith("Sites:") for line in area.sources)
    if area.sites.existing.any() or not is_imported:
        return np.zeros(len(area.sites), dtype=bool)
    return area.sites.candidates & [origin_of(row) == "file" for row in area.sites.rows]
