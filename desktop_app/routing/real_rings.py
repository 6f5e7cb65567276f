"""Make a ring from the roads, by its number, its name or points along it, or from a line."""

import re
from dataclasses import replace

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from, count
from desktop_app.model.area import Area, Exit, Ring
from desktop_app.model.cells import Cells, corners
from desktop_app.model.flat import FlatMap
from desktop_app.model.roads import Roads
from desktop_app.model.scenario import free_name
from desktop_app.routing.road_times import (
    edge_costs,
    from_nodes,
    from_points,
    network_of,
    straight_lines,
)
from solvers.arrays import Bools, Floats, Ints
from solvers.travel import loop as loops
from solvers.travel.network import graph_of
from solvers.watch import Watch

_EXITS_ON_A_LINE = 16


def road_names(roads: Roads) -> list[str]:
    """Return the roads' numbers and names, longest road first."""
    lengths: dict[str, float] = {}
    for (numbers, name), km in zip(
        roads.names, np.bincount(roads.streets.name, roads.streets.km, len(roads.names))
    ):
        for label in filter(None, {*map(str.strip, numbers.split(";")), name}):
            lengths[label] = lengths.get(label, 0) + km
    return sorted(lengths, key=lambda label: (-lengths[label], label))


def ring_named(area: Area, wish: str, watch: Watch) -> Ring:
    roads = _roads_of(area)
    key = _key(wish)
    fits = np.array(
        [key == _key(name) or key in map(_key, numbers.split(";")) for numbers, name in roads.names]
    )
    # A name often changes its ending round the ring, as from NW to SW.
    fits |= np.array([len(key) > 4 and key in _key(name) for _, name in roads.names])
    if not key or not (named := fits[roads.streets.name]).any():
        raise InputError(
            f'No road has the number or name "{wish}". {choose_from(wish, road_names(roads))}'
        )
    network = network_of(roads)
    flat = FlatMap.of(area).from_lon_lat(roads.streets.nodes)
    main = named & ~_ramps(roads)
    loop = loops.closed_loop(network, flat, main if main.any() else named)
    if loop is None:
        raise InputError(
            f'The road "{wish}" does not close into a ring. Choose another, or click points along '
            "the ring."
        )
    return _ring(area, wish, flat, loop, named, watch)


def ring_through(area: Area, name: str, lon_lat: Floats, watch: Watch) -> Ring:
    roads = _roads_of(area)
    local = FlatMap.of(area)
    flat = local.from_lon_lat(roads.streets.nodes)
    streets = roads.streets
    # Squaring the pace keeps the way on the big road, where a short cut through town is as quick.
    minutes = edge_costs(roads, "min")[0]
    cost = minutes**2 / np.maximum(streets.km, 1e-9)
    loop = (
        loops.loop_through(network_of(roads), flat, cost, local.from_lon_lat(lon_lat))
        if len(lon_lat) > 2
        else None
    )
    if loop is None:
        raise InputError(
            "These points enclose nothing. Give three or more, in turn round the ring."
        )
    on_loop = np.isin(streets.tail, loop) & np.isin(streets.head, loop)
    shares = np.bincount(streets.name[on_loop], streets.km[on_loop], len(roads.names))
    own = (shares > 0.03 * shares.sum()) & np.array([any(pair) for pair in roads.names])
    named = own[streets.name]
    main = named & ~_ramps(roads)
    # A click beside the road pulls the loop aside, so follow the road itself where that closes.
    followed = loops.closed_loop(network_of(roads), flat, main) if main.any() else None
    if (
        followed is not None
        and abs(loops.enclosed(flat[followed]) / loops.enclosed(flat[loop]) - 1) < 0.1
    ):
        loop = followed
    return _ring(area, name, flat, loop, named, watch)


def ring_along(area: Area, name: str, line: Floats, watch: Watch) -> Ring:
    """Follow the roads along a closed line in degrees. Without roads, assume the exits."""
    local = FlatMap.of(area)
    flat = local.from_lon_lat(line)
    flat = flat if loops.enclosed(flat) > 0 else np.roll(flat[::-1], 1, axis=0)
    along = np.append(0, np.cumsum(loops.lengths(flat)))
    if area.roads:
        steps = np.linspace(0, along[-1], 24, endpoint=False)
        points = np.column_stack(
            [np.interp(steps, along[:-1], c, period=along[-1]) for c in flat.T]
        )
        return ring_through(area, name, local.local.restore(points), watch)
    scale = straight_lines(area, area.speed, 1.0).scale
    path = np.column_stack([local.restore(flat), along[:-1] * scale])
    length = float(along[-1] * scale)
    exits = tuple(
        Exit(f"E{at + 1}", at * length / _EXITS_ON_A_LINE) for at in range(_EXITS_ON_A_LINE)
    )
    ring = Ring(name, length, exits, Cells.blank(len(area.zones), len(exits)), path=path)
    return replace(
        ring, access=Cells(access_from(area, ring, np.array([e.at for e in exits]), watch))
    )


def access_from(area: Area, ring: Ring, positions: Floats, watch: Watch) -> Floats:
    """Return the access to each zone from positions on a mapped ring: by road, else straight."""
    points = ring.points(positions)
    if area.roads and ring.routed:
        return from_points(area, area.lon_lat(points), watch)
    local = FlatMap.of(area)
    lines = np.linalg.norm(local.flatten(area.zones.xy)[:, None] - local.flatten(points), axis=2)
    return np.nan_to_num(lines * straight_lines(area, area.speed, None).scale, nan=np.inf)


def with_fresh_access(before: Area, area: Area, ring: Ring, watch: Watch) -> Ring:
    """Give zones that are new or have moved their access to a ring that is on the map."""
    was = np.vstack([before.zones.xy, [np.nan, np.nan]])[
        [before.zones.index.get(z, -1) for z in area.zones.ids]
    ]
    fresh = (was != area.zones.xy).any(axis=1)
    if ring.path is None or not fresh.any() or not area.zones.located.all():
        return ring
    found = access_from(area, ring, np.array([way_out.at for way_out in ring.exits]), watch)
    access = np.where(fresh[:, None, None], corners(found), corners(ring.access.array))
    return replace(ring, access=Cells(access))


def ring_note(area: Area, ring: Ring) -> str:
    how = "found at its interchanges, with access over the roads"
    if not ring.routed:
        how = "assumed at even steps, with straight-line access. Move them under Exits"
    return (
        f"Ring {ring.id} is {area.trip(ring.length)} round, with {count(len(ring.exits), 'exit')} "
        f"{how}."
    )


def _ring(area: Area, name: str, flat: Floats, loop: Ints, named: Bools, watch: Watch) -> Ring:
    roads = _roads_of(area)
    ramps = _ramps(roads)
    found = loops.interchanges(network_of(roads), flat, loop, named & ~ramps, ramps)
    if not found:
        raise InputError(f'No other road joins "{name}", so it has no exits. Import more roads.')
    start = found[0].stop
    loop = np.roll(loop, -start)
    streets = roads.streets
    cost = edge_costs(roads, area.unit)[0]
    graph = graph_of(streets.tail, streets.head, cost, len(flat))
    steps = graph.maximum(graph.T)[loop, np.roll(loop, -1)]
    # A gap in the road is crossed in a straight line, at the pace of the rest.
    km = loops.lengths(flat[loop])
    steps = np.where(steps > 0, steps, km * steps.sum() / km[steps > 0].sum())
    along = np.append(0, np.cumsum(steps)).round(6)
    own_names = {label for at in np.unique(streets.name[named]) for label in roads.names[at]}
    exits = list[Exit]()
    columns = []
    for interchange in found:
        watch.step(f"Routing from exit {len(exits) + 1} of {len(found)}")
        leaving = np.isin(streets.tail, interchange.landings) & ~named & ~ramps
        labels = [
            label
            for at in streets.name[leaving]
            if (label := roads.names[at][1] or roads.names[at][0])
        ]
        labels = [label for label in labels if label not in own_names]
        label = max(sorted(labels), key=labels.count, default=f"Exit {len(exits) + 1}")
        exits.append(
            Exit(
                free_name(label, [e.id for e in exits]),
                float(along[(interchange.stop - start) % len(loop)]),
            )
        )
        columns.append(
            from_nodes(area, interchange.landings, interchange.apart, watch.quiet()).min(axis=1)
        )
    path = np.column_stack([area.from_lon_lat(streets.nodes[loop]), along[:-1]])
    return Ring(
        name,
        float(along[-1]),
        tuple(exits),
        Cells(np.stack(columns, axis=1)),
        path=path,
        routed=True,
    )


def _ramps(roads: Roads) -> Bools:
    return roads.of_class(
        tuple(kind.name for kind in roads.classes if re.search("link|ramp|slip", kind.name))
    )


def _roads_of(area: Area) -> Roads:
    if area.roads is None or len(area.zones) == 0:
        raise InputError("A ring is found in the roads, and serves the zones. Import both first.")
    return area.roads


def _key(text: str) -> str:
    return re.sub(r"\W+", "", text.casefold())
