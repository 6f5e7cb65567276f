"""No file and no environment makes a library send a request. A server of our own listens."""

import json
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import stationplan as sp
from tests.helpers import imported


@pytest.fixture
def server():
    """Give its address, and the list of what it is asked for."""
    asked = []

    class Listener(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with HTTPServer(("127.0.0.1", 0), Listener) as listening:
        threading.Thread(target=listening.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{listening.server_port}", asked
        listening.shutdown()


def test_a_grid_is_never_fetched_whatever_the_environment_says(tmp_path, server):
    address, asked = server
    (tmp_path / "zones.csv").write_text("id,x,y\nA,530000,180000\nB,531000,181000\n")
    online = os.environ | {
        "PROJ_NETWORK": "ON",
        "PROJ_NETWORK_ENDPOINT": address,
        "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
        "no_proxy": "127.0.0.1",
    }

    def run(*arguments):
        return subprocess.run([sys.executable, *arguments], cwd=tmp_path, env=online).returncode

    flags = "-o", "p.json", "--zones", "zones.csv", "--crs", "EPSG:27700"
    assert run("-m", "stationplan", "import", *flags) == 0
    assert asked == []
    # The library alone does ask, so the server would have heard.
    run("-c", "import pyproj; pyproj.Transformer.from_crs(27700, 4326).transform(530e3, 180e3)")
    assert asked


@pytest.mark.parametrize("suffix", [".kml", ".gpkg", ".shp", ".geojson"])
@pytest.mark.parametrize("kind", ["pipeline", "virtual"])
def test_a_file_that_points_elsewhere_is_refused(tmp_path, server, suffix, kind):
    address, asked = server
    source = f"/vsicurl/{address}/zones.geojson"
    pipeline = {
        "note": "<kml >",
        "type": "gdal_streamed_alg",
        "command_line": f"gdal vector pipeline ! read {source}",
    }
    virtual = (
        f"<!-- <kml> --><OGRVRTDataSource><OGRVRTLayer name='zones'><SrcDataSource>{source}"
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )
    path = tmp_path / f"zones{suffix}"
    path.write_text(json.dumps(pipeline) if kind == "pipeline" else virtual)

    with pytest.raises(sp.InputError, match="zones"):
        imported(tmp_path, zones=path)
    assert asked == []
