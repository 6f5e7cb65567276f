"""Pictures that set plans against each other."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import FigureBase

from desktop_app.base.words import count, number, percent, sentence, short
from desktop_app.drawing.basemap import BaseMap, Shade, has_map, site_style
from desktop_app.drawing.frame import (
    Key,
    Style,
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
from desktop_app.publish.compare import gains_and_losses, zone_text
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.study_api import NamedPlan
from solvers.arrays import Bools, Floats

_DASHES = ("-", "--", "-.", ":")


class _Stations(NamedTuple):
    """Those of a plan's stations that are `picked`."""

    label: str
    points: Floats
    service: Service
    picked: Bools
    style: Style


def _station_points(shown: Shown) -> Floats:
    return projection_of(shown.area).flatten(shown.area.station_points(shown.stations))


def draw_reach(figure: FigureBase, plans: Sequence[NamedPlan]) -> None:
    """Draw the share of demand reached against time, a curve per plan."""
    services = [plan.shown.service for plan in plans]
    unit = plans[0].shown.unit
    styles: list[Style] = [
        {"color": theme().of_series(at), "linestyle": _DASHES[at % 4], "linewidth": 2}
        for at in range(len(plans))
    ]
    keys = [Key(short(name), style) for (name, _), style in zip(plans, styles)]
    standards = services[0].standards
    rule: Style = {"color": theme().ink, "linestyle": ":", "linewidth": 1.2}
    if standards:
        keys.append(Key("Standard", rule))
    word = "Time" if unit == "min" else "Distance"
    heading = f"How much of the demand is reached, by {word.lower()}"
    is_whole = plans[0].shown.conditions.travel == "fitted" or services[0].unit
    title = "Response" if is_whole else f"{word} from the station"
    axes = chart_axes(figure, heading, f"{title} ({unit})", "Demand reached", keys)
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


def draw_side_by_side(figure: FigureBase, plans: Sequence[NamedPlan]) -> None:
    for part, (name, shown) in zip(panels(figure, len(plans)), plans):
        _draw_small_map(part, name, shown)


def _draw_small_map(figure: FigureBase, name: str, shown: Shown) -> None:
    service = shown.service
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


def draw_gains(figure: FigureBase, before: NamedPlan, after: NamedPlan) -> None:
    """Draw the zones that gain and lose: on the map if there is one, else as a chart."""
    old = before.shown.service
    new = after.shown.service
    area = after.shown.area
    nearer, further = gains_and_losses(old, new)
    heading = f"Who gains and who loses, from {short(before.name)} to {short(after.name)}"

    def describe(zone: int) -> str:
        return (
            f"{zone_text(after.shown, zone)}\nBefore: {number(old.time[zone])} {after.shown.unit}"
        )

    if not has_map(area):
        _draw_gains_chart(figure, heading, before, after, describe)
        return
    better, worse = ("Sooner", "Later") if new.unit else ("Nearer", "Further")
    shades = [
        Shade(f"{better} ({nearer.sum():,} zones)", nearer, theme().good, "^"),
        Shade(f"{worse} ({further.sum():,})", further, theme().bad, "v", "////"),
        Shade("Unchanged", ~nearer & ~further, theme().road, hollow=True),
    ]
    was = _station_points(before.shown)
    now = _station_points(after.shown)
    same = np.isclose(was[:, None], now[None]).all(axis=2)
    stays = np.any(same, axis=0)
    closes = ~np.any(same, axis=1)
    kept = _Stations("Station stays", now, new, stays, site_style(True, crowded=True))
    groups = [
        kept,
        _Stations("Station opens", now, new, ~stays, marker("P", theme().ink, 13)),
        _Stations("Station closes", was, old, closes, marker("X", theme().ink, 11, hollow=True)),
    ]
    keys = [Key(group.label, group.style) for group in groups if group.picked.any()]
    base = BaseMap(figure, area, sentence(heading), shades, describe, keys)
    for group in reversed(groups):
        points = group.points[group.picked]
        base.line(points.T, zorder=5, **group.style)
        names = [group.service.stations[at] for at in np.flatnonzero(group.picked)]
        labels_of(base.axes).add(points, names, strong=group is not kept, gap=8)


def _draw_gains_chart(
    figure: FigureBase,
    heading: str,
    before: NamedPlan,
    after: NamedPlan,
    describe: Callable[[int], str],
) -> None:
    area = after.shown.area
    rows = np.arange(len(after.shown.area.zones))
    ends = [np.column_stack([shown.service.time, rows]) for _, shown in (before, after)]
    styles = marker("o", theme().muted, 8, hollow=True), marker("D", theme().good, 6)
    keys = [Key(short(name), style) for (name, _), style in zip((before, after), styles)]
    axes = row_axes(
        figure, heading, f"From the station ({after.shown.unit})", area.zones.labels, keys
    )
    axes.plot(*segments(*ends), color=theme().road)
    for points, style in zip(ends, styles):
        axes.plot(*points.T, **style)
    axes.set_xlim(left=0)
    Targets(axes, "zone", area.zones.ids, ends[1], describe)
