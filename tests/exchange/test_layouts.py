"""Synthetic logs in the layouts and shapes that dispatch systems export."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest

import stationplan as sp
from desktop_app.base.errors import InputError, Unsettled
from desktop_app.model.week import duty_of
from tests.helpers import imported
from tests.plugins.test_performance import today

CALLS = 40
# Minutes after the call. The arrival and all after it come up to six minutes later.
STEPS = {"call": 0, "entry": 0.5, "sent": 1, "out": 2, "scene": 4, "patient": 6, "left": 20}
STEPS |= {"hospital": 33, "clear": 50}
MEAN = np.mean([4 + at % 7 for at in range(CALLS)])
JOB = MEAN - 4 + 49


def call(at, start=datetime(2026, 3, 13, 23, 58)):
    received = start + timedelta(hours=at)
    times = {
        step: received + timedelta(minutes=minutes + (at % 7) * (minutes >= 4))
        for step, minutes in STEPS.items()
    }
    x, y = round(-77 + at % 9 / 200, 4), round(39 + at % 5 / 200, 4)
    place = {"x": x, "y": y, "point": f'"{y}, {x}"', "X": round(-1e6 * x), "Y": round(1e6 * y)}
    return times | place | {"number": 7000 + at, "unit": f"PM{at:03}", "date": received.date()}


def log(headings, calls=None):
    """`headings` has the key of each column's cells."""
    rows = (
        ",".join(str(row[key]) for key in headings.values())
        for row in calls or map(call, range(CALLS))
    )
    return "\n".join([",".join(headings), *rows])


def read(tmp_path, text, **more):
    found = imported(tmp_path, calls=text, keep_calls=True, **more)
    response = today(found.area, standard=8)["response"]
    return found, (response["calls"], pytest.approx(response["mean_minutes"]))


def named(names, keys):
    return dict(zip(names.split("|"), keys.split(), strict=True))


PLAIN = named(
    "incident|lon|lat|unit|received|dispatched|on scene|clear",
    "number x y unit call sent scene clear",
)
LAYOUTS = {
    "NERIS": named(
        "incident_neris_id|dispatch_point|dispatch_time_call_create|dispatch_time_call_arrival|"
        "unit_id_reported|time_dispatch|time_enroute_to_scene|time_on_scene|time_arrived_hospital|"
        "time_unit_clear",
        "number point entry call unit sent out scene hospital clear",
    ),
    "NEMSIS 3": named(
        "Incident (eResponse.03)|GPS (eScene.11)|Call Sign (eResponse.14)|PSAP (eTimes.01)|"
        "Notified (eTimes.03)|En Route (eTimes.05)|Arrived (eTimes.06)|Arrived (eTimes.07)|"
        "Back (eTimes.13)",
        "number point unit call sent out scene patient clear",
    ),
    "ImageTrend": named(
        "Basic Incident Number (FD1)|Basic Incident Latitude (FD1.69)|Basic Incident Longitude "
        "(FD1.69)|Apparatus Resource ID (FD18.1)|Basic Incident Alarm Date Time (FD1.26)|Basic "
        "Incident PSAP Date Time (FD1.51)|Dispatch (FD18.3)|En Route (FD18.10)|Arrival (FD18.4)|"
        "Clear (FD18.5)|In Service (FD18.5.1)",
        "number y x unit entry call sent out scene left clear",
    ),
    "Tyler New World": named(
        "CallNumber|LatitudeY|LongitudeX|UnitNumber|CreateDateTime|DispatchDateTime|"
        "EnrouteDateTime|ArriveDateTime|TransportDateTime|ClearDateTime",
        "number y x unit call sent out scene left clear",
    ),
    "CentralSquare": named(
        "Master_Incident_Number|Latitude|Longitude|Radio_Name|Response_Date|Time_Assigned|"
        "Time_Enroute|Time_ArrivedAtScene|Time_Depart_Scene|Time_Call_Cleared",
        "number Y X unit call sent out scene left clear",
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_standard_layout_is_known_by_name(tmp_path, name):
    found, figures = read(tmp_path, log(LAYOUTS[name]))
    area = found.area

    assert figures == (CALLS, MEAN)
    assert f"layout of {name}" in " ".join(found.notes)
    assert 60 / area.calls["service_rate"] == pytest.approx(JOB)
    assert today(area, standard=8)["turnout"]["mean_minutes"] == 1
    assert area.zones.xy.mean(axis=0) == pytest.approx([-76.98, 39.01], abs=0.02)
    assert area.call_log.tables.vehicles["unit"].n_unique() == CALLS


def test_a_time_that_a_layout_lacks_is_not_taken_from_another_column(tmp_path):
    headings = {name: key for name, key in LAYOUTS["NERIS"].items() if key != "clear"}
    assert "service_rate" not in read(tmp_path, log(headings))[0].area.calls


def test_neris_as_json_has_a_row_for_each_vehicle(tmp_path):
    def incident(row):
        sent = {"dispatch": f"{row['sent']:%FT%T}Z"}
        units = [
            {"reported_unit_id": unit, "on_scene": f"{row[step]:%FT%T}Z"} | sent
            for unit, step in (("L1", "patient"), ("E1", "scene"))
        ]
        point = {"crs": 4326, "geometry": {"type": "Point", "coordinates": [row["x"], row["y"]]}}
        dispatch = {"call_arrival": f"{row['call']:%FT%T}Z", "unit_responses": units}
        return {"base": {"point": point}, "dispatch": dispatch}

    path = tmp_path / "calls.json"
    path.write_text(json.dumps([incident(call(at)) for at in range(CALLS)]))

    found, figures = read(tmp_path, path)
    assert (figures, found.area.calls["batch"]) == ((CALLS, MEAN), [0, 1])


def test_the_patient_and_the_hospital_are_no_arrival_and_no_time_clear(tmp_path):
    headings = named(
        "lon|lat|Call in|Crew sent|Crew en route|Reached patient|Reached scene|Left scene|At "
        "hospital",
        "x y call sent out patient scene left hospital",
    )
    found, figures = read(tmp_path, log(headings))

    assert figures == (CALLS, MEAN)
    assert "service_rate" not in found.area.calls
    assert "unused" not in " ".join(found.notes)


def test_two_arrivals_are_asked_about(tmp_path):
    text = log(named("lon|lat|received|car on scene|pump on scene", "x y call scene patient"))
    with pytest.raises(Unsettled, match="could be the arrival"):
        read(tmp_path, text)
    assert read(tmp_path, text, columns={"calls": {"arrival": "car on scene"}})[1] == (CALLS, MEAN)


def test_a_length_in_bare_numbers_is_no_time_of_day(tmp_path):
    calls = [call(at) | {"none": 0, "taken": 4 + at % 7} for at in range(CALLS)]
    headings = named("lon|lat|Date|Processing Time|Response minutes", "x y call none taken")
    assert read(tmp_path, log(headings, calls))[0].area.call_log.has_hours


def test_clock_times_with_no_time_received_pass_midnight(tmp_path):
    calls = [call(at) for at in range(CALLS)]
    calls = [
        row | {"date": row["sent"].date(), "sent": row["sent"].time(), "scene": row["scene"].time()}
        for row in calls
    ]
    text = log(named("lon|lat|date|dispatched|on scene", "x y date sent scene"), calls)
    assert read(tmp_path, text)[1] == (CALLS, MEAN - 1)


@pytest.mark.parametrize(("unit", "arrival"), [(None, ""), ("E9", "1900-01-01 00:00:00")])
def test_a_vehicle_that_was_stood_down_hides_no_arrival(tmp_path, unit, arrival):
    calls = [call(at) for at in range(CALLS)]
    stood_down = [row | {"unit": unit or row["unit"], "scene": arrival} for row in calls[::3]]
    assert read(tmp_path, log(PLAIN, [*stood_down, *calls]))[1] == (CALLS, MEAN)


def test_two_agencies_calls_of_one_number_stay_apart(tmp_path):
    later = datetime(2026, 3, 14, 0, 43)
    others = [call(at, later) | {"x": -77.1} for at in range(CALLS)]
    assert read(tmp_path, log(PLAIN, [*map(call, range(CALLS)), *others]))[1] == (2 * CALLS, MEAN)


def test_a_row_for_each_patient_is_no_second_vehicle(tmp_path):
    headings = {name: key for name, key in PLAIN.items() if key != "unit"}
    found, figures = read(tmp_path, log(headings, map(call, [*range(CALLS), 3, 9])))
    assert (figures, "batch" in found.area.calls) == ((CALLS, MEAN), False)


def test_the_time_of_a_call_can_number_it_and_still_start_its_clock(tmp_path):
    text = log(named("lon|lat|T0|T1|T2", "x y call sent scene"))
    assert read(tmp_path, text, columns={"calls": {"incident": "T0"}})[1] == (CALLS, MEAN)


def test_a_pile_of_calls_on_one_point_is_told_of(tmp_path):
    calls = [call(at) | ({"x": -77.05, "y": 39.05} if at % 4 == 0 else {}) for at in range(CALLS)]
    assert "25% of the calls share one point" in " ".join(
        read(tmp_path, log(PLAIN, calls))[0].notes
    )
    assert "one point" not in " ".join(read(tmp_path, log(PLAIN))[0].notes)


def test_a_shift_of_24_hours_runs_from_its_start():
    assert np.flatnonzero(duty_of("7-7", "mon-tue")).tolist() == list(range(7, 55))


@pytest.mark.parametrize("order", [1, -1])
def test_calls_and_their_vehicles_in_two_files_are_joined(command, tmp_path, order):
    calls = [call(at) for at in range(CALLS)]
    seconds = [row | {"unit": "L1", "scene": row["patient"]} for row in calls[:10]]
    vehicles = named("Incident No|unit|dispatched|on scene|clear", "number unit sent scene clear")
    (tmp_path / "a.csv").write_text(log(named("incident|lon|lat|received", "number x y call")))
    (tmp_path / "b.csv").write_text(log(vehicles, [*seconds, *calls, call(99)]))
    first, second = ("a.csv", "b.csv")[::order]

    _, *told = command(
        "import", "-o", "p.json", "--keep-calls", "--calls", first, "--calls", second
    )

    area = sp.open_project("p.json").area
    assert today(area, standard=8)["response"]["mean_minutes"] == pytest.approx(MEAN)
    assert (area.calls["calls"], area.calls["batch"]) == (CALLS, [0.75, 0.25])
    assert "b.csv: one row of no call" in "".join(told)


@pytest.mark.parametrize("words", ["Received|Dispatched|On scene|Clear", "Received|DP|OS|AV"])
@pytest.mark.parametrize("order", [1, -1])
def test_a_row_for_each_status_is_read_as_a_row_for_each_vehicle(tmp_path, words, order):
    rows = [
        row | {"status": status, "time": row[step]} | ({"unit": ""} if step == "call" else {})
        for row in map(call, range(CALLS))
        for status, step in named(words, "call sent scene clear").items()
    ]
    text = log(
        named("incident|lon|lat|unit|status|time", "number x y unit status time"), rows[::order]
    )

    found, figures = read(tmp_path, text)
    assert figures == (CALLS, MEAN)
    assert 60 / found.area.calls["service_rate"] == pytest.approx(JOB)


def test_nfirs_is_joined_to_its_addresses_and_its_agencies_stay_apart(tmp_path):
    def stamped(at, agency):
        row = call(at, datetime(2026, 3, 2, 1 + agency))
        stamps = {step: f"{row[step]:%m%d%Y%H%M}" for step in ("call", "scene", "left", "clear")}
        return row | stamps | {"agency": agency, "house": at + 1, "street": "ELM", "kind": "ST"}

    calls = [stamped(at, agency) for at in range(CALLS) for agency in (1, 2)]
    basic = "FDID|INC_NO|ALARM|ARRIVAL|INC_CONT|LU_CLEAR", "agency number call scene left clear"
    where = "FDID|INC_NO|NUM_MILE|STREETNAME|STREETTYPE", "agency number house street kind"
    for name, columns in {"basicincident.txt": basic, "incidentaddress.txt": where}.items():
        (tmp_path / name).write_text(log(named(*columns), calls).replace(",", "^"))
    houses = (f"{house} Elm Street,{-77 + house / 1000},39" for house in range(1, CALLS + 1))
    (tmp_path / "points.csv").write_text("\n".join(["address,lon,lat", *houses]))
    said = []

    area = sp.import_files(
        calls=[tmp_path / "basicincident.txt", tmp_path / "incidentaddress.txt"],
        addresses=tmp_path / "points.csv",
        keep_calls=True,
        say=said.append,
    ).area

    figures = today(area, standard=8)["response"]
    assert (figures["calls"], figures["mean_minutes"]) == (2 * CALLS, pytest.approx(MEAN))
    assert "layout of NFIRS" in " ".join(said)
    assert area.call_log.spans[0][0].isoformat() == "2026-03-02"
    assert area.call_log.tables.calls["x"].count() == 2 * CALLS


def test_the_hospital_its_times_and_the_staff_are_kept(tmp_path):
    more = named("Left scene|Arrived hospital|Hospital|Crew size", "left hospital which crew")
    calls = [call(at) | {"which": ("North", "South")[at % 2], "crew": 2} for at in range(CALLS)]
    (tmp_path / "h.csv").write_text("name,lat,lon\nNorth,39.02,-76.99\nSouth,39,-76.98")
    area = read(tmp_path, log(PLAIN | more, calls), hospitals=tmp_path / "h.csv")[0].area
    sp.save_project(sp.Project(area=area), tmp_path / "p.json")

    area = sp.open_project(tmp_path / "p.json").area
    kept = area.call_log.tables.vehicles.select("left_scene", "at_hospital", "hospital", "staff")
    assert kept.row(1) == (21 * 60, 34 * 60, "South", 2)
    assert area.hospitals.ids == ["North", "South"]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Alarm", lambda at: 1 + at % 3),
        ("Call Time", lambda at: f"00:0{1 + at % 3}:{10 + at}"),
        ("Dispatch Time", lambda at: 20 + at),
        ("Dispatch Code", lambda at: 1000 + 100 * (at % 12) + at),
    ],
)
def test_a_code_or_a_length_is_no_time_of_day(tmp_path, heading, cell):
    calls = [call(at) | {"odd": cell(at)} for at in range(CALLS)]
    headings = named(f"lon|lat|{heading}|Date|on scene", "x y odd call scene")
    found, figures = read(tmp_path, log(headings, calls))
    assert (figures, heading in found.columns["calls"].values()) == ((CALLS, MEAN), False)


@pytest.mark.parametrize("never", ["00:00:00", "23:59:59"])
def test_midnight_for_a_vehicle_that_never_came_is_no_arrival(tmp_path, never):
    calls = [call(at) for at in range(CALLS)]
    calls = [row | {"call": row["call"].time(), "scene": row["scene"].time()} for row in calls]
    stood_down = [row | {"scene": never} for row in calls[::3]]
    text = log(named("lon|lat|date|received|on scene", "x y date call scene"), calls + stood_down)
    assert read(tmp_path, text)[1] == (CALLS, MEAN)


def test_headings_that_the_order_of_the_times_belies_are_asked_about(tmp_path):
    text = log(named("lon|lat|received|dispatched|arrival", "x y call scene sent"))
    with pytest.raises(Unsettled, match='usually comes 6 min before "dispatched"'):
        read(tmp_path, text)


def test_next_months_file_is_read_as_the_last_one_was(tmp_path):
    headings = named("lon|lat|received|car on scene|pump on scene", "x y call scene patient")
    chosen = {"calls": {"arrival": "car on scene"}}
    area = read(tmp_path, log(headings), columns=chosen, timezone="America/New_York")[0].area
    sp.save_project(sp.Project(area=area), tmp_path / "p.json")
    area = sp.open_project(tmp_path / "p.json").area
    april = [call(at, datetime(2026, 4, 13)) for at in range(CALLS)]

    found, figures = read(tmp_path, log(headings, april), area=area, add=True)

    assert figures == (2 * CALLS, MEAN)
    assert "timezone America/New_York" in " ".join(found.notes)
    assert read(tmp_path, log(PLAIN), area=found.area)[0].area.log_choices == {}


def test_a_field_more_than_the_header_is_refused(tmp_path):
    calls = [call(at) | {"shape": "c(1, 2)"} for at in range(CALLS)]
    with pytest.raises(InputError, match="rows have 10 fields and its header 9"):
        read(tmp_path, log({"Nr": "number"} | PLAIN | {"clear": "shape"}, calls))


def test_a_row_number_is_no_stations_number(tmp_path):
    sites = ",Firehouses,lat,lon\n0,Town Station 1,39.02,-77\n1,Town Station 2,39,-76.97"
    calls = [call(at) | {"from": 1 + at % 2} for at in range(CALLS)]
    text = log(PLAIN | {"station": "from"}, calls)
    for listed in (sites, f"id{sites}".replace("Firehouses", "name")):
        area = read(tmp_path, text, sites=listed, existing=True)[0].area
        names = dict(zip(area.sites.ids, area.sites.labels))
        matches = {logged: names[site] for logged, site in area.call_log.stations.items()}
        assert matches == {"1": "Town Station 1", "2": "Town Station 2"}


def test_of_several_censuses_the_latest_is_the_demand(tmp_path):
    zones = 'Ward,1990 Population,2020 Population\nAsh,"12,400","18,900"\nBirch,"22,010","20,300"'
    area = imported(tmp_path, zones=zones).area
    assert (area.zones.ids, area.demand().tolist()) == (["Ash", "Birch"], [18_900, 20_300])


@pytest.mark.parametrize("ends", ["origin,destination", "destination,origin"])
def test_the_map_shows_which_way_a_table_of_shared_ids_runs(tmp_path, ends):
    zones, sites = np.random.default_rng(1).uniform([10, 45], [10.2, 45.15], (2, 6, 2)).round(4)
    minutes = (np.linalg.norm((zones[:, None] - sites) * [79, 111], axis=2) * 2).round(1)
    zones, sites = (
        "id,lon,lat\n" + "\n".join(f"{at},{x},{y}" for at, (x, y) in enumerate(points))
        for points in (zones, sites)
    )
    pairs = (f"{zone},{site},{time}" for (zone, site), time in np.ndenumerate(minutes))
    times = "\n".join([f"{ends},minutes", *pairs])
    area = imported(tmp_path, zones=zones, sites=sites, times=times).area
    assert area.times() == pytest.approx(minutes)


def test_a_step_that_only_long_jobs_have_keeps_its_place(tmp_path):
    calls = [call(at) for at in range(CALLS)]
    calls = [
        row | {"hospital": "", "clear": row["left"]} if at % 3 else row
        for at, row in enumerate(calls)
    ]
    found, _ = read(tmp_path, log(PLAIN | {"at hospital": "hospital"}, calls))
    assert [remark for remark in found.remarks if remark.level == "warning"] == []


def with_lengths(headings, **cells):
    calls = [
        call(at)
        | {"taken": 240 + 60 * (at % 7), "other": 480}
        | {k: v(at) for k, v in cells.items()}
        for at in range(CALLS)
    ]
    return log(named(f"lon|lat|received|{headings}", "x y call other taken"), calls)


def test_of_two_lengths_a_target_is_never_the_response_and_a_rival_is_asked_about(tmp_path):
    assert read(tmp_path, with_lengths("Target Response Time|Response Secs"))[1] == (CALLS, MEAN)
    with pytest.raises(Unsettled, match="could be the response"):
        read(tmp_path, with_lengths("Unit Response Time|Total Response Time"))


def test_nines_or_a_copy_of_the_dispatch_are_no_arrival(tmp_path):
    text = with_lengths("Other|Response Secs", taken=lambda at: 300 if at % 4 else 9999)
    calls = [call(at, datetime(2026, 3, 14, 1, 2, 3)) for at in range(CALLS)]
    copies = [row | {"number": row["number"] + 99, "scene": row["sent"]} for row in calls[::4]]

    assert read(tmp_path, text)[1] == (30, 5)
    assert read(tmp_path, log(PLAIN, calls + copies))[1] == (CALLS, MEAN)


def test_a_page_is_a_dispatch_and_an_alarm_is_asked_about(tmp_path):
    keys = "x y sent out scene"
    paged, figures = read(
        tmp_path, log(named("lon|lat|Time Paged|Time Mobile|In Attendance", keys))
    )
    alarm, _ = read(tmp_path, log(named("lon|lat|Alarm Time|En Route|Arrival", keys)))

    assert (figures, paged.area.starts) == ((CALLS, MEAN - 1), "dispatch")
    assert [remark.level for remark in alarm.remarks if "may be the dispatch" in remark] == [
        "question"
    ]


def test_times_in_utc_beside_local_ones_need_the_time_zone(tmp_path):
    calls = [call(at) | {"call": call(at)["call"] - timedelta(hours=1)} for at in range(CALLS)]
    text = log(
        named("lon|lat|received_utc|dispatched_local|on_scene_local", "x y call sent scene"), calls
    )

    with pytest.raises(Unsettled, match="time zone"):
        read(tmp_path, text)
    assert read(tmp_path, text, timezone="Europe/Paris")[1] == (CALLS, MEAN)


def test_two_files_are_joined_though_one_has_lost_its_zeros(tmp_path):
    padded = [call(at) | {"number": f"00{7000 + at}"} for at in range(CALLS)]
    (tmp_path / "a.csv").write_text(log(named("Ref|lon|lat|received", "number x y call"), padded))
    (tmp_path / "b.csv").write_text(log(named("Ref|unit|on scene", "number unit scene")))
    files = [tmp_path / "a.csv", tmp_path / "b.csv"]
    area = sp.import_files(calls=files, keep_calls=True, say=str).area
    assert today(area, standard=8)["response"]["mean_minutes"] == pytest.approx(MEAN)
