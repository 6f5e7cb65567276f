"""Install Stationplan into .venv, with the system libraries that Qt needs, and open the window.

With --test it runs the tests instead, with no display. Other arguments go to the window or to
pytest. This file uses only what comes with Python.
"""

import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Where libraries are unpacked for a user who may not install them.
OWN_LIBRARIES = VENV / "system"
SOURCE_FOLDERS = ["stationplan", "desktop_app", "plugins", "solvers", "assets", "docs"]


def run(*command: object, folder: Path = ROOT) -> bool:
    return subprocess.run([str(part) for part in command], cwd=folder).returncode == 0


def apt_install(packages: list[str]) -> bool:
    sudo = [] if os.geteuid() == 0 else ["sudo"] if sys.stdin.isatty() else ["sudo", "-n"]
    if not shutil.which("apt-get") or (sudo and not shutil.which("sudo")):
        return False
    print(f"Installing system packages: {' '.join(packages)}", flush=True)
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    run(*apt, "update")
    return run(*apt, "install", "-y", "--no-install-recommends", *packages)


def apt_unpack(packages: list[str]) -> bool:
    if not shutil.which("apt-get"):
        return False
    for folder in ("lists/partial", "cache/archives/partial"):
        (OWN_LIBRARIES / folder).mkdir(parents=True, exist_ok=True)
    apt = [
        "apt-get",
        "-qq",
        f"-oDir::State::lists={OWN_LIBRARIES}/lists",
        f"-oDir::Cache={OWN_LIBRARIES}/cache",
        "-oDebug::NoLocking=1",
    ]
    if not (
        run(*apt, "update") and run(*apt, "install", "-dy", "--no-install-recommends", *packages)
    ):
        return False
    return all(run("dpkg", "-x", deb, OWN_LIBRARIES) for deb in OWN_LIBRARIES.rglob("*.deb"))


def bring_libraries(window: bool) -> None:
    sys.path.insert(0, str(ROOT))
    from desktop_app.ui.shell.launch import LIBRARIES, X11_LIBRARIES, missing_packages

    wanted = LIBRARIES | (X11_LIBRARIES | {"libcups.so.2": "libcups2"} if window else {})
    unpacked = {path.name for path in OWN_LIBRARIES.rglob("*.so*")}
    missing = missing_packages(
        {name: package for name, package in wanted.items() if name not in unpacked}
    )
    if missing and not apt_install(missing) and not apt_unpack(missing):
        print(f"Qt needs your system's packages for: {' '.join(missing)}", file=sys.stderr)
    folders = sorted({str(path.parent) for path in OWN_LIBRARIES.rglob("lib*.so.*")})
    if folders:
        os.environ["LD_LIBRARY_PATH"] = ":".join(
            filter(None, [*folders, os.environ.get("LD_LIBRARY_PATH")])
        )


def install(targets: list[str]) -> None:
    if not os.access(ROOT, os.W_OK) and not VENV.exists():
        sys.exit(f"{ROOT} is read-only. Copy it to a folder of your own, and start it there.")
    made_in = VENV / "made-in"
    # An environment holds its own path, so it does not survive a move.
    if made_in.exists() and made_in.read_bytes() != os.fsencode(ROOT):
        shutil.rmtree(VENV)
    if not (PYTHON.parent / ("pip.exe" if os.name == "nt" else "pip")).exists():
        if sys.platform == "linux" and importlib.util.find_spec("ensurepip") is None:
            apt_install(["python3-venv"])
        if not run(sys.executable, "-m", "venv", VENV):
            sys.exit(
                "Python cannot make an environment. On Debian or Ubuntu, run: sudo apt-get "
                "install python3-venv"
            )
    wanted = fingerprint(targets)
    installed = VENV / "installed"
    if not installed.exists() or installed.read_text() != wanted:
        print("Installing Stationplan and its libraries. This takes a minute or two.", flush=True)
        pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        if not run(*pip, *targets):
            sys.exit(
                "The install failed. It needs the internet, or a mirror of PyPI, and 2 GB of disk."
            )
        made_in.write_bytes(os.fsencode(ROOT))
        installed.write_text(wanted)


def fingerprint(targets: list[str]) -> str:
    """Return a text that changes whenever these targets must be installed again."""
    # An editable install follows the source by itself, and a plain one is a copy.
    folders = ["examples"] if "-e" in targets else SOURCE_FOLDERS
    files = [path for folder in folders for path in sorted((ROOT / folder).rglob("*"))]
    digest = hashlib.sha256(repr(targets).encode())
    for path in [ROOT / "pyproject.toml", *files]:
        if path.is_file() and path.suffix != ".pyc":
            digest.update(path.read_bytes())
    return digest.hexdigest()


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Stationplan needs Python 3.11 or later.")
    testing = "--test" in arguments
    rest = [argument for argument in arguments if argument != "--test"]
    # An editable install would put `plugins` and `solvers` among a user's own modules.
    install(["-e", ".[test]", "./examples/expected-cover"] if testing else ["."])
    if sys.platform == "linux":
        bring_libraries(window=not testing)
    if testing:
        return subprocess.run(
            [PYTHON, "-m", "pytest", "-n", "auto", "--dist", "worksteal", *rest], cwd=ROOT
        ).returncode
    return subprocess.run([PYTHON.with_stem("stationplan"), *rest]).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
