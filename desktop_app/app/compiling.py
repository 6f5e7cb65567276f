"""Compile the hot loops before they are needed, once for each installation."""

from contextlib import suppress
from pathlib import Path

from solvers.compiled_cache import cache_folder

# Between them, these questions run every loop of the simulator and its searches.
_QUESTIONS = "move-vehicles", "move", "move-up"


def is_compiled() -> bool:
    return _mark().exists()


def compile_loops() -> None:
    """The simulator comes first, since nearly every answer needs it."""
    from desktop_app.app.new_scenarios import asked, question_for
    from desktop_app.app.scripting import open_project, solve
    from desktop_app.store.examples import example_path
    from solvers.ahead import compile_searches

    project = open_project(example_path("synthetic-city"))
    for key in _QUESTIONS:
        scenario = asked(project, *question_for(project.area, key))
        solve(project, scenario.with_parameters({"effort": 0.01, "calls": 2000}))
    compile_searches()
    with suppress(OSError):
        _mark().touch()


def compile_gently() -> None:
    """For a worker of its own, which then yields to whatever the planner is doing."""
    import psutil

    psutil.Process().nice(getattr(psutil, "IDLE_PRIORITY_CLASS", 19))
    compile_loops()


def _mark() -> Path:
    return cache_folder() / "complete"
