"""Predict changes to a service whose truth is known, and to London's."""

import json
from collections import Counter
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pytest
import shapely

import stationplan as sp
from benchmarks import logs
from benchmarks.changes import mean_of, record
from benchmarks.logs import found_by
from benchmarks.service import Service
from desktop_app.model.backdrop import Backdrop
from desktop_app.model.deployment import UnitGroup
from desktop_app.model.travel import DistanceTravel
from tests.helpers import imported, pdf_pages, with_area
from tests.plugins import river_town as town
from tests.plugins.river_town import TODAY, true_seconds

NEW = {"Wharf": (-0.8, -3.1)}
RIVER = Backdrop((shapely.box(-0.1, -30, 0.1, 30),))


@pytest.fixture(scope="module")
def project_of(tmp_path_factory):
    @cache
    def project(knows_fleet=True, **log):
        sites = town.sites(TODAY if knows_fleet else {}, NEW)
        folder = tmp_path_factory.mktemp("town")
        return sp.Project(
            area=imported(folder, calls=town.log(**log), sites=sites, keep_calls=True).area
        )

    return project


@pytest.fixture(scope="module")
def fitted_town(project_of):
    return logs.fitted(project_of())


def predicted(project, plan, **more):
    typed = [f"{site}={vehicles}" for site, vehicles in plan.items()]
    return found_by(project, "predict", standard=5, plan=typed, calls=100_000, **more)


def seconds_more(project, plan, ground):
    districts = predicted(project, plan)["performance"]["districts"]
    (district,) = (district for district in districts if district["name"] == ground)
    return 60 * (district["plan"]["mean_minutes"] - district["today"]["mean_minutes"])


def test_absences_are_found_by_vehicle_and_by_hour(fitted_town):
    downtime = fitted_town.area.calibration.downtime
    one, two = (downtime.station + (1 - downtime.station) * downtime.vehicle**n for n in (1, 2))

    assert one[11:15].mean() == pytest.approx(0.04 + 0.96 * 0.3, abs=0.06)
    assert two[11:15].mean() == pytest.approx(0.04 + 0.96 * 0.09, abs=0.05)
    assert one[:6].mean() == pytest.approx(0.04, abs=0.025)


@pytest.mark.parametrize(
    ("station", "vehicles"), [("Abbey", 1), ("Common", 2), ("Quay", 0), ("Ford", 0)]
)
def test_a_change_of_vehicles_is_predicted_beside_a_river_too(fitted_town, station, vehicles):
    plan = TODAY | {station: vehicles}
    truth = true_seconds(plan, station) - true_seconds(TODAY, station)
    assert abs(truth) > 5
    assert seconds_more(fitted_town, plan, station) == pytest.approx(truth, rel=0.3)


def test_a_new_site_learns_from_its_neighbour_that_the_river_is_in_its_way(fitted_town):
    area = fitted_town.area
    over_the_river = np.array([[0.7, -3.5]])
    site = np.array([NEW["Wharf"]])
    straight = np.linalg.norm(over_the_river - site, keepdims=True)

    assert area.calibration.detours.applied(straight, over_the_river, site) > 1.3 * straight


def test_a_town_with_no_barrier_is_given_no_detours(monkeypatch, tmp_path):
    monkeypatch.setattr(town, "km_from", lambda site, places: np.hypot(*(places - site).T))
    area = imported(tmp_path, calls=town.log(calls=3000), sites=town.sites(), keep_calls=True).area
    assert logs.fitted(sp.Project(area=area)).area.calibration.detours is None


def test_with_a_layer_of_water_the_bridge_is_found_and_no_other_crossing(project_of):
    project = logs.fitted(with_area(project_of(), backdrop=RIVER))
    area = project.area
    plan = TODAY | {"Quay": 0}

    assert area.calibration.bridges
    assert all(1.5 < (south + north) / 2 < 5 for _, south, _, north in area.calibration.bridges)
    assert area.distances(np.array([[1.0, -3]]), np.array([[-1.0, -3]])) > 50
    truth = true_seconds(plan, "Quay") - true_seconds(TODAY, "Quay")
    assert seconds_more(project, plan, "Quay") == pytest.approx(truth, rel=0.15)


def test_straight_lines_go_round_water_and_adding_it_dates_an_answer():
    places = {"x": [-1, 1], "y": [0, 0]}
    dry = with_area(sp.build_project(places, places, np.zeros((2, 2))), travel=DistanceTravel())
    dry = dry.with_scenario(sp.solve(dry, sp.Scenario("One", "p-center", {"stations": 1})))
    wet = with_area(dry, backdrop=Backdrop((shapely.box(-0.001, -1, 0.001, 9),)))

    assert not sp.is_current(wet, "One")
    assert sp.solve(wet, "One").result.objective == pytest.approx(2 * np.sqrt(2), abs=0.01)


@pytest.mark.parametrize("seconds", [False, True])
def test_with_no_fleet_given_the_log_suggests_one_and_the_answer_states_it(project_of, seconds):
    project = logs.fitted(project_of(False, calls=12_000 if seconds else 40_000, seconds=seconds))

    assert project.area.deployment.by_site == TODAY
    warnings = predicted(project, TODAY | {"Ford": 0})["warnings"]
    assert any("two vehicles at five stations" in line for line in warnings)


def test_the_second_vehicle_is_kept_and_gives_the_full_force(project_of):
    data = found_by(
        project_of(False, calls=12_000, seconds=True), "performance", standard=5, force=2
    )
    *_, seconds = town.play(TODAY, 12_000, 1)

    assert data["response"]["mean_minutes"] == pytest.approx(seconds[:, 0].mean() / 60, abs=1e-3)
    assert data["full_response"]["mean_minutes"] == pytest.approx(
        seconds[:, 1].mean() / 60, abs=1e-3
    )


def test_call_signs_give_the_fleet_unless_the_planner_does(service_files, tmp_path):
    given = (service_files / "sites.csv").read_text()
    bare = "\n".join(line.rpartition(",")[0] for line in given.splitlines())
    area = imported(tmp_path, calls=service_files / "full.csv", sites=bare, keep_calls=True).area
    project = logs.fitted(sp.Project(area=area), last_day="2026-02-15")

    assert project.area.calibration.knows_fleet
    assert project.area.deployment.by_site == {
        "Centre": 3,
        "Harbour": 2,
        "Heath": 1,
        "Mill": 2,
        "Quarry": 2,
    }
    told = with_area(project, fleet=(UnitGroup(site="Centre", vehicles=12),))
    assert told.area.deployment.by_site == {"Centre": 12}


@pytest.mark.parametrize("is_saved", [False, True])
def test_a_fleet_that_misses_the_record_gets_no_plan(command, logged, fitted, is_saved):
    few = tuple(UnitGroup(site=site) for site in ("Centre", "Harbour", "Heath", "Mill", "Quarry"))
    sp.save_project(with_area(fitted() if is_saved else logged(), fleet=few), "p.json")

    for route in (("--question", "more-vehicles"), ("--plugin", "deployment", "--set", "add=9")):
        status, printed, errors = command("solve", "p.json", *route, "--set", "standard=9")
        assert (status, printed) == (2, "")
        assert "Correct the vehicles" in errors


def dated(plan):
    before = (
        UnitGroup(site=site, vehicles=size, last_day=date(2026, 5, 4))
        for site, size in TODAY.items()
    )
    after = (
        UnitGroup(site=site, vehicles=size, first_day=date(2026, 5, 5))
        for site, size in plan.items()
    )
    return (*before, *after)


@pytest.fixture(scope="module")
def changed_town(project_of, tmp_path_factory):
    """Abbey closes and Lodge loses a vehicle, while every response gets 20 s quicker."""
    plan = TODAY | {"Abbey": 0, "Lodge": 1}
    later = town.log(plan, seed=2, later=120, drift=-20)
    folder = tmp_path_factory.mktemp("later")
    area = imported(folder, project_of().area, calls=later, keep_calls=True, add=True).area
    return sp.Project(area=replace(area, fleet=dated(plan))), plan


def test_a_test_across_a_change_sets_the_expected_beside_the_seen(command, changed_town):
    project, plan = changed_town
    sp.save_project(logs.fitted(project, last_day="2026-05-04"), "p.json")

    test = json.loads(command("validate", "p.json", "--standard", "5", "--json")[1])

    change = {district["name"]: district for district in test["change"]}
    for name, kind in (("Abbey", "closed"), ("Lodge", "lost"), ("Works", "untouched")):
        truth = true_seconds(plan, name) - true_seconds(TODAY, name)
        assert change[name]["kind"] == kind
        assert 60 * change[name]["observed_minutes"] == pytest.approx(truth, abs=12)
        assert 60 * change[name]["predicted_minutes"] == pytest.approx(truth, rel=0.3, abs=3)
    assert 60 * test["drift_minutes"] == pytest.approx(-20, abs=4)
    expected = (
        f"where a station closed, +{60 * change['Abbey']['predicted_minutes']:.0f} s were expected"
    )
    assert expected in command("validate", "p.json", "--standard", "5", "-o", "t.pdf")[1]
    assert "Abbey" in pdf_pages("t.pdf")[0]


def test_each_day_is_fitted_with_the_fleet_that_it_had(changed_town, fitted_town):
    project, plan = changed_town
    across = logs.fitted(project)
    calibration = across.area.calibration

    assert across.area.deployment.by_site == +Counter(plan)
    assert calibration.doubts == ()
    assert calibration.passed_over == pytest.approx(
        fitted_town.area.calibration.passed_over, abs=0.025
    )
    assert predicted(across, plan)["warnings"] == []


def test_a_test_with_no_change_has_none(project_of):
    project = logs.fitted(project_of(calls=1000), last_day="2026-04-04")
    assert "change" not in found_by(project, "validate", standard=5)


def test_the_interval_of_a_change_holds_the_truth_and_is_wider_on_a_small_log(
    project_of, fitted_town
):
    plan = TODAY | {"Common": 0}
    truth = np.subtract(
        *((town.play(each, 200_000, 0)[-1][:, 0] <= 300).mean() for each in (plan, TODAY))
    )

    small, large = (
        predicted(project, plan)["change"]
        for project in (logs.fitted(project_of(calls=1000)), fitted_town)
    )

    assert small["low"] <= truth <= small["high"]
    assert large["low"] <= truth <= large["high"]
    assert small["high"] - small["low"] > 1.5 * (large["high"] - large["low"])
    assert large["high"] - large["low"] < abs(truth) / 2


@pytest.mark.parametrize("is_available", [True, False])
def test_the_drive_home_counts_only_where_the_log_shows_it(tmp_path, is_available):
    Service(2.5, drives_home=not is_available).write(tmp_path, days=90)
    area = imported(
        tmp_path, calls=tmp_path / "full.csv", sites=tmp_path / "sites.csv", keep_calls=True
    ).area
    home = logs.fitted(sp.Project(area=area)).area.calibration.drive_home
    assert home == pytest.approx(0 if is_available else 1, abs=0.25)


def test_londons_changes_are_predicted_from_the_year_before(public):
    grounds, _, test = record(public("logs/london-changes"))
    predicted, observed = (
        {group: mean_of(rows, column) for (group,), rows in grounds.group_by("group")}
        for column in ("mean predicted", "observed mean")
    )

    assert observed["closed"] == pytest.approx(69.5, abs=0.1)
    assert 60 <= predicted["closed"] <= 80
    assert 11 <= predicted["lost an engine"] <= 27
    assert -26 <= predicted["gained an engine"] <= -12
    seen = {group["kind"]: 60 * group["observed_minutes"] for group in test["change_by_kind"]}
    assert seen["closed"] == pytest.approx(69.5, abs=10)


def test_a_fleet_whose_days_the_log_contradicts_is_doubted_by_name(changed_town):
    project, _ = changed_town
    undated = with_area(
        project, fleet=tuple(UnitGroup(site=site, vehicles=size) for site, size in TODAY.items())
    )
    tested = logs.fitted(undated, last_day="2026-05-04", test=True).area.calibration
    assert [doubt.split(" of the last")[0] for doubt in tested.doubts] == ["Abbey answered none"]

    fleet = tuple(unit for unit in project.area.fleet if unit.site != "Ford")
    (doubt,) = logs.fitted(
        with_area(project, fleet=fleet), last_day="2026-02-01"
    ).area.calibration.doubts
    assert "had no vehicle (Ford)" in doubt


def test_tested_days_from_before_the_change_do_not_water_it_down(changed_town):
    project, plan = changed_town
    test = found_by(logs.fitted(project, last_day="2026-03-01"), "validate", standard=5)

    closed = test["change_by_kind"][0]
    truth = true_seconds(plan, "Abbey") - true_seconds(TODAY, "Abbey")
    assert test["changed_sites"] == {
        "closed": ["Abbey"],
        "opened": [],
        "lost": ["Lodge"],
        "gained": [],
    }
    assert 60 * closed["observed_minutes"] == pytest.approx(truth, abs=12)
