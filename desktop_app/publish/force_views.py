"""Every standard of a plan, where its full force comes in time, and the places at special risk."""

from functools import partial

import numpy as np
from matplotlib.figure import FigureBase

from desktop_app.base.words import clock, percent
from desktop_app.drawing.area_map import risk_points
from desktop_app.drawing.basemap import has_map
from desktop_app.drawing.layers import Layer, draw_map
from desktop_app.drawing.scales import late_shades
from desktop_app.model.area import Area
from desktop_app.model.performance import Figures, Outcome
from desktop_app.model.standards import Standard
from desktop_app.model.travel import DistanceTravel
from desktop_app.publish.changes import station_marks
from desktop_app.routing.bases import point_bases, takes_points, zone_bases
from desktop_app.routing.zoning import nearest_zones
from desktop_app.sdk.blocks import Block, Heading, Picture, Rows
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.view_api import Column, Table, View
from solvers.arrays import Floats, Ints
from solvers.watch import Watch

_IF_SENT = "were it sent there and not stood down"


def force_views(shown: Shown) -> list[View]:
    """Return those that this plan has a use for."""
    forces = _forces(shown)
    is_mapped = bool(forces) and has_map(shown.area) and shown.area.zones.located.all()
    offered = [
        (View("Standards", table=_standards_table), forces or _aim(shown)),
        (View("Full force", _draw_force), is_mapped),
        (View("Full force today", partial(_draw_force, today=True)), is_mapped and _today(shown)),
        (View("Places at risk", table=_risks_table), _can_list_risks(shown)),
    ]
    return [view for view, applies in offered if applies]


def force_blocks(shown: Shown) -> list[Block]:
    headings = {
        "standards": "How each standard fares",
        "full-force": "Where the full force comes in time",
        "places-at-risk": "The places at special risk",
    }
    blocks: list[Block] = []
    for view in force_views(shown):
        blocks += [Heading(headings[view.key])] if view.key in headings else []
        if view.table:
            blocks.append(Rows(view.table(shown), view=view.key))
        elif draw := view.draw:
            blocks.append(
                Picture(partial(lambda draw, figure: draw(figure, shown), draw), view=view.key)
            )
    return blocks


def _standards_table(shown: Shown) -> Table:
    assert shown.performance is not None
    verdicts = shown.performance.plan.verdicts
    standards = [
        verdict.standard.model_copy(update={"starts": shown.area.starts}) for verdict in verdicts
    ]

    def told(standard: Standard, figures: Figures) -> str:
        value = figures.within_standard if standard.share else figures.mean_minutes
        return "" if value is None else percent(value) if standard.share else clock(value)

    targets = [
        f"Within {standard.limit}"
        if standard.assumed
        else f"{percent(standard.share) if standard.share else 'A mean'} within {standard.limit}"
        for standard in standards
    ]
    columns = [
        Column("Standard", [standard.name for standard in standards]),
        Column("Target", targets),
    ]
    for name, outcome in _sides(shown).items():
        figures = [verdict.figures for verdict in outcome.verdicts]
        columns.append(Column(name, list(map(told, standards, figures))))
    said = {True: "yes", False: "no", None: "no verdict"}
    columns.append(Column("Met", [said[verdict.met] for verdict in verdicts]))
    problems = (f"{one.standard.name}: {one.problem}" for one in verdicts if one.problem)
    rule = "A force that never comes is late, and one that is stood down in time is left out."
    return Table(columns, " ".join(["Simulated.", *[rule] * bool(_forces(shown)), *problems]))


def _draw_force(figure: FigureBase, shown: Shown, today: bool = False) -> None:
    """A zone goes by the largest force that is asked of it."""
    outcome = list(_sides(shown).values())[0 if today else -1]
    judged = shown.judged
    area = judged.area
    zones = np.arange(len(area.zones))
    in_time, minutes = np.full((2, len(zones)), np.nan)
    asked = np.full(len(zones), None)
    used = []
    for standard in _forces(shown):
        if not np.isnan(in_time).any():
            break
        share, usual = _probed(shown, outcome, standard, zones, area.zones.xy)
        new = np.isnan(in_time) & ~np.isnan(share)
        in_time[new], minutes[new], asked[new] = share[new], usual[new], standard.limit
        used += [standard.limit] * bool(new.any())

    def describe(zone: int) -> str:
        name = f"Zone {area.zones.labels[zone]}"
        if asked[zone] is None:
            return f"{name}\nNo force is asked of it"
        usually = f"Usually after {clock(minutes[zone])}"
        return f"{name}\n{percent(in_time[zone])} within {asked[zone]}\n{usually}"

    limit = used[0] if len(used) == 1 else "its zone's standard"
    whose = "Today" if today or shown.result.is_today else "This plan"
    heading = f"{whose}: misses of {limit}, if always sent, simulated"
    layers: list[Layer] = [*late_shades(1 - in_time, "No force is asked")]
    if len(area.risks):
        layers.append(risk_points(area))
    marks = station_marks(judged.today if today and judged.today else judged)
    draw_map(figure, area, heading, layers, describe, marks, shown.conditions.closed)


def _risks_table(shown: Shown) -> Table:
    assert shown.performance is not None
    judged = shown.judged
    area, risks = judged.area, shown.area.risks
    zones = nearest_zones(area, risks.xy)
    columns = [Column("Place", risks.labels)]
    if risks.has("kind"):
        columns.append(Column("Kind", [str(row.get("kind") or "") for row in risks.rows]))
    sides = _sides(shown)
    drives = {name: _drives(area, outcome, zones, risks.xy) for name, outcome in sides.items()}
    stations = [area.sites.index[station["site"]] for station in shown.performance.plan.stations]
    nearest = list(drives.values())[-1].argmin(axis=1)
    columns.append(Column("Nearest station", [area.sites.labels[stations[at]] for at in nearest]))

    def titled(title: str, side: str) -> str:
        return title + ", today" * (len(sides) > 1 and side == "Today")

    if shown.setup is None:
        for name, drive in reversed(drives.items()):
            columns.append(Column(titled("Drive", name), drive.min(axis=1), area.unit))
        return Table(columns, "Driving alone, from the nearest station.")
    leading = [
        shown.performance.standard,
        *(one.standard for one in shown.performance.plan.verdicts),
    ]
    first = next((one for one in leading if one.asks.is_single), leading[0])
    notes = []
    for standard in {one.name: one for one in (first, *_forces(shown))}.values():
        title = standard.name or "First vehicle"
        for name, outcome in reversed(sides.items()):
            in_time, minutes = _probed(shown, outcome, standard, zones, risks.xy)
            columns.append(Column(titled(title, name), minutes, "min"))
            if outcome is shown.performance.plan and standard.is_set:
                columns.append(Column(f"{title}, in time", in_time, "%"))
        notes += [f"{title}: {standard.limit}."] * standard.is_set
    note = f"Simulated: the median time of each standard's force, {_IF_SENT}."
    return Table(columns, " ".join([note, *notes]))


def _can_list_risks(shown: Shown) -> bool:
    area = shown.area
    if not (shown.performance and len(area.risks) and area.risks.located.all()):
        return False
    stations = (station for side in _sides(shown).values() for station in side.stations)
    return bool(area.zones.located.any()) and all("site" in station for station in stations)


def _drives(area: Area, outcome: Outcome, zones: Ints, xy: Floats) -> Floats:
    sites = np.array([area.sites.index[station["site"]] for station in outcome.stations])
    if not takes_points(area):
        return zone_bases(area, sites)[zones]
    scale = area.travel.scale if isinstance(area.travel, DistanceTravel) else 1
    points = area.lon_lat(xy)
    bases = scale * point_bases(area, points, sites, Watch(), area.closed)
    if not (outcome.deployment and area.calibration and area.calibration.detours):
        return bases
    # The nearest station is then the one that the simulator sends.
    return area.calibration.detours.applied(bases, points, area.lon_lat(area.sites.xy[sites]))


def _probed(
    shown: Shown, outcome: Outcome, standard: Standard, zones: Ints, xy: Floats
) -> tuple[Floats, Floats]:
    # Only a plan that is simulated waits for these.
    from desktop_app.evaluation.basis import Basis
    from desktop_app.evaluation.probes import probed

    assert shown.setup is not None
    is_plan = shown.performance is not None and outcome is shown.performance.plan
    return probed(
        Basis.of(*(shown.setup if is_plan else shown.setup.unchanged)),
        outcome.deployment,
        standard,
        zones,
        xy,
    )


def _forces(shown: Shown) -> list[Standard]:
    """Return the simulated standards for a force: any that is aimed at, then the largest."""
    if not (shown.setup and shown.performance):
        return []
    plan = shown.performance.plan
    found = [
        verdict.standard
        for verdict in plan.verdicts
        if verdict.figures != Figures()
        and not verdict.standard.asks.is_single
        and (verdict.standard.force > 1 or verdict.standard.types or plan.deployment.has_staff)
    ]

    def rank(standard: Standard) -> tuple[bool, int, int]:
        return standard.name == _aim(shown), standard.staff or 0, sum(standard.asks.sent.values())

    return sorted(found, key=rank, reverse=True)


def _aim(shown: Shown) -> str | None:
    is_aimed = shown.setup and shown.setup.parameters.aim and shown.performance
    return shown.performance.standard.name if is_aimed and shown.performance else None


def _today(shown: Shown) -> bool:
    return len(_sides(shown)) > 1


def _sides(shown: Shown) -> dict[str, Outcome]:
    performance = shown.performance
    assert performance is not None
    if performance.today is None:
        return {"This plan": performance.plan}
    if performance.today is performance.plan:
        return {"Today": performance.plan}
    return {"Today": performance.today, "This plan": performance.plan}
