"""A map of what may be wrong with the roads."""

from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import FigureBase

from desktop_app.base.errors import InputError
from desktop_app.base.words import count, listing, number, sentence
from desktop_app.drawing.frame import marker
from desktop_app.drawing.layers import Hover, Layer, Lines, Points, draw_map
from desktop_app.drawing.projection import line_along
from desktop_app.drawing.theme import theme
from desktop_app.model.area import Area
from desktop_app.model.places import Places
from desktop_app.publish.sheets import Caption, Sheet
from desktop_app.routing.road_faults import GAP_METRES, road_faults
from desktop_app.routing.router import Router
from solvers.arrays import Floats


def road_check_sheet(area: Area) -> Sheet:
    if area.roads is None:
        raise InputError("The road check needs roads. Import some.")
    caption = Caption("Study area", settings=f"Travel: {area.travel_basis}.")
    return Sheet("road-check", "Road check", caption, draw=partial(draw_road_check, area=area))


def draw_road_check(figure: FigureBase, area: Area) -> None:
    roads = area.roads
    assert roads is not None
    look = theme()
    streets = roads.streets
    faults = road_faults(roads)
    nodes = area.from_lon_lat(streets.nodes)
    lines = line_along(streets, nodes, faults.cut_off)
    gaps = area.from_lon_lat(faults.gaps)
    codes = [mark for mark in roads.marks if mark.kind == "code"]
    joins = [mark for mark in roads.marks if mark.kind == "joined"]
    code_spots, join_spots = (
        area.from_lon_lat(np.reshape([(mark.x, mark.y) for mark in marks], (-1, 2)))
        for marks in (codes, joins)
    )
    stranded, names = _on_islands(area)
    layers: list[Layer] = [
        Lines("Cut off from the rest", lines, {"color": look.bad, "linewidth": 1.8}),
        Points("Ends that were joined", join_spots, marker("o", look.accent, 4)),
        Points(
            f"Dead end within {GAP_METRES} m of a road",
            gaps,
            marker("o", look.good, 6, hollow=True),
        ),
        Points("One-way code not understood", code_spots, marker("^", look.doubtful, 6)),
        Points("Place on an island", stranded, marker("X", look.ink, 9), names),
        Hover("", (), gaps, lambda at: f"A gap of {number(faults.metres[at], 1)} m"),
        Hover("", (), code_spots, lambda at: f'The one-way code "{codes[at].text}"'),
    ]
    found = []
    if faults.cut_off.any():
        km = streets.km[faults.cut_off].sum()
        found.append(f"{number(km, 1)} of {number(streets.km.sum(), 0)} km cut off")
    sizes = {"possible gap": len(gaps), "unread code": len(codes), "place": len(stranded)}
    found += [count(size, noun) for noun, size in sizes.items() if size]
    heading = sentence(listing(found)) or "No gap, cut-off road or unread code was found"
    if len(stranded):
        heading += " on islands"
    bare = replace(area, zones=Places(), sites=Places(), rings=())
    draw_map(figure, bare, heading, layers)


def _on_islands(area: Area) -> tuple[Floats, list[str]]:
    points = np.vstack([area.zones.xy, area.sites.xy])
    labels = [*area.zones.labels, *area.sites.labels]
    cut_off = np.flatnonzero(Router(area).on_islands(points))
    return points[cut_off], [labels[at] for at in cut_off]
