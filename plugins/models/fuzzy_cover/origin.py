"""The paper, its problem and its model."""

from plugins.models.fuzzy_cover.parameters import CoverParameters
from stationplan import Area, Origin
from stationplan.words import count, percent, sentence


def _problem(area: Area, given: CoverParameters) -> str:
    which = "every zone" if given.share == 1 else f"{percent(given.share)} of the demand"
    limit = "its standard" if given.standard is None else area.trip(given.standard)
    stations = "a station" if given.cover == 1 else count(given.cover, "station")
    unsure = " Each trip is uncertain, with a least, a usual and a longest time." * (
        area.times().ndim == 3
    )
    return (
        f"{sentence(count(len(area.zones), 'zone'))} can be served from "
        f"{count(len(area.sites), 'site')}.{unsure} Which are the cheapest sites that put {which} "
        f"within {limit} of {stations}?"
    )


ORIGIN = Origin(
    '"Emergency Service Facilities Location Problem Under Fuzzy Environment" (2014).',
    _problem,
    [
        (
            "Given",
            "Zones i, sites j of cost c(j), a standard T, and trips as trapezoids (a, b, c, d).",
        ),
        (
            "One time",
            "t(i, j) = (a + b + c + d) / 4, the signed distance, unless another rule is chosen",
        ),
        ("Who covers", "N(i) = the sites j with t(i, j) ≤ T"),
        ("Choose", "x(j) = 1 if site j has a station, and else 0"),
        ("Minimise", "Σ c(j) x(j)"),
        ("Subject to", "Σ x(j) over N(i) ≥ 1, for every zone i"),
    ],
)
