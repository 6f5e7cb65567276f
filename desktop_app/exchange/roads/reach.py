"""Tell which places the roads serve badly."""

import numpy as np

from desktop_app.base.words import listing, number, verb
from desktop_app.exchange.noted import warning
from desktop_app.model.area import Area
from desktop_app.routing.router import Router, network_of

_FAR_KM = 1.0


def reach_notes(area: Area) -> list[str]:
    """Report cut-off roads, the places on them, and those that are far from any road."""
    assert area.roads is not None
    network = network_of(area.roads)
    router = Router(area)
    streets = area.roads.streets
    notes: list[str] = []
    usable = network.main_part[streets.tail] & network.main_part[streets.head]
    if (cut_off := streets.km[~usable].sum() / streets.km.sum()) > 0.0005:
        text = (
            f"{cut_off:.1%} of the roads' length cannot be driven both to and from the rest. The "
            "road check shows where."
        )
        notes.append(warning(text) if cut_off > 0.1 else text)
    for kind, places in (("zones", area.zones), ("sites", area.sites)):
        if names := [places.labels[at] for at in np.flatnonzero(router.on_islands(places.xy))]:
            text = (
                f"Of the {kind}, {listing(names, 12)} {verb(len(names), 'lies', 'lie')} on roads "
                "that no road or ferry joins to the rest, so there is no route between them."
            )
            notes.append(warning(text, {"Reach them across the gap": {"join_islands": True}}))
        km = router.join(places.xy).km
        far = np.flatnonzero(np.isfinite(km) & (km > _FAR_KM))
        if len(far):
            names = [
                f"{places.labels[at]} ({number(km[at], 1)} km)" for at in far[np.argsort(-km[far])]
            ]
            text = f"These {kind} are far from any road, and reach it in a straight line"
            notes.append(warning(f"{text}: {listing(names, 5)}."))
    return notes
