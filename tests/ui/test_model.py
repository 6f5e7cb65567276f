"""From kept calls to a tested model and a prediction, in the window."""

from desktop_app.model.deployment import UnitGroup
from stationplan.words import percent
from tests.helpers import example


def test_one_click_fits_and_tests_and_new_scenarios_use_the_fit(desk):
    desk.load(example("small-city"))

    desk.agree(desk.do("Fit the model"))

    calibration = desk.project.area.calibration
    assert (calibration.last_day, calibration.tested.first_day) == ("2026-03-11", "2026-03-12")
    assert "which the fit never saw" in desk.finding
    for sheet in desk.workspace.tabs.sheets:
        desk.workspace.tabs.turn_to(sheet.title)
        desk.wait()
    desk.add_scenario("p-median")
    desk.solve()
    assert desk.workspace.panel.form.inputs["travel"].currentText() == "fitted, where they can be"
    assert "its error was" in desk.summary
    tested = calibration.tested
    assert f"{percent(tested.observed.within_standard)} observed" in desk.summary


def test_a_change_of_vehicles_is_predicted_and_undo_takes_the_fit_back(desk):
    desk.load(example("small-city"))
    desk.choose("area")
    desk.agree(desk.do("Fit the model"))
    desk.do("Undo")
    assert desk.project.area.calibration is None
    desk.do("Redo")

    desk.do("Predict")
    panel = desk.workspace.study_panel
    assert panel.scenario.currentText() == "Today's fleet"
    desk.fill(panel.form, plan="Marsh=+2")
    desk.click(panel.run_button)
    desk.wait()

    assert "14 vehicles at six stations" in desk.finding
    data = desk.workspace.study.result.data
    shares = [percent(data[side]["within_standard"]) for side in ("today", "predicted")]
    assert "rise from {} to {}".format(*shares) in desk.finding
    assert shares[1] in desk.workspace.study_panel.figures.text()
    for sheet in desk.workspace.tabs.sheets:
        desk.workspace.tabs.turn_to(sheet.title)
        desk.wait()


def test_the_fleet_is_proposed_typed_and_follows_a_renamed_site(desk):
    desk.load(example("small-city"))
    page = desk.workspace.grid_page
    desk.choose("grid", "fleet")

    desk.click(page.offer_button)
    desk.wait()
    assert "Check the numbers" in page.problem.text()
    desk.type_cell(0, 3, "by day")
    assert "Fleet, row 1, Hours" in page.problem.text()
    desk.type_cell(0, 3, "8-20")
    desk.choose("grid", "sites")
    desk.type_cell(0, 0, "Port")

    assert desk.project.area.fleet[0] == UnitGroup(site="Port", vehicles=3, hours="8-20")
