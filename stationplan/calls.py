"""The kept calls: select them, observe and judge their responses, and fit a model to them."""

from typing import TYPE_CHECKING

from stationplan._lazy import on_first_use

if TYPE_CHECKING:
    from desktop_app.calls.fit.changes import change_words
    from desktop_app.calls.fit.options import FitOptions, ValidateOptions
    from desktop_app.calls.fit.summary import fit_data, fit_finding, fit_pictures
    from desktop_app.calls.fit.tested import fit_and_test, usual_options
    from desktop_app.calls.fit.validation import (
        day_after,
        fit_error,
        limit_of,
        required_calibration,
        tested_by,
        validate,
        verdict,
    )
    from desktop_app.calls.full_force import APART
    from desktop_app.calls.measures import Counted, Exceptions, judge, measure, nth_vehicle, tail_of
    from desktop_app.calls.responses import check_responses, first_arrivals, observe
    from desktop_app.model.calibration import Calibration
    from desktop_app.model.call_log import CallLog
    from desktop_app.model.disclosure import check_enough, is_pool, pooled, too_small
    from desktop_app.model.flat import FlatMap
    from desktop_app.model.periods import Period
    from desktop_app.model.presets import verdict_on
    from desktop_app.model.selection import (
        Filters,
        filter_text,
        filters_of,
        kept_log,
        of_unit_types,
        site_ids,
    )
    from desktop_app.model.standards import (
        ArrivalClock,
        Clock,
        Standard,
        leading_standard,
        main_standard,
        response_span,
    )
    from desktop_app.sdk.parameters import PeriodOptions
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = [
    "APART",
    "ArrivalClock",
    "Calibration",
    "CallLog",
    "Clock",
    "Counted",
    "Exceptions",
    "Filters",
    "FitOptions",
    "FlatMap",
    "Period",
    "PeriodOptions",
    "Standard",
    "ValidateOptions",
    "change_words",
    "check_enough",
    "check_responses",
    "day_after",
    "filter_text",
    "filters_of",
    "first_arrivals",
    "fit_and_test",
    "fit_data",
    "fit_error",
    "fit_finding",
    "fit_pictures",
    "is_pool",
    "judge",
    "kept_log",
    "leading_standard",
    "limit_of",
    "main_standard",
    "measure",
    "nth_vehicle",
    "observe",
    "of_unit_types",
    "pooled",
    "required_calibration",
    "response_span",
    "site_ids",
    "tail_of",
    "tested_by",
    "too_small",
    "usual_options",
    "validate",
    "verdict",
    "verdict_on",
]
