"""Two kinds of study: fit the model, and test it."""

from concurrent.futures import Executor

from plugins.studies.calibration import fit_views, validation_views
from plugins.studies.calibration.report import blocks_of_test
from solvers.watch import Watch
from stationplan import (
    Headlines,
    InputError,
    Preset,
    Reads,
    Section,
    Studied,
    StudyKind,
    StudyResult,
    Subject,
)
from stationplan.blocks import three_figures
from stationplan.calls import (
    Calibration,
    FitOptions,
    ValidateOptions,
    day_after,
    fit_and_test,
    fit_data,
    fit_finding,
    fit_pictures,
    leading_standard,
    limit_of,
    main_standard,
    required_calibration,
    tested_by,
    usual_options,
    validate,
    verdict,
)
from stationplan.kit import Json

_RECORD = Reads(
    zones=["x", "y", "outline", "district"],
    sites=["x", "y", "existing", "vehicles"],
    parts=["call_log", "travel", "roads", "fleet"],
)
_MODEL = _RECORD | Reads(parts=["calibration"])
_DAYS = ["first_day", "last_day"]


def _fit(subject: Subject, options: FitOptions, executor: Executor, watch: Watch) -> StudyResult:
    area = subject.area
    found, calibration, test, curves = fit_and_test(area, options, watch)
    data = fit_data(area, found) | {"validation": test}
    for_views = fit_pictures(found) | {"calibration": calibration.model_dump(mode="json")}
    lines = [fit_finding(data, calibration)]
    if test:
        for_views["curves"] = curves
        lines.insert(0, verdict(test))
        if not (options.standard or main_standard(area.standards)):
            lines.insert(
                1, "No standard is set, so that is the minute that three calls in four meet."
            )
    elif options.test:
        lines.append("It is not tested, since the log has no later days. Set an earlier Last day.")
    lines = [*calibration.doubts, *lines, *calibration.assumed]
    return StudyResult(message="\n".join(filter(None, lines)), data=data, for_views=for_views)


def _fitted(studied: Studied[FitOptions]) -> Calibration:
    return Calibration.model_validate(studied.result.for_views["calibration"])


def _fit_presets(subject: Subject) -> list[Preset]:
    titles = {True: "Hold out the last quarter, and test on it", False: "Fit on the whole log"}
    return [Preset(titles[options["test"]], options) for options in usual_options(subject.area)]


def _validate(
    subject: Subject, options: ValidateOptions, executor: Executor, watch: Watch
) -> StudyResult:
    area = subject.area
    calibration = required_calibration(area)
    standard = leading_standard(area.standards, options.standard, starts=area.starts)
    if not standard.is_set:
        raise InputError(
            "Enter a standard in minutes, such as 8 (--standard), or give the project one under "
            "Standards."
        )
    data, curves = validate(area, calibration, options, standard, watch)
    message = " ".join([verdict(data), *dict.fromkeys([*data["doubts"], *calibration.doubts])])
    return StudyResult(message=message, data=data, for_views={"curves": curves})


def _tested(studied: Studied[ValidateOptions]) -> Calibration:
    calibration = required_calibration(studied.subject.area)
    return calibration.changed(tested=tested_by(studied.result.data))


def _validate_presets(subject: Subject) -> list[Preset]:
    calibration = subject.area.calibration
    later = calibration and day_after(subject.area, calibration)
    if not later:
        return []
    return [Preset("Every day after the fitted period", {"first_day": later} | _tested_at(subject))]


def _standard(subject: Subject) -> Json:
    """Given minutes are for the whole response, so a standard on another clock is left blank."""
    standard = main_standard(subject.area.standards)
    return {"standard": standard.minutes} if standard and standard.clock == "response" else {}


def _tested_at(subject: Subject) -> Json:
    """Return a standard to start from, where the project has none."""
    calibration = subject.area.calibration
    if main_standard(subject.area.standards) or not (calibration and calibration.tested):
        return {}
    return {"standard": calibration.tested.standard}


def _test_headlines(test: Json | None) -> Headlines | None:
    if test is None:
        return None
    predicted, observed = (
        three_figures(test[side], limit_of(test)) for side in ("predicted", "observed")
    )
    note = "Predicted for calls that the fit never saw, with the error against the log."
    return Headlines(predicted, note, observed, judged=False)


CALIBRATE = StudyKind(
    title="Fit the model",
    question="What model of delays, trips and jobs fits the calls, and does it predict later ones?",
    options=FitOptions,
    run=_fit,
    views=fit_views.views_of,
    form=[
        Section("", ["where", *_DAYS, "test", "standard"]),
        Section("More", ["weekdays", "hours", "priorities", "job_minutes"], folded=True),
    ],
    reads=_RECORD,
    defaults=_standard,
    presets=_fit_presets,
    calibrates=_fitted,
    in_worker=True,
    headlines=lambda studied: _test_headlines(studied.result.data["validation"]),
    blocks=lambda studied: blocks_of_test(
        studied.result.data["validation"], studied.result.for_views.get("curves")
    ),
)
VALIDATE = StudyKind(
    title="Test the model",
    question="How well does the fitted model predict calls that it never saw?",
    options=ValidateOptions,
    run=_validate,
    views=lambda studied: validation_views.views_of(
        studied.result.data, studied.result.for_views["curves"]
    ),
    form=[
        Section("", ["standard", *_DAYS]),
        Section("Which calls", ["where", "weekdays", "hours"], folded=True),
    ],
    reads=_MODEL,
    defaults=_standard,
    presets=_validate_presets,
    calibrates=_tested,
    headlines=lambda studied: _test_headlines(studied.result.data),
    blocks=lambda studied: blocks_of_test(studied.result.data, studied.result.for_views["curves"]),
)
