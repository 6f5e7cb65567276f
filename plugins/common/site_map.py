"""A site plan on the map, or as a diagram where places have no coordinates."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from desktop_app.base.words import count, percent, short
from desktop_app.drawing.basemap import BaseMap, Shade, has_map, site_style
from desktop_app.drawing.frame import Key, Style, Targets, labels_of, marker, plain_axes, segments
from desktop_app.drawing.layers import Layer, add_layers, closed_roads, flatten, keys_of
from desktop_app.drawing.text import Text, Texts
from desktop_app.drawing.theme import theme
from desktop_app.publish.compare import zone_text
from desktop_app.sdk.plugin_api import Shown
from plugins.common.plans import sites_of, within_words
from solvers.arrays import Bools, Floats, Ints, mask_of


class _SiteClass(NamedTuple):
    label: str
    sites: Bools
    style: Style


def draw_site_map(figure: FigureBase, shown: Shown) -> None:
    """Draw each station's catchment, and the zones that are late."""
    service = shown.service
    late = ~service.in_time if service.has_standard else service.station < 0
    label = (
        f"Not {within_words(shown.area, service.standard)}" if service.has_standard else "No route"
    )
    shades = [*catchment_shades(shown, ~late), Shade(label, late, theme().bad, "x", "////")]
    draw_plan(figure, shown, "Stations and the zones that each serves", shades)


def catchment_shades(shown: Shown, zones: Bools) -> list[Shade]:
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
    own = hue[service.station]
    labels = ["Zones, coloured by station", *[""] * (hues - 1)]
    return [Shade(labels[at], zones & (own == at), theme().of_series(at)) for at in range(hues)]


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
    classes = [own for own in _site_classes(shown, sites) if own.sites.any()]
    keys = [Key(own.label, own.style) for own in classes]
    if has_map(area):
        layers = [*layers, *closed_roads(area, shown.conditions.closed)]
        keys = keys_of(layers) + keys
        base = BaseMap(figure, area, heading, shades, lambda zone: zone_text(shown, zone), keys)
        axes = base.axes
        add_layers(axes, layers, lambda xy: flatten(area, xy))
        points = base.sites
        base.spokes(service.station, points[sites])
        labels_of(axes).add(points[sites], service.stations, strong=True, gap=10)
        closed = np.flatnonzero(~mask_of(sites, len(points)))
        labels_of(axes).add(points[closed], [area.sites.labels[at] for at in closed])
        base.name_zones()
    else:
        axes, points = _diagram(figure, shown, heading, shades, keys, sites)
    for own in classes:
        axes.add_artist(Line2D(*points[own.sites].T, zorder=5, **own.style))
    counts = [
        Text(x, y, str(station["vehicles"]), 8, True, 0.5, theme().paper)
        for (x, y), station in zip(points[sites], shown.stations)
        if "vehicles" in station and len(sites) <= 120
    ]
    axes.add_artist(Texts(counts, axes.transData))
    targets = Targets(
        axes, "site", area.sites.ids, points, lambda site: _site_text(shown, sites, site)
    )
    targets.movable = set(sites.tolist()) if movable else ()


def _site_classes(shown: Shown, sites: Ints) -> list[_SiteClass]:
    places = shown.area.sites
    rules = shown.parameters.rules(shown.area)
    opened = mask_of(sites, len(places))
    crowded = len(places) > 150
    idle = ~opened & rules.usable
    ring = marker("s", theme().ink, 18, hollow=True) | {"markerfacecolor": "none"}
    counted = any("vehicles" in station for station in shown.stations)
    station = "Station, with its vehicles" if counted else "Station"
    closed = marker("D", theme().ink, 7, hollow=True)
    return [
        _SiteClass("Candidate site", idle & ~places.existing, site_style(False, crowded)),
        _SiteClass("Today's station, closed", idle & places.existing, closed),
        _SiteClass("Barred", ~rules.usable, marker("X", theme().ink, 9, hollow=True)),
        _SiteClass(station, opened, site_style(True, len(sites) > 120)),
        _SiteClass("Pinned", rules.pinned, ring),
    ]


def _site_text(shown: Shown, sites: Ints, site: int) -> str:
    label = shown.area.sites.labels[site]
    service = shown.service
    if site not in sites:
        return f"Site {label}, closed"
    station = int(np.flatnonzero(sites == site)[0])
    own = service.station == station
    vehicles = shown.stations[station].get("vehicles")
    fleet = f", with {count(vehicles, 'vehicle')}" if vehicles else ""
    share = percent(service.share_of_demand(own) or 0)
    return f"Station {label}{fleet}\nServes {count(int(own.sum()), 'zone')} and {share} of demand"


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
    styles = [(s, marker(s.shape, s.color, size, s.hollow)) for s in shades if s.zones.any()]
    own: Style = {"color": theme().muted, "linewidth": 1.4 if size > 6 else 0.4}
    spare: Style = own | {"linestyle": ":", "linewidth": own["linewidth"] * 0.8}
    backed = np.flatnonzero(service.backup_time <= service.standard)[:300]
    legend = [Key(s.label, style | {"markersize": 7}) for s, style in styles if s.label]
    legend += [*keys, Key("Its station", own)]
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
    axes.plot(*segments(zones[served], points[home[served]]), **own)
    axes.plot(*segments(zones[backed], points[sites[service.backup[backed]]]), **spare)
    for shade, style in styles:
        axes.plot(*zones[shade.zones].T, **style)
    measured = replace(area, unit="min") if service.unit == "min" else area
    times = zip(area.zones.labels, service.time)
    names = [f"{short(name, 18)}: {measured.trip(time)}" for name, time in times]
    labels_of(axes).add(points, area.sites.labels, strong=True, gap=13, first_side=1)
    labels_of(axes).add(zones, names, strong=True, gap=size / 2 + 5)
    Targets(axes, "zone", area.zones.ids, zones, lambda zone: zone_text(shown, zone))
    return axes, points
