import csv
import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import highspy
import pyogrio
import pypdfium2
import pytest
from python_calamine import CalamineWorkbook

import stationplan as sp
from desktop_app.store.examples import example_path
from tests.helpers import RAW, SMALL_CITY, on_earth, pdf_pages, the_line

COVER = example_path("fuzzy-cover")
CITY = SMALL_CITY
AWKWARD = ["=SUM(A1)", "$5 & $6", "<b>S$_$1", "ایستگاه"]


def in_a_new_process(code, **environment):
    kept = {
        key: value
        for key, value in os.environ.items()
        if key not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    }
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=kept | environment
    )


def saved(*scenarios, project=None):
    sp.save_project(replace(project or the_line(), scenarios=scenarios), "line.json")
    return "line.json"


def test_solve_prints_the_agreed_json(command):
    status, out, _ = command("solve", COVER, "--json")
    (result,) = json.loads(out)["scenarios"]
    assert list(result) == [
        "name",
        "plugin",
        "status",
        "objective",
        "bound",
        "seconds",
        "stations",
        "message",
        "details",
        "performance",
    ]
    assert (status, result["status"], result["objective"], result["bound"]) == (0, "optimal", 2, 2)
    assert result["message"] == "Two stations reach all six zones within 5 min."


def test_no_plan_is_status_1_with_every_key(command):
    status, out, _ = command("solve", COVER, "--json", "--set", "standard=2")
    (result,) = json.loads(out)["scenarios"]
    assert (status, result["status"], result["objective"], result["stations"]) == (
        1,
        "infeasible",
        None,
        [],
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "nowhere.json"], "no such file"),
        (["solve", COVER, "--scenario", "Fife minutes"], 'Did you mean "Five minutes"'),
        (["solve", COVER, "--set", "standard=soon"], '"soon" is not a number'),
        (["solve", COVER, "--set", "standard=nan"], "not a number"),
        (["solve", COVER, "--set", "must_open=S1,S9"], 'no site "S9"'),
        (["solve", COVER, "--plugin", "p-median"], "Give a value for Stations"),
        (["solve", COVER, "--plugin", "ring-center"], "no rings"),
        (["solve", COVER, "--today"], "Nothing is marked as existing"),
        (["report", COVER, "-o", "plan.doc"], ".pdf"),
        (["report", COVER, "-o", "missing/plan.pdf"], "could not be written"),
        (["simulate", COVER, "--dispatch", "random"], "Dispatch"),
        (["simulate", CITY], "Choose a scenario"),
        (["sweep", COVER, "--parameter", "rule", "--values", "1,2"], "not a number"),
        (["import", "-o", "p.json"], "at least one file"),
        (["slove"], "No such command"),
    ],
)
def test_bad_input_is_status_2_with_a_message(command, arguments, words):
    status, out, errors = command(*arguments)
    assert (status, out) == (2, "")
    assert words in errors
    assert "Traceback" not in errors


def test_the_file_changes_only_with_save_even_under_an_awkward_path(command, tmp_path, monkeypatch):
    (folder := tmp_path / "my café").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    path = shutil.copy(COVER, folder / "plan é.json")
    new = [
        "solve",
        path,
        "--plugin",
        "p-median",
        "--set",
        "stations=2",
        "--set",
        "must_open=S3,S4",
        "--time-limit",
        30,
    ]
    command(*new)
    command("report", path, "-o", folder / "é.pdf")
    assert path.read_bytes() == COVER.read_bytes()
    assert command(*new, "--save")[0] == 0
    assert sp.open_project(path).scenario("p-median").result.stations == [
        {"site": "S3"},
        {"site": "S4"},
    ]


def test_a_missing_plugin_is_reported_and_the_rest_are_solved(command):
    status, out, errors = command(
        "solve",
        saved(sp.Scenario("Odd", "elsewhere"), sp.Scenario("Mean", "p-median", {"stations": 2})),
    )
    assert status == 2
    assert '"elsewhere" is not installed' in errors
    assert "Plan: B, D" in out


def test_solving_loads_no_qt():
    code = (
        "import sys, stationplan\nfrom desktop_app.cli.main import main\ntry: main(['solve', "
        f"{str(COVER)!r}])\nfinally: print('PySide6' in sys.modules)"
    )
    assert in_a_new_process(code).stdout.endswith("False\n")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_the_window_without_a_display_or_a_library_says_what_to_do():
    start = "from desktop_app.cli.main import main; main([])"
    ended = in_a_new_process(start)
    assert ended.returncode == 2
    assert "no display" in ended.stderr
    lacking = (
        "from desktop_app.ui.shell.launch import LIBRARIES; LIBRARIES['libnone.so'] = 'libnone1'; "
    )
    ended = in_a_new_process(lacking + start, QT_QPA_PLATFORM="offscreen")
    assert ended.returncode == 2
    assert "apt-get install" in ended.stderr
    assert "libnone1" in ended.stderr


def test_an_unsettled_import_names_the_flag_that_settles_it(command, tmp_path):
    (tmp_path / "z.csv").write_text("code;people\nA;1,500\n")
    base = ["import", "-o", "p.json", "--zones", "z.csv", "--demand-column", "people"]
    status, _, errors = command(*base)
    assert status == 2
    assert "--decimal zones=comma" in errors
    assert not (tmp_path / "p.json").exists()
    status, out, _ = command(*base, "--decimal", "zones=comma")
    assert status == 0
    assert 'id from "code", demand from "people"' in out
    assert sp.open_project("p.json").area.demand() == [1.5]


def test_a_report_is_vector_text_with_the_finding_today_and_repeated_headers(command):
    flags = "--scenario", "Move two stations", "--paper", "Letter", "--appendix"
    assert command("report", CITY, "-o", "r.pdf", *flags)[0] == 0
    pages = pdf_pages("r.pdf")
    document = pypdfium2.PdfDocument("r.pdf")
    for words in ("(simulated)", "proven optimal on a simpler model", "Move Harbour to Brook"):
        assert words in pages[1]
    for words in (
        "Proven optimal for that objective alone",
        "districts gain",
        "in time if it is reached within 10 min",
        "Synthetic data",
    ):
        assert words in " ".join(pages)
    assert sum("Zone District Station" in page for page in pages) >= 2
    assert document[0].get_size() == (612, 792)
    assert not any(list(page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])) for page in document)


def test_an_old_plan_leaves_the_print_and_the_export(command):
    solved = sp.solve(the_line(), sp.Scenario("Line", "fuzzy-cover", {"standard": 5}))
    path = saved(solved.with_parameters({"must_close": ["D"]}))
    assert command("report", path, "-o", "r.pdf")[0] == 1
    assert "No plan reaches zone D" in (text := " ".join(pdf_pages("r.pdf")))
    assert "Two stations" not in text
    assert command("export", path, "-o", "plan.csv")[0] == 1
    assert not Path("plan.csv").exists()


@pytest.mark.parametrize(
    ("suffix", "head"), [("pdf", b"%PDF"), ("svg", b"<?xml"), ("png", b"\x89PNG")]
)
def test_any_view_prints_alone(command, tmp_path, suffix, head):
    for view in ("coverage", "Who covers whom"):
        assert command("report", COVER, "--view", view, "-o", f"v.{suffix}")[0] == 0
        assert (tmp_path / f"v.{suffix}").read_bytes().startswith(head)


def test_users_text_stays_text_everywhere(command, tmp_path):
    path = saved(
        sp.Scenario("$x$", "p-median", {"stations": 4}), project=on_earth(the_line(name=AWKWARD))
    )
    for name in ("p.csv", "p.xlsx", "p.geojson", "p.gpkg"):
        assert command("export", path, "-o", name)[0] == 0
    assert [
        row["Name"] for row in csv.DictReader((tmp_path / "p.csv").open(encoding="utf-8-sig"))
    ] == ["'=SUM(A1)", *AWKWARD[1:]]
    assert [
        row[1]
        for row in CalamineWorkbook.from_path("p.xlsx")
        .get_sheet_by_name("Stations", load_merged_cells=False)
        .to_python()[1:]
    ] == AWKWARD
    features = json.loads((tmp_path / "p.geojson").read_text("utf-8"))["features"]
    assert [feature["properties"]["Name"] for feature in features[:4]] == AWKWARD
    assert features[7]["geometry"]["coordinates"] == [20, 0]
    assert [name for name, _ in pyogrio.list_layers("p.gpkg")] == [
        "stations",
        "assignments",
        "figures",
    ]
    command("report", path, "-o", "r.pdf")
    assert all(name in pdf_pages("r.pdf")[0] for name in ("$x$", *AWKWARD[:3]))


@pytest.mark.parametrize("name", ["m.lp", "m.mps"])
def test_another_solver_can_read_an_exported_model(command, name):
    command(
        "export",
        saved(sp.Scenario("Most", "max-cover", {"stations": 1, "standard": 4})),
        "-o",
        name,
    )
    highs = highspy.Highs()
    highs.readModel(name)
    highs.run()
    assert highs.getInfo().objective_function_value == 3


def test_sweep_gives_csv_and_json(command, tmp_path):
    path = saved(sp.Scenario("Mean", "p-median", {"stations": 1}))
    status, out, _ = command(
        "sweep", path, "--parameter", "stations", "--values", "1:4", "-o", "s.json"
    )
    assert status == 0
    assert [row[2] for row in csv.reader(out.splitlines())][1:] == [
        "24",
        "8",
        "4",
        "0",
    ]
    assert [
        point["objective"] for point in json.loads((tmp_path / "s.json").read_text())["points"]
    ] == [24, 8, 4, 0]


def test_the_price_of_certainty_never_falls(command):
    points = json.loads(command("sweep", COVER, "--json", "-o", "s.pdf")[1])["points"]
    costs = [point["objective"] or 99 for point in points]
    assert costs == sorted(costs)
    assert costs[0] < costs[-1]
    assert "The price of certainty" in pdf_pages("s.pdf")[0]


def test_simulate_agrees_with_the_model_and_repeats_with_its_seed(command):
    arguments = [
        "simulate",
        example_path("batch-fleet"),
        "--scenario",
        "Eight ambulances",
        "--calls",
        100_000,
        "--json",
    ]
    first, again, helped = (
        json.loads(command(*arguments, *more)[1])
        for more in (["--dispatch", "own-station"], ["--dispatch", "own-station"], [])
    )
    assert first == again
    assert first["answered_at_once"]["mean"] == pytest.approx(7.369660 / 9, abs=0.006)
    assert helped["waited"]["high"] < first["waited"]["low"]


def test_todays_simulation_stands_beside_the_call_log(command):
    options = [f"--set={option}" for option in ("by_hour=yes", "draw_travel=yes", "variation=0.5")]
    status, out, _ = command(
        "simulate",
        CITY,
        "--scenario",
        "Shortest mean",
        "--today",
        "--calls",
        5000,
        "-o",
        "s.pdf",
        *options,
    )
    assert status == 0
    assert "Call log" in out
    assert "Observed in the call log" in pdf_pages("s.pdf")[0]


def test_compare_sets_plans_of_any_model_against_today(command):
    scenarios = (
        sp.Scenario("Mean", "p-median", {"stations": 2}),
        sp.Scenario("Far", "p-center", {"stations": 1}),
    )
    status, out, _ = command(
        "compare",
        saved(*scenarios, project=the_line(existing=[1, 0, 0, 0])),
        "--today",
        "-o",
        "c.pdf",
    )
    assert status == 0
    assert "Mean: Against today, two stations open and one station closes" in out
    assert "8:00 2:00 6:00" in " ".join(out.split())


def test_plans_with_different_standards_each_keep_their_own(command):
    scenarios = (
        sp.Scenario(f"In {s}", "max-cover", {"stations": 1, "standard": s}) for s in (4, 12)
    )
    out = command("compare", saved(*scenarios))[1]
    assert "The plans differ in standard, and each keeps its own." in out
    assert "Demand covered: from 3 to 4." in out
    assert "75% 100%" in " ".join(out.split())


def test_piped_output_is_utf_8_whatever_the_system_prefers(tmp_path):
    scenario = sp.Scenario("Łódź", "p-median", {"stations": 1})
    sp.save_project(the_line().with_scenario(scenario), tmp_path / "p.json")
    done = subprocess.run(
        [sys.executable, "-m", "stationplan", "solve", tmp_path / "p.json"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    assert "Łódź" in done.stdout.decode("utf-8")


def test_roads_are_read_from_a_folder_with_an_accent(tmp_path):
    (tmp_path / "città").mkdir()
    copy = shutil.copy(RAW / "roads.osm", tmp_path / "città")
    roads = [sp.import_files(roads=own, say=len).area.roads for own in (copy, RAW / "roads.osm")]
    assert roads[0].digest == roads[1].digest


def test_a_plane_is_not_exported_as_geojson_which_readers_take_for_degrees(command, tmp_path):
    path = saved(sp.Scenario("Plan", "p-median", {"stations": 2}), project=the_line())
    status, _, errors = command("export", path, "-o", "p.geojson")
    assert (status, "GeoPackage" in errors, (tmp_path / "p.geojson").exists()) == (2, True, False)


def test_stations_with_ids_like_those_of_made_sites_are_still_todays(command, tmp_path):
    (tmp_path / "stations.csv").write_text("id,lon,lat\nG21,-30.01,45\nG22,-29.99,45.01\n")
    command(
        "import",
        "-o",
        "p.json",
        "--calls",
        RAW / "calls.csv",
        "--sites",
        "stations.csv",
        "--keep-calls",
    )
    command(
        "solve",
        "p.json",
        "--question",
        "close",
        "--set",
        "close=1",
        "--set",
        "standard=9",
        "--save",
    )
    sites = sp.open_project("p.json").area.sites
    assert [name for name, is_open in zip(sites.ids, sites.existing) if is_open] == ["G21", "G22"]
