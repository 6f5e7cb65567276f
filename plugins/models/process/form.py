"""What the question about a quicker process asks for."""

from stationplan import Question, Section
from stationplan.evaluation import FleetParameters


class ProcessParameters(FleetParameters):
    unused = ("must_open", "must_close", "moves", "most_harm")


FORM = [Section("Question", ["standard"])]
QUESTIONS = [
    Question(
        key="process",
        title="What would a quicker process buy?",
        about="Sets call handling, turnout, time on scene and handover beside one more vehicle.",
        name="A quicker process",
        fields=[
            "handling_change",
            "turnout_change",
            "scene_change",
            "handover_change",
            "close_hospitals",
            "standard",
        ],
        needs=["today", "fleet"],
        rank=82,
        topic="Vehicles and crews",
        suits=lambda area: area.carries_patients,
    )
]
