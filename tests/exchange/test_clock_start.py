"""Where a log's clock starts, and logs that lack places or dates. All the calls are synthetic."""

import json
import re
from datetime import datetime

import pytest

import stationplan as sp
from desktop_app.base.errors import InputError
from tests.exchange.test_layouts import CALLS, MEAN, PLAIN, call, log, named, read
from tests.helpers import imported, pdf_pages
from tests.plugins.test_performance import today

FROM_DISPATCH = {name: key for name, key in PLAIN.items() if key != "call"}
STATIONS = "name,lon,lat,vehicles\nA,-76.99,39.01,1\nB,-76.97,39.01,1"


def lengths(heading):
    calls = [call(at) | {"taken": 4 + at % 7} for at in range(CALLS)]
    return log(named(f"lon|lat|received|{heading}", "x y call taken"), calls)


def test_a_log_with_no_time_received_runs_from_dispatch_everywhere(command, tmp_path):
    calls = [call(at) for at in range(5 * CALLS)]
    (tmp_path / "calls.csv").write_text(log(FROM_DISPATCH, calls))
    (tmp_path / "sites.csv").write_text(STATIONS)
    command(
        "import", "-o", "p.json", "--keep-calls", "--calls", "calls.csv", "--sites", "sites.csv"
    )

    record = json.loads(command("performance", "p.json", "--standard", "8", "--json")[1])
    told = command("performance", "p.json", "--standard", "8")[1]
    answer = command("solve", "p.json", "--question", "close", "--set", "standard=8", "--save")[1]
    command("report", "p.json", "-o", "r.pdf")

    report = " ".join(pdf_pages(tmp_path / "r.pdf"))
    assert (record["starts"], record["handling"]["calls"]) == ("dispatch", 0)
    assert "time received" in record["missing"]
    assert all("8 min of dispatch" in text for text in (told, report))
    assert "from dispatch" in answer
    assert "A response runs from dispatch" in report
    assert re.findall(r".{0,40}(?:from|of) the call\b", told + answer + report) == []


def test_a_wait_for_a_vehicle_is_no_part_of_a_simulated_response_from_dispatch(tmp_path):
    calls = [call(at) for at in range(5 * CALLS)]

    def mean(headings, growth):
        area = read(tmp_path, log(headings, calls), sites=STATIONS)[0].area
        study = sp.Study("P", "predict", {"standard": 8, "growth": growth, "calls": 20_000})
        data = sp.run_study(sp.Project(area=area), study).study("P").result.data
        return data["predicted"]["mean_minutes"]

    assert mean(PLAIN, 1.7) > mean(PLAIN, 1) + 10
    assert mean(FROM_DISPATCH, 1.7) == pytest.approx(mean(FROM_DISPATCH, 1), abs=0.3)


def test_a_call_that_lacks_its_time_received_is_not_counted_from_dispatch(tmp_path):
    calls = [call(at) for at in range(CALLS)]
    late = [call(at) | {"call": ""} for at in range(CALLS, CALLS + 14)]
    found, figures = read(tmp_path, log(PLAIN, calls + late))

    assert figures == (CALLS, MEAN)
    assert today(found.area, standard=8)["left_out"] == {"no time received": 14}
    assert sum(found.area.calls["observed"]["counts"]) == CALLS


def test_a_time_received_that_is_mostly_blank_starts_no_clock(tmp_path):
    calls = [call(at) | ({"call": ""} if at % 5 else {}) for at in range(CALLS)]
    found, figures = read(tmp_path, log(PLAIN, calls))
    assert (figures, found.area.starts) == ((CALLS, MEAN - 1), "dispatch")


@pytest.mark.parametrize(
    ("heading", "said", "starts"),
    [
        ("attendance time", None, "dispatch"),
        ("Call to arrival minutes", None, "received"),
        ("response minutes", None, None),
        ("response minutes", "dispatch", "dispatch"),
        ("attendance time", "received", "received"),
        ("attendance time", "unknown", None),
    ],
)
def test_a_length_starts_where_the_planner_or_its_heading_says(tmp_path, heading, said, starts):
    found, figures = read(tmp_path, lengths(heading), response_starts=said)
    asks = any(remark.level == "question" for remark in found.remarks)
    assert (figures, today(found.area, standard=8)["starts"]) == ((CALLS, MEAN), starts)
    assert asks == (said is None)


def test_logs_on_two_clocks_are_not_added_together(tmp_path):
    area = read(tmp_path, log(PLAIN))[0].area
    april = [call(at, datetime(2026, 4, 13)) for at in range(CALLS)]
    with pytest.raises(InputError, match="cannot be counted together"):
        read(tmp_path, log(FROM_DISPATCH, april), area=area, add=True)
    area = read(tmp_path, log(PLAIN), response_starts="dispatch")[0].area
    assert read(tmp_path, log(FROM_DISPATCH, april), area=area, add=True)[1] == (
        2 * CALLS,
        MEAN - 1,
    )


def test_a_published_standard_from_the_call_is_not_met_from_dispatch(tmp_path):
    calls = [call(at) | {"priority": "A1"} for at in range(CALLS)]

    def verdict(headings):
        text = log(headings | {"priority": "priority"}, calls)
        return today(read(tmp_path, text, standards="dutch-a1")[0].area)["standards"][0]["met"]

    assert (verdict(PLAIN), verdict(FROM_DISPATCH)) == (True, None)


@pytest.mark.parametrize(
    ("headings", "lacks"),
    [
        (named("incident|received|on scene|clear", "number call scene clear"), "place"),
        (named("lon|lat|response minutes", "x y taken"), "date"),
        (named("lon|lat|received|on scene|clear", "x y rang came done"), "date"),
        (named("unit|response minutes", "unit taken"), "date"),
    ],
)
def test_a_log_with_no_places_or_dates_gives_todays_record(command, tmp_path, headings, lacks):
    clocks = {"rang": "call", "came": "scene", "done": "clear"}
    calls = [
        row | {key: row[step].time() for key, step in clocks.items()} | {"taken": 4 + at % 7}
        for at, row in enumerate(map(call, range(CALLS)))
    ]
    (tmp_path / "calls.csv").write_text(log(headings, calls))
    command("import", "-o", "p.json", "--keep-calls", "--calls", "calls.csv")

    record = json.loads(command("performance", "p.json", "--standard", "8", "--json")[1])
    command("performance", "p.json", "--standard", "8", "-o", "today.xlsx")
    command("report", "p.json", "-o", "r.pdf")

    report = " ".join(pdf_pages(tmp_path / "r.pdf"))
    assert (record["calls"], record["response"]["mean_minutes"]) == (CALLS, pytest.approx(MEAN))
    assert lacks in record["missing"]
    assert "75.0% of calls were reached" in report.replace("75%", "75.0%")
    assert "2001" not in report
    assert (tmp_path / "today.xlsx").is_file()


def test_without_dates_a_plan_is_judged_by_driving_time_and_days_cannot_be_chosen(tmp_path):
    calls = [call(at) | {"taken": 5} for at in range(CALLS)]
    text = log(named("lon|lat|response minutes", "x y taken"), calls)
    area = imported(tmp_path, calls=text, sites=STATIONS, keep_calls=True).area

    result = sp.solve(sp.Project(area=area), sp.Scenario("S", "p-median", {"stations": 1}))

    assert result.result.status == "optimal"
    with pytest.raises(InputError, match="how often calls come"):
        sp.solve(sp.Project(area=area), sp.Scenario("S", "deployment", {"add": 1, "standard": 8}))
    with pytest.raises(InputError, match="have no dates"):
        today(area, standard=8, weekdays="mon")
