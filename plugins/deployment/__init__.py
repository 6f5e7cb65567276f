"""Place the fleet for the way that it is really dispatched."""

from plugins.deployment import adapter, edits, form, scoring, wording
from plugins.deployment.parameters import DeploymentParameters
from plugins.deployment.views import VIEWS, report_blocks
from stationplan import Plugin

plugin = Plugin(
    title="Where vehicles go",
    question="Where should vehicles be added, moved or taken away, if the nearest free one goes?",
    objective="The goal's simulated figure",
    parameters=DeploymentParameters,
    form=form.FORM,
    solve=adapter.solve,
    evaluate=scoring.evaluate,
    glance=scoring.glance,
    views=VIEWS,
    blocks=report_blocks,
    maximises=True,
    maximises_for=lambda given: given.goal != "mean",
    dispatches=True,
    reads=form.READS,
    defaults=form.defaults,
    derived=form.derived,
    today=scoring.todays_stations,
    edits=edits.edits,
    headlines=["survival"],
    questions=form.QUESTIONS,
    curves=form.curves,
    assumptions=wording.assumptions,
)
