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
from tests.helpers import imported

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
