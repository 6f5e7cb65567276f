"""Make a ring from the roads, by its number, its name or points along it, or from a line."""

from dataclasses import replace

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from, count, number
from desktop_app.model.area import Area
from desktop_app.model.cells import Cells
from desktop_app.model.flat import FlatMap
from desktop_app.model.roads import Roads
from desktop_app.model.scenario import free_name
from desktop_app.model.travel import Exit, Ring
from desktop_app.routing import ring_roads
from desktop_app.routing.ring_roads import RoadLoop
from desktop_app.routing.road_times import straight_lines
from desktop_app.routing.router import Router, network_of
from solvers.arrays import Floats, Ints
from solvers.travel import loop as loops
from solvers.watch import Watch

_EXITS_ON_A_LINE = 16


def ring_named(area: Area, wish: str, watch: Watch) -> Ring:
    roads = _roads_beside_zones(area)
    named = ring_roads.edges_like(roads, wish)
    if not named.any():
        raise InputError(
            f'No road has the number or name "{wish}". {choose_from(wish, roads.labels)}'
        )
    flat = FlatMap.of(area).from_lon_lat(roads.streets.nodes)
    main = named & ~ring_roads.ramps_of(roads)
    nodes = loops.closed_loop(network_of(roads), flat, main if main.any() else named)
    if nodes is None:
        raise InputError(
            f'The road "{wish}" does not close into a ring. Choose another, or click points along '
            "the ring."
        )
    return _ring_on(RoadLoop(area, roads, flat, nodes, named), wish, watch)


def ring_through(area: Area, name: str, lon_lat: Floats, watch: Watch) -> Ring:
    roads = _roads_beside_zones(area)
    local = FlatMap.of(area)
    flat = local.from_lon_lat(roads.streets.nodes)
    points = local.from_lon_lat(lon_lat)

    def misses(loop: Ints) -> int:
        return int(np.count_nonzero(loops.missed(flat[loop], points)))

    nodes = ring_roads.loop_through(roads, flat, points)
    if nodes is not None and misses(nodes):
        onward = ring_roads.loop_through(roads, flat, points, onward=True)
        nodes = onward if onward is not None and misses(onward) < misses(nodes) else nodes
    if nodes is None:
        raise InputError(
            "These points enclose nothing. Give three or more, in turn round the ring."
        )
    named = ring_roads.main_roads_on(roads, nodes)
    main = named & ~ring_roads.ramps_of(roads)
    # A click beside the road pulls the loop aside, so follow the road itself where that closes.
    followed = loops.closed_loop(network_of(roads), flat, main) if main.any() else None
    if followed is not None:
        ratio = loops.enclosed(flat[followed]) / loops.enclosed(flat[nodes])
        nodes = followed if abs(ratio - 1) < 0.1 and misses(followed) <= misses(nodes) else nodes
    return _ring_on(RoadLoop(area, roads, flat, nodes, named), name, watch)


def ring_along(area: Area, name: str, line: Floats, watch: Watch) -> Ring:
    """Follow the roads along a closed line in degrees. Without roads, assume the exits."""
    local = FlatMap.of(area)
    flat = local.from_lon_lat(line)
    flat = flat if loops.enclosed(flat) > 0 else np.roll(flat[::-1], 1, axis=0)
    along = np.append(0, np.cumsum(loops.lengths(flat)))
    if area.roads:
        steps = np.linspace(0, along[-1], 24, endpoint=False)
        axes = [np.interp(steps, along[:-1], axis, period=along[-1]) for axis in flat.T]
        return ring_through(area, name, local.local.restore(np.column_stack(axes)), watch)
    scale = straight_lines(area, area.speed, 1.0).scale
    path = np.column_stack([local.restore(flat), along[:-1] * scale])
    length = float(along[-1] * scale)
    exits = tuple(
        Exit(f"E{at + 1}", at * length / _EXITS_ON_A_LINE) for at in range(_EXITS_ON_A_LINE)
    )
    ring = Ring(name, length, exits, Cells.blank(len(area.zones), len(exits)), path=path)
    return with_access(area, ring, straight_access(area, ring))


def straight_access(area: Area, ring: Ring) -> Floats:
    local = FlatMap.of(area)
    exits = local.flatten(ring.points(ring.exit_positions))
    lines = np.linalg.norm(local.flatten(area.zones.xy)[:, None] - exits, axis=2)
    access = lines * straight_lines(area, area.speed, None).scale
    return np.where(np.isnan(access), np.inf, access)


def with_access(area: Area, ring: Ring, access: Floats) -> Ring:
    """Return the ring with this access, as what the area gives as it now stands."""
    return replace(ring, access=Cells(access), routed_from=area.ring_inputs(ring))


def ring_note(area: Area, ring: Ring) -> str:
    how = "found at its interchanges, with access over the roads"
    if not ring.routed:
        how = "assumed at even steps, with straight-line access. Move them under Exits"
    return (
        f"Ring {ring.id} is {area.trip(ring.length)} round, with {count(len(ring.exits), 'exit')} "
        f"{how}."
    )


def missed_points(area: Area, ring: Ring, lon_lat: Floats) -> str:
    """Say which of the points that a ring was asked to pass it does not, and why."""
    assert ring.path is not None and area.roads is not None
    local = FlatMap.of(area)
    points = local.from_lon_lat(lon_lat)
    nodes = local.from_lon_lat(area.roads.streets.nodes)
    joined = network_of(area.roads).main_part
    lines = []
    for at, km in enumerate(loops.missed(local.flatten(ring.path[:, :2]), points)):
        if not km:
            continue
        apart = np.hypot(*(nodes - points[at]).T)
        why = "the only way on that was found goes back along the ring"
        if apart.min() > km / 2:
            why = f"the nearest road is {number(apart.min(), 1)} km from that point"
        elif not joined[apart.argmin()]:
            why = "the road there is cut off from the rest"
        lines.append(f"The ring passes {number(km, 1)} km from point {at + 1}: {why}.")
    return " ".join(
        [*lines, "Move or drop such points, or keep the ring as it is."] if lines else []
    )


def _ring_on(loop: RoadLoop, name: str, watch: Watch) -> Ring:
    if not loop.interchanges:
        raise InputError(f'No other road joins "{name}", so it has no exits. Import more roads.')
    # Positions count from the first interchange.
    loop = replace(loop, nodes=np.roll(loop.nodes, -loop.interchanges[0].stop))
    exits: list[Exit] = []
    for interchange in loop.interchanges:
        label = _crossing_road(loop, interchange) or f"Exit {len(exits) + 1}"
        label = free_name(label, [way_out.id for way_out in exits])
        exits.append(Exit(label, float(loop.along[interchange.stop])))
    blank = Cells.blank(0, 0)
    ring = Ring(name, float(loop.along[-1]), tuple(exits), blank, path=loop.path, routed=True)
    return with_access(loop.area, ring, loop.access(Router(loop.area), ring.exit_positions, watch))


def _crossing_road(loop: RoadLoop, interchange: loops.Interchange) -> str:
    """Return the commonest name among the roads that lead away from an interchange."""
    roads = loop.roads
    streets = roads.streets
    own_labels = {label for at in np.unique(streets.name[loop.named]) for label in roads.names[at]}
    leaving = np.isin(streets.tail, interchange.landings) & ~loop.named
    leaving &= ~ring_roads.ramps_of(roads)
    labels = [name or number for number, name in (roads.names[at] for at in streets.name[leaving])]
    labels = [label for label in labels if label and label not in own_labels]
    return max(sorted(labels), key=labels.count, default="")


def _roads_beside_zones(area: Area) -> Roads:
    return ring_roads.roads_of(area if len(area.zones) else Area())
