"""What a planner asks of today's stations."""

from stationplan import Question

QUESTIONS = [
    Question(
        key="new-station",
        title="Where should a new station go?",
        about="Keeps today's, and finds the site that brings the most calls within the standard.",
        name="New station",
        fields=["add", "standard"],
        presets={"stations": None, "chances": True, "add": 1},
        needs=["today", "candidates"],
        rank=10,
    ),
    Question(
        key="close",
        title="Which could close?",
        about="Finds the stations that would be missed least, and ranks them all.",
        name="Close a station",
        fields=["close", "most_harm", "standard"],
        presets={"stations": None, "chances": True, "close": 1},
        needs=["today"],
        rank=20,
    ),
    Question(
        key="move",
        title="Which station should move?",
        about="Closes one and opens another, where that brings more calls within the standard.",
        name="Move a station",
        fields=["close", "add", "most_harm", "standard"],
        presets={"stations": None, "chances": True, "add": 1, "close": 1},
        needs=["today", "candidates"],
        rank=60,
    ),
    Question(
        key="closure",
        title="What if a road or bridge is closed?",
        about="Click it on the map, and see who is reached later from today's stations.",
        name="Closed road",
        fields=["closed", "standard"],
        presets={"stations": None, "chances": True, "add": 0},
        needs=["today", "roads"],
        rank=80,
        topic="Roads",
        scores_today=True,
    ),
]
