"""What one station more or fewer would do to today's service, with a vehicle always free."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib.figure import FigureBase
from matplotlib.tri import Triangulation

from desktop_app.base.words import number, span
from desktop_app.drawing.basemap import BaseMap, has_map
from desktop_app.drawing.frame import Key, Style, Targets, labels_of, marker, write
from desktop_app.drawing.scales import round_step
from desktop_app.drawing.stations import site_style, todays_marks
from desktop_app.drawing.theme import theme
from desktop_app.publish.zone_text import zone_text
from desktop_app.routing.building_sites import sites_at_one_spot, street_names
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.view_api import Column, Table
from solvers.arrays import Floats, Ints, within

_NAMED = 5
_LISTED = 25
_BASIS = "Modelled, with a vehicle always free at each of today's other stations."


@dataclass(frozen=True)
class Effects:
    """For each of `sites`, best first: the change in demand in time, and in the mean trip."""

    sites: Ints
    in_time: Floats
    mean: Floats


class _Served(NamedTuple):
    """A row per zone. On fitted times the chance of being in time lies between 0 and 1."""

    time: Floats
    chance: Floats

    @staticmethod
    def of(shown: Shown, sites: Ints) -> "_Served":
        standard = shown.service.standard
        time = shown.parameters.times(shown.area, sites)
        if shown.area.responses and shown.service.has_standard:
            return _Served(time, shown.area.responses.chances(standard, sites))
        return _Served(time, within(time, standard[:, None]).astype(float))

    def by(self, column: Ints) -> "_Served":
        """Return each zone's figures from the columns that its own row names."""
        time = np.take_along_axis(self.time, column, axis=1)
        return _Served(time, np.take_along_axis(self.chance, column, axis=1))


def has_stations(shown: Shown) -> bool:
    return shown.area.sites.existing.sum() > 1 and bool(shown.service.demand.any())


def has_candidates(shown: Shown) -> bool:
    existing = shown.area.sites.existing
    return bool(existing.any() and len(_candidates(shown)) and shown.service.demand.any())


def has_surface(shown: Shown) -> bool:
    return has_candidates(shown) and has_map(shown.area)


def gains_of(shown: Shown) -> Effects:
    """Open each candidate in turn."""
    sites = _candidates(shown)
    today = _Served.of(shown, np.flatnonzero(shown.area.sites.existing))
    before = _Served(today.time.min(axis=1, keepdims=True), today.chance.max(axis=1, keepdims=True))
    new = _Served.of(shown, sites)
    after = _Served(np.minimum(before.time, new.time), np.maximum(before.chance, new.chance))
    return _effects(shown, sites, before, after)


def losses_of(shown: Shown) -> Effects:
    """Close each of today's stations in turn."""
    sites = np.flatnonzero(shown.area.sites.existing)
    today = _Served.of(shown, sites)
    first, second = np.hsplit(np.argsort(today.time, axis=1, kind="stable")[:, :2], 2)
    instead = np.where(first == np.arange(len(sites)), second, first)
    return _effects(shown, sites, today.by(first), today.by(instead))


def gains_table(shown: Shown) -> Table:
    found = gains_of(shown)
    note = f"The change if one candidate opened, the best first. {_BASIS}"
    best = Effects(found.sites[:_LISTED], found.in_time[:_LISTED], found.mean[:_LISTED])
    return _table(shown, best, "Site", note)


def losses_table(shown: Shown) -> Table:
    note = f"The change if one of today's stations closed, the least missed first. {_BASIS}"
    return _table(shown, losses_of(shown), "Station", note)


def draw_gains(figure: FigureBase, shown: Shown) -> None:
    area = shown.area
    look = theme()
    found = gains_of(shown)
    gain, words, heading = _gain_scale(shown, found)
    step = round_step(gain.max() / 4)
    levels = np.array([step / 2, step, 2 * step, 3 * step, max(4 * step, gain.max() * 1.001)])
    colors = [*look.ramp[1::2], *look.along_ramp(5, deep=True)[3:]]
    fills: list[Style] = [{"facecolor": color, "alpha": 0.8} for color in colors]
    keys = [Key(f"{words(low)} or more", fill, patch=True) for low, fill in zip(levels, fills)]
    best = marker("o", look.accent, 14) | {"markeredgecolor": look.paper, "markeredgewidth": 1}
    candidate = site_style(False, crowded=True)
    keys += [Key("The best sites, by rank", best), Key("Candidate site", candidate)]
    base = BaseMap(
        figure,
        area,
        heading,
        [],
        lambda zone: zone_text(shown.today or shown, zone),
        keys,
        stations=todays_marks(area),
        closed=shown.conditions.closed,
    )
    points = base.sites[found.sites]
    # A second station where one stands already gains nothing.
    stations = base.sites[area.sites.existing]
    if mesh := _mesh(np.vstack([points, stations]), np.append(gain, np.zeros(len(stations)))):
        base.axes.tricontourf(*mesh, levels=levels, colors=colors, alpha=0.8, zorder=1)
    base.line(points.T, zorder=4, **candidate)
    base.line(points[:_NAMED].T, zorder=5.5, **best)
    names = _names(shown, found.sites)
    for rank, (x, y) in enumerate(points[:_NAMED], 1):
        write(base.axes, x, y, str(rank), 8, bold=True, color=look.paper)
    labels_of(base.axes).add(points[:_NAMED], names[:_NAMED], strong=True, gap=10)

    def describe(at: int) -> str:
        return f"{names[at]}\nRank {at + 1} of {len(names)}\nGains {words(gain[at])}"

    Targets(base.axes, "site", [area.sites.ids[at] for at in found.sites], points, describe)


def _gain_scale(shown: Shown, found: Effects) -> tuple[Floats, Callable[[float], str], str]:
    """Where no site brings more demand in time, the gain is in the mean trip."""
    if not found.in_time.any():
        heading = "What one more station would take off the mean, modelled"
        return -np.nan_to_num(found.mean), lambda own: span(own, shown.unit), heading
    heading = "What one more station would bring within the standard, modelled"
    if a_year := shown.calls_a_year:
        return (
            found.in_time * a_year,
            lambda own: f"{number(own, 0 if own >= 10 else 1)} a year",
            heading,
        )
    points = 100 * found.in_time / shown.service.demand.sum()
    return points, lambda own: f"{number(own, 1)}% of demand", heading


def _mesh(points: Floats, values: Floats) -> tuple[Triangulation, Floats] | None:
    """Long triangles would spread a gain over ground that has no candidate."""
    placed = np.isfinite(points).all(axis=1)
    points, first = np.unique(points[placed], axis=0, return_index=True)
    if len(points) < 4 or np.linalg.matrix_rank(points - points[0]) < 2:
        return None
    mesh = Triangulation(points[:, 0], points[:, 1])
    corners = points[mesh.triangles]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    mesh.set_mask(longest > 2.5 * np.median(longest))
    return mesh, values[placed][first]


def _candidates(shown: Shown) -> Ints:
    return np.flatnonzero(~shown.area.sites.existing & shown.parameters.rules(shown.area).usable)


def _effects(shown: Shown, sites: Ints, before: _Served, after: _Served) -> Effects:
    """The mean is over the demand that has a route today. It is inf if some would lose it."""
    demand = shown.service.demand
    in_time = demand @ (after.chance - before.chance)
    counted = np.isfinite(before.time[:, 0]) & (demand > 0)
    mean = demand[counted] @ (after.time[counted] - before.time[counted])
    mean /= max(demand[counted].sum(), 1e-300)
    order = np.lexsort((mean, -(in_time / demand.sum()).round(12)))
    return Effects(sites[order], in_time[order], mean[order])


def _names(shown: Shown, sites: Ints) -> list[str]:
    places = shown.area.sites
    names = [places.labels[at] for at in sites]
    coded = [
        row
        for row, at in enumerate(sites[:_LISTED])
        if names[row] == places.ids[at] and places.located[at] and not places.existing[at]
    ]
    for row, streets in zip(coded, street_names(shown.area, places.xy[sites[coded]])):
        names[row] = f"{streets} ({names[row]})" if streets else names[row]
    return names


def _table(shown: Shown, found: Effects, noun: str, note: str) -> Table:
    places = shown.area.sites
    columns = [
        Column("Rank", np.arange(len(found.sites)) + 1),
        Column(noun, _names(shown, found.sites)),
    ]
    if shown.service.has_standard:
        points = 100 * found.in_time / shown.service.demand.sum()
        columns.append(Column("Share in time", points.round(2), "points"))
        if a_year := shown.calls_a_year:
            columns.append(Column("Calls in time a year", (found.in_time * a_year).round()))
    if shown.unit == "min":
        columns.append(Column("Mean", (60 * found.mean).round(1), "s"))
    else:
        columns.append(Column("Mean", found.mean, shown.unit))
    twins = {site: group for group in sites_at_one_spot(shown.area) for site in group}
    beside = [
        ", ".join(places.labels[other] for other in twins.get(site, ()) if other != site)
        for site in found.sites.tolist()
    ]
    if any(beside):
        columns.append(Column("At one spot with", beside))
    return Table(columns, note, "site", [places.ids[at] for at in found.sites])
