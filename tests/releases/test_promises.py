"""Programs written against a release keep working, and its projects keep opening."""

import hashlib
import json
import shutil
import subprocess
import sys

import griffe
import pytest
import typer.main

import stationplan as sp
from desktop_app.cli.main import app
from desktop_app.engine.scoring import is_current, shown_plan
from desktop_app.publish.sheets import sheet_titled
from tests.helpers import RELEASE, ROOT

PROJECTS = ["city.json", "packed.json", "ring-roads.json", "fuzzy-cover.json", "batch-fleet.json"]
# Timings vary, and the wording of messages is no promise.
FREE_TO_CHANGE = {"seconds", "message", "travel"}

pytestmark = pytest.mark.usefixtures("outside_plugins")


def recorded(name):
    return json.loads((RELEASE / name).read_text("utf-8"))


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
        # The record holds no values of attributes.
        if found.kind is not griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE
    ]


def test_the_frozen_files_were_never_edited():
    lines = (RELEASE / "SHA256SUMS").read_text().splitlines()
    sums = {name: digest for digest, name in map(str.split, lines)}
    found = {name: hashlib.sha256((RELEASE / name).read_bytes()).hexdigest() for name in sums}
    assert len(sums) == 14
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


def test_the_script_runs(tmp_path):
    ended = subprocess.run(
        [sys.executable, "-B", RELEASE / "script.py"], cwd=tmp_path, capture_output=True, text=True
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
    assert json.loads((tmp_path / name).read_text("utf-8")) == recorded(name)


@pytest.mark.parametrize(
    "run", recorded("commands.json"), ids=lambda run: " ".join(run["arguments"])
)
def test_a_command_prints_what_it_did(command, tmp_path, run):
    shutil.copy(RELEASE / run["arguments"][1], tmp_path)
    status, out, _ = command(*run["arguments"])
    assert status == run["status"]
    assert list(differences(run["prints"], json.loads(out))) == []


def test_every_flag_keeps_its_default():
    flags = {
        name: {
            flag: None if option.required else option.default
            for option in command.params
            for flag in option.opts
        }
        for name, command in typer.main.get_command(app).commands.items()
    }
    assert list(differences(recorded("flags.json"), flags)) == []


@pytest.mark.parametrize("name", recorded("views.json"))
def test_every_view_is_found_by_its_title(name):
    project = sp.open_project(RELEASE / name)
    for scenario_name, titles in recorded("views.json")[name].items():
        scenario = project.scenario(scenario_name)
        shown = shown_plan(project.area, scenario)
        found = {sheet_titled(scenario, shown, title).title for title in titles}
        assert len(found) == len(titles)
