"""The vehicles that each hour of the week needs, and the shifts that supply them."""

from plugins.models.shifts import adapter, form
from plugins.models.shifts.views import VIEWS, report_blocks
from stationplan.evaluation import simulated_defaults, simulated_plugin

plugin = simulated_plugin(
    title="Shifts",
    question="Which shifts meet the standard in the fewest hours, or do best with those there are?",
    objective="Simulated share of calls in time",
    maximises=True,
    parameters=form.ShiftParameters,
    form=form.FORM,
    solve=adapter.solve,
    evaluate=adapter.evaluate,
    views=VIEWS,
    blocks=report_blocks,
    defaults=simulated_defaults,
    questions=form.QUESTIONS,
    curves=form.curves,
)
