"""What the search for a table asks for."""

from stationplan import Area, Curve, Question, Section, parameter
from stationplan.evaluation import FleetParameters, vehicle_type


class MoveUpParameters(FleetParameters):
    most_moves: int | None = parameter(
        None,
        "Most moves a shift",
        "A crew that has been sent to another post so often keeps its post. A vehicle that is "
        "always on duty changes its crew every 12 hours.",
        blank="no limit",
        ge=0,
        le=1000,
    )
    posts: tuple[str, ...] = parameter(
        (),
        "Posts",
        "The sites at which vehicles may wait. Any will do, such as a street corner.",
        blank="today's stations",
        picks="sites",
    )
    type: str | None = vehicle_type()


FORM = [
    Section("Question", ["standard", "most_moves", "posts"]),
    Section("Vehicles", ["type", "must_close"], folded=True),
]
QUESTIONS = [
    Question(
        key="move-up",
        title="Where should free vehicles wait?",
        about="Gives the control room the posts to fill for each number of free vehicles.",
        name="Move-up table",
        fields=["most_moves", "posts", "standard"],
        needs=["today", "fleet"],
        rank=86,
        topic="Vehicles and crews",
        suits=lambda area: area.carries_patients,
    )
]


def curves(area: Area, given: MoveUpParameters) -> list[Curve]:
    return [Curve("What more moves buy", "most_moves", [0, 2, 4, 8, 16], "demand_within")]
