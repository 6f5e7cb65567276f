"""Enter crews, and ask about them."""

from PySide6.QtWidgets import QApplication

from desktop_app.model.standards import Standard
from stationplan.words import percent
from tests.helpers import example, fitted_city, pdf_pages, with_area


def headers(desk):
    page = desk.workspace.grid_page
    return [
        name for at, name in enumerate(page.model.grid.headers) if not page.view.isColumnHidden(at)
    ]


def test_a_newcomer_sees_no_crews_until_asking_for_them(desk):
    desk.load(example("small-city"))
    desk.paste("fleet", "Site\tVehicles\nS01\t2\nS02\t1")
    assert headers(desk)[-1] == "Last day"
    assert ("grid", "response-plans") not in desk.workspace.tree.parts

    desk.click(desk.workspace.grid_page.extras_button)
    desk.type_cell(1, headers(desk).index("Available"), "90%; mon-fri 8-18=60%")

    available = desk.project.area.fleet[1].kind.by_hour[0]
    assert (available[9], available[20]) == (0.6, 0.9)
    assert ("grid", "response-plans") in desk.workspace.tree.parts


def test_staff_are_asked_for_placed_and_shown_on_every_sheet(desk):
    standards = (Standard(name="First", minutes=10), Standard(name="Three", minutes=12, staff=3))
    desk.load(with_area(example("small-city"), standards=standards))

    desk.agree(desk.ask("crews", "more-staff"))
    dialog = QApplication.activeModalWidget()
    dialog.boxes[""].setValue(2)
    desk.agree(dialog)

    assert "with 3 people, in place of 2" in desk.summary
    assert percent(desk.result.objective) in desk.figures
    tabs = desk.workspace.tabs
    assert {"Each change", "Standards", "Full force", "Full force today"} <= {
        sheet.title for sheet in tabs.sheets
    }
    for sheet in tabs.sheets:
        tabs.turn_to(sheet.title)
        desk.wait()
    assert desk.warnings == []


def test_the_cover_card_is_printed(desk, tmp_path):
    desk.load(with_area(fitted_city(), standards=(Standard(name="First", minutes=10),)))

    assert desk.ask("crews", "cover") is None
    desk.workspace.tabs.turn_to("Cover card")
    desk.do("Export this view", tmp_path / "card.pdf")

    (page,) = pdf_pages(tmp_path / "card.pdf")
    (move,) = desk.result.details["card"]
    assert f"1 Vehicle {move['from']} {move['to']} {percent(desk.result.objective)}" in page
