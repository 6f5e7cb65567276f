"""The window asks once, fits unasked, and shows one figure wherever the plan is shown."""

import re
from dataclasses import replace

from PySide6.QtWidgets import QApplication

from desktop_app.model.standards import Standard
from stationplan.words import percent
from tests.helpers import example, fitted_city, pdf_pages, with_area

FIRST = Standard(name="First", minutes=10)


def test_a_closed_stations_vehicles_are_asked_about_once_and_every_screen_agrees(desk, tmp_path):
    desk.load(replace(with_area(fitted_city(), standards=(FIRST,)), scenarios=(), studies=()))

    dialog = desk.ask("max-cover", "close")
    dialog.closed_vehicles.setCurrentIndex(dialog.closed_vehicles.findData("moved"))
    desk.agree(dialog)

    scenario = desk.workspace.scenario
    performance = desk.result.performance
    share = percent(performance["plan"]["within_standard"])
    rule = "of the closed station move to where they help most."
    assert (scenario.plugin, performance["vehicles"]) == ("stations", 12)
    assert rule in desk.summary
    assert desk.figures.startswith(share)
    assert re.findall("Predict|Simulate", desk.summary.replace("Simulated", "")) == ["Predict"]

    desk.follow(desk.workspace.panel.summary, "Predict")
    assert desk.workspace.study_panel.figures.text().startswith(share)
    desk.choose("scenario", scenario.name)
    desk.do("Compare")
    figures, _, planned, _ = (column.values for column in desk.workspace.tabs.model.table.columns)
    assert planned[figures.index("Calls in time")] == share
    desk.do("Save the whole report", tmp_path / "report.pdf")
    summary = pdf_pages(tmp_path / "report.pdf")[1]
    assert share in summary
    assert rule in summary

    desk.start("New question")
    desk.click(desk.workspace.question_page.cards["max-cover", "close"])
    assert QApplication.activeModalWidget() is None
    desk.bot.waitUntil(lambda: len(desk.project.scenarios) == 2)
    desk.wait()
    assert desk.workspace.scenario.parameters["closed_vehicles"] == "moved"


def test_a_standard_on_the_travel_clock_is_planned_to_as_travel(desk):
    desk.load(with_area(fitted_city(), standards=()))
    dialog = desk.do("Set the standard")
    dialog.minutes.setText("4")
    dialog.clock.setCurrentIndex(dialog.clock.findData("travel"))
    desk.agree(dialog)

    desk.add_scenario("stations", effort=0.1, calls=20_000)
    desk.solve()

    assert desk.result.performance["clock"] == "travel"
    assert "within\u00a04:00 of travel" in desk.figures


def test_stop_ends_a_fit_that_was_not_asked_for_and_no_answer_comes(desk):
    desk.load(replace(with_area(example("small-city"), standards=(FIRST,)), scenarios=()))
    dialog = desk.ask("max-cover", "new-station")

    desk.click(dialog.go_button)
    desk.bot.waitUntil(lambda: desk.window.jobs.busy)
    desk.start("Stop")
    desk.wait()

    assert desk.project.area.calibration is None
    assert desk.project.scenarios == ()
