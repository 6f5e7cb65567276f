"""Choose the calibration that a scenario is simulated on, and fit one if the project has none."""

from dataclasses import replace

from desktop_app.base.errors import InputError
from desktop_app.base.memo import Memo
from desktop_app.base.words import choose_from
from desktop_app.engine.job import Job
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.model.standards import leading_standard
from desktop_app.routing.bases import base_of, check_base, takes_points
from desktop_app.sdk.plugin_api import Reads
from desktop_app.sdk.reads import digest_read
from solvers.watch import Watch

_FITTED_FROM = Reads(
    zones=["x", "y", "outline", "district"], parts=["call_log", "roads", "fleet", "standards"]
)
# The fit, or why there is none.
_fits: Memo[Calibration | InputError] = Memo(8)


def can_be_fitted(area: Area) -> bool:
    """Return whether the project keeps calls that say where they were, and when a vehicle came."""
    log = area.call_log
    if log is None or not (log.has_dates and log.has_places):
        return False
    vehicles = log.tables.vehicles
    return bool(vehicles["arrival"].count() or vehicles["response"].count())


def saved_fit(area: Area, name: str | None) -> Calibration:
    """Return the calibration of this name, or the latest. Raise InputError if it cannot be used."""
    if area.calibration is None:
        raise InputError(
            "Times (travel): the project has no calibration. Fit one to its kept calls "
            "(calibrate --save), or choose base."
        )
    named = {calibration.name: calibration for calibration in area.calibrations}
    name = name or area.calibration.name
    if name not in named:
        hint = choose_from(name, list(named))
        raise InputError(f'Calibration (calibration): there is none named "{name}". {hint}')
    check_base(area, named[name])
    return named[name]


def fit_for(area: Area, name: str | None, job: Job | None = None) -> Calibration:
    """Return the project's calibration if it serves, or else the usual fit. It may be slow.

    The usual fit follows from the project alone, so saving it changes no figure.
    """
    if name or (area.calibration and (is_fit_for_use(area) or not can_be_fitted(area))):
        return saved_fit(area, name)
    found = _fits.recall(
        _key(area), lambda: (job or Job()).run(_usual_fit, replace(area, calibrations=()))
    )
    if isinstance(found, InputError):
        raise type(found)(str(found))
    return found


def is_fit_for_use(area: Area) -> bool:
    """Return whether the latest fit is of today's travel and vehicles, and of the standard's."""
    from desktop_app.model.selection import calls_to_fit, has_other_fleet, unit_types

    calibration = area.calibration
    if calibration is None or calibration.base != base_of(area):
        return False
    # A fit that was told no fleet made up for its guess in other ways, such as in its delays.
    is_corrected = calibration.logged_fleet and has_other_fleet(area, calibration)
    if area.knows_fleet and (is_corrected or not calibration.knows_fleet):
        return False
    said = area.call_log.stored.get("starts") if area.call_log else None
    if said and (said == "dispatch") != (calibration.starts == "dispatch"):
        return False
    if calibration.transport and calibration.transport.hospitals != area.hospitals.whole_digest:
        return False
    if (area.waters is None) != (calibration.bridges is None):
        return False
    wanted = {name.casefold() for name in unit_types(leading_standard(area.standards).where)}
    fitted = {name.casefold() for name in unit_types(calibration.where)}
    of_forces = {name.casefold() for name in unit_types(calls_to_fit(area))} - wanted
    return not wanted or (bool(wanted & fitted) and of_forces <= fitted)


def _usual_fit(area: Area, watch: Watch) -> Calibration | InputError:
    from desktop_app.calls.fit.tested import usual_fit

    try:
        return usual_fit(area, watch)
    except InputError as error:
        return error


def _key(area: Area) -> object:
    """Candidate sites play no part in a fit, so adding one calls for no other."""
    log = area.call_log
    known = {
        *area.deployment.by_site,
        *(unit.site for unit in area.fleet),
        *(log.stations.values() if log else ()),
    }
    stations = [(at, repr(row)) for at, row in enumerate(area.sites.rows) if row["id"] in known]
    reads = _FITTED_FROM if takes_points(area) else _FITTED_FROM | Reads(parts=["travel"])
    return (
        digest_read(area, reads),
        base_of(area),
        tuple(stations),
        area.waters and area.waters.digest,
    )
