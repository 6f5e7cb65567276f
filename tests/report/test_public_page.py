"""The page for the public, in a real browser."""

import json
import os
import re
import shutil
from dataclasses import replace
from functools import cache

import pytest
from playwright.sync_api import sync_playwright

import stationplan as sp
from desktop_app.model.changes import with_sites, with_zones
from desktop_app.model.costs import Prices
from desktop_app.model.future import Prospects
from desktop_app.model.report import ReportChoices
from stationplan.words import clock, percent
from tests.helpers import pdf_pages, timed_city, with_area

HOSTILE = '</script><img src=x onerror="window.hurt=1">$title <!--'


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "google-chrome", "msedge"))), None)
    if program is None and not os.environ.get("STATIONPLAN_NEEDS_BROWSER"):
        pytest.skip("no Chromium, Chrome or Edge is on the path")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser, tmp_path):
    """Open a project's page on a phone. It must ask for nothing, and make no error."""
    seen = []

    def opened(project, scripts=True):
        path = tmp_path / "page.html"
        sp.save_report(project, path)
        page = browser.new_page(viewport={"width": 360, "height": 740}, java_script_enabled=scripts)
        page.on(
            "request",
            lambda request: (
                request.url == path.as_uri()
                or request.url.startswith("data:")
                or seen.append(request.url)
            ),
        )
        page.on("pageerror", seen.append)
        page.on("console", lambda message: seen.append(message.text))
        page.goto(path.as_uri())
        return page

    yield opened
    assert seen == []


@cache
def two_options():
    project = replace(timed_city(), scenarios=(), studies=())
    for name, asked in (("Close one", {"close": 1}), ("Add one", {"add": 1})):
        project = project.with_scenario(sp.solve(project, sp.Scenario(name, "max-cover", asked)))
    return replace(project, report=ReportChoices(recommended="Close one"))


def rows(page, where):
    return [row.split("\t") for row in page.locator(f"{where} tbody tr").all_inner_texts()]


def test_a_resident_finds_a_district_by_keyboard_beside_each_option(visit):
    project = two_options()
    page = visit(project)
    districts = [scenario.result.performance["districts"][0] for scenario in project.scenarios]
    page.keyboard.press("Tab")
    page.keyboard.type(districts[0]["name"].lower())
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert [row[1:3] for row in rows(page, "#answer")] == [
        [words(district[side][key]) for side in ("today", "plan")]
        for district in districts
        for key, words in (("mean_minutes", clock), ("within_standard", percent))
    ]
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_street_is_found_and_shown_on_the_map(visit):
    project = two_options()
    page = visit(project)
    street = next(title for title in project.area.roads.titles if title)
    page.fill("#find", street)
    page.get_by_role("button", name=f"{street} (street)", exact=True).click()
    assert street in page.inner_text("#answer")
    assert page.locator("#picked path").count() > 0
    page.fill("#find", "Nowhere at all")
    assert page.inner_text("#matches") == "No place has that name."


def test_it_has_the_findings_of_the_pdf_even_without_scripts(visit, tmp_path):
    project = two_options()
    sp.save_report(project, tmp_path / "report.pdf")
    printed = re.sub(r"\s", "", "".join(pdf_pages(tmp_path / "report.pdf")))
    findings = visit(project, scripts=False).locator("#summary ol li").all_inner_texts()
    assert "lose" in findings[0]
    assert all(re.sub(r"\s", "", finding) in printed for finding in findings)


def test_the_slider_shows_each_year_of_a_programme(visit):
    prices = Prices(station=2.0, station_yearly=0.1, crew_yearly=0.5)
    project = with_area(
        replace(timed_city(), scenarios=(), studies=()),
        prices=prices,
        prospects=Prospects(rate=0.03),
    )
    asked = {"years": [2030, 2031, 2032], "budget": 1, "more_vehicles": False}
    scenario = sp.solve(project, sp.Scenario("Plan", "programme", asked))
    page = visit(project.with_scenario(scenario))
    page.focus("#year")
    for year in reversed(scenario.result.performance["years"]):
        assert page.inner_text("#year-name") == str(year["year"])
        assert page.locator("#state b").first.inner_text() == percent(
            year["plan"]["within_standard"]
        )
        page.keyboard.press("ArrowLeft")


def test_names_stay_text(visit):
    places = {"id": list("ABC"), "x": [0, 4, 20], "y": [0, 0, 0]}
    project = sp.build_project(
        places, places | {"existing": [True, False, False]}, [[0, 4, 20], [4, 0, 16], [20, 16, 0]]
    )
    area = with_sites(
        project.area, [row | {"name": HOSTILE + row["id"]} for row in project.area.sites.rows]
    )
    area = with_zones(area, [row | {"district": HOSTILE} for row in area.zones.rows])
    project = replace(project, area=area, report=ReportChoices(title=HOSTILE, service=HOSTILE))
    page = visit(project.with_scenario(sp.Scenario(HOSTILE, "p-median", {"stations": 2})))
    page.fill("#find", "</script>")
    page.keyboard.press("Enter")
    assert page.inner_text("h1") == page.title() == HOSTILE
    assert HOSTILE in page.inner_text("#answer")
    assert (page.evaluate("window.hurt"), page.locator("img").count()) == (None, 0)


def test_it_holds_no_call_and_no_count_of_a_place(tmp_path):
    project = two_options()
    sp.save_report(project, tmp_path / "page.html")
    text = (tmp_path / "page.html").read_text("utf-8")
    data = json.loads(re.search(r'id="data">(.*?)</script>', text, re.DOTALL)[1])
    state = data["options"][0]["years"][0]
    assert {key for key, value in state.items() if len(value) == len(project.area.zones)} == {
        "before",
        "after",
        "verdicts",
    }
    assert all(re.fullmatch(r"\d+:\d\d", time) for time in state["before"])
    assert not re.search(r"\d{4}-\d\d-\d\d|https?:", text)
