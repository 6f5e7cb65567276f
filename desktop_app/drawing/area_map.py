"""The study area before any plan."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import FigureBase

from desktop_app.base.words import count, listing, sentence
from desktop_app.drawing.basemap import BaseMap
from desktop_app.drawing.frame import Key, Style, Targets, labels_of, marker, notice
from desktop_app.drawing.layers import Points, add_layers, keys_of
from desktop_app.drawing.map_options import Offer
from desktop_app.drawing.scales import Shade, amount_shades
from desktop_app.drawing.stations import site_style, todays_marks
from desktop_app.drawing.theme import theme
from desktop_app.model.area import Area

_FEW_CANDIDATES = 40


def draw_area(
    figure: FigureBase, area: Area, remark: str = "", more_keys: Sequence[Key] = ()
) -> BaseMap | None:
    if not (area.zones.located.any() or area.sites.located.any() or area.roads):
        notice(figure, "There is no map yet: no zone or site has an x and a y.")
        return None
    sites = area.sites
    offer = Offer()
    # Under a remark it stands in for a plan, whose map would hide them too.
    spare = sites.candidates
    usually = not (sites.existing.any() and (remark or spare.sum() > _FEW_CANDIDATES))
    candidates = spare & (spare.any() and offer.shows("candidates", usually))
    candidate = site_style(False, len(sites) > 100)
    ring_style: Style = {"color": theme().doubtful, "linewidth": 2.5}
    keys = [*more_keys, *([Key("Candidate site", candidate)] if candidates.any() else [])]
    if any(ring.path is not None for ring in area.rings):
        keys.append(Key("Ring road", ring_style))
    landmarks = [hospital_points(area), risk_points(area)]
    keys += keys_of(landmarks)
    sizes = [
        count(len(places), noun)
        for places, noun in ((area.zones, "zone"), (sites, "site"))
        if places
    ]
    heading = f"{remark} {sentence(listing(sizes)) or 'Roads'}"
    demand = area.demand()

    def describe(zone: int) -> str:
        return f"Zone {area.zones.labels[zone]}\n{sentence(area.demand_words(demand[zone]))}"

    def describe_site(site: int) -> str:
        kind = "Today's station" if sites.existing[site] else "Candidate site"
        kind = "A neighbour's station" if sites.neighbours[site] else kind
        return f"{sites.labels[site]}\n{kind}"

    shades = _demand_shades(area)
    marks = todays_marks(area)
    base = BaseMap(figure, area, heading, shades, describe, keys, stations=marks, offer=offer)
    for path in base.rings.values():
        base.line(np.vstack([path, path[:1]]).T, zorder=3, **ring_style)
    for ring in area.rings:
        exits = base.flatten(ring.points(ring.exit_positions))
        base.line(exits.T, zorder=3.5, **marker("o", theme().ink, 5, hollow=True))
    base.line(base.sites[candidates].T, zorder=4, **candidate)
    targets = Targets(base.axes, "site", sites.ids, base.sites, describe_site)
    targets.unseen = set(np.flatnonzero(spare & ~candidates).tolist())
    names = [sites.labels[at] for at in np.flatnonzero(candidates)]
    labels_of(base.axes).add(base.sites[candidates], names)
    add_layers(base.axes, [layer for layer in landmarks if len(layer.xy)], base.flatten)
    base.name_zones()
    return base


def hospital_points(area: Area) -> Points:
    return Points("Hospital", area.hospitals.xy, _rimmed("P"), area.hospitals.labels)


def risk_points(area: Area) -> Points:
    return Points("Place at risk", area.risks.xy, _rimmed("^"), area.risks.labels)


def _rimmed(shape: str) -> Style:
    return marker(shape, theme().accent, 11) | {"markeredgecolor": theme().paper}


def _demand_shades(area: Area) -> list[Shade]:
    demand = area.demand()
    if len(np.unique(demand)) < 6:
        return [Shade("Zone", area.zones.located, theme().ramp[1])]
    if a_year := area.calls_a_year():
        return amount_shades(demand * a_year, "calls a year")
    return amount_shades(demand, "people" if area.counts_people() else "in demand")
