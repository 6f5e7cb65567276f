"""The three figures that the answer of a plan or a study leads with."""

from dataclasses import replace

from desktop_app.base.values import Json
from desktop_app.base.words import clock, span
from desktop_app.model.service import Measure
from desktop_app.publish.verdict_words import kind_of_figures
from desktop_app.sdk.blocks import Headlines
from desktop_app.sdk.plugin_api import Plugin, Shown

_USUAL = ("demand_within", "mean", "p90", "longest")


def headlines_of(plugin: Plugin, shown: Shown) -> Headlines:
    """Return the plan's figures, after any of its model's own that it asks to lead with."""
    judged = shown.judged
    before = judged.when_open or judged.today
    note = kind_of_figures(shown)
    growth = shown.performance.growth if shown.performance else ""
    note += f" on {growth}" * bool(growth)
    if before:
        against = "open roads" if shown.when_open else "today's fleet" if growth else "today"
        note += f", with the change from {against}"
    measures = {measure.key: measure for measure in judged.measures if measure.applies}
    keys = [key for key in dict.fromkeys([*plugin.headlines, *_USUAL]) if key in measures]
    figures = [briefly(measures[key], judged) for key in keys[:3]]
    return Headlines(figures, f"{note}.", before.measures if before else ())


def briefly(measure: Measure, shown: Shown) -> Measure:
    standards = shown.service.standards
    within = "in time"
    if len(standards) == 1:
        limit = clock(standards[0]) if shown.unit == "min" else span(standards[0], shown.unit)
        within = f"within\u00a0{limit}"
    is_whole = shown.service.unit or shown.conditions.travel == "fitted"
    trip = "response" if is_whole else "drive"
    clock_name = shown.outcome.clock if shown.outcome else "response"
    if is_whole and clock_name != "response":
        trip = "travel" if clock_name == "travel" else "time from dispatch"
        within += " of travel" if clock_name == "travel" else " of dispatch"
    elif not is_whole and len(standards) == 1:
        within += " of driving"
    within += shown.outcome.force if shown.outcome else ""
    labels = {
        "demand_within": f"of {'calls' if shown.calls_a_year else 'demand'} {within}",
        "mean": f"mean {trip}",
        "p90": "90th percentile",
        "longest": f"longest {trip}",
    }
    return replace(measure, label=labels.get(measure.key, measure.label.lower()))


def three_figures(figures: Json, limit: str) -> list[Measure]:
    """Return a share in time, a mean and a 90th percentile, for a study's headlines."""
    names = {" of travel": "travel", " of dispatch": "time from dispatch"}
    trip = next((name for words, name in names.items() if words in limit), "response")
    within = "in time" if "own standard" in limit else "within " + limit.replace(" ", "\u00a0", 1)
    return [
        Measure("within", f"of calls {within}", figures["within_standard"], "%", "–"),
        Measure("mean", f"mean {trip}", figures["mean_minutes"], "min", "–"),
        Measure("p90", "90th percentile", figures["p90_minutes"], "min", "–"),
    ]
