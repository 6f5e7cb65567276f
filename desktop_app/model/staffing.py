"""The one rule by which a plan of stations gets its vehicles."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from desktop_app.base.words import count, verb
from desktop_app.model.area import Area
from desktop_app.model.deployment import ClosedVehicles, Deployment, UnitKind
from desktop_app.model.pairs import nearest_pairs


class Staffing(NamedTuple):
    """The vehicles that have their place, and those of the stations that `close` for good."""

    placed: Counter[tuple[str, UnitKind]]
    spare: list[UnitKind]
    close: int

    @staticmethod
    def of(area: Area, today: Deployment, sites: Collection[str], new: int) -> Staffing:
        """A station that stays keeps its vehicles, and one that moves takes them along."""
        places = area.sites
        staffed = today.by_site
        closing = [site for site in staffed if site not in sites]
        opening = [
            site
            for site in sites
            if site not in staffed and not places.existing[places.index[site]]
        ]
        points = {site: places.xy[places.index[site]].tolist() for site in (*closing, *opening)}
        moves = dict(nearest_pairs(closing, opening, points))
        placed: Counter[tuple[str, UnitKind]] = Counter()
        spare = []
        for site, kind, vehicles in today.counts:
            if site in sites or site in moves:
                placed[moves.get(site, site), kind] = vehicles
            else:
                spare += [kind] * vehicles
        for site in set(opening) - set(moves.values()):
            placed[site, today.usual_kind()] = new
        return Staffing(placed, spare, len(closing) - len(moves))

    def words(self, fate: ClosedVehicles) -> str:
        if not self.spare:
            return ""
        size = len(self.spare)
        whose = f"of the closed {verb(self.close, 'station', 'stations')}"
        words = f"{verb(size, 'is', 'are')} withdrawn"
        if fate == "moved":
            words = verb(size, "moves to where it helps most", "move to where they help most")
        return f"The {count(size, 'vehicle')} {whose} {words}."

    def roughly(self, fate: ClosedVehicles) -> Deployment:
        """Return the fleet for its cost alone, to which it is no matter where spare vehicles go."""
        first = [site for site, _ in self.placed][:1] * (fate == "moved")
        return Deployment.of_counts(
            self.placed + Counter((site, kind) for site in first for kind in self.spare)
        )
