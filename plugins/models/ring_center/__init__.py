"""Centers on ring roads."""

from plugins.models.ring_center import adapter, form, scoring, textbook
from plugins.models.ring_center.origin import ORIGIN
from plugins.models.ring_center.parameters import RingParameters
from stationplan import Plugin, Question, Reads
from stationplan.kit import views_in

plugin = Plugin(
    title="Centers on ring roads",
    question="Where on the ring roads should centers stand, so that the furthest zone is nearest?",
    objective="Radius",
    needs="rings",
    parameters=RingParameters,
    form=form.FORM,
    solve=adapter.solve,
    evaluate=scoring.evaluate,
    views=views_in(__name__),
    reads=Reads(),
    defaults=form.defaults,
    today=scoring.today,
    edits=scoring.edits,
    headlines=["longest"],
    questions=[
        Question(
            key="ring",
            title="Where on the ring road?",
            about="Places centers on a ring road, so that the furthest zone is nearest.",
            name="On the ring road",
            fields=["per_ring", "threshold", "closed_vehicles"],
            needs=["rings"],
            rank=90,
            topic="Roads",
        )
    ],
    curves=form.curves,
    formulate=textbook.formulate,
    origin=ORIGIN,
    assumptions=[
        "A vehicle can set off either way round the ring, and leaves it only at an exit.",
        "Each zone is served by its nearest center, which always has a vehicle free.",
    ],
)
