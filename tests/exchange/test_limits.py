"""Small files that would fill the memory are refused. Each is tried under a cap on memory."""

import base64
import json
import struct
import subprocess
import sys
import zipfile
import zlib

import pytest
import xlsxwriter
from PIL import Image

import stationplan as sp
from tests.helpers import ROOT, the_line

CAPPED = """
import resource, sys
from desktop_app.cli.main import main

resource.setrlimit(resource.RLIMIT_DATA, (1_500_000_000,) * 2)
for line in sys.argv[1:]:
    try:
        main(line.split())
    except SystemExit as ended:
        print(ended.code)
"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")


def write_ods(path):
    cell = f'<table:table-cell table:number-columns-repeated="1000" office:value-type="string"><text:p>{"a" * 30_000}</text:p></table:table-cell>'  # noqa: E501
    row = f'<table:table-row table:number-rows-repeated="1000">{cell}</table:table-row>'
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", f'<table:table table:name="Zones">{row}</table:table>')


def write_xlsx(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for row in range(200):
            for column in range(200):
                sheet.write_string(row, column, "a" * 32_000)


def changed(path, source, change):
    stored = json.loads(source.read_text("utf-8"))
    change(stored)
    path.write_text(json.dumps(stored))


def test_each_gets_a_refusal_that_names_its_cause(tmp_path):
    line = tmp_path / "line.json"
    city = ROOT / "tests" / "releases" / "1.1.0" / "city.json"
    sp.save_project(the_line().with_scenario(sp.Scenario("A", "p-median", {"stations": 1})), line)
    write_ods(tmp_path / "text.ods")
    write_xlsx(tmp_path / "text.xlsx")
    Image.new("1", (13_000, 13_000)).save(tmp_path / "logo.png")
    nested = base64.b64encode(struct.pack("<BII", 1, 7, 1) * 100_000 + struct.pack("<BII", 1, 7, 0))
    backdrop = {"water": nested.decode(), "districts": nested.decode(), "names": []}
    changed(tmp_path / "nested.json", line, lambda file: file["area"].update(backdrop=backdrop))
    years = {"first_day": "0001-01-01", "last_day": "9999-12-31", "spans": None}
    changed(tmp_path / "years.json", city, lambda file: file["area"]["call_log"].update(years))
    nodes = base64.b64encode(zlib.compress(bytes(64_000_000), 9)).decode()
    changed(tmp_path / "roads.json", city, lambda file: file["area"]["roads"].update(nodes=nodes))
    told = {
        "import -o p.json --zones text.ods": "letters in its cells",
        "import -o p.json --zones text.xlsx": "letters in its cells",
        "report line.json --logo logo.png -o r.pdf": "pixels",
        "solve nested.json": "backdrop is damaged",
        "performance years.json": "Days that the kept calls cover",
        "solve roads.json --question close --set close=1": "too large",
    }

    ended = subprocess.run(
        [sys.executable, "-c", CAPPED, *told], cwd=tmp_path, capture_output=True, text=True
    )

    assert ended.stdout.split() == ["2"] * len(told)
    for words, message in zip(told.values(), ended.stderr.splitlines(), strict=True):
        assert words in message


def test_no_room_for_a_report_is_a_message_and_the_old_file_stays(tmp_path):
    sp.save_project(
        the_line().with_scenario(sp.Scenario("A", "p-median", {"stations": 1})), tmp_path / "p.json"
    )
    (tmp_path / "r.pdf").write_text("The last report")
    small = CAPPED.replace("RLIMIT_DATA, (1_500_000_000,)", "RLIMIT_FSIZE, (5000,)")

    ended = subprocess.run(
        [sys.executable, "-B", "-c", small, "report p.json -o r.pdf"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )

    assert ended.stdout.split() == ["2"]
    assert "Traceback" not in ended.stderr
    assert "room" in ended.stderr
    assert (tmp_path / "r.pdf").read_text() == "The last report"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["p.json", "r.pdf"]
