"""Run every benchmark, or those named, and print Markdown tables."""

import argparse
import importlib
import os
import platform
from pathlib import Path

NAMES = (
    "known",
    "records",
    "covering",
    "large",
    "rings",
    "fleet",
    "imports",
    "addresses",
    "waiting",
    "window",
    "map",
    "roads",
    "today",
    "calibration",
    "changes",
    "deployment",
    "forces",
    "ambulances",
    "forecasts",
    "programmes",
    "report",
)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(NAMES)}")
    parser.add_argument("--data", type=Path, help="a folder with the public data sets")
    parser.add_argument("--peer-limit", type=float, default=60, help="seconds for each peer's run")
    given = parser.parse_args()
    if unknown := set(given.names) - set(NAMES):
        parser.error(f"there is no benchmark {', '.join(unknown)}")
    # Set before NumPy loads, as in the product's workers.
    os.environ |= {"OPENBLAS_NUM_THREADS": "1", "PEER_LIMIT": str(given.peer_limit)}
    if given.data:
        os.environ["STATIONPLAN_DATA"] = str(given.data.resolve())
    print(f"{platform.platform()}, Python {platform.python_version()}, {os.cpu_count()} cores")
    for name in given.names or NAMES:
        importlib.import_module(f"benchmarks.{name}").run()
