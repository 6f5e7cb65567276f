"""The paper, its problem and its model."""

from plugins.models.ring_center.parameters import RingParameters
from stationplan import Area, Origin
from stationplan.words import count, sentence, verb


def _problem(area: Area, given: RingParameters) -> str:
    rings = len(area.rings)
    limits = f"at most {count(given.per_ring, 'center')} on each ring"
    limits += f", and {given.centers:,} in all" if given.centers else ""
    threshold = (
        ""
        if given.threshold is None
        else f" No zone may be over {area.trip(given.threshold)} away."
    )
    return (
        f"{sentence(count(rings, 'ring road'))} {verb(rings, 'serves', 'serve')} "
        f"{count(len(area.zones), 'zone')}. A vehicle drives round its ring to an exit, and from "
        f"there to the zone. Where should centers stand, with {limits}, so that the furthest zone "
        f"is as near as can be?{threshold}"
    )


ORIGIN = Origin(
    "Borham, Tharwat and Hassan (2022), doi:10.1080/01966324.2022.2062270.",
    _problem,
    [
        (
            "Given",
            "Rings j of length L(j), with exits e at p(e); zones i, at a(i, e) from each exit.",
        ),
        ("Choose", "The rings that have a center, and its position x on each."),
        ("Along a ring", "r(x, e) = min(|x − p(e)|, L(j) − |x − p(e)|)"),
        ("To a zone", "d(i, x) = the least r(x, e) + a(i, e), over that ring's exits"),
        ("Minimise", "α = the largest, over zones i, of the least d(i, x) over the centers"),
        ("Subject to", "The limits on centers, and α ≤ the threshold, if there is one."),
    ],
)
