"""Each center with the zones that it serves, and how far it reaches past each exit."""

import numpy as np
from matplotlib.figure import FigureBase

from plugins.models.ring_center.parameters import RingParameters
from plugins.models.ring_center.scoring import centers_of, problem_of
from solvers.arrays import Floats, within
from stationplan import Shown
from stationplan.charts import (
    Key,
    Style,
    fit_to,
    label_points,
    marker,
    panels,
    plain_axes,
    theme,
    write,
)
from stationplan.maps import site_style

_MOST_ZONES = 40
_MOST_CENTERS = 6
# The angle between two zones that share an exit.
_FAN = 0.55


def is_small(shown: Shown[RingParameters]) -> bool:
    is_routed = np.isfinite(shown.service.time).all()
    return bool(
        is_routed
        and len(shown.area.zones) <= _MOST_ZONES
        and 0 < len(shown.stations) <= _MOST_CENTERS
    )


def draw_reach(figure: FigureBase, shown: Shown[RingParameters]) -> None:
    for center, part in enumerate(panels(figure, len(shown.stations), 1.3)):
        _draw_center(part, shown, center)


def _draw_center(figure: FigureBase, shown: Shown[RingParameters], center: int) -> None:
    """Lengths are to scale. Directions away from the ring are not known, and are made up."""
    area, service, look = shown.area, shown.service, theme()
    on, at = centers_of(area, shown.stations)[center]
    ring, road = area.rings[on], problem_of(area, shown.parameters).rings[on]
    size, radius = ring.length / (2 * np.pi), float(service.time.max())
    route: Style = {"color": look.good, "linewidth": 2.5}
    reach: Style = {"color": look.accent, "linewidth": 1.4, "linestyle": "--"}
    dots = marker("o", look.good, 10), marker("X", look.bad, 12)
    keys = [
        Key("Center", site_style(True)),
        Key("Route", route),
        Key("Zone", dots[0]),
        Key("Sets the radius", dots[1]),
        Key(f"Reach of {area.trip(radius)}", reach),
    ]
    axes = plain_axes(figure, f"The center on {ring.id}, and its zones", keys)

    def towards(angles: Floats | float) -> Floats:
        return np.column_stack([np.cos(angles), np.sin(angles)])

    drawn = [size * towards(np.linspace(0, 2 * np.pi, 121))]
    axes.plot(*drawn[0].T, color=look.ink, linewidth=1.6)
    ahead = (road.exits - at + ring.length / 2) % ring.length - ring.length / 2
    served = np.flatnonzero(service.station == center)
    by_exit = (road.access[served] + abs(ahead)).argmin(axis=1)
    for number, way_out in enumerate(ring.exits):
        angle = way_out.at / size
        gate = size * towards(angle)
        zones = served[by_exit == number]
        fan = (np.arange(len(zones)) - (len(zones) - 1) / 2) * min(_FAN, 2.4 / max(len(zones), 1))
        ends = gate + road.access[zones, number, None] * towards(angle + fan)
        if len(zones):
            axes.plot(*(size * towards((at + np.linspace(0, ahead[number], 60)) / size)).T, **route)
        if (left := radius - abs(ahead[number])) > 0:
            drawn.append(gate + left * towards(angle + np.linspace(-1.3, 1.3, 60)))
            axes.plot(*drawn[-1].T, **reach)
        for zone, end in zip(zones, ends):
            axes.plot(*np.vstack([gate, end]).T, color=look.good, linewidth=1.4)
            axes.plot(*end, zorder=5, **dots[bool(within(radius, service.time[zone]))])
        axes.plot(*gate.T, zorder=5, **marker("o", look.ink, 6, hollow=True))
        names = [f"{area.zones.labels[zone]}: {area.trip(service.time[zone])}" for zone in zones]
        label_points(axes, ends, names, strong=True, gap=9, side=int(np.cos(angle) < 0))
        label_points(axes, gate, [f"Exit {way_out.id}"], gap=9, side=3)
        drawn.append(ends)
    axes.plot(*(size * towards(at / size)).T, zorder=6, **site_style(True))
    write(axes, 0, 0, ring.id, 11, bold=True)
    fit_to(axes, np.vstack(drawn), 0.14)
