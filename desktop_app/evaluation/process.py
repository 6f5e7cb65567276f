"""A quicker or slower process: minutes added to a part of every call, and other hospitals."""

from dataclasses import replace

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import as_spelt, clock, listing
from desktop_app.calls.movement import Movement
from desktop_app.model.area import Area
from desktop_app.routing.building_sites import station_named
from desktop_app.sdk.parameters import ProcessChanges, fields_of
from solvers.arrays import Floats
from solvers.simulation.inputs import PROBE, Stream

PARTS = {
    "handling_change": "call handling",
    "turnout_change": "turnout",
    "scene_change": "time on scene",
    "handover_change": "handover",
}


def change_words(area: Area, given: ProcessChanges) -> str:
    """Return, for example, "0:30 less call handling and Mercy closed"."""
    parts = [
        f"{clock(abs(minutes))} {'more' if minutes > 0 else 'less'} {part}"
        for name, part in PARTS.items()
        if (minutes := getattr(given, name))
    ]
    parts += [f"{name} closed" for name in given.close_hospitals]
    parts += [f"a hospital at {station_named(area, site)}" for site in given.add_hospitals]
    return listing(parts)


def refusal(name: str, reason: str) -> InputError:
    return InputError(f"{fields_of(ProcessChanges)[name].title} ({name}): {reason}")


def with_hospitals(area: Area, movement: Movement, given: ProcessChanges) -> Movement:
    if not (given.close_hospitals or given.add_hospitals):
        return movement
    name = "close_hospitals" if given.close_hospitals else "add_hospitals"
    if not (movement.transport and movement.hospitals):
        raise refusal(
            name,
            "no patient is taken to a known hospital here. Import today's hospitals (--hospitals), "
            "and a log with its times of arrival at hospital.",
        )
    complaint = "Close hospitals (close_hospitals): there is no hospital"
    names = area.hospitals.ids
    closed = {names.index(as_spelt(one, names, complaint)) for one in given.close_hospitals}
    if len(closed) == len(names) and not given.add_hospitals:
        raise refusal(name, "that is all of them. Leave one open, or add one.")
    added = [area.sites.index[site] for site in given.add_hospitals]
    return replace(movement, closed=sorted(closed), added=added)


def changed(stream: Stream, given: ProcessChanges, timed: set[str], busy_factor: float) -> Stream:
    """A part that is `timed` by itself never falls under 0. Any other lies within the trip.

    The calls keep their order and their draws, so that the change alone tells.
    """
    requests = stream.requests
    call = stream.call

    def added(name: str, part: Floats) -> Floats:
        minutes = getattr(given, f"{name}_change")
        return np.maximum(minutes, -part) if name in timed else np.full(len(part), minutes)

    turnout = added("turnout", stream.turnout)
    after = stream.transports
    later = after.drive + after.handover if after else 0
    job = added("scene", requests.service_time - stream.turnout[call] - later)
    if after:
        more = added("handover", after.handover) * (after.handover > 0)
        after = after._replace(handover=after.handover + more)
        job += more
    # The factor stands for work that no change of process would shorten.
    job = requests.service_time + turnout[call] + job / (busy_factor or 1)
    return replace(
        stream,
        handling=stream.handling + added("handling", stream.handling),
        turnout=stream.turnout + turnout,
        transports=after,
        requests=requests._replace(
            service_time=np.where(requests.service_time == PROBE, PROBE, job)
        ),
    )
