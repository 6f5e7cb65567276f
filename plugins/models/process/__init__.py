"""What quicker handling, turnout, time on scene and handover would each buy."""

from plugins.models.process import adapter, form
from stationplan.evaluation import simulated_defaults, simulated_plugin
from stationplan.kit import blocks_in, views_in

plugin = simulated_plugin(
    title="A quicker process",
    question="What is each part of a call worth, beside one more vehicle?",
    objective="Simulated share of calls in time",
    maximises=True,
    parameters=form.ProcessParameters,
    form=form.FORM,
    solve=adapter.solve,
    evaluate=adapter.evaluate,
    views=views_in(__name__),
    blocks=blocks_in(__name__),
    defaults=simulated_defaults,
    questions=form.QUESTIONS,
    plans_afresh=False,
)
