"""Build a folder that runs Stationplan without Python, on systems like this one.

Run it with the Python of an environment that holds a plain install: pip install '.[bundle]'
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import PyInstaller.__main__
from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

import stationplan

ROOT = Path(__file__).resolve().parents[1]
MOST_MEGABYTES = 850
# Both programs start here. The one with no console is told by its name.
ENTRY = """
import sys
from pathlib import Path
from stationplan.__main__ import main, window_main

window_main() if Path(sys.executable).stem.endswith("-window") else main()
"""
# What GDAL writes a grid of numbers with. The other codecs are for photographs and science.
CODECS = ("imcd", "deflate", "zlib", "zstd", "lzma", "lerc", "shared", "shared_cython")
UNUSED_MODULES = (
    "geopandas",
    "hypothesis",
    "IPython",
    "mypy",
    "networkx",
    "pandas",
    "PIL._avif",
    "PIL._imagingtk",
    "PIL.AvifImagePlugin",
    "pip",
    "pyogrio.tests",
    "PySide6.QtNetwork",
    "PySide6.QtOpenGL",
    "pytest",
    "readline",
    "scipy.integrate",
    "scipy.interpolate",
    "scipy.stats",
    "setuptools",
    "sklearn",
    "tkinter",
)
# Other solvers and sample data; and what Qt has for other languages, networks and 3D.
UNUSED_FILES = re.compile(
    r"pulp/solverdir/|mpl-data/(sample_data|images)/|pyogrio/tests/|\.(pyi|pxd|pyx|pxi|lib)$"
    r"|PySide6/(Qt/)?translations/|opengl32sw"
    r"|plugins/(tls|networkinformation|generic|egldeviceintegrations|xcbglintegrations)/"
    r"|plugins/platforms/(lib)?q(eglfs|linuxfb|minimal|vnc|vkkhr|direct2d)"
    r"|plugins/platformthemes/libqgtk|plugins/imageformats/(lib)?q(webp|wbmp|gif|tga|tiff|icns)"
    r"|Qt6(Network|EglFS|EglFs)"
)
# Every Linux desktop has the rest, in versions that suit its own fonts, drivers and printers.
SYSTEM_LIBRARIES = ("bz2", "crypto", "expat", "ffi", "lzma", "sqlite3", "ssl", "xcb-", "xkbcommon")


def loaded_by_name() -> list[str]:
    """Return the modules that PyInstaller cannot see, since no import statement names them."""
    names = [f"matplotlib.backends.backend_{name}" for name in ("agg", "pdf", "svg")]
    names += [f"imagecodecs._{name}" for name in CODECS]
    for package in ("stationplan", "osmium", "tzdata"):
        names += collect_submodules(package)
    return names + collect_submodules("pyogrio", lambda name: ".tests" not in name)


def assemble(entry: str) -> None:
    """PyInstaller calls this, through the spec file that `build` writes."""
    data = copy_metadata("stationplan", recursive=True)
    for package in ("stationplan", "pyogrio", "docx", "tzdata"):
        data += collect_data_files(package)
    # The public modules read their own source, to find where each name is.
    data += collect_data_files("stationplan", include_py_files=True, includes=["*.py"])
    # python-docx reaches its templates through this folder, so it must exist.
    data += collect_data_files("docx", include_py_files=True, includes=["parts/__init__.py"])
    found = Analysis(
        [entry],
        datas=data,
        hiddenimports=loaded_by_name(),
        excludes=list(UNUSED_MODULES),
        hooksconfig={"matplotlib": {"backends": ["Agg"]}},
    )
    found.exclude_system_libraries([f"lib{name}*" for name in SYSTEM_LIBRARIES])
    modules = PYZ(found.pure)
    icon = str(ROOT / "assets" / "icon.ico") if sys.platform == "win32" else None
    consoles = {"stationplan": True}
    if sys.platform == "win32":
        consoles["stationplan-window"] = False
    programs = [
        EXE(modules, found.scripts, exclude_binaries=True, name=name, console=console, icon=icon)
        for name, console in consoles.items()
    ]
    files = [*found.binaries, *found.datas]
    unused = {Path(name).name for name, *_ in files if is_unused(name)}
    # A library also has a link to it, at the top of the folder.
    kept = [
        (name, source, kind)
        for name, source, kind in files
        if not (is_unused(name) or (kind == "SYMLINK" and name in unused))
    ]
    COLLECT(*programs, kept, name="stationplan")


def is_unused(name: str) -> bool:
    return bool(UNUSED_FILES.search(Path(name).as_posix()))


def strip_symbols(folder: Path) -> None:
    """The names of functions, which only a debugger reads, are a seventh of the folder."""
    for library in folder.rglob("*.so*"):
        # Those that a wheel brought along were patched in a way that stripping breaks.
        if not library.is_symlink() and not library.parent.name.endswith(".libs"):
            subprocess.run(["strip", "--strip-unneeded", library], check=True)


def show_conda_libraries() -> None:
    """Conda's Python for Windows keeps its own libraries where PyInstaller does not look."""
    libraries = Path(sys.base_prefix, "Library", "bin")
    if libraries.is_dir():
        os.environ["PATH"] += f"{os.pathsep}{libraries}"


def build(into: Path) -> Path:
    show_conda_libraries()
    with tempfile.TemporaryDirectory() as scratch:
        entry = Path(scratch, "entry.py")
        entry.write_text(ENTRY, "utf-8")
        spec = Path(scratch, "stationplan.spec")
        spec.write_text(f"import __main__\n__main__.assemble({str(entry)!r})\n", "utf-8")
        places = [f"--distpath={into}", f"--workpath={scratch}"]
        PyInstaller.__main__.run([str(spec), "--noconfirm", "--log-level=WARN", *places])
    folder = into / "stationplan"
    if sys.platform == "linux":
        strip_symbols(folder)
    shutil.copy(ROOT / "LICENSE", folder)
    shutil.copy(ROOT / "docs" / "licences.md", folder)
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--into", type=Path, default=ROOT / "dist", help="where the folder goes")
    into = parser.parse_args().into
    if not Path(stationplan.__file__).with_name("_lib").is_dir():
        parser.error("this install is an editable one. First run: pip install '.[bundle]'")
    folder = build(into)
    megabytes = sum(path.lstat().st_size for path in folder.rglob("*")) / 1e6
    print(f"Built Stationplan {version('stationplan')} in {folder}: {megabytes:.0f} MB")
    if megabytes > MOST_MEGABYTES:
        sys.exit(f"That is over the limit of {MOST_MEGABYTES} MB.")


if __name__ == "__main__":
    main()
