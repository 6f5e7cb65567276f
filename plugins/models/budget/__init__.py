"""Spend a budget, or find a saving, among stations, vehicles, crews and hours together."""

from plugins.models.budget import adapter, form, views
from stationplan import Reads
from stationplan.evaluation import SIMULATED, simulated_defaults, simulated_plugin

plugin = simulated_plugin(
    title="A budget or a saving",
    question="What is the best use of this money, or the least harmful way to save it?",
    objective="Simulated share of calls in time",
    maximises=True,
    parameters=form.BudgetParameters,
    form=form.FORM,
    solve=adapter.solve,
    evaluate=adapter.evaluate,
    views=views.VIEWS,
    blocks=views.report_blocks,
    reads=SIMULATED | Reads(parts=["prices"]),
    defaults=simulated_defaults,
    questions=form.QUESTIONS,
    curves=form.curves,
)
