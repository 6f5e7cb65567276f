"""Ask where vehicles go, and try others on the map."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog

import stationplan as sp
from stationplan.words import percent
from tests.helpers import example, sites


def vehicles(desk):
    return {station["site"]: station["vehicles"] for station in desk.result.stations}


def test_a_fleet_is_placed_edited_and_dragged(desk, monkeypatch):
    desk.load(example("synthetic-city"))
    desk.add_scenario("deployment", standard=10, add=1, effort=0.3, calls=50_000)
    desk.solve()
    assert desk.summary.startswith("Add one vehicle at Abbey.\nCalls within 10 min rise from")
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
    assert desk.workspace.scenario.name == "Nobody far, scored as Where vehicles go"
    chosen = desk.project.scenario("Nobody far").result
    assert sites(desk.result) == sites(chosen)
    assert desk.result.performance["vehicles"] == chosen.performance["vehicles"]
