"""Add staff, change how stations are crewed, and cover for stations that are out."""

from plugins.models.crews import adapter, form
from plugins.models.crews.parameters import CrewParameters
from stationplan.evaluation import simulated_plugin
from stationplan.kit import blocks_in, views_in

plugin = simulated_plugin(
    title="Crews and cover",
    question="Where should staff go, how should stations be crewed, and who covers for whom?",
    objective="Simulated share of calls in time",
    maximises=True,
    parameters=CrewParameters,
    form=form.FORM,
    solve=adapter.solve,
    evaluate=adapter.evaluate,
    views=views_in(__name__),
    blocks=blocks_in(__name__),
    defaults=form.defaults,
    questions=form.QUESTIONS,
    plans_afresh=False,
    curves=form.curves,
)
