"""A site plan on the map, or as a diagram where places have no coordinates."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from desktop_app.base.words import count, number, percent, sentence, short, span
from desktop_app.drawing.basemap import BaseMap, dot_style, has_map
from desktop_app.drawing.frame import Key, Style, Targets, labels_of, marker, plain_axes, segments
from desktop_app.drawing.layers import Layer, add_layers, keys_of
from desktop_app.drawing.map_options import Offer
from desktop_app.drawing.scales import Shade
from desktop_app.drawing.stations import Stations, site_style
from desktop_app.drawing.theme import theme
from desktop_app.evaluation.stations import sites_of
from desktop_app.model.scenario import Station
from desktop_app.publish.changes import station_marks
from desktop_app.publish.comparison import service_shades, within_the_standard
from desktop_app.publish.verdict_words import kind_of_figures
from desktop_app.publish.zone_text import zone_text
from desktop_app.routing.building_sites import station_title
from desktop_app.sdk.plugin_api import Shown
from solvers.arrays import Bools, Floats, Ints, mask_of

# So few do not crowd a map, and are what a class wants to see.
_FEW_SITES = 12


class _SiteClass(NamedTuple):
    label: str
    sites: Bools
    style: Style


def draw_site_map(figure: FigureBase, shown: Shown, movable: bool = False) -> None:
    shown = shown.judged
    subject = f"{'Time' if shown.unit == 'min' else 'Distance'} from each zone's station"
    if shown.service.chance is not None:
        subject = f"Calls not reached {within_the_standard(shown)}"
    heading = f"{subject}, {kind_of_figures(shown).lower()}"
    if not shown.setup and heading.endswith(("driving time", "driving distance")):
        heading = f"{kind_of_figures(shown)} from each zone's station"
    draw_plan(figure, shown, heading, service_shades(shown), movable)


def _catchment_shades(shown: Shown, zones: Bools) -> list[Shade]:
    """Colour zones by station, so that stations that back each other up differ."""
    service = shown.service
    hues = len(theme().series)
    size = len(service.stations) + 1
    shared = np.bincount((service.station + 1) * size + service.backup + 1, minlength=size**2)
    shared = shared.reshape(size, size)[1:, 1:]
    shared = shared + shared.T
    hue = np.full(size, hues)
    for station in np.argsort(-(shared > 0).sum(axis=1), kind="stable"):
        clash = np.bincount(hue[:-1], shared[station] + 1e-3, hues + 1)
        hue[station] = clash[:hues].argmin()
    station_hue = hue[service.station]
    labels = ["Zones, coloured by station", *[""] * (hues - 1)]
    return [
        Shade(labels[at], zones & (station_hue == at), theme().of_series(at)) for at in range(hues)
    ]


def draw_plan(
    figure: FigureBase, shown: Shown, heading: str, layers: Sequence[Layer], movable: bool = False
) -> None:
    """Draw a site plan over these layers. Without coordinates, only the shades can be shown.

    If `movable`, a station can be dragged on to another site.
    """
    area = shown.area
    service = shown.service
    sites = sites_of(shown.area, shown.stations)
    shades = [layer for layer in layers if isinstance(layer, Shade)]
    marks = station_marks(shown)
    offer = Offer()
    idle = ~mask_of(sites, len(area.sites)) & ~area.sites.neighbours
    today = sites_of(area, shown.today.stations if shown.today else [])
    idle[today] = False
    few = len(area.sites) <= _FEW_SITES or not has_map(area)
    hidden = idle & ~np.bool_(idle.any() and offer.shows("candidates", few))
    classes = [group for group in _site_classes(shown, idle & ~hidden) if group.sites.any()]
    keys = [Key(call_class.label, call_class.style) for call_class in classes]
    if has_map(area):
        if area.roads is None and offer.shows("first-due", False):
            shades = _catchment_shades(shown, service.station >= 0)
        base = BaseMap(
            figure,
            area,
            heading,
            shades,
            partial(zone_text, shown),
            keys_of(layers) + keys,
            stations=marks,
            closed=shown.conditions.closed,
            offer=offer,
        )
        axes = base.axes
        add_layers(axes, layers, base.flatten)
        points = base.sites
        base.spokes(service.station, points[sites])
        seen = np.flatnonzero(idle & ~hidden)
        labels_of(axes).add(points[seen], [area.sites.labels[at] for at in seen])
        base.name_zones()
    else:
        stations = Stations(marks)
        axes, points = _diagram(figure, shown, heading, shades, [*stations.keys, *keys], sites)
        stations.draw(axes, points[list(dict.fromkeys([*today, *sites]))])
    for call_class in classes:
        axes.add_artist(Line2D(*points[call_class.sites].T, zorder=4.8, **call_class.style))
    targets = Targets(axes, "site", area.sites.ids, points, partial(_site_text, shown, sites))
    targets.movable = set(sites.tolist()) if movable else ()
    usable = shown.parameters.rules(area).usable
    targets.unseen = set(np.flatnonzero(hidden & usable).tolist())


def _site_classes(shown: Shown, candidates: Bools) -> list[_SiteClass]:
    rules = shown.parameters.rules(shown.area)
    ring = marker("s", theme().ink, 19, hollow=True) | {"markerfacecolor": "none"}
    crowded = len(shown.area.sites) > 100
    return [
        _SiteClass("Candidate site", candidates & rules.usable, site_style(False, crowded)),
        _SiteClass(
            "Barred", ~rules.usable & ~shown.area.sites.neighbours, marker("x", theme().ink, 8)
        ),
        _SiteClass("Pinned", rules.pinned, ring),
    ]


def _site_text(shown: Shown, sites: Ints, site: int) -> str:
    label = sentence(station_title(shown.area.sites.labels[site]))
    service = shown.service
    if shown.area.sites.neighbours[site]:
        return f"{label}\nA neighbour's station"
    if site not in sites:
        state = "Closed in this plan" if shown.area.sites.existing[site] else "Candidate site"
        return f"{label}\n{state}\nClick to open it"
    station = int(np.flatnonzero(sites == site)[0])
    served = service.station == station
    vehicles = shown.stations[station].get("vehicles")
    share = percent(service.share_of_demand(served) or 0)
    lines = [label, f"Nearest to {count(int(served.sum()), 'zone')}, with {share} of demand"]
    if a_year := shown.calls_a_year:
        lines.append(f"{number(service.demand[served].sum() * a_year, 0)} calls a year")
    if vehicles:
        lines.append(sentence(count(vehicles, "vehicle")))
    return "\n".join([*lines, "Click to change it"])


def _diagram(
    figure: FigureBase,
    shown: Shown,
    heading: str,
    shades: Sequence[Shade],
    keys: Sequence[Key],
    sites: Ints,
) -> tuple[Axes, Floats]:
    """Draw sites on the left and zones on the right, grouped by station."""
    area = shown.area
    service = shown.service
    size = float(np.clip(400 / len(area.zones), 3, 10))
    styles = [(s, dot_style(s, size)) for s in shades if s.zones.any()]
    spoke: Style = {"color": theme().muted, "linewidth": 1.4 if size > 6 else 0.4}
    spare: Style = spoke | {"linestyle": ":", "linewidth": spoke["linewidth"] * 0.8}
    backed = np.flatnonzero(service.backup_time <= service.standard)[:300]
    legend = [Key(s.label, style | {"markersize": 7}) for s, style in styles if s.label]
    legend += [*keys, Key("Its station", spoke)]
    if len(backed):
        legend.append(Key("Backup in time", spare))
    axes = plain_axes(figure, heading, legend)
    axes.set(xlim=(-0.45, 1.55), ylim=(1, 0))
    home = np.append(sites, len(area.sites))[service.station]
    place = np.argsort(np.argsort(home, kind="stable"))
    zones = np.column_stack([np.ones(len(place)), (place + 0.5) / len(place)])
    heights = (np.arange(len(area.sites)) + 0.5) / len(area.sites)
    points = np.column_stack([np.zeros(len(heights)), heights])
    served = np.flatnonzero(service.station >= 0)
    axes.plot(*segments(zones[served], points[home[served]]), **spoke)
    axes.plot(*segments(zones[backed], points[sites[service.backup[backed]]]), **spare)
    for shade, style in styles:
        axes.plot(*zones[shade.zones].T, **style)
    times = zip(area.zones.labels, service.time)
    names = [f"{short(name, 18)}: {span(time, shown.unit)}" for name, time in times]
    labels_of(axes).add(points, area.sites.labels, strong=True, gap=13, first_side=1)
    labels_of(axes).add(zones, names, strong=True, gap=size / 2 + 5)
    Targets(axes, "zone", area.zones.ids, zones, lambda zone: zone_text(shown, zone))
    return axes, points


def with_stations(shown: Shown, stations: list[Station]) -> Shown:
    """Return a plan's map with other stations on it. Its zones keep their colours."""
    judged = shown.judged
    service = judged.service
    sites = sites_of(judged.area, stations)
    place = np.full(len(judged.area.sites), -1)
    place[sites] = range(len(sites))
    renumbered = np.append(place[sites_of(judged.area, judged.stations)], -1)
    service = replace(
        service,
        stations=[judged.area.sites.labels[site] for site in sites],
        station=renumbered[service.station],
        backup=renumbered[service.backup],
    )
    return replace(
        judged,
        result=judged.result.model_copy(update={"stations": stations}),
        evaluation=replace(judged.evaluation, service=service),
    )
