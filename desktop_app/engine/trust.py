"""Say how far a result's times can be trusted."""

from desktop_app.base.words import clock, count, filter_words, percent
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration, Tested
from desktop_app.sdk.plugin_api import Shown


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
    """Say what the plan's figures rest on."""
    if shown.setup and (name := shown.conditions.calibration) and shown.setup.area.calibration:
        return f'This plan keeps to the fit "{name}". {fitted_words(shown.setup.area.calibration)}'
    if shown.setup is None:
        return trust_in(shown.area, calibration_of(shown))
    if calibration := shown.setup.area.calibration:
        return fitted_words(calibration)
    return "These calls are assumed, and the times are uncalibrated, so likely too short."


def calibration_of(shown: Shown) -> Calibration | None:
    """Return the one behind the plan's figures."""
    if shown.setup:
        return shown.setup.area.calibration
    return shown.area.calibration if shown.conditions.travel == "fitted" else None


def fitted_words(calibration: Calibration) -> str:
    which = f" with {filter_words(calibration.where)}" if calibration.where else ""
    calls = count(calibration.calls, "call")
    fitted = f"Times are calibrated: fitted to {calls}{which} {calibration.period}."
    tested = calibration.tested
    test = _error_words(tested) if tested else "The fit is not yet validated on other calls."
    return " ".join([fitted, test, *calibration.doubts])


def _error_words(tested: Tested) -> str:
    predicted = tested.predicted
    observed = tested.observed
    points = abs(
        round(100 * (predicted.within_standard or 0), 1)
        - round(100 * (observed.within_standard or 0), 1)
    )
    minutes = abs((predicted - observed).mean_minutes or 0)
    return (
        f"Validated on {count(tested.calls, 'other call')}, its error was {points:.1f} points "
        f"({percent(predicted.within_standard or 0)} predicted within {tested.limit}, "
        f"{percent(observed.within_standard or 0)} observed) and {clock(minutes)} in the "
        f"mean.{tested.beyond_chance}"
    )
