"""Small cases and plain methods that many tests share."""

from dataclasses import replace
from functools import cache
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pypdfium2
from hypothesis import settings
from hypothesis import strategies as st

import stationplan as sp
from benchmarks import ambulance_service
from desktop_app.app.preparing import fit_study
from desktop_app.exchange.choices import KINDS, Choices, Reading, Settings, Source
from desktop_app.exchange.importing import import_data
from desktop_app.model.costs import Prices
from desktop_app.model.future import Prospects
from desktop_app.model.standards import Standard
from desktop_app.store.examples import example_path

ROOT = Path(__file__).parents[1]
RELEASE = ROOT / "tests" / "releases" / "1.0.0"
# Two weeks of a synthetic city, so that a fit is quick.
RAW = ROOT / "tests" / "files" / "small-city"
SMALL_CITY = RAW.with_suffix(".json")
MINUTES = np.array([0.0, 4, 8, 20])
# A third of the profile's cases, where each is slow.
slow_cases = settings(max_examples=settings().max_examples // 3)
seeds = st.integers(0, 2**32 - 1)


def example(name):
    return sp.open_project(SMALL_CITY if name == "small-city" else example_path(name))


@cache
def fitted_city():
    """The small city, with the fit and the test that it would get unasked."""
    project = example("small-city")
    return sp.run_study(project, fit_study(project))


def with_area(project, **parts):
    return replace(project, area=replace(project.area, **parts))


def the_line(demand=(1, 1, 1, 1), **site_fields):
    """Places A, B, C and D at minutes 0, 4, 8 and 20 along one road."""
    places = {"id": list("ABCD"), "x": MINUTES, "y": np.zeros(4)}
    return sp.build_project(
        places | {"demand": demand}, places | site_fields, abs(MINUTES[:, None] - MINUTES)
    )


def solve(project, plugin, **parameters):
    return sp.solve(project, sp.Scenario("Test", plugin, parameters)).result


def score(project, plugin, plan, **parameters):
    return sp.evaluate(project, sp.Scenario("Test", plugin, parameters), plan).result


def sites(result):
    return [station["site"] for station in result.stations]


def random_area(rng, zones=8, most_sites=6, **zone_fields):
    """Return a project with ties, missing routes and zones without demand, and rules for it."""
    count = int(rng.integers(1, most_sites + 1))
    times = rng.integers(0, 12, (zones, count)) + rng.random((zones, count)) * rng.integers(0, 2)
    times[rng.random(times.shape) < rng.choice([0, 0.25])] = np.inf
    demand = rng.integers(0, 4, zones) * rng.choice([1, 0.37])
    demand[0] += 1
    fields = {
        "existing": rng.random(count) < 0.4,
        "cost": rng.integers(0, 5, count) * rng.choice([1, 0.7])
        if rng.random() < 0.5
        else np.ones(count),
        "capacity": rng.integers(2, 14, count),
    }
    project = sp.build_project({"demand": demand} | zone_fields, fields, times)
    marks = rng.choice(3, count, p=[0.8, 0.1, 0.1])
    ids = np.array(project.area.sites.ids)
    rules = {"must_open": ids[marks == 1].tolist(), "must_close": ids[marks == 2].tolist()}
    if rng.random() < 0.4:
        rules["moves"] = int(rng.integers(0, 3))
    return project, rules


def allowed_plans(project, rules, most=None):
    """Yield every list of sites that keeps the rules."""
    places = project.area.sites
    for size in range(1, (most or len(places)) + 1):
        for plan in combinations(range(len(places)), size):
            names = {places.ids[site] for site in plan}
            closed = sum(places.existing) - sum(places.existing[list(plan)])
            if (
                set(rules["must_open"]) <= names
                and not names & set(rules["must_close"])
                and closed <= rules.get("moves", 99)
            ):
                yield list(plan)


def imported(folder, area=None, columns=None, reading=None, **given):
    """Import files, given as paths, text or bytes, with any other keyword as a setting."""
    sources = {}
    for kind in KINDS:
        if (content := given.pop(kind, None)) is not None:
            path = content if isinstance(content, Path) else folder / f"{kind}.csv"
            if path is not content:
                path.write_bytes(content.encode() if isinstance(content, str) else content)
            own = Reading(**(reading or {}).get(kind, {}))
            sources[kind] = Source(path, "", own, (columns or {}).get(kind, {}))
    return import_data(area or sp.Area(), Choices(sources, Settings(**given)), sp.Watch())


def pdf_pages(path):
    """Return each page's text."""
    document = pypdfium2.PdfDocument(Path(path).read_bytes())
    return [" ".join(page.get_textpage().get_text_range().split()) for page in document]


def on_earth(project):
    """Return the project with its coordinates read as degrees."""
    return with_area(project, crs="EPSG:4326")


@cache
def ambulances():
    """A synthetic service whose log has hospitals and call signs, but no stations. It is fitted."""
    with TemporaryDirectory() as folder:
        ambulance_service.write(Path(folder), 40, stations=False)
        files = {kind: Path(folder, f"{kind}.csv") for kind in ("calls", "sites", "hospitals")}
        project = sp.import_files(**files, keep_calls=True, say=len)
    project = with_area(project, standards=(Standard(name="Ten", minutes=10),))
    return sp.run_study(project, fit_study(project))


@cache
def timed_city():
    """The fitted city with a standard, and no prices or prospects."""
    standards = (Standard(name="First response", minutes=8),)
    return with_area(fitted_city(), standards=standards, prices=Prices(), prospects=Prospects())
