"""The p-median's views: the usual ones, with capacities beside the loads."""

import numpy as np

from plugins.common import views
from plugins.common.plans import sites_of
from plugins.p_median.parameters import MedianParameters
from stationplan import Column, Shown, Table, View


def stations_table(shown: Shown[MedianParameters]) -> Table:
    columns = list(views.loads(shown).values())
    if shown.parameters.capacities:
        capacity = shown.area.sites.numbers("capacity")[sites_of(shown.area, shown.stations)]
        load = shown.service.per_station(shown.service.demand)
        used = load / np.where(capacity > 0, capacity, np.nan)
        columns += [Column("Capacity", capacity), Column("Capacity used", used, "%")]
    return views.stations_table(shown, columns)


VIEWS = (
    views.MAP,
    views.REACHED,
    View("Stations", table=stations_table, rows="site"),
    views.ZONES,
    *views.NEXT_STATION,
)
