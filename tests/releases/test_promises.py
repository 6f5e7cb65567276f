"""Programs written against a release keep working, and its projects keep opening."""

import hashlib
import json
import re
import shutil
import subprocess
import sys

import griffe
import pytest
import typer.main

import stationplan as sp
from desktop_app.app.work import work_on
from desktop_app.cli.main import program
from desktop_app.engine.scoring import is_current, shown_plan
from desktop_app.publish.sheets import sheet_titled
from tests.helpers import RELEASE, ROOT, pdf_pages

PROJECTS = ["city.json", "packed.json", "ring-roads.json", "fuzzy-cover.json", "batch-fleet.json"]
LATER = RELEASE.with_name("1.1.0")
THIRD = RELEASE.with_name("1.2.0")
# The changelog gives the upgrade step.
REMOVED = {"Analysis", "Finding", "analyses", "formulate"}
# Timings vary, and the wording of messages is no promise.
FREE_TO_CHANGE = {"seconds", "message", "travel", "problem"}

pytestmark = pytest.mark.usefixtures("outside_plugins")


def recorded(name, release=RELEASE):
    return json.loads((release / name).read_text("utf-8"))


def differences(old, new, place=""):
    """Yield where `new` has lost or changed a part of `old`. It may have further keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{place}.{key} is gone"
            elif key not in FREE_TO_CHANGE:
                yield from differences(value, new[key], f"{place}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for at, (before, after) in enumerate(zip(old, new)):
            yield from differences(before, after, f"{place}[{at}]")
    elif new != (pytest.approx(old, rel=1e-9) if isinstance(old, float) else old):
        yield f"{place} was {old}, and is {new}"


def breaks_against_the_release(edit=lambda module: None):
    signatures = RELEASE / "signatures.txt"
    old = griffe.visit("stationplan", signatures, signatures.read_text("utf-8"))
    loader = griffe.GriffeLoader(search_paths=[ROOT], allow_inspection=False)
    for package in ("desktop_app", "plugins", "solvers"):
        loader.load(package)
    public = loader.load("stationplan")["_names"]
    # Griffe does not look behind a name that has become an alias, so give it the definitions.
    new = griffe.Module("stationplan")
    for name in sp.__all__:
        new.members[name] = public[name].final_target if public[name].is_alias else public[name]
    edit(new)
    return [
        f"{found.obj.name}: {found.kind.value}"
        for found in griffe.find_breaking_changes(old, new)
        if found.obj.name not in REMOVED and getattr(found.old_value, "name", "") not in REMOVED
        # The record holds no values of attributes.
        if found.kind is not griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE
    ]


@pytest.mark.parametrize(
    ("release", "files"), [(RELEASE, 14), (LATER, 6), (THIRD, 4)], ids=["1.0", "1.1", "1.2"]
)
def test_the_frozen_files_were_never_edited(release, files):
    lines = (release / "SHA256SUMS").read_text().splitlines()
    sums = {name: digest for digest, name in map(str.split, lines)}
    found = {name: hashlib.sha256((release / name).read_bytes()).hexdigest() for name in sums}
    assert len(sums) == files
    assert found == sums


def test_griffe_finds_no_break_in_the_python_interface():
    assert breaks_against_the_release() == []


def test_griffe_would_notice_a_lost_member_and_a_changed_default():
    def damage(module):
        module["Project"].del_member("with_scenario")
        module["save_report"].parameters["paper"].default = "'Letter'"

    assert sorted(breaks_against_the_release(damage)) == [
        "save_report: Parameter default was changed",
        "with_scenario: Public object was removed",
    ]


def test_the_script_runs(first_release, tmp_path):
    ended = subprocess.run(
        [sys.executable, "-B", first_release / "script.py"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert ended.stderr == ""
    assert ended.stdout == "The script ran to its end.\n"


@pytest.mark.parametrize("name", PROJECTS)
def test_a_project_opens_with_its_results_current(name):
    project = sp.open_project(RELEASE / name)
    assert project.scenarios
    assert [s.name for s in project.scenarios if not is_current(project.area, s)] == []


@pytest.mark.parametrize("name", PROJECTS)
def test_a_project_is_saved_again_unchanged(name, tmp_path):
    sp.save_project(sp.open_project(RELEASE / name), tmp_path / name)
    expected = recorded(name)
    if name == "city.json":
        expected["other studies"] = expected.pop("studies")
    assert json.loads((tmp_path / name).read_text("utf-8")) == expected


@pytest.mark.parametrize(
    "run",
    [run for run in recorded("commands.json") if "rise=0.5" not in run["arguments"]],
    ids=lambda run: " ".join(run["arguments"]),
)
def test_a_command_prints_what_it_did(command, tmp_path, run):
    shutil.copy(RELEASE / run["arguments"][1], tmp_path)
    status, out, _ = command(*run["arguments"])
    assert status == run["status"]
    # The simulator draws other calls than it did, so only the keys are promised.
    same = lost_keys if run["arguments"][0] == "simulate" else differences
    assert list(same(run["prints"], json.loads(out))) == []


def lost_keys(old, new):
    return [line for line in differences(old, new) if line.endswith("is gone")]


@pytest.mark.parametrize("name", ["city.json", "without-calls.json"])
def test_a_later_project_is_saved_again_unchanged(name, tmp_path):
    sp.save_project(sp.open_project(LATER / name), tmp_path / name)
    assert json.loads((tmp_path / name).read_text("utf-8")) == recorded(name, LATER)


def test_a_later_project_keeps_every_plan_and_its_fit_record_and_report(tmp_path):
    project = sp.open_project(LATER / "city.json")
    saved = {scenario.name: scenario.result.stations for scenario in project.scenarios}
    work = work_on(project)

    assert [name for name in saved if not sp.is_current(project, name)] == []
    assert {name: work.solved(name).result.stations for name in saved} == saved
    # The others hold figures that are now truer, so they are run again when asked for.
    current = [name for name in project.study_names if sp.is_current(project, name)]
    assert current == ["Fit the model", "Test the model", "Nights"]
    work.run("Predict")
    work.run("Compare")
    assert work.project.area.calibrations == project.area.calibrations

    sp.save_report(work.project, tmp_path / "r.pdf", ["More vehicles"], studies=[])
    cover, *pages = pdf_pages(tmp_path / "r.pdf")
    assert "A review of cover" in cover
    assert "The council asked for this review." in " ".join(pages)


def test_a_plan_that_was_simulated_gets_todays_figures_in_place_of_its_saved_ones():
    project = sp.open_project(LATER / "city.json")

    result = work_on(project).solved("More vehicles").result
    again = sp.evaluate(project, "More vehicles", result.stations).result

    assert result.status == "feasible"
    assert result.objective == again.objective != project.scenario("More vehicles").result.objective


@pytest.mark.parametrize(
    "run", recorded("commands.json", LATER), ids=lambda run: " ".join(run["arguments"])
)
def test_a_later_command_prints_what_its_manual_promised(command, tmp_path, run):
    shutil.copy(LATER / run["arguments"][1], tmp_path)
    status, out, _ = command(*run["arguments"])
    old = run["prints"]
    new = json.loads(out)
    assert status == run["status"]
    if run["arguments"][0] == "performance":
        # The changelog has these: wider intervals, handling to the first dispatch, and the blanks
        # for a small group, a preset's verdict and the longest response that counts. A force
        # that never came is late, where its call was left out.
        truer = re.compile(
            r"(\.low|\.high|_interval\[\d\]|handling\S*) was "
            r"|(others_open\S*|\.met|up_to) was .* None$"
            r"|standards\[3\]\.calls was 0"
        )
        assert [line for line in differences(old, new) if not truer.search(line)] == []
    elif run["arguments"][0] == "solve":
        ((old,), (new,)) = old["scenarios"], new["scenarios"]
        assert old.keys() <= new.keys()
        assert {"figures", "travel", "calibration"} <= new["details"].keys()
        exact = ("status", "objective", "bound", "stations") if old["bound"] else ("status",)
        assert list(differences({key: old[key] for key in exact}, new)) == []
    else:
        assert [line for line in lost_keys(old, new) if ".figures." not in line] == []


@pytest.mark.parametrize("release", [RELEASE, LATER, THIRD], ids=["1.0", "1.1", "1.2"])
def test_every_flag_keeps_its_default(release):
    flags = {
        name: {
            flag: None if option.required else option.default
            for option in command.params
            for flag in option.opts
        }
        for name, command in typer.main.get_command(program()).commands.items()
    }
    assert list(differences(recorded("flags.json", release), flags)) == []


@pytest.mark.parametrize(
    ("release", "name"),
    [(own, name) for own in (RELEASE, LATER, THIRD) for name in recorded("views.json", own)],
)
def test_every_view_is_found_by_its_title(release, name):
    project = sp.open_project(release / name)
    for scenario_name, titles in recorded("views.json", release)[name].items():
        scenario = project.scenario(scenario_name)
        shown = shown_plan(project.area, scenario)
        found = {sheet_titled(scenario, shown, title).title for title in titles}
        assert len(found) == len(titles)


def test_a_master_plan_keeps_its_prices_prospects_and_answers(tmp_path):
    project = sp.open_project(THIRD / "city.json")
    sp.save_project(project, tmp_path / "city.json")

    assert json.loads((tmp_path / "city.json").read_text("utf-8")) == recorded("city.json", THIRD)
    assert project.area.prices.station == 3e6
    assert [suburb.name for suburb in project.area.prospects.suburbs] == ["Edge"]
    names = [*project.scenario_names, "Calls to come"]
    assert [name for name in names if not sp.is_current(project, name)] == []
