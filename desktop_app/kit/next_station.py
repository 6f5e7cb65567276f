"""What one station more or fewer would do to today's service."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import FigureBase
from matplotlib.tri import Triangulation

from desktop_app.base.words import number, span
from desktop_app.drawing.basemap import BaseMap, has_map
from desktop_app.drawing.frame import Key, Style, Targets, labels_of, marker, write
from desktop_app.drawing.scales import round_step
from desktop_app.drawing.stations import site_style, todays_marks
from desktop_app.drawing.theme import theme
from desktop_app.publish.verdict_words import about, kind_of_figures
from desktop_app.publish.zone_text import zone_text
from desktop_app.routing.building_sites import sites_at_one_spot, street_names
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.simulation_parameters import Setup
from desktop_app.sdk.view_api import Column, Table
from solvers.arrays import Floats, Ints, within

_NAMED = 5
_LISTED = 25


@dataclass(frozen=True)
class Effects:
    """For each of `sites`, best first: the change in the share in time, and in the mean trip."""

    sites: Ints
    in_time: Floats
    mean: Floats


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
    if shown.setup:
        return _simulated(shown.setup, sites)
    before = shown.parameters.times(shown.area, np.flatnonzero(shown.area.sites.existing)).min(
        axis=1, keepdims=True
    )
    return _driven(
        shown, sites, before, np.minimum(before, shown.parameters.times(shown.area, sites))
    )


def losses_of(shown: Shown) -> Effects:
    """Close each of today's stations in turn."""
    sites = np.flatnonzero(shown.area.sites.existing)
    if shown.setup:
        return _simulated(shown.setup, sites)
    times = shown.parameters.times(shown.area, sites)
    first, second = np.hsplit(np.sort(times, axis=1)[:, :2], 2)
    is_nearest = times.argmin(axis=1)[:, None] == np.arange(len(sites))
    return _driven(shown, sites, first, np.where(is_nearest, second, first))


def gains_table(shown: Shown) -> Table:
    found = gains_of(shown)
    note = f"The change if one candidate opened, the best first. {_basis_words(shown)}"
    best = Effects(found.sites[:_LISTED], found.in_time[:_LISTED], found.mean[:_LISTED])
    return _table(shown, best, "Site", note)


def losses_table(shown: Shown) -> Table:
    note = f"The change if one station closed, the least missed first. {_basis_words(shown)}"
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
        f"{heading}, {kind_of_figures(shown).lower()}",
        [],
        lambda zone: zone_text((shown.today or shown).judged, zone),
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
        heading = "What one more station would take off the mean"
        return -np.nan_to_num(found.mean), lambda gain: span(gain, shown.judged.unit), heading
    heading = "What one more station would bring within the standard"
    if a_year := _calls_a_year(shown):
        return (
            found.in_time * a_year,
            lambda gain: f"{number(gain, 0 if gain >= 10 else 1)} a year",
            heading,
        )
    points = 100 * found.in_time
    return points, lambda gain: f"{number(gain, 1)}% of demand", heading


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


def _driven(shown: Shown, sites: Ints, before: Floats, after: Floats) -> Effects:
    """The mean is over the demand that has a route today. It is inf if some would lose it."""
    demand = shown.service.demand
    standard = shown.judged.service.standard[:, None]
    in_time = (
        demand @ (within(after, standard).astype(float) - within(before, standard)) / demand.sum()
    )
    counted = np.isfinite(before[:, 0]) & (demand > 0)
    mean = demand[counted] @ (after[counted] - before[counted]) / max(demand[counted].sum(), 1e-300)
    return _ranked(sites, in_time, mean)


def _simulated(setup: Setup, sites: Ints) -> Effects:
    from desktop_app.evaluation.one_change import one_change_each

    return _ranked(sites, *one_change_each(setup, sites))


def _ranked(sites: Ints, in_time: Floats, mean: Floats) -> Effects:
    order = np.lexsort((mean, -in_time.round(12)))
    return Effects(sites[order], in_time[order], mean[order])


def _basis_words(shown: Shown) -> str:
    if shown.setup:
        return (
            f"Simulated. A closed station's vehicles are {shown.setup.parameters.closed_vehicles}."
        )
    return (
        f"{kind_of_figures(shown)}, with a vehicle always free at each of today's other stations."
    )


def _calls_a_year(shown: Shown) -> float | None:
    return shown.performance.plan.calls_a_year if shown.performance else None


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
    if shown.judged.service.has_standard:
        points = 100 * found.in_time
        columns.append(Column("Share in time", points.round(2), "points"))
        if a_year := _calls_a_year(shown):
            calls = found.in_time * a_year
            columns.append(
                Column(
                    "Calls in time a year",
                    list(map(about, calls)) if shown.setup else calls.round(),
                )
            )
    if shown.judged.unit == "min":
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
