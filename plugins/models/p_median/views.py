"""The p-median's views: the usual ones, with capacities beside the loads."""

import numpy as np

from plugins.models.p_median.parameters import MedianParameters
from stationplan import Column, Shown, Table, View, kit
from stationplan.kit import sites_of


def stations_table(shown: Shown[MedianParameters]) -> Table:
    columns = list(kit.loads(shown).values())
    if shown.parameters.capacities:
        capacity = shown.area.sites.numbers("capacity")[sites_of(shown.area, shown.stations)]
        load = shown.service.per_station(shown.service.demand)
        used = load / np.where(capacity > 0, capacity, np.nan)
        columns += [Column("Capacity", capacity), Column("Capacity used", used, "%")]
    return kit.stations_table(shown, columns)


VIEWS = (
    kit.MAP,
    kit.REACHED,
    View("Stations", table=stations_table, rows="site"),
    kit.ZONES,
    *kit.NEXT_STATION,
)
