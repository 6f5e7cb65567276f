"""What quicker handling, turnout, time on scene and handover would each buy."""

from plugins.models.process import adapter, form
from plugins.models.process.views import VIEWS, report_blocks
from stationplan.evaluation import simulated_defaults, simulated_plugin

plugin = simulated_plugin(
    title="A quicker process",
    question="What is each part of a call worth, beside one more vehicle?",
    objective="Simulated share of calls in time",
    maximises=True,
    parameters=form.ProcessParameters,
    form=form.FORM,
    solve=adapter.solve,
    evaluate=adapter.evaluate,
    views=VIEWS,
    blocks=report_blocks,
    defaults=simulated_defaults,
    questions=form.QUESTIONS,
)
