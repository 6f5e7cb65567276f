"""Each class's usual speed, and speed limits as they are written."""

import re
from dataclasses import replace
from functools import lru_cache

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.tables.numbers import parse_number
from desktop_app.model.roads import FERRY, OFF_ROAD, Roads
from desktop_app.model.travel import KM_PER
from solvers.arrays import Floats

# km/h, where a road has no limit.
SPEEDS = {
    "motorway": 100, "motorway_link": 60, "trunk": 80, "trunk_link": 50,
    "primary": 60, "primary_link": 45, "secondary": 50, "secondary_link": 40,
    "tertiary": 40, "tertiary_link": 30, "unclassified": 35, "residential": 30,
    "living_street": 15, "service": 20, "busway": 40, "road": 40,
}  # fmt: skip
SLOW_SPEEDS = {"track": 15, "pedestrian": 10, FERRY: 12, OFF_ROAD: 25}
_MILE = KM_PER["mi"]
_KNOT = 1.852
# Limits that a country's law implies: the usual ones, and then those of countries that differ.
_IMPLIED = {
    "urban": 50, "rural": 90, "trunk": 110, "motorway": 130, "living_street": 10, "walk": 6,
    "bicycle_road": 30, "nsl_single": 60 * _MILE, "nsl_dual": 70 * _MILE,
    "nsl_restricted": 30 * _MILE, "de:rural": 100, "at:rural": 100, "ch:rural": 80,
    "fr:rural": 80, "nl:rural": 80, "dk:rural": 80, "no:rural": 80, "fi:rural": 80,
    "se:rural": 70, "ru:urban": 60, "by:urban": 60, "ch:motorway": 120, "be:motorway": 120,
    "es:motorway": 120, "gb:motorway": 70 * _MILE, "uk:motorway": 70 * _MILE,
}  # fmt: skip
# Rough outlines of where limits are in miles an hour, in degrees.
_MPH_LANDS = (
    "-125 48.4, -123.2 48.25, -123.2 49, -95.15 49, -89.5 48, -84.4 46.5, -82.4 45.3, -82.42 43, "
    "-82.6 42.55, -82.95 42.35, -83.1 42.29, -83.15 42, -82.5 41.7, -78.93 42.85, -79.06 43.1, "
    "-79.1 43.45, -76.8 43.63, -74.8 45, -71.5 45, -70 46.7, -69.2 47.45, -67.8 47.1, -67.8 45.7, "
    "-66.9 44.8, -69 40.5, -74.5 35, -79.7 27, -80 24.3, -83 24.3, -97.1 25.95, -99.1 26.4, "
    "-99.5 27.5, -101.4 29.8, -103.2 29, -104.9 30.6, -106.5 31.76, -108.2 31.78, -108.2 31.33, "
    "-111.07 31.33, -114.8 32.5, -114.7 32.72, -117.2 32.53, -121 33, -125 40",
    "-180 51, -141 51, -130 54.6, -135 59.6, -141 60.3, -141 72, -180 72",
    "-161 18, -154 18, -154 23, -161 23",
    "-68 17.5, -64 17.5, -64 18.8, -68 18.8",
    "-6.5 49.8, -1 50.4, 1.5 50.95, 2.1 52.7, -0.5 61, -8 58.3, -7 55.2, -8.15 54.45, "
    "-7.3 54.12, -6.2 54.05, -5.5 52",
)


@lru_cache(maxsize=4096)
def limit_of(text: str, mph: bool = False) -> float:
    """Return a speed in km/h; 0 if there is no fit one. Of several, the first counts."""
    text = re.split(r"[;|]|', ", text.casefold().strip("[]' "))[0].strip()
    if zone := re.fullmatch(r"([a-z]{2}):zone:?(\d+)", text):
        return float(zone[2]) * (_MILE if zone[1] in ("gb", "uk", "us") else 1)
    if implied := _IMPLIED.get(text) or _IMPLIED.get(text.rpartition(":")[2]):
        return implied
    try:
        speed = parse_number(re.split(r"[a-z]", text)[0], "point")
    except ValueError:
        return 0.0
    if not 0 < speed < 400:
        return 0.0
    if "knot" in text:
        return speed * _KNOT
    return speed * _MILE if "mph" in text or (mph and "k" not in text) else speed


def drives_in_miles(point: Floats) -> bool:
    import shapely

    lands = ([corner.split() for corner in land.split(",")] for land in _MPH_LANDS)
    outlines = (shapely.Polygon([(float(x), float(y)) for x, y in land]) for land in lands)
    return any(shapely.contains_xy(outline, *point) for outline in outlines)


def with_speeds(roads: Roads, settings: Settings) -> Roads:
    classes = {kind.name: kind for kind in roads.classes}
    for text in settings.road_speed:
        name, _, speed = (part.strip().casefold() for part in text.partition("="))
        if name not in classes:
            raise InputError(
                f'The roads have no class "{name}". {choose_from(name, list(classes))}'
            )
        limit = limit_of(speed)
        if not limit:
            raise InputError(f'"{text}" is not a road speed. Write it such as primary=50.')
        classes[name] = replace(classes[name], speed=limit)
    traffic = settings.traffic
    if traffic is not None:
        if len(traffic) != 2 or not 0 < traffic[0] <= 1 <= traffic[1] <= 100:
            raise InputError(
                "Traffic takes two factors, one up to 1 and one from 1 up, such as 0.85, 1.5."
            )
        light, heavy = traffic
        classes = {name: replace(kind, light=light, heavy=heavy) for name, kind in classes.items()}
    return replace(roads, classes=tuple(classes.values()))
