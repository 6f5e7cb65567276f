"""The study area's tables, in the order that they are listed."""

from desktop_app.app.grids.fleet import FleetGrid
from desktop_app.app.grids.grid import Grid
from desktop_app.app.grids.matches import MatchesGrid
from desktop_app.app.grids.places import SitesGrid, ZonesGrid
from desktop_app.app.grids.prices import PricesGrid
from desktop_app.app.grids.prospects import DevelopmentsGrid, PopulationGrid
from desktop_app.app.grids.response_plans import ResponsePlansGrid
from desktop_app.app.grids.rings import ExitsGrid, RingsGrid
from desktop_app.app.grids.standards import StandardsGrid
from desktop_app.app.grids.travel import AccessGrid, SpeedsGrid, TravelGrid

GRIDS: dict[str, type[Grid]] = {
    grid.key: grid
    for grid in (
        ZonesGrid,
        SitesGrid,
        TravelGrid,
        SpeedsGrid,
        RingsGrid,
        ExitsGrid,
        AccessGrid,
        StandardsGrid,
        FleetGrid,
        ResponsePlansGrid,
        PricesGrid,
        PopulationGrid,
        DevelopmentsGrid,
        MatchesGrid,
    )
}
