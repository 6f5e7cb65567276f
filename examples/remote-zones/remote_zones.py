"""A study that needs no plan: the zones that no site reaches in time, whichever open."""

from concurrent.futures import Executor

import numpy as np
from matplotlib.figure import FigureBase

import stationplan as sp
from stationplan import charts, maps, words


class Options(sp.Options):
    standard: float = sp.parameter(8, "Standard", "The longest trip in time.", unit="travel", ge=0)


def run(subject: sp.Subject, given: Options, executor: Executor, watch: sp.Watch) -> sp.StudyResult:
    area = subject.area
    nearest = sp.Parameters().crisp(area.times()).min(axis=1, initial=np.inf)
    remote = np.flatnonzero(nearest > given.standard * (1 + 1e-9))
    zones = {area.zones.ids[zone]: nearest[zone] for zone in remote}
    text = f"No site is within {area.trip(given.standard)} of {words.count(len(zones), 'zone')}."
    if not zones:
        text = f"Every zone has a site within {area.trip(given.standard)}."
    return sp.StudyResult(message=text, data={"nearest_site": zones})


def draw(figure: FigureBase, studied: sp.Studied[Options]) -> None:
    area = studied.subject.area
    look = charts.theme()
    remote = np.isin(area.zones.ids, list(studied.result.data["nearest_site"]))
    layers: list[maps.Shade | maps.Points] = [
        maps.Shade("Some site is near enough", ~remote, look.good),
        maps.Shade("Remote", remote, look.bad, "x", "////"),
        maps.Points("Site", area.sites.xy, maps.site_style(False)),
    ]
    maps.draw_map(figure, area, "Zones that no plan can reach in time", layers)


def table(studied: sp.Studied[Options]) -> sp.Table:
    zones = studied.result.data["nearest_site"]
    nearest = sp.Column("Nearest site", list(zones.values()), studied.subject.area.unit)
    return sp.Table([sp.Column("Zone", list(zones)), nearest], kind="zone", ids=list(zones))


study = sp.StudyKind(
    title="Remote zones",
    question="Which zones are out of reach of every site?",
    options=Options,
    run=run,
    views=[
        sp.View("Map", draw, applies=lambda studied: maps.has_map(studied.subject.area)),
        sp.View("Zones", table=table),
    ],
    reads=sp.Reads(parts=["travel"]),
)
