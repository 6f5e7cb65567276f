"""A standard as the searches take it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from desktop_app.evaluation.basis import Basis
from desktop_app.evaluation.service_model import Draw
from desktop_app.model import selection
from desktop_app.model.forces import EITHER, alternatives
from desktop_app.model.standards import Standard
from solvers.arrays import Bools, Floats
from solvers.deployment import goals

_CLOCKS = {"travel": goals.TRAVEL, "from dispatch": goals.FROM_DISPATCH}


@dataclass(frozen=True, eq=False)
class Aim:
    """`counts` says which patterns of calls are the standard's, and `minutes` has their limits."""

    standard: Standard
    counts: Bools
    minutes: Floats
    all_within: float
    correction: Floats

    @staticmethod
    def of(basis: Basis, standard: Standard) -> "Aim":
        exceptions = basis.exceptions_to(standard)
        standard, only_chosen = basis.selection(standard)
        patterns = basis.model.demand.patterns
        counts = selection.chosen(patterns, selection.filters_of(standard.where))
        counts &= patterns["chosen"] | (not only_chosen)
        whole = "from dispatch" if basis.model.starts == "dispatch" else "response"
        return Aim(
            standard,
            counts.to_numpy() & ~basis.model.demand.is_aid,
            exceptions.limits(patterns, standard),
            float(exceptions.whole_force),
            basis.model.correction.table * (standard.shown_clock == whole),
        )

    def target(self, draw: Draw, owned: Sequence[str]) -> goals.Target:
        """`owned` are the fleet's types."""
        force = self.standard.asks
        wanted = [name.casefold() for name in selection.unit_types(self.standard.where)]
        typed = {name: at for at, either in enumerate(force.types) for name in alternatives(either)}

        def place(name: str) -> int:
            if wanted and name not in wanted:
                return goals.UNCOUNTED
            return goals.TYPED + typed[name] if name in typed else goals.COUNTED

        by_type = goals.BY_ITS_TYPE if wanted or typed else goals.COUNTED
        places = [
            place(name.casefold()) if name and EITHER not in name else by_type
            for name in draw.calls.types
        ]
        asked = np.array(places, dtype=np.intp)[draw.calls.wanted]
        has_vehicle = np.logical_or.reduceat(asked != goals.UNCOUNTED, draw.calls.stream.first)
        return goals.Target(
            counted=(draw.pattern >= 0) & self.counts[draw.pattern] & has_vehicle,
            minutes=self.minutes[draw.pattern],
            asked=asked,
            owned=np.array(list(map(place, owned)), dtype=np.intp),
            clock=_CLOCKS.get(self.standard.shown_clock, goals.RESPONSE),
            correction=self.correction,
            all_within=self.all_within,
            vehicles=force.vehicles,
            staff=float(force.staff or 0),
            typed=np.array(list(force.types.values()), dtype=np.intp),
            only_if_sent=self.standard.only_if_sent,
        )
