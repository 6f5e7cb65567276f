"""Say how far a result's times can be trusted."""

from desktop_app.base.words import clock, count, filter_words, number, percent, points
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration, Tested
from desktop_app.sdk.plugin_api import Shown


def trust_in(area: Area, calibration: Calibration | None) -> str:
    """`calibration` is the one that the result used, if any."""
    if calibration:
        return fitted_words(calibration)
    if area.is_abstract:
        return "These trips are uncalibrated: they are taken as they were given."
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


def trust_line(shown: Shown) -> str:
    """Say in one sentence how far the figures hold."""
    calibration = calibration_of(shown)
    if calibration is None:
        return "These figures are not fitted to real calls, so real responses are likely slower."
    fitted = f"Fitted to {count(calibration.calls, 'call')}"
    if (tested := calibration.tested) is None:
        return f"{fitted}, and not yet tested on others."
    return f"{fitted}; on {tested.calls:,} others it was {miss_words(tested, shown)}."


def is_on_its_standard(tested: Tested, shown: Shown | None) -> bool:
    performance = shown and shown.performance
    return not performance or not performance.standard.is_set or performance.limit == tested.limit


def miss_words(tested: Tested, shown: Shown | None = None) -> str:
    """A test by another standard than the plan's is told by its mean."""
    if not is_on_its_standard(tested, shown):
        predicted, observed = (
            round(60 * (one.mean_minutes or 0)) for one in (tested.predicted, tested.observed)
        )
        if predicted == observed:
            return "right to the second on the mean"
        way = "hopeful" if predicted < observed else "cautious"
        return f"{count(abs(predicted - observed), 'second', digits=True)} too {way} on the mean"
    hoped, seen = (points(one.within_standard or 0) for one in (tested.predicted, tested.observed))
    miss = round(hoped - seen, 1)
    if miss == 0:
        return "right to a tenth of a point"
    size = f"{number(abs(miss), 1)} {'point' if abs(miss) == 1 else 'points'}"
    return f"{size} too {'hopeful' if miss > 0 else 'cautious'}"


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
    miss = abs(points(predicted.within_standard or 0) - points(observed.within_standard or 0))
    minutes = (
        abs(round(60 * (predicted.mean_minutes or 0)) - round(60 * (observed.mean_minutes or 0)))
        / 60
    )
    return (
        f"Validated on {count(tested.calls, 'other call')}, its error was {miss:.1f} points "
        f"({percent(predicted.within_standard or 0)} predicted within {tested.limit}, "
        f"{percent(observed.within_standard or 0)} observed) and {clock(minutes)} in the "
        f"mean.{tested.beyond_chance}"
    )
