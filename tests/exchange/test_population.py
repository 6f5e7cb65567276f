"""Zones from a population grid or layer, from districts, or from the roads alone."""

import numpy as np
import pytest
import shapely
import tifffile
from hypothesis import given, settings

import stationplan as sp
from desktop_app.base import limits
from tests.exchange.test_maps import ENDS, NORTH, SOUTH, layer
from tests.helpers import imported, seeds

CELL = 0.005
HALVES = [shapely.box(-3, 53, -2.95, 53.1), shapely.box(-2.95, 53, -2.9, 53.1)]


def raster(path, people, more=(), **options):
    """Twenty cells each way cover the two halves."""
    keys = [1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 4326]
    tags = [
        (33550, "d", 3, (CELL, CELL, 0)),
        (33922, "d", 6, (0, 0, 0, -3, 53.1, 0)),
        (34735, "H", len(keys), keys),
        (42113, "s", 0, "65535"),
        *more,
    ]
    tifffile.imwrite(path, people.astype(np.float32), extratags=tags, **options)
    return path


def halves(folder):
    return layer(folder / "halves.gpkg", HALVES, name=["West", "East"])


@settings(max_examples=8)
@given(seeds)
def test_a_grid_is_summed_into_polygons_or_hexagons_and_nobody_is_lost(tmp_path_factory, seed):
    rng = np.random.default_rng(seed)
    folder = tmp_path_factory.mktemp("grid")
    people = rng.integers(0, 50, (20, 20))
    known = rng.random(people.shape) < 0.9
    options = [{}, {"compression": "lzw", "tile": (16, 16)}, {"compression": "zlib"}][seed % 3]
    grid = raster(folder / "people.tif", np.where(known, people, 65535), **options)
    people = people * known
    own = imported(folder, zones=halves(folder), population=grid).area
    assert own.demand(None) == pytest.approx([people[:, :10].sum(), people[:, 10:].sum()])
    hexagons = imported(folder, zones=grid, hexagons=1.5).area
    assert hexagons.demand(None).sum() == pytest.approx(people.sum(), abs=0.5)
    assert 30 < len(hexagons.zones) < 70


def test_polygons_share_their_people_by_area(tmp_path):
    tracts = [shapely.box(-3, 53, -2.925, 53.1), shapely.box(-2.925, 53, -2.9, 53.1)]
    people = layer(tmp_path / "people.gpkg", tracts, population=[3000, 500])
    area = imported(tmp_path, zones=halves(tmp_path), population=people).area
    assert area.demand(None) == pytest.approx([2000, 1500], rel=0.02)


def test_too_large_a_grid_is_refused_with_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "RASTER_CELLS", 399)
    with pytest.raises(sp.InputError, match=r"people\.tif.*399"):
        imported(tmp_path, zones=raster(tmp_path / "people.tif", np.ones((20, 20))))


def test_a_picture_with_no_place_on_the_map_is_refused(tmp_path):
    tifffile.imwrite(tmp_path / "scan.tif", np.ones((5, 5), np.uint8))
    with pytest.raises(sp.InputError, match=r"scan\.tif"):
        imported(tmp_path, zones=tmp_path / "scan.tif")


def test_zones_take_the_district_that_they_lie_in(tmp_path):
    zones = "id,lon,lat\nA,-2.91,53.05\nB,-2.99,53.05\nC,-2.5,53.05\n"
    found = imported(tmp_path, zones=zones, districts=halves(tmp_path))
    assert list(found.area.zones.districts) == ["East", "West", None]


def test_stations_and_roads_alone_give_hexagons_along_the_roads(tmp_path):
    roads = layer(tmp_path / "r.gpkg", [shapely.LineString([SOUTH, NORTH])], kph=[60])
    area = imported(tmp_path, roads=roads, sites=ENDS["sites"], hexagons=1).area
    assert 6 <= len(area.zones) <= 12
    assert area.demand(None).sum() == pytest.approx(6, abs=0.01)
    assert abs(area.zones.xy[:, 0] + 3).max() < 0.01


def test_codes_for_no_data_are_not_people(tmp_path):
    people = np.where(np.arange(400).reshape(20, 20) < 100, 32_767, 2)
    found = imported(
        tmp_path, zones=halves(tmp_path), population=raster(tmp_path / "p.tif", people)
    )
    assert found.area.demand().sum() == pytest.approx(600)
    table = "lon,lat,population\n-2.99,53.05,-1\n-2.91,53.05,7\n"
    found = imported(tmp_path, zones=halves(tmp_path), population=table)
    assert found.area.demand().tolist() == [0, 7]


def test_a_bands_scale_and_offset_are_applied_and_a_mask_is_refused(tmp_path):
    items = "".join(
        f'<Item name="{role.upper()}" sample="0" role="{role}">{value}</Item>'
        for role, value in (("scale", 0.1), ("offset", 2))
    )
    metadata = (42112, "s", 0, f"<GDALMetadata>{items}</GDALMetadata>")
    grid = raster(tmp_path / "people.tif", np.full((20, 20), 30), [metadata])
    assert imported(tmp_path, zones=grid).area.demand().sum() == pytest.approx(400 * 5, abs=0.5)

    (tmp_path / "people.tif.msk").touch()
    with pytest.raises(sp.InputError, match="mask"):
        imported(tmp_path, zones=grid)


def test_a_grid_in_feet_lies_where_the_same_in_metres_does(tmp_path):
    def middle(unit, metres):
        keys = [1, 1, 0, 3, 1024, 0, 1, 1, 3072, 0, 1, 32630, 3076, 0, 1, unit]
        tags = [
            (33550, "d", 3, (500 / metres, 500 / metres, 0)),
            (33922, "d", 6, (0, 0, 0, 500_000 / metres, 5_880_000 / metres, 0)),
            (34735, "H", len(keys), keys),
        ]
        tifffile.imwrite(tmp_path / "p.tif", np.ones((8, 8), np.float32), extratags=tags)
        return imported(tmp_path, zones=tmp_path / "p.tif", hexagons=1).area.zones.xy.mean(axis=0)

    assert middle(9002, 0.3048) == pytest.approx(middle(9001, 1), abs=1e-3)


def test_a_grid_of_densities_is_refused(tmp_path):
    with pytest.raises(sp.InputError, match="people a km²"):
        imported(tmp_path, zones=raster(tmp_path / "gbr_pd_2020.tif", np.ones((20, 20))))
