"""A table of the posts to fill, for each number of free vehicles."""

from plugins.models.move_up import adapter, form
from stationplan.evaluation import simulated_defaults, simulated_plugin
from stationplan.kit import blocks_in, views_in

plugin = simulated_plugin(
    title="Moving up",
    question="Which posts should free vehicles fill, as others are sent and come free?",
    objective="Simulated share of calls in time",
    maximises=True,
    parameters=form.MoveUpParameters,
    form=form.FORM,
    solve=adapter.solve,
    evaluate=adapter.evaluate,
    views=views_in(__name__),
    blocks=blocks_in(__name__),
    defaults=simulated_defaults,
    questions=form.QUESTIONS,
    plans_afresh=False,
    curves=form.curves,
)
