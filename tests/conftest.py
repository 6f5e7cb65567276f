import os
import tomllib

import pytest
from hypothesis import HealthCheck, settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# pytest-qt ends the whole run where Qt cannot load, so it is asked for only where Qt can.
try:
    import PySide6.QtWidgets  # noqa: F401

    pytest_plugins = ["pytestqt.plugin"]
except ImportError:
    if os.environ.get("STATIONPLAN_NEEDS_QT"):
        raise
    collect_ignore = ["ui"]

common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=45, derandomize=True, **common)
settings.register_profile("thorough", max_examples=1500, **common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("STATIONPLAN_HOME", str(folder))
    return folder


@pytest.fixture(scope="session", autouse=True)
def warm_workers():
    from tests.warm_workers import shared

    with shared():
        yield


@pytest.fixture(scope="session")
def first_release(tmp_path_factory):
    """Give a folder with the first release's programs, after the changelog's upgrade steps."""
    from tests.releases.upgrades import upgraded

    return upgraded(tmp_path_factory.mktemp("release"))


@pytest.fixture
def outside_plugins(first_release, monkeypatch):
    """Install the plugins that were written against the first release, here and in workers."""
    from desktop_app.sdk import registry

    monkeypatch.syspath_prepend(first_release / "outside")
    monkeypatch.setenv("PYTHONPATH", str(first_release / "outside"), prepend=os.pathsep)
    registry._entry_points.cache_clear()
    yield
    registry._entry_points.cache_clear()
    registry.plugin_named.cache_clear()
    registry.study_kind_named.cache_clear()


@pytest.fixture
def example_study(tmp_path_factory, monkeypatch):
    """Install the kind of study in `examples`, here and in workers."""
    from desktop_app.sdk import registry
    from tests.helpers import ROOT

    source = ROOT / "examples" / "remote-zones"
    declared = tomllib.loads((source / "pyproject.toml").read_text())["project"]
    ((group, points),) = declared["entry-points"].items()
    record = tmp_path_factory.mktemp("installed") / "remote_zones-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text(f"Name: {declared['name']}\nVersion: 1.0\n")
    lines = [f"[{group}]", *(f"{name} = {target}" for name, target in points.items())]
    (record / "entry_points.txt").write_text("\n".join(lines))
    for folder in (source, record.parent):
        monkeypatch.syspath_prepend(folder)
        monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    registry._entry_points.cache_clear()
    yield
    registry._entry_points.cache_clear()
    registry.study_kind_named.cache_clear()


@pytest.fixture
def public():
    """Give a public data set's folder, or skip the test."""
    from benchmarks.cases import data

    return lambda name: data(name) or pytest.skip(f"the data set {name} is not here")


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run `stationplan` in a scratch folder, and give its exit status, output and errors."""
    from desktop_app.cli.main import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return ended.value.code or 0, *capsys.readouterr()

    return run
