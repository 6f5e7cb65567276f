"""Use an installed or bundled Stationplan as a newcomer would, away from the checkout.

Give it the path of the `stationplan` program. It fails unless every step works.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

SCRIPT = """
from importlib.metadata import files
import stationplan as sp

tops = {file.parts[0] for file in files("stationplan") if file.suffix == ".py"}
assert tops == {"stationplan"}, tops
sp.check_plugin("p-center")
"""


def try_out(program: Path, folder: Path) -> None:
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    environment |= {"STATIONPLAN_HOME": str(folder / "home"), "QT_QPA_PLATFORM": "offscreen"}

    def run(*arguments: str) -> str:
        print("stationplan", *arguments, flush=True)
        done = subprocess.run(
            [program, *arguments], cwd=folder, env=environment, check=True, stdout=subprocess.PIPE
        )
        return done.stdout.decode()

    run("examples", ".")
    if (python := program.with_stem("python")).exists():
        print("a script beside modules that are named like ours", flush=True)
        for name in ("solvers.py", "plugins/__init__.py", "assets/__init__.py", "desktop_app.py"):
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text("raise SystemExit('Not ours.')")
        (folder / "script.py").write_text(SCRIPT)
        subprocess.run([python, "script.py"], cwd=folder, env=environment, check=True)
    for project in sorted(folder.glob("*.json")):
        results = json.loads(run("solve", project.name, "--json", "--save"))["scenarios"]
        if {result["status"] for result in results} != {"optimal"}:
            sys.exit(f"{project.name} was not solved to a proof.")
        run("report", project.name, "--scenario", results[0]["name"], "-o", f"{project.stem}.pdf")
    run("calibrate", "synthetic-city.json", "--set", "test=yes", "--last-day", "2026-03-11")
    files = {
        "zones": "zones.geojson",
        "sites": "stations.csv",
        "calls": "calls.csv",
        "roads": "roads.osm",
    }
    run(
        "import",
        "-o",
        "città.json",
        "--ring",
        "R1",
        *(f"--{kind}=synthetic-city/{name}" for kind, name in files.items()),
    )
    run(
        "solve",
        "città.json",
        "--plugin",
        "p-median",
        "--set",
        "stations=4",
        "--time-limit",
        "60",
        "--save",
    )
    for name in ("plan.gpkg", "plan.xlsx", "plan.mps"):
        run("export", "città.json", "-o", name)
    run("import", "-o", "again.json", "--zones", "plan.gpkg", "--sheet", "assignments")
    run("città.json", "--screenshot", "window.png")
    if (folder / "window.png").stat().st_size < 50_000 or any((folder / "home").glob("*.log")):
        sys.exit("The window drew no map, or an error was logged.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="plan é ") as scratch:
        try_out(Path(sys.argv[1]).absolute(), Path(scratch))
