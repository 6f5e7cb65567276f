"""Ask where vehicles go, and try others on the map."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog

from tests.helpers import example


def vehicles(desk):
    return {station["site"]: station["vehicles"] for station in desk.result.stations}


def test_a_fleet_is_placed_edited_and_dragged_and_its_figure_tightens(desk, monkeypatch):
    desk.load(example("synthetic-city"))
    desk.add_scenario("deployment", standard=10, add=1)
    desk.solve()
    assert desk.summary.startswith("Add one vehicle at Abbey.\nCalls in time rise from")
    for sheet in [*desk.workspace.tabs.sheets[1:], desk.workspace.tabs.sheets[0]]:
        desk.workspace.tabs.turn_to(sheet.title)
        desk.wait()
    played = []
    desk.workspace.shown_changed.connect(
        lambda: (
            desk.workspace.shown
            and played.append(desk.workspace.shown.evaluation.details["calls_played"])
        )
    )

    desk.what_if("S02", "Take one vehicle")
    canvas = desk.workspace.tabs.canvas
    start, end = desk.spot("site", "S01"), desk.spot("site", "S20")
    desk.bot.mousePress(canvas, Qt.MouseButton.LeftButton, pos=start)
    desk.bot.mouseMove(canvas, end)
    desk.bot.mouseRelease(canvas, Qt.MouseButton.LeftButton, pos=end)
    desk.wait()

    assert vehicles(desk) == {"S01": 2, "S02": 2, "S03": 2, "S07": 2, "S08": 2, "S17": 1, "S20": 1}
    assert played[-2] < played[-1] == desk.result.details["calls_played"]

    monkeypatch.setattr(QInputDialog, "getItem", lambda *_: ("Nobody far", True))
    desk.do("Score another plan")
    assert desk.workspace.scenario.name == "Nobody far, scored as Where vehicles go"
    assert "named no vehicles" in desk.summary
