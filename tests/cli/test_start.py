"""What a command loads, and what is compiled before it is needed."""

import subprocess
import sys

import pytest

from desktop_app.app import compiling
from desktop_app.store.examples import example_path

LOADED = """
import atexit, sys
from desktop_app.cli.main import main

atexit.register(lambda: print(*sys.modules, file=sys.stderr))
main(sys.argv[1:])
"""
WATCHING = """
import sys, threading

def note(event, details):
    if event == "import" and details[0] == "polars":
        print("Polars in", threading.current_thread().name, file=sys.stderr)

sys.addaudithook(note)
"""


@pytest.mark.parametrize("name", ["fuzzy-cover", "ring-roads", "batch-fleet"])
def test_a_small_solve_loads_no_drawing_compiler_or_window(name):
    command = [sys.executable, "-c", LOADED, "solve", example_path(name), "--json"]
    ended = subprocess.run(command, capture_output=True, text=True, check=True)

    loaded = set(ended.stderr.split())
    assert '"optimal"' in ended.stdout and "numpy" in loaded
    assert loaded & {"matplotlib", "numba", "PySide6", "polars", "pulp", "typst"} == set()


@pytest.mark.parametrize(
    "arguments",
    [
        ["--screenshot", "window.png"],
        ["solve", "--time-limit=30"],
        ["simulate", "--set=calls=2000"],
        ["report", "-o", "report.pdf"],
    ],
)
def test_polars_is_loaded_by_the_main_thread(arguments, tmp_path):
    """Any other thread ends, and on Windows a later one then crashes."""
    if "--screenshot" in arguments:
        pytest.importorskip("PySide6.QtWidgets", exc_type=ImportError)
    command = [sys.executable, "-c", WATCHING + LOADED]
    command += ["window"] * arguments[0].startswith("-") + [*arguments, example_path("batch-fleet")]
    ended = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path)

    assert [line for line in ended.stderr.splitlines() if line.startswith("Polars in")] == [
        "Polars in MainThread"
    ]


def test_compiling_ahead_is_done_once_for_each_cache(command, tmp_path, monkeypatch):
    from solvers import ahead
    from solvers.simulation import loop

    searches = []
    monkeypatch.setattr(ahead, "compile_searches", lambda: searches.append("run"))
    monkeypatch.setattr(compiling, "cache_folder", lambda: tmp_path)
    assert not compiling.is_compiled()

    assert command("compile")[0] == 0

    assert compiling.is_compiled() and searches == ["run"]
    assert any(getattr(one, "signatures", None) for one in vars(loop).values())
