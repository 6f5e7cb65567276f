"""Small synthetic files of kinds that are easily misread, each with its right outcome."""

import shlex

import pytest

import stationplan as sp
from tests.helpers import ROOT, solve

CASES = ROOT / "tests" / "files" / "cases"


@pytest.fixture
def run(command):
    """Import every file of a case under the flag that its name gives."""

    def run(case, flags=""):
        files = [own for path in (CASES / case).iterdir() for own in (f"--{path.stem}", str(path))]
        status, printed, errors = command("import", "-o", "p.json", *files, *shlex.split(flags))
        return None if status else sp.open_project("p.json"), " ".join((printed + errors).split())

    return run


@pytest.mark.parametrize(
    ("case", "flags", "totals"),
    [
        ("dates-missed-dateandtime", "", {"calls_per_hour": 1, "service_rate": 2}),
        ("dates-missed-german", "", {"calls_per_hour": 1}),
        ("day-month-year-columns", "", {"calls_per_hour": 1, "hours": 48}),
        ("redacted-lat-lon-drops-homes", "", {"calls": 48, "calls_per_hour": 1}),
        ("hours-filter-on-dates-only", "--hours 22-6", {"calls": 16, "calls_per_hour": 1}),
        ("vehicles-per-call-invented", "", {"batch": [0, 0.5, 0.5]}),
        ("offsets-across-clock-change", "", {"service_rate": 2}),
        ("one-word-in-coordinates", "", {"calls": 47}),
        ("esri-json", "", {"calls": 3}),
        ("nfirs-caret-separator", "--column calls.zone=FDID", {"calls": 48, "hours": 48}),
        ("nfirs-time-stamps", "--column calls.zone=FDID", {"calls": 48, "hours": 48}),
    ],
)
def test_a_log_gives_its_totals(run, case, flags, totals):
    calls = run(case, flags)[0].area.calls
    for name, value in totals.items():
        assert calls[name] == pytest.approx(value)


@pytest.mark.parametrize(
    ("case", "zones", "demand"),
    [
        ("population-heading-missed", 2, 9250),
        ("kml-balloon-table", 2, 1000),
        ("polygon-ring-not-closed", 3, 800),
        ("zone-in-two-features", 4, 4),
        ("semicolons-coordinates", 2, 2050),
    ],
)
def test_zones_keep_their_demand(run, case, zones, demand):
    area = run(case)[0].area
    assert (len(area.zones), area.demand(None).sum()) == (zones, demand)


@pytest.mark.parametrize(
    ("case", "flags", "longest", "said"),
    [
        ("ors-matrix-distance-taken-over-time", "", 7.2, "DIST_KM could also be"),
        ("seconds-read-as-minutes", "", 12, "only seconds give a likely speed"),
        ("metres-in-km-column", "", 9100, "too long for a response"),
        ("grid-metres-become-minutes", "--speed 60 --xy-unit m --detour 1", 6, "60 km/h"),
        ("speed-limit-in-mph", "", 6.39, "Limits are in mph"),
        ("no-route-written-as-huge-number", "", None, "is read as no route"),
        ("distance-table-to-minutes", "--speed 60 --unit min", 6, "at 60 km/h"),
        ("osm-in-zip", "", 6.01, "one road"),
        ("tiger-road-classes-ignored", "", 10.83, "not driven: S1710"),
        ("one-way-words-ignored", "", 18.04, "ONE_WAY"),
        ("closed-road-driven", "", 18.04, "one closed road"),
        ("road-gap-22-cm", "", 6.01, "were joined, in one place"),
        ("road-gap-22-cm", "--join-within 0", 18.04, "three roads"),
        ("island-reached-over-water", "", None, "Island lies on roads that no road or ferry"),
        ("island-reached-over-water", "--join-islands", 7.61, "two roads"),
        ("same-spot-takes-minutes", "", 0, "one road"),
    ],
)
def test_the_longest_trip_from_one_station(run, case, flags, longest, said):
    project, told = run(case, flags)
    objective = solve(project, "p-center", stations=1).objective
    assert objective == (None if longest is None else pytest.approx(longest, abs=0.006))
    assert said in told


@pytest.mark.parametrize(
    ("case", "total"),
    [("arcgis-od-row-numbers-as-station-ids", 215), ("ids-written-as-floats", 308)],
)
def test_a_table_is_joined_to_the_right_places(run, case, total):
    assert solve(run(case)[0], "p-median", stations=1).objective == pytest.approx(total)


@pytest.mark.parametrize("case", ["street-numbers-read-as-coordinates", "lon-lat-in-one-cell"])
def test_points_in_one_cell_land_in_vermont(run, case):
    assert abs(run(case)[0].area.zones.xy - [-72.33, 44.13]).max() < 0.1


@pytest.mark.parametrize(
    ("case", "flags", "said"),
    [
        ("all-calls-at-zero", "", "no call has a place"),
        ("grid-metres-become-minutes", "--speed 60", "--xy-unit m"),
    ],
)
def test_what_the_file_cannot_settle_is_asked(run, case, flags, said):
    project, told = run(case, flags)
    assert project is None
    assert said in told
