"""The vehicles that each hour of the week needs, and the shifts that supply them."""

from plugins.models.shifts import adapter, form
from stationplan.evaluation import simulated_defaults, simulated_plugin
from stationplan.kit import blocks_in, views_in

plugin = simulated_plugin(
    title="Shifts",
    question="Which shifts meet the standard in the fewest hours, or do best with those there are?",
    objective="Simulated share of calls in time",
    maximises=True,
    parameters=form.ShiftParameters,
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
