import json
import os
from dataclasses import replace

import jsonschema
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stationplan as sp
from desktop_app.engine.scoring import is_current, shown_plan
from desktop_app.store.examples import EXAMPLES, example_path
from desktop_app.store.reading import read_project
from desktop_app.store.schema import json_schema
from tests.helpers import RELEASE, ROOT, example, the_line

SAVED = ROOT / "tests" / "files" / "version-1.json"
JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-3, 10**20)
    | st.floats(allow_nan=False, allow_infinity=False)
    | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(st.sampled_from(["id", "at", "shape", "kind"]), inner, max_size=2)
    ),
    max_leaves=6,
)


def stored(name="fuzzy-cover"):
    return json.loads(example_path(name).read_text())


def opened(tmp_path, content):
    (path := tmp_path / "project.json").write_text(
        content if isinstance(content, str) else json.dumps(content)
    )
    return sp.open_project(path)


def test_a_version_1_file_opens_whole_with_its_results_current(tmp_path):
    project = sp.open_project(SAVED)
    assert len(project.scenarios) == 6
    assert project.area.roads
    assert project.area.calls
    assert project.area.rings
    for scenario in project.scenarios:
        assert shown_plan(project.area, scenario).evaluation.objective == pytest.approx(
            scenario.result.objective
        )
    sp.save_project(project, tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(SAVED.read_text())


def test_the_published_schema_is_current_and_accepts_our_files():
    schema = json.loads((ROOT / "docs" / "project.schema.json").read_text())
    current = json_schema()
    # This is JSON Schema's default, which only later versions of pydantic spell out here.
    current["$defs"]["Figures"].setdefault("additionalProperties", True)
    assert schema == current
    for path in (SAVED, *map(example_path, EXAMPLES)):
        jsonschema.validate(json.loads(path.read_text()), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(
            {"format": "stationplan", "version": 1, "area": {"zones": [{}]}}, schema
        )


def test_unknown_fields_and_scenarios_of_a_missing_plugin_survive_a_save(tmp_path):
    content = stored("ring-roads")
    ring = content["area"]["rings"][0]
    for part in (
        content,
        content["area"],
        content["area"]["zones"][0],
        ring,
        ring["exits"][0],
        content["scenarios"][0],
    ):
        part["theirs"] = {"kept": [1, "é"]}
    content["scenarios"].append(
        {"name": "Odd", "plugin": "elsewhere", "parameters": {"a": None}, "result": {"own": 1}}
    )
    sp.save_project(opened(tmp_path, content), tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text("utf-8")) == content


def test_a_large_table_is_packed_and_comes_back_exact(tmp_path):
    times = np.sort(np.random.default_rng(0).random((300, 100, 4)), axis=2)
    times[5, 7] = np.inf
    sp.save_project(sp.build_project(times=times), path := tmp_path / "big.json")
    assert json.loads(path.read_text())["area"]["travel"]["kind"] == "packed"
    assert np.array_equal(sp.open_project(path).area.times(), times)


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    sp.save_project(the_line(), path := tmp_path / "plan.json")
    before = path.read_bytes()

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(sp.InputError, match="No space left"):
        sp.save_project(example("fuzzy-cover"), path)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_a_result_goes_out_of_date_with_its_inputs_and_only_then():
    project = the_line()
    solved = sp.solve(project, sp.Scenario("Line", "fuzzy-cover", {"standard": 5}))
    assert is_current(project.area, replace(solved, name="Renamed"))
    assert shown_plan(project.area, solved.with_parameters({"must_close": ["D"]})) is None
    assert not is_current(the_line((1, 1, 1, 2)).area, solved)
    assert not is_current(
        project.area, replace(solved, result=solved.result.model_copy(update={"objective": 1}))
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 2', "newer Stationplan"),
        ('"stationplan"', '"other"', "not a Stationplan project"),
        ('"D2"', '"D1"', '"D1" is used twice'),
        ('"D2"', "2", r"zones\[1\].id"),
        ("[3, 4, 6, 7]", "[7, 4, 6, 3]", r"times\[0\]\[0\]"),
        ("[3, 4, 6, 7], ", "", "list of 5 cells"),
        ('"standard": 5', '"standard": NaN', "NaN"),
        ('"standard": 5', '"standard": 1e999', "too large"),
        ('"unit"', "unit", "line 1, column"),
        ('"min"', "[" * 200 + "]" * 200, "unit"),
        ('"name"', '"deep": ' + "[" * 200 + "]" * 200 + ', "name"', "levels deep"),
    ],
)
def test_a_damaged_file_says_where_and_why(tmp_path, old, new, words):
    with pytest.raises(sp.InputError, match=words):
        opened(tmp_path, json.dumps(stored()).replace(old, new, 1))


def test_a_mistyped_parameter_is_refused_by_name():
    with pytest.raises(sp.InputError, match=r'"standrad"\. Did you mean "standard"'):
        sp.solve(the_line(), sp.Scenario("", "fuzzy-cover", {"standrad": 5}))


@given(st.sampled_from(["fuzzy-cover", "ring-roads", "batch-fleet"]), JSON, st.randoms())
def test_any_value_anywhere_gives_a_result_or_a_message(name, value, chance):
    content = place = stored(name)
    while True:
        key = chance.choice(list(place) if isinstance(place, dict) else range(len(place)))
        if not isinstance(place[key], dict | list) or not place[key] or chance.random() < 0.15:
            break
        place = place[key]
    place[key] = value
    try:
        project = read_project(content, "odd.json")
        assert all(sp.solve(project, scenario).result.message for scenario in project.scenarios)
    except sp.InputError as error:
        assert "failed" not in str(error)


@pytest.mark.parametrize(
    "damage",
    [
        lambda times: times["parts"].clear(),
        lambda times: times["parts"].insert(0, times["parts"][0][:-400]),
        lambda times: times["parts"].insert(0, "not base64!"),
        lambda times: times.update(sha256="0" * 64),
    ],
)
def test_a_damaged_packed_table_is_named_and_never_solved(tmp_path, damage):
    content = json.loads((RELEASE / "packed.json").read_text())
    damage(content["area"]["travel"]["times"])
    with pytest.raises(sp.InputError, match=r"area\.travel\.times: the packed table is damaged"):
        sp.solve(opened(tmp_path, content), "Mean")


@pytest.mark.parametrize("key", ["fleet", "standards", "calibrations", "call_log", "backdrop"])
@pytest.mark.parametrize("value", ["theirs", [{"kept by": "another program"}], {"a": 1}])
def test_another_programs_key_of_a_name_that_became_ours_is_set_aside(tmp_path, key, value):
    path = tmp_path / "p.json"
    path.write_text(json.dumps({"format": "stationplan", "version": 1, "area": {key: value}}))

    sp.save_project(sp.open_project(path), path)

    area = json.loads(path.read_text())["area"]
    assert (area[f"other {key}"], key in area) == (value, False)


def test_a_bad_row_of_our_own_fleet_is_named_and_not_set_aside(tmp_path):
    area = {"sites": [{"id": "A"}], "fleet": [{"site": "A"}, {"site": "A", "vehicles": "two"}]}
    path = tmp_path / "p.json"
    path.write_text(json.dumps({"format": "stationplan", "version": 1, "area": area}))

    with pytest.raises(sp.InputError, match=r'fleet\[1\].vehicles: "two" does not fit'):
        sp.open_project(path)
