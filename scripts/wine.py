"""Try Stationplan on Windows' own Python and wheels, under Wine on Debian 12.

It needs `apt-get install wine wine64 binutils xvfb xauth`, and micromamba and uv on the PATH.
Everything that it makes is under build/wine, but for the Windows folder, which is in dist.
"""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / "build" / "wine"
PREFIX = WORK / "prefix"
DRIVE = PREFIX / "drive_c"
PYTHON_VERSION = "3.12"
# Later ones need a part of Windows, icuuc.dll, that Wine 8 lacks.
QT = "PySide6-Essentials==6.9.3"
TOOLS = ("wine", "ld", "micromamba", "uv", "xvfb-run")
ENVIRONMENT = {
    "LANG": "C.UTF-8",
    "WINEPREFIX": str(PREFIX),
    "WINEDEBUG": "-all",
    # Wine's own C library lacks functions that NumPy calls. The others only ask to be installed.
    "WINEDLLOVERRIDES": "ucrtbase=n,b;winedbg.exe,mscoree,mshtml=d",
    # Without bytecode, each worker would take 20 s to start.
    "PYTHONDONTWRITEBYTECODE": "",
}
# Qt aborts when it asks Wine 8 for the desktop's colours. The folder cannot be told not to ask.
ON_SCREEN = """
from PySide6.QtGui import QGuiApplication
from stationplan.__main__ import main

QGuiApplication.setDesktopSettingsAware(False)
main()
"""


def run(*command: object) -> None:
    subprocess.run([str(part) for part in command], check=True)


def wine(
    *command: object,
    folder: Path = WORK,
    display: bool = False,
    variables: dict[str, str] | None = None,
) -> None:
    """Run a Windows program. Python there starts only if all three of its streams are pipes."""
    words = ["wine", *map(str, command)]
    if display:
        words = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x900x24", *words]
    with subprocess.Popen(
        words,
        cwd=folder,
        env=os.environ | ENVIRONMENT | (variables or {}),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as process:
        assert process.stdin and process.stdout
        process.stdin.close()
        while output := os.read(process.stdout.fileno(), 4096):
            sys.stdout.buffer.write(output)
            sys.stdout.flush()
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, words)


def windows_path(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")


def set_up_windows() -> None:
    ready = WORK / "ready"
    if ready.exists():
        return
    shutil.rmtree(WORK, ignore_errors=True)
    WORK.mkdir(parents=True)
    wine("wineboot", "--init")
    wine("winecfg", "-v", "win10")
    python = DRIVE / "python"
    place = ["--prefix", python, "--platform", "win-64", "--channel", "conda-forge"]
    run("micromamba", "create", "--quiet", "--yes", *place, f"python={PYTHON_VERSION}")
    # Wine 8 aborts in WMI, which Python does without.
    (python / "DLLs" / "_wmi.pyd").unlink()
    # Wheels built from Rust take their random numbers from a library that Wine 8 lacks.
    exports = WORK / "random.def"
    exports.write_text(
        "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"
    )
    system = DRIVE / "windows" / "system32"
    library = system / "bcryptprimitives.dll"
    run("ld", "-m", "i386pep", "--shared", "-e", "0", "-o", library, exports)
    # Windows has its C library here, and the folder counts on that.
    shutil.copy(python / "ucrtbase.dll", system)
    ready.touch()


def install(name: str, extra: str, *plugins: Path) -> Path:
    """Install the wheel into a new environment, and return that one's Python."""
    wheels = WORK / "wheels"
    environment = DRIVE / name
    for folder in (wheels, environment):
        shutil.rmtree(folder, ignore_errors=True)
    run("uv", "build", "--quiet", "--wheel", "--out-dir", wheels, ROOT)
    (wheel,) = wheels.glob("*.whl")
    wine(r"C:\python\python.exe", "-m", "venv", "--without-pip", f"C:\\{name}")
    target = ["--target", environment / "Lib" / "site-packages"]
    system = ["--python-platform", "windows", "--python-version", PYTHON_VERSION]
    wanted = [f"{wheel}[{extra}]", QT, "pip", *plugins]
    run("uv", "pip", "install", "--quiet", "--link-mode=copy", *target, *system, *wanted)
    python = environment / "Scripts" / "python.exe"
    # Only Windows' own pip makes the two programs.
    again = ["--quiet", "--no-index", "--no-deps", "--force-reinstall", windows_path(wheel)]
    wine(python, "-m", "pip", "install", *again)
    return python


def try_program(program: Path, picture: str) -> None:
    script = windows_path(ROOT / "scripts" / "try_install.py")
    kept = ["--picture", windows_path(WORK / picture)]
    wine(r"C:\python\python.exe", script, windows_path(program), *kept)
    print(f"The window's picture is {WORK / picture}")


def try_wheel() -> None:
    python = install("plain", "")
    try_program(python.with_stem("stationplan"), "wheel.png")
    picture = WORK / "on-screen.png"
    project = windows_path(ROOT / "assets" / "examples" / "ring-roads.json")
    wine(python, "-c", ON_SCREEN, project, "--screenshot", windows_path(picture), display=True)
    print(f"The picture of a window on the screen is {picture}")


def run_tests(arguments: list[str]) -> None:
    python = install("tests", "test", ROOT / "examples" / "expected-cover")
    # The tests import the checkout's folders by their own names, and so must the workers.
    variables = {"PYTHONPATH": windows_path(ROOT), "STATIONPLAN_NEEDS_QT": "1"}
    if data := os.environ.get("STATIONPLAN_DATA"):
        variables["STATIONPLAN_DATA"] = windows_path(Path(data).resolve())
    wine(python, "-m", "pytest", *arguments, folder=ROOT, variables=variables)


def build_folder() -> None:
    python = install("bundle", "bundle")
    folder = ROOT / "dist" / "windows"
    wine(python, windows_path(ROOT / "scripts" / "bundle.py"), "--into", windows_path(folder))
    try_program(folder / "stationplan" / "stationplan.exe", "folder.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step", nargs="?", choices=["wheel", "tests", "folder"], help="only this")
    given, for_pytest = parser.parse_known_args()
    if missing := [tool for tool in TOOLS if not shutil.which(tool)]:
        parser.error(f"install {', '.join(missing)} first; --help says how")
    try:
        set_up_windows()
        if given.step in (None, "wheel"):
            try_wheel()
        if given.step in (None, "tests"):
            run_tests(for_pytest)
        if given.step in (None, "folder"):
            build_folder()
    except subprocess.CalledProcessError as error:
        sys.exit(f"This failed: {' '.join(error.cmd)}")


if __name__ == "__main__":
    main()
