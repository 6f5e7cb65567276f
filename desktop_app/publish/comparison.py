"""Pictures that set plans against each other."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import FigureBase

from desktop_app.base.words import count, number, percent, sentence, short, span
from desktop_app.drawing.basemap import BaseMap, has_map
from desktop_app.drawing.frame import (
    Key,
    Style,
    Targets,
    as_percent,
    caption,
    chart_axes,
    labels_of,
    marker,
    panel,
    panels,
    row_axes,
    segments,
    size_of,
)
from desktop_app.drawing.map_options import Offer, maps_with
from desktop_app.drawing.scales import Shade, late_shades, round_step, time_shades
from desktop_app.drawing.theme import theme
from desktop_app.model.standards import Standard
from desktop_app.publish.changes import station_marks
from desktop_app.publish.losses import Losses
from desktop_app.publish.verdict_words import kind_of_figures
from desktop_app.publish.zone_text import zone_text
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.study_api import NamedPlan
from solvers.arrays import Floats

_DASHES = ("-", "--", "-.", ":")
_BUTTON_POINTS = 34
_LEGEND_POINTS = 50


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
    title = "Each zone's usual response" if is_whole else f"{word} from the station"
    if plans[0].shown.setup:
        heading = "How soon calls are reached, simulated"
        title = "Time on the standard's clock"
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


def service_shades(shown: Shown, usual: Shown | None = None) -> list[Shade]:
    """Colour zones by their time. `usual` sets the scale, so that maps of several plans agree."""
    service = shown.service
    if service.chance is not None:
        return late_shades(1 - service.chance, "Few calls")
    scale = (usual or shown.today or shown).service.time
    return time_shades(service.time, service.standard, shown.unit, scale)


def within_the_standard(shown: Shown) -> str:
    """Return, for example, "within 4 min of travel", for a simulated plan as it is judged."""
    limits = shown.service.standards
    if len(limits) != 1 or shown.outcome is None:
        return "in time"
    limit = Standard(name="", minutes=limits[0], clock=shown.outcome.clock).limit
    return f"within {limit}{shown.outcome.force}"


def draw_service(
    figure: FigureBase, shown: Shown, heading: str = "", before: Shown | None = None
) -> None:
    """Draw a plan's map from its service alone, whatever its model."""
    usual = f"{'Time' if shown.unit == 'min' else 'Distance'} from each zone's station"
    if shown.service.chance is not None:
        usual = f"Calls not reached {within_the_standard(shown)}"
    BaseMap(
        figure,
        shown.area,
        heading or f"{usual}, {kind_of_figures(shown).lower()}",
        service_shades(shown, before),
        partial(zone_text, shown),
        stations=station_marks(shown, before),
        closed=shown.conditions.closed,
    )


def draw_side_by_side(figure: FigureBase, plans: Sequence[NamedPlan]) -> None:
    options = Offer().options
    wide, high = size_of(figure)
    if options.fills:
        # The window's buttons float at the top and on the right.
        figure = panel(figure, 0, 0, 1 - _BUTTON_POINTS / wide, 1 - _BUTTON_POINTS / high)
    # Simulated maps all have one scale, the share of calls that are late.
    keys: list[Key] | None = [] if all(shown.setup for _, shown in plans) else None
    foot = 0 if keys is None else min(_LEGEND_POINTS / high, 0.4)
    parts = panels(panel(figure, 0, foot, 1, 1 - foot), len(plans), 1.2)
    with maps_with(replace(options, shared_keys=keys)):
        for part, (name, shown) in zip(parts, plans):
            heading = f"{short(name)}: {count(len(shown.stations), 'station')}"
            draw_service(part, shown, heading, plans[0].shown)
    if keys:
        caption(figure, "", sorted(keys, key=lambda key: not key.patch))


def draw_gains(
    figure: FigureBase, before: NamedPlan, after: NamedPlan, close_up: bool = False
) -> None:
    """Draw the zones that gain and lose: on the map if there is one, else as a chart."""
    old = before.shown.service
    area = after.shown.area
    unit = after.shown.unit
    losses = Losses(before.shown, after.shown)
    nearer, further, delay = losses.nearer, losses.further, losses.delay
    heading = f"Who gains and who loses, from {short(before.name)} to {short(after.name)}"
    if after.shown.when_open is before.shown:
        heading = "Who loses while the road is closed"
    elif after.shown.today is before.shown:
        heading = "Who gains and who loses, against today"

    def describe(zone: int) -> str:
        return f"{zone_text(after.shown, zone)}\n{before.name}: {span(old.time[zone], unit)}"

    if not has_map(area):
        _draw_gains_chart(figure, heading, before, after, describe)
        return
    shades = change_shades(losses)
    marks = station_marks(after.shown, before.shown)
    closed = after.shown.conditions.closed
    base = BaseMap(
        figure,
        area,
        sentence(heading),
        shades,
        describe,
        stations=marks,
        closed=closed,
        by_demand=False,
    )
    labels_of(base.axes).subjects = base.zones[further]
    if (worst := losses.worst) is not None:
        name = f"Worst hit: +{span(delay[worst], unit)}"
        labels_of(base.axes).add(base.zones[[worst]], [name], strong=True, gap=3)
    if close_up:
        changed = np.reshape(
            [(mark.x, mark.y) for mark in marks if mark.before != mark.after], (-1, 2)
        )
        base.close_up(np.vstack([base.zones[nearer | further], base.flatten(changed)]))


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


def change_shades(losses: Losses) -> list[Shade]:
    """Grade the zones that gain and lose by how much."""
    look, unit = theme(), losses.after.unit
    size = abs(losses.delay)
    steps = np.array([1.0, 3.0])
    if unit != "min":
        usual = losses.before.service.time
        steps *= round_step(float(usual.max(where=np.isfinite(usual), initial=0)) / 8)
    small, large = (span(step, unit) for step in steps)
    better, worse = ("Sooner", "Later") if unit == "min" else ("Nearer", "Further")
    nearer, further = losses.nearer, losses.further
    slight, grave = size <= steps[0], size > steps[1]
    return [
        Shade(f"{better} by over {small}", nearer & ~slight, look.deep, "^", "...."),
        Shade(f"{better} by up to {small}", nearer & slight, look.ramp[2], "^"),
        Shade("No clear change", ~nearer & ~further, look.road, hollow=True),
        Shade(f"{worse} by up to {small}", further & slight, look.losses[0], "v", "//"),
        Shade(f"{worse} by up to {large}", further & ~slight & ~grave, look.losses[1], "v", "////"),
        Shade(f"{worse} by over {large}", further & grave, look.losses[2], "X", "xxxx"),
    ]
