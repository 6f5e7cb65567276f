"""Ask where vehicles go, and try others on the map."""

from dataclasses import replace
from datetime import date

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QInputDialog

import stationplan as sp
from desktop_app.model.deployment import UnitGroup
from desktop_app.model.standards import Standard
from stationplan.words import percent
from tests.helpers import example, imported, sites, with_area
from tests.plugins import river_town as town


def vehicles(desk):
    return {station["site"]: station["vehicles"] for station in desk.result.stations}


def test_a_fleet_is_placed_edited_and_dragged(desk, monkeypatch):
    desk.load(example("small-city"))
    desk.add_scenario("deployment", standard=10, add=1, effort=0.3, calls=50_000)
    desk.solve()
    assert desk.brief.startswith("Add one vehicle at Abbey.\nNo place loses.")
    assert "Calls within 10 min rise from" in desk.summary
    for sheet in [*desk.workspace.tabs.sheets[1:], desk.workspace.tabs.sheets[0]]:
        desk.workspace.tabs.turn_to(sheet.title)
        desk.wait()

    desk.what_if("S02", "Take one vehicle")
    canvas = desk.workspace.tabs.canvas
    start, end = desk.spot("site", "S01"), desk.spot("site", "S20")
    desk.bot.mousePress(canvas, Qt.MouseButton.LeftButton, pos=start)
    desk.bot.mouseMove(canvas, end)
    desk.bot.mouseRelease(canvas, Qt.MouseButton.LeftButton, pos=end)
    desk.wait()

    assert vehicles(desk) == {"S01": 2, "S02": 2, "S03": 2, "S07": 2, "S08": 2, "S17": 1, "S20": 1}
    again = sp.evaluate(desk.project, desk.workspace.scenario, desk.result.stations).result
    assert percent(again.objective) in desk.figures

    monkeypatch.setattr(QInputDialog, "getItem", lambda *_: ("Nobody far", True))
    desk.do("Score another plan")
    assert desk.workspace.scenario.name == "Nobody far, scored as A fleet, by simulation"
    chosen = desk.project.scenario("Nobody far").result
    assert sites(desk.result) == sites(chosen)
    assert desk.result.performance["vehicles"] == chosen.performance["vehicles"]


def test_the_window_asks_for_vehicles_that_the_log_cannot_show_and_only_for_advice_on_them(
    desk, tmp_path
):
    log = town.log(calls=3000, seconds=True)
    area = imported(
        tmp_path, calls=log, sites=town.sites({}, {"Plot": (0.5, 0)}), keep_calls=True
    ).area
    standards = (Standard(name="Ours", minutes=5),)
    desk.load(sp.Project(area=replace(area, standards=standards, closed_vehicles="withdrawn")))

    desk.agree(desk.ask("max-cover", "close"))
    assert QApplication.activeModalWidget() is None
    assert "two vehicles at five stations" in desk.summary

    dialog = desk.ask("deployment", "more-vehicles")
    assert {site: box.value() for site, box in dialog.boxes.items()} == town.TODAY
    dialog.boxes["Works"].setValue(3)
    desk.agree(dialog)

    assert desk.project.area.calibration.knows_fleet
    assert desk.workspace.shown.performance.vehicles == sum(town.TODAY.values()) + 2 + 1
    assert desk.ask("deployment", "move-vehicles") is None


def test_a_vehicles_days_are_typed_under_fleet_and_a_past_one_is_not_todays(desk):
    fleet = (UnitGroup(site="S01", vehicles=2), UnitGroup(site="S02"))
    desk.load(with_area(example("small-city"), fleet=fleet))
    desk.choose("grid", "fleet")

    desk.type_cell(1, 6, "03/04/2026")
    assert "could be read two ways" in desk.workspace.grid_page.problem.text()
    desk.type_cell(1, 6, "13/03/2026")

    assert desk.project.area.fleet[1].last_day == date(2026, 3, 13)
    assert desk.project.area.deployment.by_site == {"S01": 2}
