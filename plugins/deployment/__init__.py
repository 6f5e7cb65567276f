"""Place the fleet for the way that it is really dispatched."""

from plugins.deployment import adapter, edits, form, scoring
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
    assumptions=[
        "The nearest free vehicle that suits is sent, from its station. If none is free, calls "
        "wait by priority, and then in the order that they came.",
        "Without a calibration, calls come at random at a steady rate, and trips and jobs are "
        "lognormal.",
        "No vehicle goes where it has no route, and none is moved to cover for another.",
        "The figures are simulated on calls that the search never saw. Their intervals allow for "
        "the simulation alone, and not for errors of the model.",
    ],
)
