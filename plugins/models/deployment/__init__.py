"""Place the fleet for the way that it is really dispatched."""

from plugins.models.deployment import adapter, edits, form, scoring
from plugins.models.deployment.parameters import DeploymentParameters
from plugins.models.deployment.views import VIEWS, report_blocks
from stationplan.evaluation import simulated_plugin

plugin = simulated_plugin(
    title="Where vehicles go",
    question="Where should vehicles be added, moved or taken away, if the nearest free one goes?",
    objective="The goal's simulated figure",
    parameters=DeploymentParameters,
    form=form.FORM,
    solve=adapter.solve,
    evaluate=scoring.evaluate,
    views=VIEWS,
    blocks=report_blocks,
    maximises=True,
    maximises_for=lambda given: given.goal != "mean",
    defaults=form.defaults,
    edits=edits.edits,
    headlines=["survival"],
    questions=form.QUESTIONS,
    curves=form.curves,
)
