from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication
from python_calamine import CalamineWorkbook

from tests.helpers import timed_city


def answer(desk, dialog, **values):
    for name, text in values.items():
        dialog.form.inputs[name].clear()
        desk.bot.keyClicks(dialog.form.inputs[name], text)
    desk.agree(dialog)
    return QApplication.activeModalWidget()


def draw(desk, tool, *corners):
    desk.choose("area")
    desk.click(tool)
    for corner in (*corners, corners[-1]):
        desk.click(desk.workspace.tabs.canvas, QPoint(*corner))
    return QApplication.activeModalWidget()


def test_a_newcomer_gets_a_costed_plan_with_a_new_suburb(desk, tmp_path):
    desk.load(timed_city())
    tools = desk.window.commands.map.developments
    dialog = draw(desk, tools.suburb, (600, 120), (660, 120), (660, 170))
    assert answer(desk, dialog, name="Edge", year="2030", people="30,000") is dialog
    assert "People served today" in dialog.form.problem.text()
    answer(desk, dialog, served="120k")
    answer(desk, draw(desk, tools.road, (400, 300), (620, 140)), name="Link", year="2033")
    assert [len(desk.project.area.prospects.suburbs[0].outline)] == [3]
    assert desk.project.area.prospects.roads[0].name == "Link"

    dialog = desk.ask("programme", "programme")
    rate = {"rate": "2"} if "rate" in dialog.form.inputs else {}
    prices = {"currency": "$", "station": "4m", "station_yearly": "200k", "crew_yearly": "1m"}
    dialog = answer(desk, dialog, budget="1.5m", running_budget="2.5m", **prices | rate)
    if dialog:
        desk.agree(dialog)

    assert "open Edge" in desk.summary and "in capital" in desk.summary
    tabs = desk.workspace.tabs
    tabs.turn_to("Map")
    last = tabs.sheet.draw
    tabs.slider.setValue(0)
    desk.wait()
    assert tabs.slider.isVisible() and tabs.sheet.draw is not last
    tabs.turn_to("Spending")
    desk.do("Export this view", tmp_path / "spending.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "spending.xlsx")
    rows = book.get_sheet_by_index(0, load_merged_cells=False).to_python()
    assert len(rows) == 11
    assert sum(row[2] for row in rows[1:]) == desk.result.performance["cost"]["capital"]


def test_an_answer_offers_to_take_prices_and_then_shows_its_saving(desk):
    desk.load(timed_city())
    if dialog := desk.ask("max-cover", "close"):
        desk.agree(dialog)
    stations = desk.result.stations
    desk.follow(desk.workspace.panel.summary, "Add prices")
    answer(desk, QApplication.activeModalWidget(), station_yearly="200k", crew_yearly="1m")

    assert desk.result.stations == stations
    assert desk.result.performance["cost"]["yearly"] <= -1_200_000
    assert "saves" in desk.summary
