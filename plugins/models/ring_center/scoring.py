"""Score centers on rings from the inputs, and offer the what-ifs on them."""

from functools import lru_cache

import numpy as np

from plugins.models.ring_center.parameters import RingParameters
from solvers.arrays import Floats, within
from solvers.ring.problem import Center, RingProblem
from solvers.ring.road import RingRoad
from stationplan import Area, Edit, Evaluation, InputError, Measure, Service, Shown, Station, Target
from stationplan.kit import zone_names
from stationplan.words import choose_from, count, every, exact, number, sentence, span, verb

# Positions this close, as a share of the ring, are the same place.
_SAME = 1e-9


@lru_cache(maxsize=2)
def problem_of(area: Area, parameters: RingParameters) -> RingProblem:
    pins = [_pin(area, text) for text in parameters.pinned]
    rings = []
    for index, ring in enumerate(area.rings):
        fixed = [
            *(() if parameters.move_existing else ring.existing),
            *(at for on, at in pins if on == index),
        ]
        exits = ring.exit_positions
        access = parameters.crisp(ring.access.array)
        rings.append(RingRoad(ring.length, exits, access, ring.barred, tuple(dict.fromkeys(fixed))))
    demand = area.demand(parameters.demand)
    if parameters.weighted and not demand.any():
        raise InputError("No zone has any demand. Enter some, or untick Weigh by demand.")
    threshold = np.inf if parameters.threshold is None else parameters.threshold
    weight = demand if parameters.weighted else np.ones(len(demand))
    return RingProblem(rings, weight, threshold, parameters.centers, parameters.per_ring)


def stations_at(area: Area, centers: list[Center]) -> list[Station]:
    return [{"ring": area.rings[ring].id, "at": float(at)} for ring, at in sorted(centers)]


def centers_of(area: Area, stations: list[Station]) -> list[Center]:
    return [_center(area, station.get("ring"), station.get("at")) for station in stations]


def label_of(area: Area, center: Center) -> str:
    return f"{area.rings[center[0]].id} at {number(center[1])}"


def evaluate(area: Area, parameters: RingParameters, stations: list[Station]) -> Evaluation:
    problem = problem_of(area, parameters)
    centers = centers_of(area, stations)
    distances = _distances(area, problem, centers)
    labels = [label_of(area, center) for center in centers]
    service = Service.of(labels, distances, area.demand(parameters.demand), parameters.threshold)
    faults = _faults(area, problem, centers)
    subject = sentence(count(len(centers), "center"))
    if (lost := (problem.weight > 0) & (service.station < 0)).any():
        faults.append(f"It has no route to {zone_names(area, lost)}.")
        return Evaluation(None, f"{subject} cannot reach every zone.", service, faults)
    if service.has_standard and not service.in_time.all():
        faults.append(f"It leaves {zone_names(area, ~service.in_time)} beyond the threshold.")
    weighted = problem.weighted(service.time)
    radius = float(weighted.max())
    setting = np.flatnonzero(within(radius, weighted) & (problem.weight > 0))
    reach = (
        f"{verb(len(centers), 'reaches', 'reach')} {every(len(area.zones), 'zone')} within "
        f"{span(radius, area.unit)}"
    )
    if parameters.weighted:
        reach = (
            f"{verb(len(centers), 'keeps', 'keep')} demand × distance within {number(radius)} for "
            "every zone"
        )
    roomy = radius * (1 + parameters.slack)
    details = {
        "radius_set_by": [area.zones.ids[zone] for zone in setting[:100]],
        "stretches": [
            [list(arc) for arc in problem.rings[ring].joined(problem.stretch(centers, at, roomy))]
            for at, (ring, _) in enumerate(centers)
        ],
    }
    name = "Radius, demand × distance" if parameters.weighted else "Radius"
    measure = Measure("radius", name, radius, "" if parameters.weighted else area.unit)
    text = f"{subject} {reach}. The radius is set by {zone_names(area, setting)}."
    return Evaluation(radius, text, service, faults, [measure], details)


def today(area: Area, parameters: RingParameters) -> list[Station]:
    return stations_at(
        area, [(on, at) for on, ring in enumerate(area.rings) for at in ring.existing]
    )


def edits(shown: Shown[RingParameters], target: Target) -> list[Edit]:
    """A center's id is its place in the plan."""
    area = shown.area
    centers = centers_of(shown.area, shown.stations)

    def change(label: str, old: Center | None, new: Center | None, pin: bool = False) -> Edit:
        plan = [center for center in centers if center is not old] + ([new] if new else [])
        pins = [
            text
            for text in shown.parameters.pinned
            if not (old and _same(area, _pin(area, text), old))
        ]
        pins += [f"{area.rings[new[0]].id}@{exact(new[1])}"] if new and pin else []
        return Edit(label, stations_at(area, plan), {"pinned": pins or None})

    def is_pinned(center: Center) -> bool:
        return any(_same(area, _pin(area, text), center) for text in shown.parameters.pinned)

    if target.kind == "center":
        held = centers[int(target.id)]
        name = label_of(area, held)
        pinned = is_pinned(held)
        length = area.rings[held[0]].length
        steps = [("anticlockwise", 1), ("clockwise", -1)]
        return [
            change(f"{'Unpin' if pinned else 'Pin'} the center on {name}", held, held, not pinned),
            *(
                change(
                    f"Slide it {way}",
                    held,
                    (held[0], (held[1] + sign * length / 50) % length),
                    pinned,
                )
                for way, sign in steps
            ),
            change(f"Remove the center on {name}", held, None),
        ]
    if target.kind != "ring" or target.at is None:
        return []
    ring = area.ring_index[target.id]
    new = ring, float(f"{target.at:.6g}") % area.rings[ring].length

    def slide(old: Center) -> Edit:
        return change(f"Slide {label_of(area, old)} to {number(new[1])}", old, new, is_pinned(old))

    if target.dragged is not None:
        return [slide(centers[int(target.dragged)])]
    slides = [slide(center) for center in centers if center[0] == ring]
    return [*slides, change(f"Add a center on {label_of(area, new)}", None, new)]


def _distances(area: Area, problem: RingProblem, centers: list[Center]) -> Floats:
    """Work each distance out exit by exit, apart from the solver's own tables."""
    table = np.full((len(area.zones), len(centers)), np.inf)
    for column, (index, at) in enumerate(centers):
        ring = area.rings[index]
        access = problem.rings[index].access
        apart = abs(ring.exit_positions - at)
        table[:, column] = (access + np.minimum(apart, ring.length - apart)).min(
            axis=1, initial=np.inf
        )
    return table


def _faults(area: Area, problem: RingProblem, centers: list[Center]) -> list[str]:
    faults = [
        f"It lacks the center on {label_of(area, fixed)}, which must stay."
        for fixed in problem.fixed
        if not any(_same(area, fixed, center) for center in centers)
    ]
    for center in centers:
        ring = problem.rings[center[0]]
        barred = ring.is_barred(np.array([center[1]]), _SAME * ring.length)[0]
        if barred and not any(_same(area, fixed, center) for fixed in problem.fixed):
            faults.append(f"The center on {label_of(area, center)} stands on a barred stretch.")
    for index, size in enumerate(np.bincount([ring for ring, _ in centers], minlength=1)):
        if size > problem.per_ring:
            faults.append(
                f"It has {size} centers on {area.rings[index].id}, where the limit is "
                f"{problem.per_ring}."
            )
    if problem.most is not None and len(centers) > problem.most:
        faults.append(f"It has {len(centers)} centers, where the limit is {problem.most}.")
    return faults


def _same(area: Area, first: Center, second: Center) -> bool:
    return (
        first[0] == second[0] and abs(first[1] - second[1]) <= _SAME * area.rings[first[0]].length
    )


def _pin(area: Area, text: str) -> Center:
    ring, _, position = text.rpartition("@")
    try:
        return _center(area, ring.strip(), float(position))
    except ValueError:
        raise InputError(
            f'Pinned centers (pinned): write "{text}" as ring@position, such as R1@3.5.'
        ) from None


def _center(area: Area, ring: object, at: object) -> Center:
    if not isinstance(ring, str) or ring not in area.ring_index:
        hint = choose_from(str(ring), list(area.ring_index))
        raise InputError(f'A center is on "{ring}", which is no ring. {hint}')
    length = area.rings[area.ring_index[ring]].length
    if not isinstance(at, int | float) or not 0 <= at < length:
        raise InputError(
            f"A center on {ring} is at {at}. Use a position from 0 to under {exact(length)}."
        )
    return area.ring_index[ring], float(at)
