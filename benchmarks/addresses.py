"""San Francisco's calls placed by their addresses, against their own coordinates."""

import gzip
import json
import re
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks import cases
from benchmarks.harness import row, table, timed
from desktop_app.base.values import Json
from desktop_app.exchange.addresses import references
from desktop_app.exchange.addresses.placing import Geocoder
from desktop_app.exchange.choices import Choices, Source
from desktop_app.exchange.importing import import_data
from desktop_app.exchange.tables.opening import open_records
from solvers.arrays import Floats
from solvers.travel.ground import km_between
from stationplan import Area, Watch

NOWHERE = np.full(2, np.nan)


def ours(streets: Source, addresses: list[str]) -> Floats:
    file = references.of_file(streets, open_records("addresses", streets), Watch())
    geocoder = Geocoder(file, file.located)
    found = (geocoder.find(address, "") for address in addresses)
    return np.array([NOWHERE if isinstance(spot, str) else spot for spot in found])


def as_spelt(features: list[Json], addresses: list[str]) -> Floats:
    """The plain way: the street's name letter for letter, and the middle of its first range."""
    lines: dict[str, list[Json]] = {}
    for feature in features:
        lines.setdefault(feature["properties"]["STREETNAME"], []).append(feature)

    def find(address: str) -> Floats:
        if block := re.fullmatch(r"(\d+) Block of (.+)", address):
            for line in lines.get(block[2], ()):
                ends = [
                    value for key, value in line["properties"].items() if "ADD" in key and value
                ]
                if ends and min(ends) <= int(block[1]) + 50 <= max(ends):
                    return np.mean(line["geometry"]["coordinates"], axis=0)
        corners = [
            {
                tuple(point)
                for line in lines.get(name, ())
                for point in line["geometry"]["coordinates"]
            }
            for name in address.split("/")
        ]
        shared = set.intersection(*corners) if len(corners) > 1 else set()
        return np.array(min(shared)) if shared else NOWHERE

    return np.array([find(address) for address in addresses])


def many_addresses(features: list[Json], path: Path, size: int) -> None:
    """Write a synthetic log of house numbers on the real streets, a tenth of them misspelt."""
    rng = np.random.default_rng(0)
    blocks = [line["properties"] for line in features if line["properties"]["LF_TOADD"]]
    addresses = []
    for at in rng.integers(len(blocks), size=size):
        street = blocks[at]["STREETNAME"]
        if rng.random() < 0.1 and len(street) > 9:
            street = street[:3] + street[4:]
        low, high = sorted((blocks[at]["LF_FADD"], blocks[at]["LF_TOADD"]))
        addresses.append(f"{rng.integers(low, high + 1)} {street}")
    seconds = np.sort(rng.integers(0, 365 * 86_400, size)) + 1_767_225_600
    received = pl.Series(seconds * 1000).cast(pl.Datetime("ms"))
    pl.DataFrame({"address": addresses, "received": received}).write_csv(path)


def run() -> None:
    folder = cases.data("logs/san-francisco")
    if folder is None:
        print("\nAddresses: skipped, since logs/san-francisco is not among the data.")
        return
    streets = Source(folder / "address-ranges.geojson.gz")
    features = json.loads(gzip.decompress(Path(streets.path or "").read_bytes()))["features"]
    calls = pl.read_csv(folder / "calls-2.csv.gz", infer_schema=False).unique("Call Number")
    addresses = calls["Address"].fill_null("").to_list()
    written = calls["Location"].str.extract_groups(r"(\S+\d), (\S+\d)").struct.unnest()
    true = written.select(pl.all().str.strip_chars("(").cast(pl.Float64)).to_numpy()[:, ::-1]
    table("Addresses", "method", "calls", "placed", "of those, beyond 250 m", "median error, m")
    for name, found in (
        ("Stationplan", ours(streets, addresses)),
        ("as spelt", as_spelt(features, addresses)),
    ):
        placed = np.isfinite(found[:, 0])
        km = km_between(found[placed], true[placed])
        shares = (f"{share.mean():.1%}" for share in (placed, km > 0.25))
        row(name, f"{len(calls):,}", *shares, round(1000 * float(np.median(km))))
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "calls.csv")
        many_addresses(features, path, 100_000)
        choices = Choices({"calls": Source(path), "addresses": streets})
        whole = timed(lambda: import_data(Area(), choices, Watch()).area.calls)
        table("A log of addresses, to hexagons and totals", "rows", "placed", "seconds")
        row("100,000", f"{whole.value['calls']:,}", whole.time)
