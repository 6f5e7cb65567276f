"""Pictures that set plans against each other."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import FigureBase

from desktop_app.base.words import count, number, percent, sentence, short
from desktop_app.drawing.basemap import BaseMap, Shade, has_map, site_style
from desktop_app.drawing.frame import (
    Key,
    Targets,
    as_percent,
    chart_axes,
    labels_of,
    marker,
    panels,
    row_axes,
    segments,
)
from desktop_app.drawing.projection import projection_of
from desktop_app.drawing.theme import theme
from desktop_app.model.service import Service
from desktop_app.publish.compare import Named, common_ground, gains_and_losses, zone_text
from desktop_app.sdk.plugin_api import Shown
from solvers.arrays import Floats

_DASHES = ("-", "--", "-.", ":")


def _station_points(shown: Shown[Any]) -> Floats:
    return projection_of(shown.area).flatten(shown.area.station_points(shown.stations))


def draw_reach(figure: FigureBase, plans: Sequence[Named]) -> None:
    """Draw the share of demand reached against time, a curve per plan."""
    services = common_ground(plans)[0]
    unit = plans[0][1].area.unit
    styles: list[dict[str, Any]] = [
        {"color": theme().of_series(at), "linestyle": _DASHES[at % 4], "linewidth": 2}
        for at in range(len(plans))
    ]
    keys = [Key(short(name), style) for (name, _), style in zip(plans, styles)]
    standards = services[0].standards
    rule: dict[str, Any] = {"color": theme().ink, "linestyle": ":", "linewidth": 1.2}
    keys += [Key("Standard", rule)] * bool(len(standards))
    word = "Time" if unit == "min" else "Distance"
    heading = f"How much of the demand is reached, by {word.lower()}"
    axes = chart_axes(figure, heading, f"{word} from the station ({unit})", "Demand reached", keys)
    for (name, _), service, style in zip(plans, services, styles):
        times, shares = service.reached()
        shown = np.flatnonzero(np.isfinite(times))
        shown = np.union1d(shown[:: 1 + len(shown) // 1500], shown[-1:])
        curve = np.column_stack([np.append(0, times[shown]), np.append(0, shares[shown])])
        axes.step(*curve.T, where="post", **style)

        def describe(at: int, name: str = name, curve: Floats = curve) -> str:
            return f"{name}\n{percent(curve[at, 1])} of demand within {number(curve[at, 0])} {unit}"

        Targets(axes, "", (), curve, describe)
    for standard in standards:
        axes.axvline(standard, **rule)
    axes.set_xlim(left=0)
    axes.set_ylim(0, 1.02)
    as_percent(axes.yaxis)


def draw_side_by_side(figure: FigureBase, plans: Sequence[Named]) -> None:
    for part, (name, shown), service in zip(
        panels(figure, len(plans)), plans, common_ground(plans)[0]
    ):
        _draw_small_map(part, name, shown, service)


def _draw_small_map(figure: FigureBase, name: str, shown: Shown[Any], service: Service) -> None:
    late = ~service.in_time & service.has_standard
    shades = [
        Shade("In time" if service.has_standard else "Zone", ~late, theme().good),
        Shade("Late", late, theme().bad, "x", "////"),
    ]
    heading = f"{short(name)}: {count(len(service.stations), 'station')}"
    style = site_style(True, crowded=True)
    keys = [Key("Station", style)]
    base = BaseMap(figure, shown.area, heading, shades, lambda z: zone_text(shown, z), keys)
    points = _station_points(shown)
    base.line(points.T, zorder=5, **style)
    labels_of(base.axes).add(points, service.stations, gap=7)


def draw_gains(figure: FigureBase, before: Named, after: Named) -> None:
    """Draw the zones that gain and lose: on the map if there is one, else as a chart."""
    old, new = common_ground([before, after])[0]
    area = after[1].area
    nearer, further = gains_and_losses(old, new)
    heading = f"Who gains and who loses, from {short(before[0])} to {short(after[0])}"

    def describe(zone: int) -> str:
        return f"{zone_text(after[1], zone)}\nBefore: {number(old.time[zone])} {area.unit}"

    if not has_map(area):
        _draw_gains_chart(figure, heading, before, after, describe)
        return
    shades = [
        Shade(f"Nearer ({nearer.sum():,} zones)", nearer, theme().good, "^"),
        Shade(f"Further ({further.sum():,})", further, theme().bad, "v", "////"),
        Shade("Unchanged", ~nearer & ~further, theme().road, hollow=True),
    ]
    was, now = (_station_points(shown) for _, shown in (before, after))
    same: Any = np.isclose(was[:, None], now[None]).all(axis=2)
    groups = [
        ("stays", now, new, same.any(axis=0), site_style(True, crowded=True)),
        ("opens", now, new, ~same.any(axis=0), marker("P", theme().ink, 13)),
        ("closes", was, old, ~same.any(axis=1), marker("X", theme().ink, 11, hollow=True)),
    ]
    keys = [Key(f"Station {word}", style) for word, _, _, picked, style in groups if picked.any()]
    base = BaseMap(figure, area, sentence(heading), shades, describe, keys)
    for word, points, service, picked, style in groups[::-1]:
        base.line(points[picked].T, zorder=5, **style)
        names = [service.stations[at] for at in np.flatnonzero(picked)]
        labels_of(base.axes).add(points[picked], names, strong=word != "stays", gap=8)


def _draw_gains_chart(
    figure: FigureBase, heading: str, before: Named, after: Named, describe: Any
) -> None:
    area = after[1].area
    rows = np.arange(len(after[1].area.zones))
    ends = [np.column_stack([shown.service.time, rows]) for _, shown in (before, after)]
    styles = marker("o", theme().muted, 8, hollow=True), marker("D", theme().good, 6)
    keys = [Key(short(name), style) for (name, _), style in zip((before, after), styles)]
    axes = row_axes(figure, heading, f"From the station ({area.unit})", area.zones.labels, keys)
    axes.plot(*segments(*ends), color=theme().road)
    for points, style in zip(ends, styles):
        axes.plot(*points.T, **style)
    axes.set_xlim(left=0)
    Targets(axes, "zone", area.zones.ids, ends[1], describe)
