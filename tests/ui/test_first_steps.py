"""What the path from a log to a plan does when the data is not as tidy as the example's."""

import csv
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QApplication

import stationplan as sp
from desktop_app.model.changes import with_sites
from desktop_app.routing.building_sites import sites_at_one_spot
from desktop_app.routing.candidates import with_candidates
from tests.helpers import RAW, solve, the_line
from tests.towns import road_town


def imported(calls=RAW / "calls.csv", **options):
    files = {"sites": RAW / "stations.csv", "calls": calls}
    project = sp.import_files(**files, keep_calls=True, say=len, **options)
    rows = [row | {"vehicles": None} for row in project.area.sites.rows]
    return replace(project, area=with_sites(project.area, rows))


def rewritten_log(path, change):
    rows = list(csv.DictReader((RAW / "calls.csv").read_text("utf-8").splitlines()[1:]))
    rows = [change(row) for row in rows]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


def fit_and_test(desk, vehicles=""):
    desk.do("Set the standard")
    dialog = QApplication.activeModalWidget()
    if vehicles:
        box = dialog.boxes["unit_type"]
        box.setCurrentIndex(box.findData(f"unit_type={vehicles}"))
    desk.agree(dialog)
    desk.workspace.command_wanted.emit("fit-model")
    desk.wait()


def test_vehicles_with_no_station_are_fitted_without_a_fleet_of_others(desk, tmp_path):
    def with_roaming_medics(row):
        if int(row["incident"]) % 3:
            return row | {"unit type": "ENGINE"}
        return row | {"unit type": "MEDIC", "unit": "M", "station": ""}

    desk.load(imported(rewritten_log(tmp_path / "calls.csv", with_roaming_medics)))
    fit_and_test(desk, "MEDIC")

    area = desk.workspace.session.area
    assert area.calibration.where == ("unit_type=MEDIC",)
    assert area.fleet == ()


def test_the_first_question_after_a_fit_offers_finer_zones_once(desk):
    desk.load(imported(hexagons=5))
    fit_and_test(desk)

    dialog = desk.ask("max-cover", "move")
    assert list(dialog.ticks) == ["zones"]
    dialog.ticks["zones"].setChecked(False)
    desk.agree(dialog)
    assert desk.ask("max-cover", "new-station") is None


def test_a_question_with_no_plan_does_not_wait_to_be_solved(desk):
    desk.load(replace(the_line(), scenarios=(sp.Scenario("It", "fuzzy-cover", {"standard": 1}),)))
    desk.fill(must_close="A")
    desk.solve()
    assert desk.result.status == "infeasible"
    assert desk.workspace.steps.buttons["plan"].accessibleDescription() == "1 question with no plan"


@pytest.mark.parametrize("model", ["max-cover", "p-median", "p-center"])
def test_a_move_with_no_candidate_says_that_there_is_nowhere_to_go(model):
    move = {"standard": 4, "close": 1, "add": 1}
    stuck = solve(the_line(existing=[True] * 4), model, **move)
    assert stuck.lacks_sites
    assert "nowhere to move to" in stuck.message
    assert not solve(the_line(existing=[True, True, True, False]), model, **move).lacks_sites


def test_no_candidate_is_laid_on_a_station():
    area, _ = with_candidates(road_town(zones=25, sites=1).area, "grid", 0.3)
    assert len(area.sites) > 10
    assert not any(0 in group for group in sites_at_one_spot(area))


def test_a_mistyped_month_makes_no_job_of_no_length(tmp_path):
    def with_a_slip(row):
        if int(row["incident"]) % 2:
            return row
        return row | {
            own: row[own].replace("2026-03", "2026-05") for own in ("dispatched", "clear")
        }

    log = imported(rewritten_log(tmp_path / "calls.csv", with_a_slip)).area.call_log
    vehicles = log.tables.vehicles
    assert (vehicles["clear"] - vehicles["dispatch"]).min() > 0
