"""Propose a column for each role from its name. Earlier names are the better guesses."""

from __future__ import annotations

import re
from collections.abc import Iterable

# Each role has patterns for a name in lower case, without spaces or signs.
_PLACE = {
    "x": "longitude lon länge längengrad longitud long lng x easting east "
    "x(coord|coordinate|pos|km|m) (point|centroid|coord)x .*longitude.* .*(lon|lng)",
    "y": "latitude lat breite breitengrad latitud y northing north "
    "y(coord|coordinate|pos|km|m) (point|centroid|coord)y .*latitude.* .{3,}lat",
    "point": "location latlon latlong latlng lonlat coordinates coords point geometry geom wkt "
    "thegeom caselocation position",
}
_TIME = "(dttm|datetime|timestamp|time|at|date)?"
ROLES = {
    "zones": {
        "id": "id zoneid zone zonecode geoid.* ctuid tract tractid code lsoa.*cd postcode zip "
        "zipcode fips name zonename .*uid .*id index",
        "name": "name zonename label .*name",
        **_PLACE,
        "demand": r"demand calls callsperhour callrate weight population pop pop(ulation)?\d+ "
        "incidents residents totalpop.* poptotal einwohner habitants población demand.+ calls.+",
        "standard": "standard standardmin.* responsestandard",
        "district": "district borough region ward municipality county sector",
    },
    "sites": {
        "id": "id siteid site stationid station stationno stationnumber facilityid facility code "
        "name sitename stationname .*id index",
        "name": "name sitename stationname label name.+ .*name",
        **_PLACE,
        "cost": "cost price fixedcost cost.+",
        "existing": "existing today current isexisting exists open status",
        "vehicles": "vehicles ambulances units engines appliances trucks numvehicles",
        "cap": "cap maxvehicles bays",
        "capacity": "capacity",
    },
    "times": {
        "zone": "zone zoneid toid to destination destinationid destinationname dest destid "
        "targetid target demandid",
        "site": "site siteid station stationid fromid from origin originid originname inputid "
        "source facility facilityid",
        "time": "time traveltime minutes min mins "
        "(total|travel|drive)?(travel|drive)?(time|duration)?(minutes|mins|min) "
        "total(travel)?time duration .*(seconds|secs|sec|hours|feet) (time|duration)s totalcost "
        "distance dist .*(kilomet(er|re)s|miles|met(er|re)s|km) (dist|length).* totallength cost "
        "networkcost value trapezoid .*time.*",
        "a": "a t1 low lower least best optimistic minimum (time)?min(time)?",
        "b": "b t2 usual likely mostlikely mode typical median usualfrom usuallow "
        "(time)?(mean|avg|average)(time)?",
        "c": "c t3 usualto usualhigh",
        "d": "d t4 high upper longest worst pessimistic maximum (time)?max(time)?",
    },
    "calls": {
        **_PLACE,
        "zone": "zone zoneid",
        "incident": "callnumber callno callid incident(number|no|num|id|ref)? event(number|id)? "
        "cad.*(number|id) call",
        "unit": "unit unitid callsign vehicle vehicleid",
        "count": "vehicles units ambulances (num|n|numberof)(vehicles|units|pumps.*) "
        "(vehicle|unit)count (vehicles|units)sent count",
        "calls": "calls incidents numberof(calls|incidents)",
        "received": f"(call)?received{_TIME} call(dttm|datetime|timestamp|time) "
        f"(incident|alarm)(datetime|time) datetime timestamp created{_TIME} timeofcall time when",
        "date": "date calldate dateofcall incidentdate day",
        "dispatch": f"dispatch(ed)?{_TIME} (time)?(dispatched|assigned|mobili[sz]ed){_TIME}",
        "arrival": f"onscene{_TIME} (time)?(arriv(ed|al|e)|atscene){_TIME}",
        "clear": f"available{_TIME} "
        f"(time)?(clear(ed)?|closed?|free|inservice|finished|completed){_TIME}",
    },
    "roads": {
        "speed": "maxspeed speed speedlimit speed.* spd.* kmh kph mph limit",
        "class": "highway fclass class roadclass roadtype type category",
        "one_way": "oneway direction dir",
        "number": "ref number roadnumber route",
        "name": "name roadname street streetname",
    },
    "rings": {
        "ring": "ring ringid road name ref",
        "exit": "exit exitid id junction interchange",
        "at": "at position km chainage",
        "length": "length ringlength",
    },
    "access": {
        "zone": "zone zoneid id",
        "ring": "ring ringid",
        "exit": "exit exitid",
        "time": "access distance time minutes km",
    },
}
_NAMES = {name for roles in ROLES.values() for names in roles.values() for name in names.split()}
_USUAL = {name for name in _NAMES if name.isalpha()} - set("abcd")


def plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def known_names(cells: Iterable[str]) -> int:
    """Count the cells that are usual names of columns."""
    return sum(plain(cell) in _USUAL for cell in cells)


def guess(kind: str, role: str, header: list[str]) -> str | None:
    for pattern in ROLES[kind][role].split():
        for name in header:
            without_brackets = re.sub(r"[(\[].*", "", name)
            if any(re.fullmatch(pattern, plain(form)) for form in (name, without_brackets)):
                return name
    return None
