"""The views of a plan of stations."""

from stationplan.evaluation import DISTRICTS, NEXT_BEST, ORDERS, TABLES
from stationplan.kit import MAP, NEXT_STATION, REACHED, ZONES

VIEWS = (MAP, DISTRICTS, REACHED, ORDERS, NEXT_BEST, *NEXT_STATION, *TABLES, ZONES)
