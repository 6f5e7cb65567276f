"""The questions about crews, and their first values."""

import numpy as np

from plugins.models.crews.parameters import CrewParameters
from stationplan import Area, Curve, Question, Section
from stationplan.calls import main_standard
from stationplan.evaluation import simulated_defaults

_USUAL_TURNOUT = 1.5
FORM = [
    Section("Question", ["aim", "standard", "staff", "crewing", "out"]),
    Section("More staff", ["most_staff", "more_vehicles"], folded=True),
    Section(
        "Crewing", ["stations", "among", "crewed", "on_call_turnout", "available"], folded=True
    ),
    Section("Cover", ["cover_moves"], folded=True),
    Section("Sites", ["must_open"], folded=True),
]


def _with_turnout(area: Area) -> dict[str, object]:
    """A standard for travel alone would not see a crew's turnout."""
    main = main_standard(area.standards)
    if main is None or main.clock != "travel":
        return {}
    turnouts = [standard.minutes for standard in area.standards if standard.clock == "turnout"]
    minutes = main.minutes + max(turnouts, default=_USUAL_TURNOUT)
    return {"standard": round(minutes, 2), "clock": "from dispatch"}


def _busiest(area: Area) -> dict[str, object]:
    """Start from the station that is nearest to most demand."""
    sites = np.array([area.sites.index[site] for site in area.deployment.by_site], dtype=np.intp)
    if not (len(sites) and len(area.zones)):
        return {}
    nearest = CrewParameters().crisp(area.times(sites)).argmin(axis=1)
    return {"out": [area.sites.ids[sites[np.bincount(nearest, area.demand()).argmax()]]]}


QUESTIONS = [
    Question(
        key="more-staff",
        title="Where should more staff go?",
        about="Sets one more person on a vehicle here against another vehicle there.",
        name="More staff",
        fields=["staff", "aim", "most_staff", "more_vehicles"],
        presets={"staff": 4, "crewing": None, "out": None},
        needs=["today", "fleet", "staff"],
        rank=72,
        topic="Vehicles and crews",
    ),
    Question(
        key="crewing",
        title="Which station should be crewed by day, or on call?",
        about="Finds where a change of crewing costs least, or gains most, and ranks them all.",
        name="Crewing",
        fields=["crewing", "stations", "among", "standard", "on_call_turnout", "available"],
        presets={"crewing": "day-crewed", "staff": None, "out": None, "aim": None},
        first_values=_with_turnout,
        needs=["today", "fleet"],
        rank=74,
        topic="Vehicles and crews",
        suits=lambda area: not area.carries_patients,
    ),
    Question(
        key="cover",
        title="These stations are out: who moves to cover?",
        about="Gives the moves in their order, on a card for the control room.",
        name="Cover",
        fields=["out", "cover_moves", "standard"],
        presets={"staff": None, "crewing": None, "aim": None},
        first_values=_busiest,
        needs=["today", "fleet"],
        rank=76,
        topic="Vehicles and crews",
        suits=lambda area: not area.carries_patients,
    ),
]


def defaults(area: Area) -> dict[str, object]:
    given = simulated_defaults(area)
    of_staff = [standard for standard in area.standards if standard.asks.staff]
    if of_staff and area.deployment.has_staff:
        return given | {"staff": 4, "aim": of_staff[0].name}
    return given | {"crewing": "day-crewed"}


def curves(area: Area, given: CrewParameters) -> list[Curve]:
    if given.staff is not None:
        return [
            Curve(
                "What more staff buy",
                "staff",
                range(0, max(given.staff, 8) + 5, 2),
                "demand_within",
            )
        ]
    if given.crewing:
        most = min((given.stations or 1) + 4, len(area.deployment.by_site))
        return [
            Curve("What the next station does", "stations", range(1, most + 1), "demand_within")
        ]
    return []
