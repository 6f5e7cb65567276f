"""Say how far a result's times can be trusted."""

from desktop_app.base.words import count, number, percent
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
    """The calibration may have been tested since the plan was solved."""
    is_fitted = shown.conditions.travel == "fitted"
    return trust_in(shown.area, shown.area.calibration if is_fitted else None)


def fitted_words(calibration: Calibration) -> str:
    which = f" with {'; '.join(calibration.where)}" if calibration.where else ""
    calls = count(calibration.calls, "call")
    fitted = f"Times are calibrated: fitted to {calls}{which} {calibration.period}."
    if calibration.tested is None:
        return f"{fitted} The fit is not yet validated on other calls."
    return f"{fitted} {_error_words(calibration.tested)}"


def _error_words(tested: Tested) -> str:
    predicted = tested.predicted
    observed = tested.observed
    points = abs(
        round(100 * predicted.within_standard, 1) - round(100 * observed.within_standard, 1)
    )
    minutes = abs(predicted.mean_minutes - observed.mean_minutes)
    return (
        f"Validated on {count(tested.calls, 'other call')}, its error was {points:.1f} points "
        f"({percent(predicted.within_standard)} predicted within {number(tested.standard)} min, "
        f"{percent(observed.within_standard)} observed) and {minutes:.2f} min in the mean."
    )
