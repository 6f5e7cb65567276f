"""The views of a covering plan."""

from stationplan.kit import NEXT_BEST, NEXT_STATION, SITE_VIEWS

VIEWS = (*SITE_VIEWS, *NEXT_STATION, NEXT_BEST)
