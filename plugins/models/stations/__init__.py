"""Open, close and move stations, by what the simulator makes of each plan."""

from plugins.models.stations import adapter, form
from plugins.models.stations.parameters import StationParameters
from stationplan.evaluation import (
    simulated_defaults,
    simulated_plugin,
)
from stationplan.kit import views_in

plugin = simulated_plugin(
    title="Open and close stations",
    question="Which stations should open, close or move, when vehicles can be busy?",
    objective="Simulated share of calls in time",
    maximises=True,
    parameters=StationParameters,
    form=form.FORM,
    solve=adapter.solve,
    evaluate=adapter.evaluate,
    views=views_in(__name__),
    blocks=lambda shown: (),
    defaults=lambda area: simulated_defaults(area) | {"add": 1},
    edits=adapter.edits,
    questions=form.QUESTIONS,
    curves=form.curves,
)
