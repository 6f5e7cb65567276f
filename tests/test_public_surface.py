"""What scripts may rely on."""

import dataclasses
import inspect
import json
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl
import pytest
import typer.main

import stationplan as sp
from desktop_app.cli.main import program
from desktop_app.sdk.parameters import fields_of
from desktop_app.sdk.registry import plugin_named, study_kind_named
from tests.helpers import RELEASE, ROOT, example, the_line

# The changelog gives the upgrade step for what has gone, and the reason for each new default.
REMOVED = {"Analysis", "Finding", "analyses?", "calls_p90?"}
NEW_DEFAULTS = {
    "parameters simulation": {"dispatch", "calls", "seed", "service_rate", "batch", "by_hour"}
}
MODULES = ("blocks", "calls", "charts", "evaluation", "kit", "maps", "words")


def surface():
    """Return each public name's arguments, flags or parameters, with ? after the optional ones."""
    found = {}
    for name in sp.__all__:
        thing = getattr(sp, name)
        found[name] = []
        if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
            found[name] = [
                p.name + "?" * (p.default is not p.empty)
                for p in inspect.signature(thing).parameters.values()
            ]
    for name, command in typer.main.get_command(program()).commands.items():
        found[f"command {name}"] = [
            flag + "?" * (not p.required) for p in command.params for flag in p.opts
        ]
    models = {s.plugin: plugin_named(s.plugin).parameters for s in example("small-city").scenarios}
    for name, model in (models | {"simulation": study_kind_named("simulate").options}).items():
        found[f"parameters {name}"] = [
            f.name
            + ("" if f.required else f"={dataclasses.replace(f, unit='').format(f.default)}?")
            for f in fields_of(model).values()
        ]
    found |= {f"module {name}": list(getattr(sp, name).__all__) for name in MODULES}
    found |= {
        f"fields {name}": list(fields_of(plugin_named(name).parameters))
        for name in sp.plugin_names()
    }
    found |= {
        f"options {name}": list(fields_of(study_kind_named(name).options))
        for name in sp.study_kinds()
    }
    return found


def by_keyword(name):
    """Return the arguments that have no position to keep."""
    thing = getattr(sp, name)
    arguments = (
        inspect.signature(thing).parameters.values()
        if inspect.isfunction(thing) or dataclasses.is_dataclass(thing)
        else ()
    )
    return {own.name for own in arguments if own.kind in (own.KEYWORD_ONLY, own.VAR_KEYWORD)}


@pytest.mark.parametrize("release", ["1.0.0", "1.1.0", "1.2.0"])
def test_nothing_that_was_released_has_gone_or_changed(release):
    now = surface()
    released = json.loads((RELEASE.with_name(release) / "surface.json").read_text())
    for name in released.keys() - REMOVED:
        changed = NEW_DEFAULTS.get(name, ())
        parts = [
            part
            for part in released[name]
            if part not in REMOVED and part.partition("=")[0] not in changed
        ]
        if name.startswith(("module", "fields", "options")):
            assert set(parts) <= set(now[name]), name
            continue
        assert [part for part in now[name] if part in parts] == parts, name
        assert all(part.endswith("?") for part in now[name] if part not in parts), name
        if " " not in name:
            in_order = [part for part in parts if part.rstrip("?") not in by_keyword(name)]
            assert now[name][: len(in_order)] == in_order, name


def test_every_public_name_is_in_the_manual():
    manual = "".join(
        (ROOT / "docs" / page).read_text("utf-8")
        for page in ("scripting.md", "plugins.md", "plugin-reference.md")
    )
    names = [*sp.__all__, *(name for module in MODULES for name in getattr(sp, module).__all__)]
    assert [name for name in names if f"`{name}" not in manual] == []


def test_a_project_is_built_from_a_data_frame_and_an_array():
    zones = pl.DataFrame({"id": [1, 2], "demand": [5.0, None]})
    project = sp.build_project(zones, ["North", "South"], np.array([[1, np.nan], [9, 2]]))
    assert (project.area.zones.ids, project.area.demand().tolist()) == (["1", "2"], [5, 1])
    assert sp.solve(project, sp.Scenario("", "p-median", {"stations": 1})).result.objective == 14
    with pytest.raises(sp.InputError, match="shape"):
        sp.build_project(zones, ["North"], np.zeros((1, 2)))


def test_a_pandas_table_of_times_is_matched_by_its_labels():
    pandas = pytest.importorskip("pandas")
    times = pandas.DataFrame([[1, 2], [3, 4]], index=["B", "A"], columns=["S", "T"])
    assert sp.build_project(["A", "B"], None, times).area.times().tolist() == [[3, 4], [1, 2]]


def test_a_script_sweeps_on_its_own_executor_and_draws(tmp_path):
    project = the_line(name=["$a", "$_$", "c", "d"])
    scenario = sp.Scenario("Line", "fuzzy-cover", {"standard": 4})
    with ThreadPoolExecutor(2) as executor:
        assert [
            s.result.objective
            for s in sp.sweep(project, scenario, "standard", [12, 0, 4], executor=executor)
        ] == [1, 4, 2]
    figure = sp.draw(project, scenario, "Against the standard")
    figure.savefig(tmp_path / "view.png")
    assert "A from $_$" in [label.get_text() for label in figure.axes[0].get_yticklabels()]


def test_numpy_numbers_and_single_items_are_taken_as_meant(tmp_path):
    project = the_line(name=list("wxyz"))
    scenario = sp.Scenario("Line", "p-median", {"stations": np.int64(1)})
    scored = sp.evaluate(project, scenario, {"site": "B", "vehicles": np.int64(2)})
    sp.save_project(project.with_scenario(scored), tmp_path / "p.json")
    sp.save_report(project, tmp_path / "p.pdf", [scored])
    assert sp.open_project(tmp_path / "p.json").scenarios[0].result.objective == 24


if __name__ == "__main__":
    json.dump(surface(), sys.stdout, indent=1)
