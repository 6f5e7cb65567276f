"""The report says what the figures say, in the planner's order, in every format."""

import json
import re
import zipfile
from dataclasses import replace
from functools import cache

import docx
import numpy as np
import pypdfium2
import pytest
from PIL import Image
from python_calamine import CalamineWorkbook

import stationplan as sp
from desktop_app.app.reporting import ReportRequest, prepare_report, with_sections, without_plans
from desktop_app.app.work import work_on
from desktop_app.engine.scoring import today_scenario
from desktop_app.model.report import ReportChoices, SectionChoice
from desktop_app.model.standards import Standard
from desktop_app.publish.report import districts, drafting
from desktop_app.publish.report.outline import outline_of
from desktop_app.publish.typesetting import document as setting
from desktop_app.sdk.registry import plugin_named
from stationplan import blocks
from stationplan.words import percent
from tests.helpers import MINUTES, example, pdf_pages, the_line
from tests.towns import road_town

MARKUP = '#panic("x") *bold* $x^2$ <b> & @ref \\n ]] // =1+1'
ARABIC = "محطة الشمال"
CLOSING = sp.Scenario("Close one", "max-cover", {"close": 1, "standard": 10, "turnout": 1})
ADDING = sp.Scenario("Add one", "max-cover", {"add": 1, "standard": 8})


@cache
def city():
    project = replace(example("small-city"), name="Untitled", scenarios=())
    return project.with_scenario(sp.solve(project, CLOSING)).with_scenario(
        sp.solve(project, ADDING)
    )


def line(**choices):
    """Today's station is A, and the best second is D."""
    project = the_line(existing=[True, False, False, False], name=["Abbey", "B", "C", "Dock"])
    scenario = sp.Scenario("Second", "p-median", {"stations": 2, "must_open": ["A"]})
    return replace(project.with_scenario(scenario), report=ReportChoices(**choices))


def only(*keys):
    every = "summary", "today", "options", "plan:Second", "assumptions", "appendix"
    return tuple(
        SectionChoice(key=key, shown=key in keys) for key in dict.fromkeys([*keys, *every])
    )


@pytest.fixture
def words(monkeypatch):
    """Give each section's text by its key, without drawing the pictures."""
    monkeypatch.setattr(setting, "_picture", lambda *_: {"kind": "skipped"})

    def of(project, **request):
        work = work_on(project)
        contents = prepare_report(work, ReportRequest(**request))
        chapters = drafting.draft_of(work.project, contents).chapters
        return {
            key: f"{own.heading}\n{json.dumps(own.pieces, ensure_ascii=False)}".replace("\xa0", " ")
            for key, own in chapters.items()
        }

    return of


def test_the_whole_report_has_a_cover_a_summary_and_a_bookmark_for_each_finding(tmp_path):
    path = tmp_path / "city.pdf"
    sp.save_report(city(), path)
    pages = pdf_pages(path)
    document = pypdfium2.PdfDocument(path.read_bytes())
    marks = [own for own in document.get_toc() if own.level == 0]
    assert len(marks) == 7
    for mark in marks:
        heading = " ".join(mark.get_title().split())
        page = mark.get_dest().get_index()
        assert heading in pages[page]
        assert heading[:25] in pages[0]
        assert f"Page {page + 1} of {len(pages)}" in pages[page]
    assert [own.get_dest().get_index() for own in marks[:1]] == [1]
    assert len(pages) <= 15
    assert "Standards of Cover" in " ".join(pages)
    assert not re.search(r"Untitled|max-cover|Most demand in time|\w=\w", " ".join(pages))
    images = [
        own for page in document for own in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])
    ]
    assert images == []


def test_the_summary_names_the_change_and_each_option_has_the_figures_of_its_answer(words):
    project = city()
    sites = project.area.sites
    today = set(np.array(sites.ids)[sites.existing])
    (opened,) = {own["site"] for own in project.scenario("Add one").result.stations} - today
    (closed,) = today - {own["site"] for own in project.scenario("Close one").result.stations}
    labels = dict(zip(sites.ids, sites.labels))

    def change(name):
        found = project.scenario(name).result.performance
        return "from {} to {}".format(
            *(percent(found[side]["within_standard"]) for side in ("today", "plan"))
        )

    text = words(project)
    assert text["summary"].startswith(f"Open {labels[opened]}, with one vehicle\n")
    assert change("Add one") in text["summary"]
    assert change("Close one") in text["plan:Close one"]

    chosen = replace(project, report=ReportChoices(recommended="Close one"))
    assert words(chosen)["summary"].startswith(f"Close {labels[closed]}")


def test_the_record_is_of_the_whole_log_at_the_leading_plans_standard_or_the_projects(words):
    def observed(**options):
        study = sp.Study("Mine", "performance", options)
        share = sp.run_study(city(), study).study("Mine").result.data["response"]["within_standard"]
        return f"{round(100 * share, 1):g}% of calls were reached within {options['standard']} min"

    nights = {"standard": 5, "hours": "22-6"}
    text = words(city().with_study(sp.Study("Nights", "performance", nights)))
    assert text["today"].startswith(observed(standard=8) + "\n")
    assert text["study:Nights"].startswith(observed(**nights))

    area = replace(city().area, standards=(Standard(name="Ours", minutes=12, share=0.95),))
    project = replace(city(), area=area).with_study(sp.Study("Same", "performance"))
    text = words(project)
    assert text["today"].startswith(observed(standard=8) + "\n")
    assert "study:Same" not in text
    text = words(replace(project, scenarios=()))
    assert text["today"].startswith(f"{observed(standard=12)}, short of the target of 95%")


def test_the_report_tells_the_fit_that_the_plans_used_and_its_test_outlives_the_calls(words):
    fit = sp.Study("Fit", "calibrate", {"last_day": "2026-03-11", "test": True, "standard": 10})
    fitted = sp.run_study(replace(city(), scenarios=()), fit)
    plan = ADDING.with_parameters({"travel": "fitted"})
    project = fitted.with_scenario(sp.solve(fitted, plan))
    project = project.with_study(fit.with_options({"last_day": "2026-03-10"}))
    text = words(project)
    assert "to 11 March 2026" in text["summary"]
    assert re.match("On calls that it had never seen, the model was", text["test"])

    tested = fitted.area.calibration.tested
    shared = replace(fitted, area=replace(fitted.area, call_log=None))
    assert f"against {round(100 * tested.observed.within_standard, 1):g}%" in words(shared)["test"]


@pytest.mark.parametrize(("limits", "said"), [([0], False), ([0, 50], True)])
def test_speed_limits_are_mentioned_only_if_a_road_has_one(words, limits, said):
    project = road_town()
    roads = project.area.roads
    streets = replace(
        roads.streets, limit=np.resize(np.array(limits, float), len(roads.streets.tail))
    )
    area = replace(project.area, roads=replace(roads, streets=streets))
    project = replace(
        project, area=area, scenarios=(sp.Scenario("One", "p-median", {"stations": 1}),)
    )
    text = words(project)
    assert ("speed limits" in text["assumptions"]) == ("speed limits" in text["appendix"]) == said


def test_a_scenario_with_no_plan_or_a_plugins_key_for_a_name_reads_plainly(words):
    impossible = sp.Scenario("fuzzy-cover", "fuzzy-cover", {"standard": 1, "must_close": ["D"]})
    text = words(the_line().with_scenario(impossible))
    assert text["summary"].startswith("No plan can do what was asked")
    assert "fuzzy-cover" not in text["assumptions"]


def test_a_plugin_supplies_blocks_of_its_own(words, monkeypatch):
    own = replace(
        plugin_named("p-median"),
        blocks=lambda shown: [blocks.Heading(f"{len(shown.stations)} mine")],
    )
    monkeypatch.setattr("desktop_app.publish.report.facts.plugin_named", lambda name: own)
    assert "2 mine" in words(line())["plan:Second"]


@pytest.mark.parametrize(("paper", "wide"), [("A4", 595), ("letter", 612)])
def test_users_text_stays_text_in_pdf_and_word(tmp_path, paper, wide):
    sections = (
        SectionChoice(key="text:own", heading=MARKUP, text=f"{MARKUP}\x01\n{ARABIC}"),
        *only(),
    )
    project = line(title=MARKUP, service=ARABIC, author="\ud800", sections=sections)
    sp.save_report(project, tmp_path / "a.pdf", paper=paper)
    cover, page = pdf_pages(tmp_path / "a.pdf")
    assert MARKUP in cover
    assert page.count(MARKUP) >= 2
    assert set(ARABIC) <= set(page)
    assert round(pypdfium2.PdfDocument(tmp_path / "a.pdf").get_page_size(0)[0]) == wide

    sp.save_report(project, tmp_path / "a.docx", paper=paper)
    document = docx.Document(tmp_path / "a.docx")
    styles = {(own.text.strip(), own.style.name) for own in document.paragraphs}
    assert {(MARKUP, "Title"), (MARKUP, "Heading 1"), (MARKUP, "Normal")} <= styles
    runs = [run for own in document.paragraphs for run in own.runs if ARABIC in run.text]
    assert [run.font.rtl for run in runs] == [True, True]
    assert all(run._r.getparent().pPr.xpath("w:bidi") for run in runs)
    assert document.styles["Title"].element.rPr.xpath("w:szCs")
    assert round(document.sections[0].page_width.pt) == wide


def test_word_has_the_pictures_and_tables_and_the_workbook_every_zone(tmp_path):
    sp.save_report(line(sections=only("summary", "appendix", "plan:Second")), tmp_path / "a.docx")
    document = docx.Document(tmp_path / "a.docx")
    assert "Open Dock" in [own.text for own in document.paragraphs if own.style.name == "Heading 1"]
    assert "Abbey" in [
        cell.text for table in document.tables for row in table.rows for cell in row.cells
    ]
    assert any(name.endswith(".png") for name in zipfile.ZipFile(tmp_path / "a.docx").namelist())

    sp.save_report(city(), tmp_path / "a.xlsx", ["Add one"])
    book = CalamineWorkbook.from_path(tmp_path / "a.xlsx")
    assert (
        len(book.get_sheet_by_name("1 Zones", load_merged_cells=False).to_python())
        == len(city().area.zones) + 1
    )


def test_choices_are_saved_only_when_asked_and_then_serve_the_next_report(command, tmp_path):
    sp.save_project(line(), "p.json")
    Image.new("RGB", (2000, 500), "red").save("logo.jpg")
    flags = (
        "--title",
        "Plan 9",
        "--logo",
        "logo.jpg",
        "--paper",
        "Letter",
        "--section",
        "assumptions",
    )
    assert command("report", "p.json", "-o", "a.pdf", *flags)[0] == 0
    assert sp.open_project("p.json").report == ReportChoices()

    command("report", "p.json", "-o", "a.pdf", *flags, "--save")
    (tmp_path / "logo.jpg").unlink()
    command("report", "p.json", "-o", "b.pdf")
    assert pdf_pages("b.pdf") == pdf_pages("a.pdf")
    assert len(pdf_pages("b.pdf")) == 2
    cover = pypdfium2.PdfDocument("b.pdf")[0]
    assert cover.get_width() == 612
    assert len(list(cover.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE]))) == 1


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        (["--logo", "p.json"], "p.json cannot be read as a picture"),
        (["--section", "sumary"], 'Did you mean "summary"?'),
        (["--recommend", "Third"], 'no scenario named "Third"'),
        (["--section", "options"], "nothing to say"),
    ],
)
def test_a_bad_choice_is_explained_and_nothing_is_written(command, tmp_path, flags, told):
    sp.save_project(line(), "p.json")
    status, _, errors = command("report", "p.json", "-o", "a.pdf", *flags)
    assert (status, told in errors) == (2, True)
    assert not (tmp_path / "a.pdf").exists()


def test_choices_follow_a_rename_and_a_new_plan_joins_its_neighbours():
    project = line(recommended="Second", sections=only("assumptions", "plan:Second", "summary"))
    project = project.with_scenario(replace(project.scenarios[0], name="New"), replacing="Second")
    project = project.with_scenario(sp.Scenario("Third", "p-center", {"stations": 1}))
    shown = [own.key for own in outline_of(project) if own.shown]
    assert shown == ["assumptions", "plan:New", "plan:Third", "summary"]
    assert project.report.recommended == "New"


def test_another_programs_key_of_the_same_name_survives(tmp_path):
    path = tmp_path / "p.json"
    path.write_text('{"format": "stationplan", "version": 1, "report_choices": [1], "studies": []}')
    sp.save_project(replace(sp.open_project(path), report=ReportChoices(title="Ours")), path)
    stored = json.loads(path.read_text())
    assert (stored["report_choices"], stored["other report_choices"]) == ({"title": "Ours"}, [1])


def test_a_plan_without_its_pages_is_still_an_option_unless_it_is_left_out(words):
    short = with_sections(city(), ["summary"])
    assert list(words(short)) == ["summary"]
    assert "One other option was weighed" in words(short)["summary"]
    assert words(without_plans(short, ["Add one"]))["summary"].startswith("Close ")


def test_a_plan_for_a_closed_road_says_so_and_is_no_rival_of_the_others(words):
    road = city().area.roads.labels[0]
    works = replace(ADDING.with_parameters({"add": 3, "closed": [road]}), name="Works")
    text = words(city().with_scenario(works))
    assert text["plan:Works"].startswith(f"With {road} closed, open ")
    assert text["summary"] == words(city())["summary"]


def test_a_long_table_of_districts_still_says_that_it_is_driving_time(words, monkeypatch):
    monkeypatch.setattr(districts, "_MOST_GAINING", 2)
    zones = {"id": list("ABCD"), "district": ["West", "West", "Middle", "East"]}
    times = abs(MINUTES[:, None] - MINUTES)
    project = sp.build_project(zones, {"existing": [True, False, False, False]}, times)
    project = project.with_scenario(sp.Scenario("All", "p-median", {"stations": 4}))
    assert "Driving time. Of 3 districts that change" in " ".join(words(project).values())


def with_today(project):
    return project.with_scenario(today_scenario(project, project.scenarios[0]))


def doubts(project, **request):
    work = work_on(project)
    contents = prepare_report(work, ReportRequest(**request))
    return " ".join(drafting.doubts_of(work.project, contents))


def test_the_planner_is_told_when_the_plan_that_was_chosen_cannot_be_recommended():
    chosen = line(recommended="Other")
    other = sp.Scenario("Other", "p-median", {"stations": 3})
    impossible = other.with_parameters({"must_close": list("ABCD")})
    assert "not the recommendation" not in doubts(chosen.with_scenario(other))
    assert "as it is left out" in doubts(without_plans(chosen.with_scenario(other), ["Other"]))
    assert "as it has no plan" in doubts(chosen.with_scenario(impossible))
    assert "as it is today's stations" in doubts(with_today(line(recommended="Today")))

    town = replace(road_town(), report=chosen.report, scenarios=())
    town = town.with_scenario(sp.Scenario("One", "p-median", {"stations": 1}))
    works = other.with_parameters({"closed": [town.area.roads.labels[0]]})
    assert "as it is for other closed roads" in doubts(town.with_scenario(works))


def test_a_report_on_one_scenario_raises_no_doubt_about_the_one_that_was_chosen():
    project = with_today(line(recommended="Today"))
    assert "not the recommendation" not in doubts(project, scenarios=["Second"])


def test_today_is_modelled_unless_a_scenario_of_today_has_its_own_pages(words):
    project = with_today(line())
    assert "today" not in words(with_sections(project, ["today", "plan:Today"]))

    unticked = with_sections(project, ["today"])
    assert words(unticked)["today"].startswith("Today the mean drive is 8:00")
    assert words(without_plans(unticked, ["Second"]))["today"] == words(unticked)["today"]


@pytest.mark.parametrize("scores_today", [True, False])
def test_today_is_modelled_with_every_road_open_beside_a_closure(words, scores_today):
    def today_beside(scenario):
        return words(with_sections(replace(town, scenarios=(scenario,)), ["today"]))["today"]

    town = road_town()
    usual = sp.Scenario("Works", "p-median", {"stations": 1})
    works = usual.with_parameters({"closed": town.area.roads.labels[::2]})
    assert today_beside(today_scenario(town, works) if scores_today else works) == today_beside(
        usual
    )
