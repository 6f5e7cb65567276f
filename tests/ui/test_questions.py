"""The four steps, the questions, and the map's layers and tools."""

import json
import re
import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt

import stationplan as sp
from desktop_app.drawing.streets import StreetNames
from desktop_app.routing import building_sites
from tests.helpers import RAW, sites, the_line
from tests.towns import road_town
from tests.ui.test_desk import drop

TWO = sp.Scenario("Two", "p-median", {"stations": 2, "standard": 4})


def statuses(desk):
    return [card.accessibleDescription() for card in desk.workspace.steps.buttons.values()]


def legend(desk):
    texts = [
        own.texts for own in desk.workspace.tabs.canvas.figure.artists if hasattr(own, "texts")
    ]
    return " ".join(text.text for own in texts for text in own)


def test_from_a_raw_log_to_where_one_more_vehicle_goes(desk, tmp_path):
    # Only the real stations, with nothing to say that they are today's.
    rows = [line.split(",") for line in (RAW / "stations.csv").read_text().splitlines()[1:]]
    kept = [",".join(row[:4]) for row in rows if row[4] != "no"]
    (tmp_path / "stations.csv").write_text("\n".join(kept))
    desk.click(drop(desk, [RAW / "calls.csv", tmp_path / "stations.csv"]).import_button)
    desk.wait()
    assert "needs today's stations" in statuses(desk)[0]
    assert "needs a standard" in statuses(desk)[1]

    dialog = desk.ask("deployment", "more-vehicles")
    assert list(dialog.ticks) == ["today", "candidates", "fit"]
    desk.bot.keyClicks(dialog.minutes, "soon")
    desk.click(dialog.go_button)
    assert '"soon" is not a number' in dialog.problem.text()
    dialog.minutes.setText("9:30")
    desk.agree(dialog)

    assert desk.summary.startswith("Add one vehicle at ")
    assert "of calls within\u00a09:30 +" in desk.figures
    assert desk.workspace.scenario.parameters == {"add": 1, "new_sites": False}
    assert desk.workspace.shown.performance.standard.minutes == 9.5
    assert not any("needs" in status.lower() for status in statuses(desk))
    form = desk.workspace.panel.form
    assert [name for name, own in form.inputs.items() if own.isVisible()] == [
        "add",
        "types",
        "standard",
        "new_sites",
    ]


def test_a_new_station_gets_candidates_and_is_named_by_its_streets(desk):
    desk.load(road_town(zones=12, sites=1))
    desk.agree(desk.ask("max-cover", "new-station"))
    tabs = desk.workspace.tabs

    assert len(desk.result.stations) == 2
    assert re.match(r"Open (Row|Lane) \d & (Row|Lane) \d\.", desk.summary)
    assert [own.text() for own in tabs.pictures.buttons.values()][:3] == [
        "Today",
        "Plan",
        "Difference",
    ]
    assert "New station" in legend(desk)
    tabs.turn_to("Runners-up")
    assert tabs.model.table.ids[0] == sites(desk.result)[1]


def test_a_question_that_lacks_its_data_says_so_on_its_card(desk):
    desk.load(the_line())
    desk.do("New question")
    cards = desk.workspace.question_page.cards

    assert "needs today's stations" in cards["max-cover", "close"].about.text()
    assert "needs" not in cards["fuzzy-cover", "fewest"].about.text()


def test_a_share_is_typed_as_90_and_a_time_as_a_clock_shows_it(desk):
    desk.load(the_line())
    desk.ask("fuzzy-cover", "fewest")
    desk.fill(share="75", standard="4:30")

    assert desk.workspace.scenario.parameters == {"standard": 4.5, "share": 0.75}
    assert desk.workspace.panel.form.inputs["share"].text() == "75%"


def test_today_the_plan_and_their_difference_keep_one_zoom(desk):
    desk.load(road_town().with_scenario(TWO))
    desk.solve()
    tabs = desk.workspace.tabs
    desk.bot.keyClick(tabs.canvas, "+")
    desk.wait()
    limits = tabs.canvas.figure.axes[0].get_xlim()

    for key in ("earlier-map", "gains-and-losses"):
        desk.click(tabs.pictures.buttons[key])
        desk.wait()
        assert tabs.canvas.figure.axes[0].get_xlim() == pytest.approx(limits)


def test_layers_are_switched_by_keyboard_and_drive_times_exported(desk, tmp_path):
    desk.load(road_town(zones=12, sites=14).with_scenario(TWO))
    desk.solve()
    canvas = desk.workspace.tabs.canvas
    (names,) = (own for own in canvas.figure.axes[0].artists if isinstance(own, StreetNames))
    assert any(name.startswith("Row") for name in names.named)
    assert "Candidate" not in legend(desk)

    desk.do("Layers")
    for layer in ("candidates", "areas"):
        desk.bot.keyClick(canvas.layer_list.ticks[layer], Qt.Key.Key_Space)
    canvas.layer_list.minutes.selectAll()
    desk.bot.keyClicks(canvas.layer_list.minutes, "1, 3\r")
    desk.wait()
    desk.do("Export drive times", tmp_path / "areas.geojson")

    assert "Candidate" in legend(desk)
    assert "Within 3 min" in legend(desk)
    assert not canvas.layer_list.ticks["zones"].isChecked()
    features = json.loads((tmp_path / "areas.geojson").read_text())["features"]
    assert [own["properties"]["minutes"] for own in features] == [1, 3]


def test_a_road_is_closed_by_a_click_and_the_losers_are_shown(desk, monkeypatch):
    search = building_sites.street_names
    threads = set()

    def watched(area, points):
        threads.add(threading.current_thread())
        return search(area, points)

    monkeypatch.setattr(building_sites, "street_names", watched)
    project = road_town(zones=25, sites=1)
    desk.load(project)
    canvas = desk.workspace.tabs.canvas
    streets = project.area.roads.streets
    at_station = (streets.nodes[streets.tail] == project.area.sites.xy[0]).all(axis=1)
    edge = np.flatnonzero(at_station)[0]
    middle = (streets.nodes[streets.tail[edge]] + streets.nodes[streets.head[edge]]) / 2
    flat = canvas.map_facts.projection.flatten(middle[None])[0]

    desk.click(desk.window.commands.map.close_road)
    desk.click(canvas, canvas.point_at(canvas.figure.axes[0].transData.transform(flat)).toPoint())
    menu = desk.window.commands.map.menu
    desk.click(menu, menu.actionGeometry(menu.actions()[0]).center())
    desk.wait()

    (label,) = desk.workspace.scenario.parameters["closed"]
    assert np.flatnonzero(project.area.roads.called(label)).tolist() == [edge]
    assert "(at one spot)" in desk.summary
    assert "change from open roads" in desk.figures
    assert "Later by over 3 min" in legend(desk)
    assert "The worst-hit place is near" in desk.summary
    # On a large network, naming that place would hold the window for a second.
    assert threads
    assert threading.main_thread() not in threads


def test_views_that_do_not_fit_go_into_a_menu(desk):
    desk.load(replace(the_line(existing=[1, 1, 0, 0]), scenarios=(TWO,)))
    desk.solve()
    chips = desk.workspace.tabs.tables
    chips.setFixedWidth(200)
    hidden = [key for key, own in chips.buttons.items() if own.isHidden()]
    assert len(chips.more.menu().actions()) == len(hidden) > 1

    chips.more.menu().actions()[-1].trigger()

    assert chips.buttons[hidden[-1]].isVisible()
    assert max(own.geometry().right() for own in (chips.more, chips.buttons[hidden[-1]])) <= 200


def test_enter_moves_down_a_table(desk):
    desk.load(the_line())
    desk.choose("grid", "zones")
    view = desk.workspace.grid_page.view
    desk.type_cell(0, 3, "7")
    assert view.currentIndex().row() == 1

    desk.bot.keyClick(view, Qt.Key.Key_Return)

    assert (view.currentIndex().row(), view.currentIndex().column()) == (2, 3)
    assert desk.project.area.demand().tolist() == [7, 1, 1, 1]
