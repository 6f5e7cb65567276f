"""The three figures that the answer of a plan or a study leads with."""

from dataclasses import replace

from desktop_app.base.values import Json
from desktop_app.base.words import clock, span
from desktop_app.model.service import Measure
from desktop_app.sdk.blocks import Headlines
from desktop_app.sdk.plugin_api import Plugin, Shown

_USUAL = ("calls_within", "demand_within", "mean", "calls_p90", "p90", "longest")


def headlines_of(plugin: Plugin, shown: Shown) -> Headlines:
    measures = {own.key: own for own in shown.told_measures}
    keys = [key for key in dict.fromkeys([*plugin.headlines, *_USUAL]) if key in measures]
    before = shown.when_open or shown.today
    note = "Simulated" if plugin.dispatches else "Modelled"
    if before:
        note += f", with the change from {'open roads' if shown.when_open else 'today'}"
    figures = [briefly(measures[key], shown) for key in keys[:3]]
    return Headlines(figures, f"{note}.", before.measures if before else ())


def briefly(measure: Measure, shown: Shown) -> Measure:
    standards = shown.service.standards
    within = "in time"
    if len(standards) == 1:
        limit = clock(standards[0]) if shown.unit == "min" else span(standards[0], shown.unit)
        within = f"within\u00a0{limit}"
    is_whole = shown.service.unit or shown.conditions.travel == "fitted"
    trip = "response" if is_whole else "trip"
    labels = {
        "calls_within": f"of calls {within}",
        "demand_within": f"of {'calls' if shown.calls_a_year else 'demand'} {within}",
        "mean": f"mean {trip}",
        "calls_p90": "90th percentile",
        "p90": "90th percentile",
        "longest": f"longest {trip}",
    }
    return replace(measure, label=labels.get(measure.key, measure.label.lower()))


def three_figures(figures: Json, limit: str) -> list[Measure]:
    """Return a share in time, a mean and a 90th percentile, for a study's headlines."""
    limit = limit.replace(" ", "\u00a0", 1)
    return [
        Measure("within", f"of calls within {limit}", figures["within_standard"], "%", "–"),
        Measure("mean", "mean response", figures["mean_minutes"], "min", "–"),
        Measure("p90", "90th percentile", figures["p90_minutes"], "min", "–"),
    ]
