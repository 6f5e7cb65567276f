"""The paper, its problem and its model."""

from plugins.models.batch_fleet.parameters import FleetParameters
from stationplan import Area, Origin
from stationplan.words import count, sentence


def _problem(area: Area, given: FleetParameters) -> str:
    needs = f", and a call needs up to {count(len(given.batch), 'vehicle')} at once" * (
        len(given.batch) > 1
    )
    return (
        f"{sentence(count(len(area.zones), 'zone'))} call at random{needs}. Where should "
        f"{count(given.fleet, 'vehicle')} stand, so that most calls are answered at once from "
        f"within {area.trip(given.urgent)}? Every zone must be within {area.trip(given.ordinary)} "
        "of its station."
    )


ORIGIN = Origin(
    "Davoudi, Dehghanian and Pirayesh (2018), doi:10.5829/ije.2018.31.08b.12.",
    _problem,
    [
        ("Given", "Zones i with calls at the rate λ(i), sites j, trips t(i, j), and a fleet of M."),
        ("Choose", "The vehicles m(j) at each site. A zone belongs to its nearest open station."),
        (
            "A station",
            "A queue with m(j) servers of rate μ, whose calls come in batches at the rate Λ(j) = Σ "
            "λ(i) over its zones.",
        ),
        (
            "Response",
            "R(j) = the share of a call's vehicles that go at once, on average, in that queue",
        ),
        ("Maximise", "Σ R(j) λ(i), over zones i within the urgent standard of their station j"),
        (
            "Subject to",
            "Σ m(j) ≤ M; m(j) ≤ the cap; every zone is within the ordinary standard; every station "
            "can keep up.",
        ),
    ],
)
