"""Play recorded calls again and again, each time with fresh luck."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from plugins.common.replay.luck import Fitted, stream_of
from plugins.common.replay.record import Record, class_of
from plugins.common.replay.rosters import Roster
from solvers.arrays import Bools, Floats, Ints
from solvers.dispatch.playing import Played
from solvers.dispatch.system import Geography, Stream


@dataclass(frozen=True)
class Outcomes:
    """A row per run, and a column per recorded call. `base` is from the site that came first."""

    response: Floats
    wait: Floats
    base: Floats

    @staticmethod
    def of(runs: Iterable[Played], geography: Geography) -> "Outcomes":
        found = []
        for played in runs:
            calls = played.stream.source
            first = played.first_in
            near = played.nearness[first]
            came = geography.base[played.stream.requests.place[first], near]
            own = np.empty((3, len(calls)))
            own[:, calls] = played.response, played.wait[first], np.where(near >= 0, came, np.inf)
            found.append(own)
        return Outcomes(*np.stack(found, axis=1))


def streams_of(record: Record, fitted: Fitted, roster: Roster, runs: int) -> Iterator[Stream]:
    """The seed is fixed, and nothing is read of how a call went."""
    rng = np.random.default_rng(0)
    place: Ints = record.calls["place"].to_numpy()
    call_class = class_of(record.calls, fitted.classed_by, fitted.classes)
    for _ in range(runs):
        yield stream_of(fitted, roster.types, record.minutes(rng), place, call_class, rng)


def is_farther(base: Floats, nearest: Floats) -> Bools:
    """The engine holds bases to single precision."""
    return base > nearest * (1 + 1e-5) + 1e-9
