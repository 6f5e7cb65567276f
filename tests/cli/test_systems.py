"""What differs between Windows, macOS and Linux, and between large and small machines."""

import importlib
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

import stationplan as sp
from desktop_app.base.log import for_user, log_path, start_log
from desktop_app.cli import flags
from desktop_app.cli.main import window_main
from desktop_app.engine.pool import room_for_workers
from desktop_app.ui.shell import launch
from solvers import compiled, compiled_cache
from tests.helpers import RAW


@pytest.mark.parametrize(
    ("system", "value", "typed"),
    [
        ("win32", "sites.id=Code", "--column sites.id=Code"),
        ("win32", "sites.id=Station no", '--column "sites.id=Station no"'),
        ("win32", "zones.id=R&D", '--column "zones.id=R&D"'),
        ("win32", "zones.id=a,b", '--column "zones.id=a,b"'),
        ("win32", "zones.id=Bob's", '--column "zones.id=Bob\'s"'),
        ("linux", "sites.id=Station no", "--column 'sites.id=Station no'"),
    ],
)
def test_a_hint_is_quoted_for_the_systems_shell(monkeypatch, system, value, typed):
    monkeypatch.setattr(flags, "sys", SimpleNamespace(platform=system))
    assert flags.as_typed("column", value) == typed


def test_piped_output_is_utf8_whatever_the_code_page():
    ended = subprocess.run(
        [sys.executable, "-m", "stationplan", "solve", "Győr.json"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    assert "Győr.json: there is no such file" in ended.stderr.decode("utf-8")


def test_with_no_console_a_failure_to_start_is_told_in_a_box(monkeypatch):
    def fail(project, screenshot):
        raise sp.InputError("There is no display.")

    told = []
    monkeypatch.setattr(launch, "launch", fail)
    monkeypatch.setattr(launch, "tell_without_console", told.append)
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    with pytest.raises(SystemExit) as ended:
        window_main([])
    assert (ended.value.code, told) == (2, ["There is no display."])


def test_a_time_zone_needs_no_database_from_the_system(tmp_path):
    command = [sys.executable, "-m", "stationplan", "import", "-o", tmp_path / "p.json"]
    command += ["--calls", RAW / "calls.csv", "--timezone", "Azores"]
    ended = subprocess.run(command, env=os.environ | {"PYTHONTZPATH": ""}, capture_output=True)
    assert b"such as Atlantic/Azores" in ended.stderr


@pytest.mark.parametrize(
    ("gigabytes", "pairs", "workers"),
    [(64, 1000, 16), (2, 1000, 4), (8, 25_000_000, 4), (1, 25_000_000, 1)],
)
def test_workers_are_capped_by_memory_as_well_as_cores(monkeypatch, gigabytes, pairs, workers):
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: range(16), raising=False)
    memory = SimpleNamespace(available=gigabytes * 10**9)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: memory)
    assert room_for_workers(pairs) == workers


def test_a_file_that_excel_holds_cannot_be_read_and_the_message_says_why(command, monkeypatch):
    def held(path, *arguments):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "open", held)
    status, _, errors = command("import", "-o", "p.json", "--zones", "zones.xlsx")
    assert status == 2
    assert "zones.xlsx cannot be read. If it is open in Excel" in errors


def test_a_loop_in_a_folder_that_cannot_be_written_is_kept_for_the_user(tmp_path, monkeypatch):
    (tmp_path / "fixed_loop.py").write_text(
        "from solvers.compiled import compiled\n\n@compiled\ndef twice(x):\n    return 2 * x\n"
    )
    # A file in the way stops an administrator too.
    (tmp_path / "__pycache__").touch()
    monkeypatch.setattr(compiled_cache, "user_cache_path", lambda *names: tmp_path / "cache")
    monkeypatch.syspath_prepend(tmp_path)
    assert importlib.import_module("fixed_loop").twice(4) == 8
    assert len(list(tmp_path.glob("cache/compiled/*/*/*.nbc"))) == 1


def test_a_zip_may_hold_a_name_that_windows_refuses(tmp_path):
    with zipfile.ZipFile(tmp_path / "zones.zip", "w") as archive:
        archive.writestr("which?.csv", "id,x,y\nA,1,2\n")
    assert sp.import_files(zones=tmp_path / "zones.zip").area.zones.ids == ["A"]


def test_the_log_is_not_held_open_between_errors():
    start_log()
    for word in ("first", "second"):
        for_user(ValueError(word))
        assert word in log_path().read_text("utf-8")
        log_path().unlink()


@pytest.fixture
def loop_in(tmp_path):
    """Give a function that runs, in a new process, a loop whose constant is in another file."""
    package = tmp_path / "solvers"
    package.mkdir()
    (package / "__init__.py").touch()
    for module in (compiled, compiled_cache):
        shutil.copy(module.__file__, package)
    (tmp_path / "loop.py").write_text(
        "from solvers.compiled import compiled\nfrom solvers.constant import FACTOR\n\n"
        "@compiled\ndef scaled(x):\n    return FACTOR * x\n"
    )

    def run(factor):
        (package / "constant.py").write_text(f"FACTOR = {factor}\n")
        command = [sys.executable, "-B", "-c", "import loop; print(loop.scaled(4))"]
        cache = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.run(command, cwd=tmp_path, env=cache, capture_output=True).stdout.strip()

    return run


def test_a_damaged_cache_or_one_from_before_an_upgrade_is_compiled_again(loop_in, tmp_path):
    assert loop_in(2) == b"8"
    kept = list(tmp_path.glob("cache/*/*/*.nb?"))
    assert len(kept) == 2
    for path in kept:
        path.write_bytes(b"")
    assert loop_in(2) == b"8"
    assert all(path.stat().st_size for path in kept)
    assert loop_in(3) == b"12"
