"""The views of a p-center."""

from stationplan.kit import NEXT_STATION, SITE_VIEWS

VIEWS = (*SITE_VIEWS, *NEXT_STATION)
