from datetime import date

import numpy as np
import pytest

import stationplan as sp
from desktop_app.app.grids.fleet import FleetGrid
from desktop_app.app.grids.places import SitesGrid, ZonesGrid
from desktop_app.app.grids.rings import ExitsGrid, RingsGrid
from desktop_app.app.grids.travel import SpeedsGrid, TravelGrid
from desktop_app.engine.conditions import settled
from desktop_app.routing.candidates import with_candidates
from tests.helpers import example, the_line


def test_renaming_a_zone_keeps_its_times_and_deleting_one_drops_them():
    area = ZonesGrid(the_line().area).edited({(0, 0): "Z"})
    assert area.zones.ids == list("ZBCD")
    assert area.times()[0].tolist() == [0, 4, 8, 20]
    assert SitesGrid(area).without({1, 2}).times()[0].tolist() == [0, 20]


def test_an_edited_cell_leaves_the_earlier_area_as_it_was():
    before = the_line().area
    after = TravelGrid(before).edited({(0, 1): "3, 4, 6, 7", (0, 2): "", (0, 3): "0:07:30"})
    assert after.times()[0].tolist() == [[0] * 4, [3, 4, 6, 7], [np.inf] * 4, [7.5] * 4]
    assert before.times()[0].tolist() == [0, 4, 8, 20]


def test_a_table_pasted_with_its_ids_is_matched_by_them():
    area = TravelGrid(the_line().area).pasted("\tD\tA\nB\t1\t2\nE\t3\t4\n", 0, 0)
    assert area.times()[[1, 4]].tolist() == [[2, 0, 4, 1], [4, np.inf, np.inf, 3]]


@pytest.mark.parametrize(
    ("grid", "place", "text", "words"),
    [
        (ZonesGrid, (1, 3), "lots", 'Zones, row 2, column "demand"'),
        (ZonesGrid, (1, 3), "1,500", "could be 1.5 or 1500"),
        (ZonesGrid, (1, 0), "A", "used twice"),
        (SitesGrid, (0, 4), "2.5", "whole number"),
        (TravelGrid, (0, 0), "7, 4, 6, 3", "not a travel time"),
    ],
)
def test_a_bad_cell_is_refused_by_place(grid, place, text, words):
    with pytest.raises(sp.InputError, match=words):
        grid(the_line().area).edited({place: text})


def test_exits_keep_their_access_and_stay_on_their_ring():
    area = RingsGrid(example("ring-roads").area).edited({(0, 2): "3-5; 20-1", (0, 3): "4"})
    assert (area.rings[0].barred, area.rings[0].existing) == (((3, 5), (20, 1)), (4,))
    assert ExitsGrid(area).without({0}).rings[0].access.array[:, 0].tolist() == [3, 6, 7, 7, 8]
    with pytest.raises(sp.InputError, match="length is 22"):
        ExitsGrid(area).edited({(1, 2): "30"})


def test_slower_streets_route_again_and_a_new_name_does_not():
    area = example("small-city").area
    assert not ZonesGrid(area).edited({(0, 6): "Old town"}).owes_routing
    slow = SpeedsGrid(area).edited({(SpeedsGrid(area).names.index("residential"), 0): "10"})
    assert slow.owes_routing
    change = settled(slow).times() - area.times()
    assert change.min() > -1e-9
    assert change.mean() > 1


def test_demand_from_a_log_is_shown_typed_and_pasted_in_calls_a_year():
    area = example("small-city").area
    grid = ZonesGrid(area)
    column = grid.headers.index("demand (calls a year)")
    typed = grid.edited({(0, column): "33"})
    assert typed.demand()[0] * 8766 == pytest.approx(33, rel=1e-3)

    name = area.zones.ids[1]
    pasted = grid.pasted(f"id\tdemand\tdemand 2036\n{name}\t40\t55\n", 0, 0)
    assert pasted.demand()[1] * 8766 == pytest.approx(40, rel=1e-3)
    assert pasted.demand("2036")[1] * 8766 == pytest.approx(55, rel=1e-3)
    assert pasted.demand("2036")[2:] == pytest.approx(area.demand()[2:])


def test_a_suburb_that_is_far_from_every_candidate_gets_one():
    area, _ = with_candidates(example("small-city").area, "grid", None)
    x, y = area.zones.xy[0]
    rows = f"id\tx\ty\tdemand\nFar\t{x + 0.3}\t{y}\t500\nNear\t{x}\t{y + 0.001}\t500\n"
    assert ZonesGrid(area).pasted(rows, 0, 0).sites.ids == [*area.sites.ids, "At Far"]


def test_a_fleet_is_pasted_by_its_headings_and_a_count_is_no_type():
    grid = FleetGrid(the_line().area)
    area = grid.pasted("Station\tVehicles\tUntil\nA\t2\t\nB\t3\t2020-01-08\n", 0, 0)

    assert [(unit.vehicles, unit.last_day) for unit in area.fleet] == [
        (2, None),
        (3, date(2020, 1, 8)),
    ]
    with pytest.raises(sp.InputError, match="is a number, and no type"):
        grid.pasted("A\t2\nB\t3\n", 0, 0)
    with pytest.raises(sp.InputError, match="still to come"):
        FleetGrid(area).edited({(0, 6): "2999-01-01"})


def test_sites_show_the_fleet_tables_vehicles_and_refuse_others():
    area = FleetGrid(the_line(existing=[True] * 4).area).pasted(
        "site\tvehicles\nA\t2\nB\t1\n", 0, 0
    )
    grid = SitesGrid(area)

    assert [(grid.text(row, 3), grid.text(row, 4)) for row in (0, 2)] == [("yes", "2"), ("", "")]
    assert area.stations_today == 2
    with pytest.raises(sp.InputError, match="Change them there"):
        grid.edited({(2, 3): "yes"})
