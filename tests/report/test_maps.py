"""What a map shows of its zones."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import stationplan as sp
from desktop_app.drawing.basemap import BaseMap
from desktop_app.drawing.cards import LEGEND_POINTS
from desktop_app.drawing.map_options import MapOptions, maps_with
from desktop_app.drawing.projection import projection_of
from desktop_app.store.examples import example_path
from tests.helpers import example


def test_only_hexagons_are_shrunk_where_calls_are_few():
    calls = example_path("synthetic-city").with_suffix("") / "fire-calls.csv"
    tiled = projection_of(sp.import_files(calls=calls, say=len).area)
    districts = projection_of(example("synthetic-city").area)

    assert np.median(np.bincount(districts.outlines[2])) == 7
    assert tiled.are_hexagons and not districts.are_hexagons


@pytest.mark.parametrize("inches", [(8.3, 6.4), (12, 5), (6, 8)])
def test_the_legend_hides_no_zone(inches):
    figure = Figure(inches)
    with maps_with(MapOptions(fills=True)):
        drawn = BaseMap(figure, example("synthetic-city").area, "Zones", [], str)

    size = 72 * np.array(inches)
    points = drawn.axes.transLimits.transform(drawn.zones) * size
    assert (points.max(axis=1) > LEGEND_POINTS).all()
    assert ((points > 0) & (points < size)).all()
