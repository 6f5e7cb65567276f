"""Say how far a result's times can be trusted."""

from desktop_app.base.words import clock, count, filter_words, number, percent, span
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration, Tested
from desktop_app.sdk.plugin_api import Shown

FEWEST_ZONES_A_STATION = 12


def trust_in(area: Area, calibration: Calibration | None) -> str:
    """`calibration` is the one that the result used, if any."""
    if calibration:
        return fitted_words(calibration)
    if area.unit != "min":
        return (
            "These distances are uncalibrated, so times worked out from them are likely too short."
        )
    remedy = "Fitting the model to a call log corrects that."
    if area.calibration:
        remedy = "Set Times (travel) to fitted, to use the project's calibration."
    return f"These times are uncalibrated, and likely too short. {remedy}"


def trust_of(shown: Shown) -> str:
    return f"{calibration_words(shown)} {coarseness(shown)}".strip()


def calibration_words(shown: Shown) -> str:
    """The calibration may have been tested since the plan was solved."""
    if shown.conditions.travel == "fitted":
        return trust_in(shown.area, shown.area.calibration)

    said = shown.result.details.get("calibration")
    return str(said) if said and not shown.area.calibration else trust_in(shown.area, None)


def fitted_words(calibration: Calibration) -> str:
    which = f" with {filter_words(calibration.where)}" if calibration.where else ""
    calls = count(calibration.calls, "call")
    fitted = f"Times are calibrated: fitted to {calls}{which} {calibration.period}."
    tested = calibration.tested
    test = _error_words(tested) if tested else "The fit is not yet validated on other calls."
    return " ".join([fitted, test, *calibration.doubts])


def is_coarse(shown: Shown) -> bool:
    return shown.conditions.travel == "fitted" and has_few_zones(shown)


def has_few_zones(shown: Shown) -> bool:
    """A model that plays calls takes them from their own places, so zones do not limit it."""
    return not shown.service.unit and _zones_a_station(shown) < FEWEST_ZONES_A_STATION


def _zones_a_station(shown: Shown) -> float:
    return len(shown.area.zones) / max(len(shown.stations), int(shown.area.sites.existing.sum()), 1)


def coarseness(shown: Shown) -> str:
    if not is_coarse(shown):
        return ""
    return (
        f"With only {number(_zones_a_station(shown), 1)} zones a station, these figures misjudge "
        "what a change does. Use finer zones, and check the plan with Predict."
    )


def _error_words(tested: Tested) -> str:
    predicted = tested.predicted
    observed = tested.observed
    points = abs(
        round(100 * predicted.within_standard, 1) - round(100 * observed.within_standard, 1)
    )
    minutes = abs(predicted.mean_minutes - observed.mean_minutes)
    return (
        f"Validated on {count(tested.calls, 'other call')}, its error was {points:.1f} points "
        f"({percent(predicted.within_standard)} predicted within {span(tested.standard)}, "
        f"{percent(observed.within_standard)} observed) and {clock(minutes)} in the mean."
    )
