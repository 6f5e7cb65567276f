"""Run the tests with every library at the lowest version that pyproject.toml allows.

Run it with Python 3.11, the lowest that Stationplan takes. Arguments go to pytest. The environment
is build/floors. This file uses only what comes with Python.
"""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / "build" / "floors"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def floors() -> list[str]:
    """Return each dependency, pinned to its floor."""
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    pins = []
    for wanted in declared["project"]["dependencies"]:
        floor = re.match(r"([\w-]+)>=([\w.]+)", wanted)
        if floor is None:
            sys.exit(f"{wanted} has no floor. Give it one in pyproject.toml.")
        pins.append(f"{floor[1]}=={floor[2]}")
    return pins


def main(arguments: list[str]) -> int:
    if not PYTHON.exists():
        subprocess.run([sys.executable, "-m", "venv", VENV], check=True)
    ours = ["-e", ".[test]", "./examples/expected-cover"]
    pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--only-binary=:all:"]
    if subprocess.run([PYTHON, *pip, *ours, *floors()], cwd=ROOT).returncode:
        sys.exit("The lowest versions cannot be installed together. Raise those that pip names.")
    # Without this, a Qt that cannot load would only skip the window's tests.
    environment = os.environ | {"STATIONPLAN_NEEDS_QT": "1"}
    pytest = [str(PYTHON), "-m", "pytest", "-n", "auto", *arguments]
    return subprocess.run(pytest, cwd=ROOT, env=environment).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
