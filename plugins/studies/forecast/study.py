"""Calls by district and year, and how today's stations would do with them."""

from concurrent.futures import Executor
from datetime import date
from typing import Annotated

from pydantic import Field

from plugins.studies.forecast import unchanged, views
from stationplan import Options, Reads, StudyKind, StudyResult, Subject, Watch, parameter
from stationplan.evaluation import REST_OF_AREA, SIMULATED, Forecast
from stationplan.kit import Json
from stationplan.words import count, number, percent

_FEW_FORECASTS = 3
_SUBURBS = " Each person in a new suburb calls as often as those who are served today."


class ForecastOptions(Options):
    years: tuple[Annotated[int, Field(ge=1950, le=2200)], ...] = parameter(
        (),
        "Years",
        "Such as 2030, 2035, or 2027-2036.",
        unit="years",
        blank="every second year, for ten",
        max_length=61,
    )
    standard: float | None = parameter(
        None,
        "Standard",
        "For what happens if nothing is done.",
        unit="min",
        blank="the project's",
        gt=0,
        le=1440,
    )


def _run(
    subject: Subject, options: ForecastOptions, executor: Executor, watch: Watch
) -> StudyResult:
    forecast = Forecast.of(subject.area)
    first = max(date.today().year, forecast.base_year)
    years = sorted(set(options.years or range(first + 2, first + 11, 2)))
    data: Json = {
        "source": forecast.source,
        "base_year": forecast.base_year,
        "is_calls": forecast.is_calls,
        "history": [
            {"year": round(year - 0.5, 2), "calls": float(calls.sum())}
            for year, calls in zip(forecast.years.tolist(), forecast.counts)
        ],
        "years": [_year(forecast, year) for year in years],
        "back_test": [test._asdict() for test in forecast.back_test],
    }
    data["nothing_done"], outlook = unchanged.outlook(
        subject.area, forecast, years, options.standard, watch
    )
    last, now = data["years"][-1], data["history"][-1]["calls"]
    what = "Calls" if forecast.is_calls else "Demand"
    lines = [
        f"{what}: {number(now, 0)} in {forecast.base_year}, and {number(last['calls'], 0)} in "
        f"{last['year']}, likely between {number(last['low'], 0)} and {number(last['high'], 0)}. "
        f"{forecast.method}{_SUBURBS * bool(forecast.prospects.suburbs)}",
        outlook,
        _back_test_words(forecast),
    ]
    every = range(forecast.base_year + 1, years[-1] + 1)
    curve = [[year, *(forecast.total(year, one) for one in unchanged.FUTURES)] for year in every]
    return StudyResult(
        message="\n".join(filter(None, lines)), data=data, for_views={"curve": curve}
    )


def _year(forecast: Forecast, year: int) -> Json:
    calls = forecast.calls(year)
    has_rest = calls[-1] > 0 and not forecast.districts and bool(forecast.prospects.suburbs)
    districts = [*forecast.districts, *[REST_OF_AREA] * bool(has_rest)]
    parts = zip(districts, calls, *forecast.range_of_districts(year))
    names = [suburb.name for suburb in forecast.prospects.suburbs_by(year)]
    new = zip(names, *(forecast.suburbs(year, one) for one in ("middle", "low", "high")))
    return {
        "year": year,
        "calls": forecast.total(year),
        "low": forecast.total(year, "low"),
        "high": forecast.total(year, "high"),
        "districts": [dict(zip(("name", "calls", "low", "high"), row)) for row in (*parts, *new)],
    }


def _back_test_words(forecast: Forecast) -> str:
    if not forecast.back_test:
        return "The log is too short for a back-test, so the range is a general one."
    test = max(forecast.back_test, key=lambda test: (test.years_ahead <= 3, test.years_ahead))
    tries = count(test.forecasts, "forecast")
    where, of = (" by district", " for the districts") if forecast.districts else ("", "")
    untested = "This forecast cannot be tested, but the log's trend can. "
    return (
        f"{untested * (forecast.source != 'trend')}In {tries} of the log's own past, "
        f"{count(test.years_ahead, 'year')} ahead, the trend missed{where} by "
        f"{percent(test.error)}, against {percent(test.no_change_error)} for no change. "
        f"{percent(test.held)} of its ranges{of} held the truth"
        f"{', but so few prove little' * (test.forecasts < _FEW_FORECASTS)}."
    )


FORECAST = StudyKind(
    title="Calls to come",
    question="How many calls will there be, and what happens if nothing is done?",
    options=ForecastOptions,
    run=_run,
    views=views.VIEWS,
    blocks=views.report_blocks,
    reads=SIMULATED | Reads(zones=["demand"], parts=["prospects", "travel"]),
)
