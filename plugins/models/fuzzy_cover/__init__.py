"""Covering with fuzzy travel times."""

from plugins.models.fuzzy_cover import adapter, form
from plugins.models.fuzzy_cover.origin import ORIGIN
from plugins.models.fuzzy_cover.parameters import CoverParameters
from stationplan import Question, Reads, site_plugin
from stationplan.kit import ALWAYS_FREE, views_in

plugin = site_plugin(
    title="Fewest stations",
    question="How few stations meet the standard, when travel times are uncertain?",
    objective="Cost of the stations",
    parameters=CoverParameters,
    form=form.FORM,
    solve=adapter.solve,
    evaluate=adapter.evaluate,
    views=views_in(__name__),
    reads=Reads(zones=["standard"], sites=["cost"]),
    defaults=form.defaults,
    headlines=["stations"],
    questions=[
        Question(
            key="fewest",
            title="How few meet the standard?",
            about="Finds the fewest stations that reach a share of demand in time, with proof.",
            name="Fewest stations",
            fields=["standard", "share"],
            presets={"share": 0.9},
            needs=["candidates"],
            rank=40,
        )
    ],
    curves=form.curves,
    formulate=adapter.formulate,
    origin=ORIGIN,
    assumptions=[
        ALWAYS_FREE,
        "A site covers a zone when its time, read by the chosen rule, is at most the standard.",
        "A site without a cost costs 1.",
    ],
)
