"""The model's test as the report tells it."""

from functools import partial

from plugins.studies.calibration.change_views import draw_change
from plugins.studies.calibration.validation_views import draw_curves
from stationplan.blocks import Block, Heading, Paragraph, Picture
from stationplan.calls import change_words, limit_of
from stationplan.charts import FEWEST
from stationplan.kit import Json
from stationplan.words import clock, count, percent


def blocks_of_test(test: Json | None, curves: Json | None) -> list[Block]:
    if test is None or curves is None or test["calls"] < FEWEST:
        return []

    predicted = test["predicted"]
    observed = test["observed"]["within_standard"]
    chance = "The observed share lies within that."
    if not predicted["low"] <= observed <= predicted["high"]:
        chance = (
            f"The observed {percent(observed)} lies outside that, so the service may have changed "
            "between the periods, or may not be as it was entered."
        )
    lines = [
        f"Allowing for chance, the model expected {percent(predicted['low'])} to "
        f"{percent(predicted['high'])} within {limit_of(test)} (95% interval). {chance}",
        "Simply expecting the same as before would have given "
        f"{percent(test['naive']['within_standard'])}.",
    ]
    if errors := test["district_error"]:
        lines.append(
            f"Across {count(len(test['districts']), 'district')}, the model missed a "
            f"district's mean by {clock(errors['predicted'])} on average, and that simple guess by "
            f"{clock(errors['naive'])}."
        )
    change: list[Block] = []
    if test.get("change"):
        change = [
            Heading("The fleet changed, and the model's forecast can be set against what followed"),
            Paragraph(change_words(test)),
            Picture(partial(draw_change, data=test), 0.6, view="the-change"),
        ]
    return [
        *change,
        Heading(
            f"The model predicted {percent(predicted['within_standard'])} in time, and "
            f"{percent(observed)} were observed"
        ),
        Paragraph(" ".join(lines)),
        Picture(partial(draw_curves, data=test, curves=curves), 0.55, fills=True, view="the-test"),
    ]
