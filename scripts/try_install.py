"""Use an installed or bundled Stationplan as a newcomer would, away from the checkout.

It goes from the raw log to a report, and fails unless every step works. This file uses only what
comes with Python.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

POPULATION = Path(__file__).resolve().parents[1] / "tests" / "files" / "synthetic-people.tif"
# No Western code page holds its last letter.
CITY = "città ő.json"
SCRIPT = """
from importlib.metadata import files
import stationplan as sp

tops = {file.parts[0] for file in files("stationplan") if file.suffix == ".py"}
assert tops == {"stationplan"}, tops
sp.check_plugin("p-center")
"""


class Trial:
    def __init__(self, program: Path, folder: Path) -> None:
        self.program = program
        self.folder = folder
        self.environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
        self.environment["STATIONPLAN_HOME"] = str(folder / "home")

    def run(self, *arguments: str, program: Path | None = None) -> str:
        program = program or self.program
        print(program.name, *map(ascii, arguments[:1]), flush=True)
        done = subprocess.run(
            [program, *arguments], cwd=self.folder, env=self.environment, capture_output=True
        )
        if done.returncode:
            sys.exit(f"{arguments} failed:\n{done.stderr.decode(errors='replace')}{self.logged()}")
        return done.stdout.decode("utf-8")

    def logged(self) -> str:
        return "".join(log.read_text("utf-8") for log in self.folder.glob("home/*.log"))

    def script(self, python: Path) -> None:
        """Run a script beside modules that are named like ours."""
        for name in ("solvers.py", "plugins/__init__.py", "assets/__init__.py", "desktop_app.py"):
            (self.folder / name).parent.mkdir(exist_ok=True)
            (self.folder / name).write_text("raise SystemExit('Not ours.')", "utf-8")
        (self.folder / "script.py").write_text(SCRIPT, "utf-8")
        self.run("script.py", program=python)

    def plugins(self) -> None:
        listed = self.run("plugins") + self.run("studies")
        expect(not self.logged(), f"A plugin cannot be loaded:\n{listed}")

    def examples(self) -> None:
        for project in sorted(self.folder.glob("*.json")):
            results = json.loads(self.run("solve", project.name, "--json"))["scenarios"]
            for result in results:
                # A budget is searched by simulation, which proves nothing.
                status = "feasible" if result["plugin"] == "budget" else "optimal"
                expect(result["status"] == status, f"{result['name']} is {result['status']}.")

    def from_log_to_report(self) -> None:
        files = ["--zones=synthetic-city/zones.geojson", "--sites=synthetic-city/stations.csv"]
        files += ["--calls=synthetic-city/calls.csv", "--roads=synthetic-city/roads.osm"]
        options = ["--keep-calls", "--timezone=Atlantic/Azores", "--ring=R1"]
        printed = self.run("import", "-o", CITY, *files, *options)
        expect(f"Wrote {CITY}" in printed, "Piped output lost a letter.")
        self.run("performance", CITY, "--standard=10", "-o", "today.xlsx")
        self.run("calibrate", CITY, "--set=test=yes", "--last-day=2025-12-31", "--save")
        plan = ["--plugin=deployment", "--set=standard=10", "--set=add=1"]
        self.run("solve", CITY, *plan, "--save")
        self.run("report", CITY, "-o", "report.pdf")
        self.run("report", CITY, "-o", "report.docx")
        with zipfile.ZipFile(self.folder / "report.docx") as report:
            text = report.read("word/document.xml").decode()
        expect("never saw" in text, "The report does not give the model's test.")

    def other_formats(self) -> None:
        self.run("solve", CITY, "--plugin=p-median", "--set=stations=4", "--save")
        for name in ("plan.gpkg", "plan.mps"):
            self.run("export", CITY, "--scenario=p-median", "-o", name)
        self.run("report", CITY, "--scenario=p-median", "--view=map", "-o", "map.svg")
        self.run("drive-time", CITY, "--today", "--minutes=4", "-o", "areas.geojson")
        zones = ["--zones=plan.gpkg", "--sheet=zones=assignments"]
        self.run("import", "-o", "again.json", *zones, f"--population={POPULATION}")

    def window(self, on_screen: bool) -> Path:
        if not on_screen:
            self.environment["QT_QPA_PLATFORM"] = "offscreen"
        quiet = self.program.with_stem("stationplan-window")
        self.run(CITY, "--screenshot", "window.png", program=quiet if quiet.exists() else None)
        picture = self.folder / "window.png"
        expect(picture.stat().st_size > 50_000, "The window drew no map.")
        return picture


def expect(holds: bool, fault: str) -> None:
    if not holds:
        sys.exit(fault)


def can_write_in(folder: Path) -> bool:
    try:
        (folder / "probe").touch()
    except PermissionError:
        return False
    (folder / "probe").unlink()
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the path of `stationplan`")
    parser.add_argument("--picture", type=Path, help="where to keep the window's picture")
    parser.add_argument("--on-screen", action="store_true", help="really show the window")
    parser.add_argument("--read-only", action="store_true", help="insist that its folder is so")
    given = parser.parse_args()
    program = given.program.absolute()
    expect(not (given.read_only and can_write_in(program.parent)), "Its folder can be written.")
    with tempfile.TemporaryDirectory(prefix="plan é ő ") as scratch:
        trial = Trial(program, Path(scratch))
        trial.run("examples", ".")
        if (python := program.with_stem("python")).exists():
            trial.script(python)
        trial.plugins()
        trial.examples()
        trial.from_log_to_report()
        trial.other_formats()
        picture = trial.window(given.on_screen)
        if given.picture:
            shutil.copy(picture, given.picture)
        expect(not trial.logged(), f"An error was logged:\n{trial.logged()}")
    print("Every step worked.")


if __name__ == "__main__":
    main()
