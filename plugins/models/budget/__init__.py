"""Spend a budget, or find a saving, among stations, vehicles, crews and hours together."""

from plugins.models.budget import adapter, form
from stationplan import Reads
from stationplan.evaluation import SIMULATED, simulated_defaults, simulated_plugin
from stationplan.kit import blocks_in, views_in

plugin = simulated_plugin(
    title="A budget or a saving",
    question="What is the best use of this money, or the least harmful way to save it?",
    objective="Simulated share of calls in time",
    maximises=True,
    parameters=form.BudgetParameters,
    form=form.FORM,
    solve=adapter.solve,
    evaluate=adapter.evaluate,
    views=views_in(__name__),
    blocks=blocks_in(__name__),
    reads=SIMULATED | Reads(parts=["prices"]),
    defaults=simulated_defaults,
    questions=form.QUESTIONS,
    plans_afresh=False,
    curves=form.curves,
)
