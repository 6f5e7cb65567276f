"""Build dist/stationplan: a folder that runs without Python, on systems like this one."""

import os
import shutil
from importlib.metadata import distribution
from pathlib import Path

import PyInstaller.__main__

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / "build"
BUNDLE = ROOT / "dist" / "stationplan"
# PyInstaller cannot see what plugins, GDAL and Matplotlib load by name.
PACKAGES = ("stationplan", "plugins", "desktop_app", "solvers", "pyogrio", "osmium", "imagecodecs")
BACKENDS = ("pdf", "svg", "agg", "qtagg")
UNUSED = (
    "pandas",
    "geopandas",
    "tkinter",
    "networkx",
    "sklearn",
    "pytest",
    "hypothesis",
    "mypy",
    "IPython",
)


def build() -> None:
    WORK.mkdir(exist_ok=True)
    entry = WORK / "entry.py"
    entry.write_text("from stationplan.__main__ import main\n\nmain()\n")
    PyInstaller.__main__.run(
        [
            str(entry),
            "--name=stationplan",
            "--noconfirm",
            "--log-level=WARN",
            f"--paths={ROOT}",
            f"--distpath={BUNDLE.parent}",
            f"--workpath={WORK}",
            f"--specpath={WORK}",
            "--collect-data=pyogrio",
            "--collect-data=docx",
            "--recursive-copy-metadata=stationplan",
            f"--add-data={ROOT / 'assets'}{os.pathsep}assets",
            f"--add-data={ROOT / 'docs'}{os.pathsep}docs",
            *(f"--collect-submodules={name}" for name in PACKAGES),
            *(f"--hidden-import=matplotlib.backends.backend_{name}" for name in BACKENDS),
            *(f"--exclude-module={name}" for name in UNUSED),
        ]
    )
    shutil.copy(ROOT / "LICENSE", BUNDLE)
    shutil.copy(ROOT / "docs" / "licences.md", BUNDLE)
    print(f"Built Stationplan {distribution('stationplan').version} in {BUNDLE}")


if __name__ == "__main__":
    build()
