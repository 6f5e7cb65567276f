"""A table of the posts to fill, for each number of free vehicles."""

from plugins.models.move_up import adapter, form
from plugins.models.move_up.views import VIEWS, report_blocks
from stationplan.evaluation import simulated_defaults, simulated_plugin

plugin = simulated_plugin(
    title="Moving up",
    question="Which posts should free vehicles fill, as others are sent and come free?",
    objective="Simulated share of calls in time",
    maximises=True,
    parameters=form.MoveUpParameters,
    form=form.FORM,
    solve=adapter.solve,
    evaluate=adapter.evaluate,
    views=VIEWS,
    blocks=report_blocks,
    defaults=simulated_defaults,
    questions=form.QUESTIONS,
    curves=form.curves,
)
