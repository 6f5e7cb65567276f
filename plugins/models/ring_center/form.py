"""The ring form, its first values, and its curve."""

from plugins.models.ring_center.parameters import RingParameters
from stationplan import Area, Curve, Section

FORM = [
    Section("Goal", ["centers", "per_ring", "threshold", "weighted"]),
    Section("Positions", ["slack", "pinned", "move_existing"]),
    Section("Demand and travel", ["demand", "rule", "level", "spread"], folded=True),
]


def defaults(area: Area) -> dict[str, object]:
    existing = max((len(ring.existing) for ring in area.rings), default=0)
    return {"per_ring": existing + 1} if existing else {}


def curves(area: Area, parameters: RingParameters) -> list[Curve]:
    title = "Radius against the number of centers"
    rings = len(area.rings)
    last = min(12, max(rings * parameters.per_ring, 8))
    shared = Curve(
        f"{title}, any number on a ring", "centers", range(1, last + 1), settings={"per_ring": last}
    )
    limited = Curve(title, "centers", range(1, min(last, rings * parameters.per_ring) + 1))
    return [limited, shared] if len(limited.values) > 2 else [shared]
