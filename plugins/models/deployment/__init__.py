"""Place the fleet for the way that it is really dispatched."""

from plugins.models.deployment import adapter, edits, form, scoring
from plugins.models.deployment.parameters import DeploymentParameters
from stationplan.evaluation import simulated_plugin
from stationplan.kit import blocks_in, views_in

plugin = simulated_plugin(
    title="A fleet, by simulation",
    question="Where should vehicles be added, moved or taken away, if the nearest free one goes?",
    objective="The goal's simulated figure",
    parameters=DeploymentParameters,
    form=form.FORM,
    solve=adapter.solve,
    evaluate=scoring.evaluate,
    views=views_in(__name__),
    blocks=blocks_in(__name__),
    maximises=True,
    maximises_for=lambda given: given.goal != "mean",
    defaults=form.defaults,
    edits=edits.edits,
    headlines=["survival"],
    questions=form.QUESTIONS,
    curves=form.curves,
)
