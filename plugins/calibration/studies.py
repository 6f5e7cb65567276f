"""The three kinds of study: fit the model, test it, and predict with it."""

import math
from concurrent.futures import Executor
from datetime import timedelta

import numpy as np

from desktop_app.base.values import Json
from desktop_app.base.words import span
from desktop_app.model.calibration import Calibration
from desktop_app.model.selection import kept_log
from desktop_app.model.standards import main_standard
from desktop_app.model.study import StudyResult
from desktop_app.publish.headlines import three_figures
from desktop_app.sdk.blocks import Headlines
from desktop_app.sdk.plugin_api import Reads, Section
from desktop_app.sdk.study_api import Preset, Studied, StudyKind, Subject
from plugins.calibration import fit_views, prediction_views, summary, validating, validation_views
from plugins.calibration.fitting import fit
from plugins.calibration.options import (
    Chosen,
    FitOptions,
    PredictOptions,
    ValidateOptions,
    project_standard,
    required_standard,
)
from plugins.calibration.predicting import predict
from plugins.calibration.report import blocks_of_test
from solvers.watch import Watch

_RECORD = Reads(
    zones=["x", "y", "outline", "district"],
    sites=["x", "y", "existing", "vehicles"],
    parts=["call_log", "travel", "roads", "fleet"],
)
_MODEL = _RECORD | Reads(parts=["calibration"])
_DAYS = ["first_day", "last_day"]


def _fit(subject: Subject, options: FitOptions, executor: Executor, watch: Watch) -> StudyResult:
    area = subject.area
    found = fit(area, options, watch)
    calibration = found.calibration
    data = summary.fit_data(area, found) | {"validation": None}
    for_views = summary.fit_pictures(found)
    lines = [summary.fit_finding(data, calibration)]
    later = validating.day_after(area, calibration)
    if options.test and later:
        standard = options.standard or math.ceil(np.quantile(calibration.responses, 0.75))
        test, curves = validating.validate(
            area, calibration, Chosen(first_day=later), standard, watch
        )
        calibration = calibration.changed(tested=validating.tested_by(test))
        data["validation"] = test
        for_views["curves"] = curves
        lines.insert(0, validating.verdict(test))
        if not options.standard:
            lines.insert(
                1, "No standard is set, so that is the minute that three calls in four meet."
            )
    elif options.test:
        lines.append("It is not tested, since the log has no later days. Set an earlier Last day.")
    lines = [*calibration.doubts, *lines, *calibration.assumed]
    for_views["calibration"] = calibration.model_dump(mode="json")
    return StudyResult(message="\n".join(filter(None, lines)), data=data, for_views=for_views)


def _fitted(studied: Studied[FitOptions]) -> Calibration:
    return Calibration.model_validate(studied.result.for_views["calibration"])


def _fit_presets(subject: Subject) -> list[Preset]:
    area = subject.area
    days = kept_log(area).period(Chosen()).dates
    standard = main_standard(area.standards)
    which: Json = {"where": list(standard.where)} if standard and standard.where else {}
    presets = [Preset("Fit on the whole log", which | {"test": False})]
    if len(days) > 1:
        last = days[-max(1, round(len(days) / 4))] - timedelta(1)
        held_out = which | {"last_day": last.isoformat(), "test": True}
        presets.insert(0, Preset("Hold out the last quarter, and test on it", held_out))
    return presets


def _validate(
    subject: Subject, options: ValidateOptions, executor: Executor, watch: Watch
) -> StudyResult:
    area = subject.area
    calibration = validating.required_calibration(area)
    standard = required_standard(area, options.standard)
    data, curves = validating.validate(area, calibration, options, standard, watch)
    message = " ".join([validating.verdict(data), *calibration.doubts])
    return StudyResult(message=message, data=data, for_views={"curves": curves})


def _tested(studied: Studied[ValidateOptions]) -> Calibration:
    calibration = validating.required_calibration(studied.subject.area)
    return calibration.changed(tested=validating.tested_by(studied.result.data))


def _validate_presets(subject: Subject) -> list[Preset]:
    calibration = subject.area.calibration
    later = calibration and validating.day_after(subject.area, calibration)
    if not later:
        return []
    return [Preset("Every day after the fitted period", {"first_day": later} | _tested_at(subject))]


def _predict(
    subject: Subject, options: PredictOptions, executor: Executor, watch: Watch
) -> StudyResult:
    return predict(subject, options, watch)


def _predict_presets(subject: Subject) -> list[Preset]:
    given = {"growth": 1} | _tested_at(subject)
    grown = Preset("With a fifth more calls", given | {"growth": 1.2})
    return [Preset("With today's calls", given), grown] if subject.area.calibration else []


def _standard(subject: Subject) -> Json:
    return {"standard": project_standard(subject.area)}


def _tested_at(subject: Subject) -> Json:
    """Return a standard to start from, where the project has none."""
    calibration = subject.area.calibration
    if project_standard(subject.area) or not (calibration and calibration.tested):
        return {}
    return {"standard": calibration.tested.standard}


def _test_headlines(test: Json | None) -> Headlines | None:
    if test is None:
        return None
    predicted, observed = (
        three_figures(test[side], span(test["standard"])) for side in ("predicted", "observed")
    )
    note = "Predicted for calls that the fit never saw, with the error against the log."
    return Headlines(predicted, note, observed, judged=False)


def _predicted_headlines(studied: Studied[PredictOptions]) -> Headlines:
    data = studied.result.data
    limit = span(data["standard"])
    figures = three_figures(data["predicted"], limit)
    if not data["change"]:
        return Headlines(figures, "Simulated.")
    against = studied.result.for_views["against"].lower()
    note = f"Simulated, with the change from {against}."
    return Headlines(figures, note, three_figures(data["today"], limit))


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
PREDICT = StudyKind(
    title="Predict",
    question="What would this plan, other vehicles or more calls do, by the fitted model?",
    options=PredictOptions,
    run=_predict,
    views=prediction_views.views_of,
    needs="plan or none",
    form=[
        Section("", ["standard", "plan", "growth"]),
        Section("Simulation", ["calls", "seed"], True),
    ],
    reads=_MODEL | Reads(zones=["demand"], sites=["name"]),
    defaults=lambda subject: _standard(subject) | _tested_at(subject),
    presets=_predict_presets,
    headlines=_predicted_headlines,
)
