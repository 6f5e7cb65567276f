"""Place centers on rings: by the paper's algorithm where it applies, and exactly anywhere."""

from dataclasses import replace
from functools import partial

import numpy as np

from plugins.models.ring_center.parameters import RingParameters
from plugins.models.ring_center.scoring import problem_of, stations_at
from solvers.arrays import within
from solvers.ring import paper
from solvers.ring.exact import closest_possible, fewest_centers, least_radius
from solvers.ring.problem import Center, RingProblem
from solvers.watch import Outcome, Watch
from stationplan import Area, Solution
from stationplan.kit import REMEDY_SECONDS, no_plan, zone_names
from stationplan.words import at_least, count, sentence, verb

# Of centers on one ring.
_ANY_NUMBER = 10**6


def solve(area: Area, parameters: RingParameters, watch: Watch) -> Solution:
    problem = problem_of(area, parameters)
    named = partial(stations_at, area)
    if reason := _too_many_fixed(area, problem) or _out_of_reach(area, problem):
        return no_plan(reason)
    obstacle = why_not_nested(area, problem)
    nested = None if obstacle else paper.solve_nested(problem.rings)
    found = _by_the_paper(problem, nested) or least_radius(problem, watch.relay(named))
    if found.status == "infeasible":
        return _too_few(area, problem, watch)
    if found.plan is not None and found.status == "optimal":
        found = replace(found, plan=problem.nudged(found.plan, area.demand(parameters.demand)))
    details: dict[str, object] = {"nested": nested is not None}
    message = f"The paper's assumption does not hold ({obstacle}), so the exact method was used."
    if nested:
        details |= _paper_details(area, problem, nested)
        message = "The paper's assumption holds: every ring is nested."
    room = parameters.per_ring * len(area.rings)
    if (parameters.centers or 0) > room:
        message = (
            f"Per ring leaves room for only {room} of the {parameters.centers} centers. {message}"
        )
    message = message if found.plan else ""
    return replace(Solution.of(found, named), message=message, details=details)


def why_not_nested(area: Area, problem: RingProblem) -> str:
    """Return what keeps the paper's algorithm from these rings; nothing if it applies."""
    if len(problem.rings) > paper.MOST_RINGS:
        return f"its subsets are listed for up to {paper.MOST_RINGS} rings"
    for ring, road in zip(area.rings, problem.rings):
        if not paper.has_opposite_exits(road):
            return f"{ring.id} has {count(len(ring.exits), 'exit')}, not two opposite ones"
        if pair := paper.crossing_zones(road):
            first, second = (area.zones.labels[zone] for zone in pair)
            return (
                f"on {ring.id}, {first} is nearer than {second} to one exit and further from the "
                "other"
            )
    return "a zone has no route" if np.isinf(paper.least_distances(problem.rings)).any() else ""


def _by_the_paper(
    problem: RingProblem, nested: paper.PaperSolution | None
) -> Outcome[list[Center]] | None:
    """Return the paper's plan, unless an option that it does not know is in use."""
    plain = (problem.weight == 1).all() and not any(r.barred or r.fixed for r in problem.rings)
    if nested is None or not plain or problem.per_ring > 1:
        return None
    subset = nested.subsets[0]
    if len(subset) > (problem.most or len(subset)):
        return None
    centers = []
    for index in subset:
        road = problem.rings[index]
        arcs = nested.positions[index]
        exits = [at for at in road.exits.tolist() if any(road.holds(arc, at) for arc in arcs)]
        centers.append((index, exits[0] if exits else arcs[0][0]))
    return Outcome("optimal", centers, nested.radius, nested.radius)


def _paper_details(
    area: Area, problem: RingProblem, nested: paper.PaperSolution
) -> dict[str, object]:
    rings = [ring.id for ring in area.rings]
    zones = np.array(area.zones.ids)
    return {
        "alpha": nested.radius,
        "V": {ring: [list(arc) for arc in arcs] for ring, arcs in zip(rings, nested.positions)},
        "P": {ring: zones[served].tolist() for ring, served in zip(rings, nested.serves.T)},
        "subsets": [[rings[index] for index in subset] for subset in nested.subsets],
        "minimal_subsets_only": nested.minimal_only,
    }


def _too_many_fixed(area: Area, problem: RingProblem) -> str:
    for ring, road in zip(area.rings, problem.rings):
        if (size := len(road.fixed)) > problem.per_ring:
            return (
                f"No plan exists: {ring.id} has {size} existing or pinned centers, and the limit "
                f"is {problem.per_ring}. Raise Per ring to {size}."
            )
    if problem.most is not None and (size := len(problem.fixed)) > problem.most:
        return (
            f"No plan exists: there are {size} existing or pinned centers, and the limit is "
            f"{problem.most}. Raise Centers to {size}."
        )
    return ""


def _out_of_reach(area: Area, problem: RingProblem) -> str:
    unlimited = replace(problem, most=None, per_ring=_ANY_NUMBER)
    closest = closest_possible(unlimited)
    matters = np.isfinite(problem.reach(1.0))
    if (lost := np.isinf(closest) & matters).any():
        return (
            f"No plan exists. {sentence(zone_names(area, lost))} "
            f"{verb(int(lost.sum()), 'has', 'have')} "
            "no route from any place where a center may stand. Enter access distances, or bar less."
        )
    if not (far := matters & ~within(closest, problem.threshold)).any():
        return ""
    plain = replace(problem, weight=np.ones(len(closest)), threshold=np.inf)
    least = least_radius(plain, Watch(REMEDY_SECONDS)).objective or closest.max()
    return (
        f"No plan keeps {zone_names(area, far)} within {area.trip(problem.threshold)}: no center "
        f"can be nearer than {area.trip(closest.max())} to {area.zones.labels[closest.argmax()]}. "
        f"Raise the threshold to {at_least(least)} {area.unit}."
    )


def _too_few(area: Area, problem: RingProblem, watch: Watch) -> Solution:
    goal = "has a route to every zone"
    if np.isfinite(problem.threshold):
        goal = f"keeps every zone within {area.trip(problem.threshold)}"
    cause = f"No plan within the limits on centers {goal}."
    watch.impossible(f"{cause} Raise Centers or Per ring.")
    brief = watch.quiet(REMEDY_SECONDS)
    fixes = []
    plain = replace(problem, weight=np.ones(len(problem.weight)), threshold=np.inf)
    if np.isfinite(problem.threshold) and (least := least_radius(plain, brief)).plan:
        nearest = plain.nearest(least.plan)
        cause += (
            f" At best, {zone_names(area, within(nearest.max(), nearest))} would be "
            f"{area.trip(nearest.max())} away."
        )
        fixes.append(f"the threshold to {at_least(nearest.max())} {area.unit}")
    for per_ring in (problem.per_ring, _ANY_NUMBER):
        if centers := fewest_centers(replace(problem, most=None, per_ring=per_ring), np.inf, brief):
            busiest = int(np.bincount([ring for ring, _ in centers]).max())
            limits = []
            if len(centers) > (problem.most or np.inf):
                limits.append(f"Centers to {len(centers)}")
            if busiest > problem.per_ring:
                limits.append(f"Per ring to {busiest}")
            fixes.append(" and ".join(limits))
            break
    return no_plan(f"{cause} Raise {', or '.join(fixes) or 'Centers or Per ring'}.")
