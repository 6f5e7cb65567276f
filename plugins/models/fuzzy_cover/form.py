"""The covering form, its first values, and the curves that it offers."""

from plugins.models.fuzzy_cover.adapter import is_uncertain
from plugins.models.fuzzy_cover.parameters import CoverParameters
from stationplan import Area, Curve, Section
from stationplan.kit import around, fitting_standard

FORM = [Section("Goal", ["standard", "share", "cover", "alternatives"])]
_USUAL_SPREAD = [0.8, 0.9, 1.15, 1.6]


def defaults(area: Area) -> dict[str, object]:
    return {"standard": fitting_standard(area)}


def curves(area: Area, parameters: CoverParameters) -> list[Curve]:
    once: dict[str, object] = {"alternatives": None}
    rule = "credibility" if parameters.rule == "signed-distance" else parameters.rule
    title = f"The price of certainty, by {rule}"
    risk = once | {"rule": rule}
    if not is_uncertain(area, parameters):
        title += f", with an assumed spread of {', '.join(map(str, _USUAL_SPREAD))}"
        risk["spread"] = _USUAL_SPREAD
    shares = [0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 1.0]
    return [
        Curve(title, "level", [step / 10 for step in range(11)], "stations", risk),
        Curve(
            "Stations against the standard",
            "standard",
            around(parameters.standard),
            "stations",
            once,
        ),
        Curve("Stations against the share of demand", "share", shares, "stations", once),
    ]
