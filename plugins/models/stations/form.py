"""The questions about stations, as they are asked where there is a log."""

from plugins.models.stations.parameters import StationParameters
from stationplan import Area, Curve, Question, Section

FORM = [
    Section("Question", ["standard", "add", "close", "share"]),
    Section("Vehicles", ["closed_vehicles", "new_vehicles"], folded=True),
    Section("Sites", ["must_open", "must_close", "moves"], folded=True),
]
QUESTIONS = [
    Question(
        key="new-station",
        title="Where should a new station go?",
        about="Keeps today's, and finds the site that brings the most calls within the standard.",
        name="New station",
        fields=["add", "standard", "new_vehicles"],
        presets={"add": 1},
        needs=["log", "today", "candidates"],
        rank=10,
    ),
    Question(
        key="close",
        title="Which could close?",
        about="Finds the stations that would be missed least, and ranks them all.",
        name="Close stations",
        fields=["close", "most_harm", "standard", "closed_vehicles"],
        presets={"add": None, "close": 1},
        needs=["log", "today"],
        rank=20,
    ),
    Question(
        key="fewest",
        title="How few meet the standard?",
        about="Finds the fewest stations that reach a share of calls in time.",
        name="Fewest stations",
        fields=["standard", "share", "closed_vehicles"],
        presets={"add": None},
        needs=["log", "today", "candidates"],
        rank=40,
    ),
    Question(
        key="move",
        title="Which station should move?",
        about="Closes one and opens another, where that brings more calls within the standard.",
        name="Move a station",
        fields=["close", "add", "most_harm", "standard"],
        presets={"add": 1, "close": 1},
        needs=["log", "today", "candidates"],
        rank=60,
    ),
]


def curves(area: Area, given: StationParameters) -> list[Curve]:
    growth = Curve("As calls grow", "growth", [1, 1.1, 1.2, 1.3, 1.4, 1.5], "demand_within")
    if given.add:
        return [
            Curve(
                "What the next station buys", "add", range(max(given.add + 3, 5)), "demand_within"
            ),
            growth,
        ]
    if given.starts_from_today:
        most = min((given.close or 0) + 5, int(area.sites.existing.sum()))
        return [Curve("What the next closure costs", "close", range(most), "demand_within"), growth]
    return [
        Curve("Stations against the share of calls", "share", [0.5, 0.6, 0.7, 0.8, 0.9], "stations")
    ]
