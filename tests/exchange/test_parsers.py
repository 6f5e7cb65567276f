"""Our own readers of dates, numbers and headings give the right value, or say that they cannot."""

from contextlib import suppress
from datetime import datetime, timedelta

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stationplan as sp
from desktop_app.exchange.tables.dates import parse_times, spelled_out, utc_offsets
from desktop_app.exchange.tables.numbers import Ambiguous, parse_number
from desktop_app.exchange.tables.roles import guess
from tests.helpers import imported, slow_cases

moments = st.datetimes(datetime(1995, 1, 1), datetime(2045, 1, 1)).map(
    lambda own: own.replace(second=0, microsecond=0)
)
GERMAN = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"
FRENCH = "janvier février mars avril mai juin juillet août septembre octobre novembre décembre"
SPELLINGS = [
    ("%Y-%m-%dT%H:%M:%S.000", "dmy"),
    ("%Y/%m/%d %H:%M", "mdy"),
    ("%d/%m/%Y %H:%M:%S", "dmy"),
    ("%m/%d/%Y %I:%M:%S %p", "mdy"),
    ("%d.%m.%y %H:%M Uhr", "dmy"),
    ("%A, %B %d, %Y %I:%M %p", "dmy"),
    ("%d%b%Y:%H:%M:%S", "mdy"),
    ("%Y%m%d%H%M", "dmy"),
    ("%Y年%m月%d日 %H:%M", "dmy"),
    ("%d. {german} %Y, %H:%M", "dmy"),
    ("%d {french} %Y à %Hh%M", "mdy"),
]


@given(st.lists(moments, min_size=1, max_size=8), st.sampled_from(SPELLINGS))
def test_a_time_that_is_written_is_read_back(times, spelling):
    form, order = spelling

    def written(time):
        names = {"german": GERMAN.split()[time.month - 1], "french": FRENCH.split()[time.month - 1]}
        return time.strftime(form.format(**names))

    assert parse_times(spelled_out(pl.Series(map(written, times))), order).to_list() == times


@given(moments, st.integers(-48, 56))
def test_an_offset_is_read_apart_from_the_clock(time, quarters):
    hours, minutes = divmod(abs(quarters) * 15, 60)
    cells = pl.Series([f"{time.isoformat()}{'-' if quarters < 0 else '+'}{hours:02}:{minutes:02}"])
    assert (parse_times(cells, "dmy")[0], utc_offsets(cells)[0]) == (time, quarters * 15)


@given(st.lists(st.text("0123456789/-.: TZ+apmMar年", max_size=24), min_size=1, max_size=5))
def test_no_text_breaks_the_reader_of_times(texts):
    times = parse_times(spelled_out(pl.Series(texts)), "dmy")
    assert len(times) == len(texts)
    assert all(time.year >= 1900 for time in times.drop_nulls())


@given(st.integers(-(10**9), 10**9), st.integers(0, 3), st.sampled_from([",.", ".,", " ,", "'."]))
def test_a_number_is_right_or_is_called_ambiguous(whole, places, marks):
    value = whole / 10**places
    text = f"{value:,.{places}f}".translate(str.maketrans(",.", marks))
    assert parse_number(text, "point" if marks[1] == "." else "comma") == pytest.approx(value)
    # A lone point is a decimal point, unless the rest of the file says otherwise.
    if marks != ".,":
        with suppress(Ambiguous):
            assert parse_number(text, None) == pytest.approx(value)


@given(
    st.sampled_from(
        [
            ("zones", "demand", "total population"),
            ("zones", "x", "longitude"),
            ("calls", "received", "call received"),
            ("calls", "incident", "incident number"),
            ("roads", "speed", "speed limit"),
        ]
    ),
    st.sampled_from([" ", "_", "", "-", "."]),
    st.sampled_from([str.lower, str.upper, str.title]),
    st.permutations(["OBJECTID", "Notes", "Shape_Area"]),
)
def test_a_heading_is_found_however_it_is_written(wanted, joint, case, others):
    kind, role, words = wanted
    heading = case(words).replace(" ", joint)
    assert guess(kind, role, [*others[:2], heading, others[2]]) == heading


@slow_cases
@given(st.permutations(range(4)), moments, st.sampled_from(SPELLINGS[:2]))
def test_the_order_of_a_rows_times_tells_them_apart(tmp_path_factory, order, start, spelling):
    rows = ["zone,kolom een,kolom twee,kolom drie,kolom vier"]
    for hour in range(30):
        times = [start + timedelta(hours=hour, minutes=after) for after in (0, 1, 7, 31)]
        rows.append(",".join(["A", *(times[at].strftime(spelling[0]) for at in order)]))
    calls = imported(tmp_path_factory.mktemp("log"), calls="\n".join(rows)).area.calls
    assert calls["service_rate"] == pytest.approx(2)


def test_no_hour_is_made_from_a_date(tmp_path):
    log = "zone,date\nA,2026-03-13\nA,2026-03-14\n"
    assert "by_hour" not in imported(tmp_path, calls=log).area.calls
    with pytest.raises(sp.InputError, match="times of day"):
        imported(tmp_path, calls=log, hours="22-6")


def test_the_day_on_which_the_clocks_go_forward_has_23_hours(tmp_path):
    log = "zone,received\nA,2026-03-29 00:30\nA,2026-03-29 12:00\n"
    assert imported(tmp_path, calls=log, timezone="Europe/London").area.calls["hours"] == 23


def test_utc_is_turned_into_the_services_own_hours(tmp_path):
    log = "zone,received\nA,2026-07-01T03:00:00Z\nA,2026-07-01T15:00:00Z\nA,2026-07-01T04:00:00Z\n"
    area = imported(tmp_path, calls=log, timezone="America/Chicago", hours="22-24").area
    assert area.calls["calls"] == 2


def test_a_job_past_midnight_settles_which_number_is_the_month(tmp_path):
    log = "zone,received,clear\nA,04/02/2026 23:58,04/03/2026 00:30\nA,04/05/2026 10:00,\n"
    assert imported(tmp_path, calls=log).area.calls["hours"] == 96


def log_of(header, spelling="%Y-%m-%d %H:%M:%S", after=(0, 1, 7, 31)):
    rows = [f"zone,{header}"]
    for hour in range(48):
        times = (datetime(2025, 3, 12) + timedelta(hours=hour, minutes=own + 10) for own in after)
        rows.append(",".join(["A", *(time.strftime(spelling) for time in times)]))
    return "\n".join(rows)


@pytest.mark.parametrize(
    "spelling",
    ["%d-%b-%y %I.%M.%S.000000 %p", "%y-%m-%d %H:%M", "%Y年%m月%d日 %H時%M分", "%d.%m.%y %H.%M.%S"],
)
def test_other_spellings_give_the_same_totals(tmp_path, spelling):
    calls = imported(tmp_path, calls=log_of("a,b,c,d", spelling).encode("cp932")).area.calls
    assert (calls["hours"], calls["service_rate"]) == (48, pytest.approx(2))


def test_a_time_before_the_alarm_is_the_call(tmp_path):
    columns = imported(tmp_path, calls=log_of("Anruf,Alarm,Status4,Status1")).columns["calls"]
    assert (columns["received"], columns["dispatch"]) == ("Anruf", "Alarm")


def test_cancelled_vehicles_do_not_upset_the_order_of_times(tmp_path):
    rows = ["zone,a,b,c,d"]
    for hour in range(100):
        after = (0, 2, None, 3) if hour % 5 < 2 else (0, 2, 8, 8 + hour)
        start = datetime(2025, 3, 12) + timedelta(hours=hour)
        cells = ("" if own is None else str(start + timedelta(minutes=own)) for own in after)
        rows.append(",".join(["A", *cells]))
    columns = imported(tmp_path, calls="\n".join(rows)).columns["calls"]
    assert (columns["received"], columns["arrival"]) == ("a", "c")


def test_a_length_of_time_is_not_read_as_a_time_of_day(tmp_path):
    header, *rows = log_of("received", after=[0]).splitlines()
    log = "\n".join([f"{header},Arrival Time,seconds", *(f"{row},00:05:00,400" for row in rows)])
    assert imported(tmp_path, calls=log).area.calls["observed"]["counts"] == [0] * 20 + [48]
    with pytest.raises(sp.InputError, match="lengths of time"):
        imported(tmp_path, calls=log, columns={"calls": {"arrival": "seconds"}})


def test_a_call_number_joins_rows_that_have_no_time_received(tmp_path):
    rows = [f"{at // 2},Z{at // 2 % 7},2025-03-12 10:{at:02}" for at in range(2, 42)]
    log = "\n".join(["Einsatznummer,zone,dispatched", *rows])
    assert imported(tmp_path, calls=log).area.calls["batch"] == [0, 1]


def test_a_log_that_starts_at_noon_offers_its_true_period(tmp_path):
    times = (datetime(2025, 3, 12, 12) + timedelta(minutes=10 * at) for at in range(145))
    found = imported(tmp_path, calls="zone,received\n" + "".join(f"A,{own}\n" for own in times))
    assert {"period": 24} in [own for note in found.remarks for own in note.answers.values()]


def test_an_address_that_comes_twice_is_no_call_number(tmp_path):
    rows = [f"{at // 2} High St,Z{at // 2 % 7},2025-03-12 10:{at:02}" for at in range(2, 42)]
    log = "\n".join(["Incident_Location,zone,received", *rows])
    assert imported(tmp_path, calls=log).area.calls["calls"] == 40


def kept(tmp_path, log, **settings):
    return imported(tmp_path, calls=log, keep_calls=True, **settings).area.call_log.tables


def test_a_time_of_day_in_utc_beside_a_date_is_turned_too(tmp_path):
    rows = "".join(f"A,2026-01-0{day},18:10:00Z,18:16:00Z\n" for day in range(1, 7))
    calls, _ = kept(tmp_path, "zone,date,received,on scene\n" + rows, timezone="America/Chicago")
    assert calls["received"][0] == datetime(2026, 1, 1, 12, 10)


@pytest.mark.parametrize("timezone", ["America/Chicago", None])
def test_a_response_as_the_clocks_go_back_gains_no_hour(tmp_path, timezone):
    rows = "".join(f"A,2026-10-31 1{at}:10:00,2026-10-31 1{at}:16:00\n" for at in range(9))
    rows += "A,2026-11-01 01:57:00,2026-11-01 02:03:00\n"
    _, vehicles = kept(tmp_path, "zone,received,on scene\n" + rows, timezone=timezone)
    assert vehicles["arrival"].unique().to_list() == [360]


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["13. listopada 2024. 10:00", "14. studenoga 2024. 10:00"], datetime(2024, 10, 13, 10)),
        (["13. 10. 2024. u 10:00", "14.10.2024. 10:00"], datetime(2024, 10, 13, 10)),
        (["13 listopada 2024 10:00", "14 grudnia 2024 10:00"], datetime(2024, 11, 13, 10)),
        (["24.01.13 10:00", "24.01.14 10:00", "24.01.27 10:00"], datetime(2024, 1, 13, 10)),
        (["24.01.13 10:00", "25.01.13 10:00", "27.01.13 10:00"], datetime(2013, 1, 24, 10)),
    ],
)
def test_a_date_that_reads_two_ways_is_settled_by_its_neighbours(tmp_path, cells, first):
    calls, _ = kept(tmp_path, "zone,received\n" + "".join(f"A,{cell}\n" for cell in cells))
    assert calls["received"][0] == first
