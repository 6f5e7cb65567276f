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


@pytest.mark.parametrize("name", ["fuzzy-cover", "ring-roads", "batch-fleet"])
def test_a_small_solve_loads_no_drawing_compiler_or_window(name):
    command = [sys.executable, "-c", LOADED, "solve", example_path(name), "--json"]
    ended = subprocess.run(command, capture_output=True, text=True, check=True)

    loaded = set(ended.stderr.split())
    assert '"optimal"' in ended.stdout and "numpy" in loaded
    assert loaded & {"matplotlib", "numba", "PySide6", "polars", "pulp", "typst"} == set()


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
