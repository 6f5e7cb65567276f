"""Tools for those who work on Stationplan."""
