"""Propose a column for each role from its name. Earlier names are the better guesses."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from datetime import date

# Each role has patterns for a name in lower case, without spaces or signs.
_PLACE = {
    "x": "longitude lon länge längengrad longitud long lng x easting east "
    "x(coord|coordinate|pos|km|m) (point|centroid|coord)x .*longitude.* .*(lon|lng)",
    "y": "latitude lat breite breitengrad latitud y northing north "
    "y(coord|coordinate|pos|km|m) (point|centroid|coord)y .*latitude.* .{3,}lat",
    "point": "location latlon latlong latlng lonlat coordinates coords point geometry geom wkt "
    "thegeom caselocation position",
}
ADDRESS = {
    "address": "(full|site|street|incident|call|scene|property)?addr(ess)?(line)?1? "
    "(full)?(street|st|road)(name)? adres(se)? anschrift stra(ss|ß)e straat(naam)? calle "
    "dirección .*address location",
    "house_number": "(house|street|address|addr?|civic)(number|num|no|nr) nummile hausnummer "
    "huisnummer",
    "cross_street": "(cross|x)st(reet)?(name)?1?",
    "town": "(incident|scene|post|postal)?(city|town|locality)(name)? ort woonplaats",
}
_TIME = "(dttm|date(and)?time|timestamp|time|at|date)?(utc|gmt|local)?"
_PEOPLE = (
    r"population pop pop(ulation)?\d+ incidents residents totalpop.* poptotal einwohner habitants "
    "población"
)
# These are taken only if the column holds numbers.
_MORE_PEOPLE = (
    r"\d+pop(ulation)? (tot|total|resident|usual|est|estimated|census)pop.* "
    r".*population(est.*|count|total|\d*) "
    r"persons people inhabitants allages allusualresidents (aantal)?inwoners einwohner.+ "
    r"bevölkerung.* bevolking.* popolazione abitanti habitantes poblacion população populacao "
    r"befolkning folkmängd ludność liczbaludności p0010001 p1001n b01003001e?"
)
_VEHICLES = "vehicles|units|ambulances|apparatus|appliances|pumps|engines|resources|fahrzeuge"
_HOSPITAL = "hospital|destination|klinik|krankenhaus|hôpital|ziekenhuis"
_SENT = "(count|sent|respond(ing|ed)|dispatched|attend(ing|ed)|assigned|mobili[sz]ed|onscene|used)"
ROLES = {
    "zones": {
        "id": "id zoneid zone zonecode geoid.* ctuid tract tractid code lsoa.*cd postcode zip "
        "zipcode fips name zonename .*uid .*id index",
        "name": "name zonename label .*name",
        **_PLACE,
        "demand": f"demand calls callsperhour callrate weight {_PEOPLE} demand.+ calls.+ "
        + _MORE_PEOPLE,
        "standard": "standard standardmin.* responsestandard",
        "district": "district borough region ward municipality county sector",
        "setting": "setting urbanrural ruralurban",
        "advantage": (
            "advantage (imd|deprivation).*(rank|decile|quintile) (median|mean)?(household)?income"
        ),
        "deprivation": (
            "deprivation(score|index)? imd(\\d*score)? svi rplthemes poverty(rate)? "
            "(social)?vulnerability"
        ),
    },
    "sites": {
        "id": "id siteid site stationid station stationno stationnumber facilityid facility code "
        "name sitename stationname .*id index",
        "name": "name sitename stationname label name.+ .*name",
        **_PLACE,
        "yearly_cost": "(yearly|annual|running|operating)costs? costs?(a|per)year",
        "cost": "cost price fixedcost (build|building|capital)cost cost.+",
        "sale": "sale sale(value|price) resale(value)?",
        "rebuild_by": "rebuildby replaceby",
        "existing": "existing today current isexisting exists open status",
        "vehicles": "vehicles ambulances units engines appliances trucks numvehicles",
        "cap": "cap maxvehicles bays",
        "capacity": "capacity",
        "aid_delay": "aiddelay(min|minutes)?",
        "aid_given": "aidgiven",
        **ADDRESS,
    },
    "hospitals": {
        "id": "name hospital(name)? facility(name)? .*name id code",
        **_PLACE,
        **ADDRESS,
    },
    "risks": {
        "id": "name (facility|building|place|property|site)(name)? .*name id code",
        "kind": "kind type category use occupancy class .*type",
        **_PLACE,
        **ADDRESS,
    },
    "addresses": {
        **_PLACE,
        **ADDRESS,
        "address": "full(street)?name " + ADDRESS["address"] + " addrstreet name",
        "house_number": ADDRESS["house_number"] + " addrhousenumber number",
        "left_from": "(l|lf|left)(f|fr|from|low)(add|addr|address|hn|num)? "
        "(from|fr|low)(add|addr|address)?(l|left)",
        "left_to": "(l|lf|left)(t|to|high)(add|addr|address|hn|num)? "
        "(to|high)(add|addr|address)?(l|left)",
        "right_from": "(r|rt|right)(f|fr|from|low)(add|addr|address|hn|num)? "
        "(from|fr|low)(add|addr|address)?(r|right)",
        "right_to": "(r|rt|right)(t|to|high)(add|addr|address|hn|num)? "
        "(to|high)(add|addr|address)?(r|right)",
    },
    "times": {
        "zone": "zone zoneid toid to destination destinationid destinationname dest destid "
        "targetid target demandid",
        "site": "site siteid station stationid fromid from origin originid originname inputid "
        "source facility facilityid",
        "time": "time traveltime minutes min mins "
        "(total|travel|drive)?(travel|drive)?(time|duration)?(minutes|mins|min) "
        "total(travel)?time duration .*(seconds|secs|sec|hours) (time|duration)s "
        "(total)?(travel|drive|driving)?(time|duration)(h|hrs?|s|min|mins|minutes) "
        "(fahr|reise)zeit.* (reis|rij)tijd.* durée.* duree.* duración.* tiempo.* "
        "(drive|driving|car)(time|duration) .*feet totalcost "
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
        **ADDRESS,
        "agency": "agency(id|name|code)? fdid fdnerisid department(id|name)?",
        "incident": "callnumber callno callid incident(number|no|num|id|ref)? event(number|id)? "
        "cad.*(number|id|no|nr) call incno masterincidentnumber incidentnerisid "
        ".*eresponse03 .*numberfd1",
        "unit": "unit unitid callsign vehicle vehicleid apparatus(id)? resource(code|id)? "
        "fahrzeug funkrufname unidad",
        "count": "vehicles units ambulances (num|n|numberof)(vehicles|units|pumps.*) "
        "(vehicle|unit)count (vehicles|units)sent count "
        f"(num|no|n|number|count|anzahl|total)(of)?(responding|dispatched)?({_VEHICLES}){_SENT}? "
        f"({_VEHICLES}){_SENT}",
        "calls": "calls incidents numberof(calls|incidents)",
        "received": f"(call)?received{_TIME} call(dttm|datetime|timestamp|time) "
        f"(incident|alarm)(datetime|time) datetime timestamp created{_TIME} timeofcall time when "
        "(incident|alarm|call)dateandtime alarm",
        "date": "date calldate dateofcall incidentdate day incdate datum fecha data dato",
        "day": "day dayofmonth dd tag jour dag día dia giorno (call|incident)day",
        "month": "month mm monat mois maand mes mês mese månad (call|incident|cal)month",
        "year": "year yyyy yr jahr année annee an jaar año ano anno år (call|incident|cal)year",
        "dispatch": f"dispatch(ed)?{_TIME} "
        f"(time)?(dispatched|assigned|mobili[sz]ed|paged|toned(out)?|alerted){_TIME}",
        "arrival": f"onscene{_TIME} "
        f"(time)?(arriv(ed|al|e)((at|on)?scene)?|atscene|inattendance){_TIME}",
        "clear": f"available{_TIME} "
        f"(time)?(clear(ed)?|closed?|free|inservice|finished|completed){_TIME}",
        "en_route": f"(time)?(enroute|responding|mobile){_TIME}",
        "left_scene": "(?!.*(clear|avail)).*((depart|left|leav).*scene|scene(depart|left)|"
        f"enroute(to)?(hospital|destination)).* (time)?transport(ing|ed)?{_TIME}",
        "at_hospital": "(?!.*(enroute|depart|left|leav|clear|avail|free|frei|handover|transfer))"
        f".*({_HOSPITAL}).*",
        "response": "response(time)?(in)?(s|secs?|seconds|mins?|minutes)? .*responsetime.* "
        ".*response(secs|seconds|mins|minutes).* "
        ".*attendancetime.* "
        "(?!.*(clear|hospital)).*(call|received|dispatch|alarm)to(arriv|onscene).*",
        "second_response": "(second|2nd).*(attendance|response)time.*",
        "second_station": "(second|2nd).*station(id|name)?",
        "priority": "finalpriority priority (call|incident|response)priority .*priority.* prio "
        "urgency urgentie",
        "type": "calltype incidenttype type incidentgroup (call|incident)(category|group|class) "
        "category eventtype einsatzart",
        "unit_type": "(unit|vehicle|apparatus|resource|appliance)(type|class|kind) fahrzeugtyp",
        "station": "(responding|home|unit|from)station(id|name)? .*deployedfromstation "
        "station(id|name|no|number)? wache",
        "district": "district(name)? borough(name)? neighbo.* ward(name)? municipality stadtteil",
        "hospital": f"(transport|receiving|destination)?({_HOSPITAL})(name|code|id)? transportedto",
        "staff": "staff(ing|count)? crew(size|count) personnel(count)? firefighters "
        "(num|no|numberof)(of)?(staff|personnel|crew|people)",
    },
    "roads": {
        "speed": "maxspeed speed speedlimit speed.* spd.* kmh kph mph limit postedspeed "
        ".*speedlimit (max|posted|post)(spd|speed).* .+(mph|kph|kmh) "
        "vitesse.* vitmoy.* geschwindigkeit snelheid",
        "minutes": "minutes ftminutes drivetime traveltimemin.* (ft|drive)(time|min)",
        "minutes_back": "tfminutes tf(time|min)",
        "class": "highway fclass mtfcc class roadclass roadtype type category rdclass stclass "
        "(func|functional|road|street).*class(ification)? roadfunction rwtype cfcc nature",
        "one_way": "oneway direction dir dirtravel onewaydir(ection)? trafdir "
        "traffic(dir|direction|flow) traveldir(ection)? dirofflow flowdir(ection)? einbahn.*",
        "number": "ref number roadnumber route",
        "name": "name roadname street streetname fullname fullstreetname stname lstname name1",
        "status": "status roadstatus lifecycle.*",
        "from_level": "fzlev fromzlev(el)? felev(ation)? fromlevel fromelev(ation)? frmlvlco",
        "to_level": "tzlev tozlev(el)? telev(ation)? tolevel toelev(ation)? tolvlco",
        "level": "layer level zlevel",
        "bridge": "bridge isbridge",
        "tunnel": "tunnel istunnel",
        "tags": "othertags",
    },
    "population": {
        **_PLACE,
        "people": f"{_PEOPLE} {_MORE_PEOPLE} demand value count z",
    },
    "districts": {
        "name": "district name districtname borough ward neighbou?rhood nhood .*name.* label id",
    },
    "water": {},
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
_NAMES = {
    name
    for kind in ROLES.keys() - {"addresses", "hospitals", "risks"}
    for names in ROLES[kind].values()
    for name in names.split()
}
# The rest could as well be a place's id.
_USUAL = {name for name in _NAMES if name.isalpha()} - {*"abcdz", "an", "dd", "mm"}


def plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def known_names(cells: Iterable[str]) -> int:
    """Count the cells that are usual names of columns."""
    return sum(plain(cell) in _USUAL for cell in cells)


def words_of(name: str) -> list[str]:
    """Return "call", "date" and "2" for CallDate_2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def guess(kind: str, role: str, header: list[str]) -> str | None:
    return next(guesses(kind, role, header), None)


def guesses(kind: str, role: str, header: list[str]) -> Iterator[str]:
    """Yield the columns whose names fit a role, the best first."""
    forms = {name: (plain(name), plain(re.sub(r"[(\[].*", "", name))) for name in header}
    for pattern in ROLES[kind][role].split():
        matches = re.compile(pattern).fullmatch
        fitting = [name for name, spellings in forms.items() if any(map(matches, spellings))]
        # Of several years' counts, the latest is the best.
        for name in sorted(fitting, key=_year, reverse=True):
            del forms[name]
            yield name


def names_people(heading: str) -> bool:
    return any(re.fullmatch(form, plain(heading)) for form in f"{_PEOPLE} {_MORE_PEOPLE}".split())


def _year(heading: str) -> str:
    year = re.search(r"(?<!\d)(19|20)\d\d(?!\d)", heading)
    is_past = year and names_people(heading) and int(year[0]) <= date.today().year
    return year[0] if year and is_past else ""
