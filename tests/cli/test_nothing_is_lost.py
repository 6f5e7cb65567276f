"""The commands never overwrite another writer's work, nor leave half of their own."""

import os
import sys
import time
from pathlib import Path

import pytest

import stationplan as sp
from desktop_app.app.work import Work
from desktop_app.base import atomic
from tests.helpers import the_line

TWO = sp.Scenario("Two", "p-median", {"stations": 2})
STATIONS = "station,x,y,capacity\nA,1,2,3\nB,5,5,2\n"
ZONES = "id,x,y\nY,1,1\nZ,4,6\n"


@pytest.fixture
def project(command):
    sp.save_project(the_line().with_scenario(TWO), "p.json")
    return "p.json"


def test_solve_refuses_to_save_over_a_change_made_while_it_ran(command, project, monkeypatch):
    solve = Work.solve

    def solve_while_another_saves(work, name):
        sp.save_project(the_line().with_scenario(sp.Scenario("Theirs", "p-center")), project)
        return solve(work, name)

    monkeypatch.setattr(Work, "solve", solve_while_another_saves)
    status, printed, errors = command("solve", project, "--save")
    assert status == 2
    assert "Two stations give" in printed
    assert "changed by another program" in errors
    assert sp.open_project(project).scenario_names == ["Theirs"]


def test_no_import_replaces_an_earlier_backup(command, project):
    for zones in ("id,x,y\nZ,1,1\n", "id,x,y\nY,2,2\n"):
        Path("zones.csv").write_text(zones)
        assert command("import", "-o", project, "--zones", "zones.csv")[0] == 0
    assert sp.open_project("p.json.bak").scenario_names == ["Two"]
    assert sp.open_project("p.json.2.bak").area.zones.ids == ["Z"]


def test_a_csv_export_replaces_its_siblings_and_lists_them(command, project):
    Path("plan-figures.csv").write_text("old")
    status, printed, _ = command("export", project, "-o", "plan.csv")
    assert status == 0
    assert "plan-figures.csv" in printed
    assert "old" not in Path("plan-figures.csv").read_text("utf-8")


def test_a_csv_export_with_one_file_locked_changes_none(command, project, monkeypatch):
    for name in ("plan.csv", "plan-figures.csv"):
        Path(name).write_text("old")
    swap = atomic._swap

    def locked(draft, target):
        if target.name == "plan-figures.csv":
            raise PermissionError(13, "It is open in another program")
        swap(draft, target)

    monkeypatch.setattr(atomic, "_swap", locked)
    status, _, errors = command("export", project, "-o", "plan.csv")
    assert status == 2
    assert "plan-figures.csv could not be written" in errors
    assert {path.name: path.read_text() for path in Path().glob("*.csv")} == {
        "plan.csv": "old",
        "plan-figures.csv": "old",
    }


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows locks a file that is open")
@pytest.mark.parametrize("held", ["plan.csv", "plan-assignments.csv", "plan-figures.csv"])
def test_an_export_changes_nothing_while_windows_holds_one_file_open(command, project, held):
    Path("plan.csv").write_text("old")
    Path(held).write_text("old")
    before = {path.name: path.read_bytes() for path in Path().iterdir()}
    with Path(held).open("r+"):
        status, _, errors = command("export", project, "-o", "plan.csv")
    assert status == 2
    assert f"{held} could not be written" in errors
    assert "open in Excel" in errors
    assert {path.name: path.read_bytes() for path in Path().iterdir()} == before


def test_drafts_left_by_a_crash_are_cleared_and_fresh_ones_are_not(project):
    old, fresh = Path(".draft-0123456789ab.json"), Path(".draft-ba9876543210.json")
    for draft in (old, fresh):
        draft.write_text("{")
    os.utime(old, (time.time() - 7200,) * 2)
    sp.save_project(the_line(), project)
    assert (old.exists(), fresh.exists()) == (False, True)


def test_more_stations_than_sites_is_not_called_proven(command):
    sp.save_project(the_line(existing=[1, 1, 1, 1]), "p.json")
    status, printed, _ = command("solve", "p.json", "--plugin", "p-median", "--set", "stations=6")
    assert status == 0
    assert "no candidates beyond today's stations" in printed
    assert "Proven optimal" not in printed


def test_a_stations_capacity_is_imported_with_a_warning_whose_flags_work(command):
    Path("stations.csv").write_text(STATIONS)
    Path("zones.csv").write_text(ZONES)
    importing = ["import", "-o", "p.json", "--zones", "zones.csv", "--sites", "stations.csv"]
    printed = command(*importing)[1]
    assert "today's fleet five vehicles" in printed
    assert "--column sites.cap=capacity --existing (room for vehicles)" in printed
    assert sp.open_project("p.json").area.sites.numbers("vehicles").tolist() == [3, 2]
    assert "Warning" not in command(*importing, "--column", "sites.cap=capacity", "--existing")[1]
    assert sp.open_project("p.json").area.sites.rows[0] == {
        "id": "A",
        "x": 1,
        "y": 2,
        "cap": 3,
        "existing": True,
    }


def test_a_script_imports_with_the_commands_options(tmp_path):
    (tmp_path / "stations.csv").write_text(STATIONS)
    (tmp_path / "zones.csv").write_text(ZONES)
    said = []
    project = sp.import_files(zones=tmp_path / "zones.csv", name="Town", say=said.append)
    project = sp.import_files(project, sites=tmp_path / "stations.csv", say=said.append)
    assert (project.name, project.area.sites.ids) == ("Town", ["A", "B"])
    assert "column='sites.cap=capacity'" in " ".join(said)


def test_too_many_pairs_are_refused_at_the_import(command):
    Path("z.csv").write_text("x,y\n" + "".join(f"{at % 100},{at // 100}\n" for at in range(11_000)))
    status, _, errors = command("import", "-o", "p.json", "--zones", "z.csv", "--sites", "z.csv")
    assert status == 2
    assert "11,000 zones and 11,000 sites" in errors
