"""A control character in a name spoils no file, and the rest of the name is kept."""

import json
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from python_calamine import CalamineWorkbook

import stationplan as sp
from desktop_app.publish.sheet_files import save_sheet
from desktop_app.publish.sheets import Caption, Sheet
from tests.helpers import on_earth, pdf_pages, the_line

pytestmark = pytest.mark.parametrize("control", ["\x00", "\x01", "\x0b", "\x1b", "\uffff"])


@pytest.fixture
def name(control):
    return f"North{control}gate"


@pytest.fixture
def project(name, tmp_path):
    scenario = sp.Scenario("Plan", "p-median", {"stations": 4})
    path = tmp_path / "odd.json"
    sp.save_project(on_earth(the_line(name=[name, "B", "C", "D"])).with_scenario(scenario), path)
    return path


def svg_texts(path):
    """Return the texts of an SVG, which must parse. Those drawn as outlines are in comments."""
    parser = ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=True))
    root = ElementTree.parse(path, parser).getroot()
    return [node.text.strip() for node in root.iter() if node.text]


@pytest.mark.parametrize("view", ["map", "stations"])
def test_an_svg_parses_and_keeps_the_rest_of_the_name(command, project, view):
    command("report", project, "--view", view, "-o", "view.svg")
    assert "North gate" in svg_texts("view.svg")


@pytest.mark.filterwarnings("ignore:Glyph")
def test_text_that_matplotlib_writes_itself_does_not_spoil_an_svg(name, tmp_path):
    sheet = Sheet("", "", Caption(), draw=lambda figure: figure.suptitle(name))
    save_sheet(sheet, "", tmp_path / "title.svg")
    assert "North gate" in svg_texts(tmp_path / "title.svg")


def test_a_pdf_keeps_the_rest_of_the_name(command, project):
    command("report", project, "--view", "stations", "-o", "view.pdf")
    assert "North gate" in pdf_pages("view.pdf")[0]


def test_a_workbook_parses_and_keeps_the_rest_of_the_name(command, project):
    command("export", project, "-o", "plan.xlsx")
    with zipfile.ZipFile("plan.xlsx") as book:
        for part in book.namelist():
            ElementTree.fromstring(book.read(part))
    rows = (
        CalamineWorkbook.from_path("plan.xlsx")
        .get_sheet_by_name("Stations", load_merged_cells=False)
        .to_python()
    )
    assert rows[1][1].startswith("North")
    assert rows[1][1].endswith("gate")


def test_geojson_keeps_the_whole_name(command, project, name):
    command("export", project, "-o", "plan.geojson")
    features = json.loads(Path("plan.geojson").read_text("utf-8"))["features"]
    assert features[0]["properties"]["Name"] == name
