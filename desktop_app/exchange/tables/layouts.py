"""The standard layouts of call logs, known by their headings. Nothing in one is guessed."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from desktop_app.exchange.tables.roles import plain


class Layout(NamedTuple):
    """`headings` has patterns for each role, the best first, as `roles.plain` spells them.

    With `millionths`, degrees may be whole numbers, and the west has no sign.
    """

    name: str
    headings: dict[str, str]
    millionths: bool = False
    # Of the day and the month, where the standard fixes it.
    order: str | None = None


LAYOUTS = (
    Layout(
        "NERIS",
        {
            "incident": "incidentnerisid incidentinternalid dispatchinternalid",
            "point": "dispatchpoint incidentpoint",
            "unit": "unitidreported unitidlinked",
            "received": "dispatchtimecallarrival",
            "dispatch": "timedispatch",
            "en_route": "timeenroutetoscene",
            "arrival": "timeonscene",
            "left_scene": "timeenroutehospital",
            "at_hospital": "timearrivedhospital",
            "clear": "timeunitclear",
            "staff": "unitstaffingreported",
            "type": "dispatchincidenttype",
            "hospital": "hospitaldestination",
            "address": "dispatchlocation",
        },
    ),
    # ImageTrend ends its own words with these codes.
    Layout(
        "NEMSIS 3",
        {
            "incident": ".*eresponse03",
            "point": ".*escene11",
            "unit": ".*eresponse14 .*eresponse13",
            "received": ".*etimes01",
            "dispatch": ".*etimes03",
            "en_route": ".*etimes05",
            "arrival": ".*etimes06",
            "left_scene": ".*etimes09",
            "at_hospital": ".*etimes11",
            "clear": ".*etimes13",
            "priority": ".*edispatch05",
            "type": ".*edispatch01",
            "hospital": ".*edisposition01 .*edisposition02",
            "address": ".*escene15",
            "town": ".*escene17",
        },
    ),
    # Its alarm is when the fire service learns of the call, and its PSAP's time comes before.
    Layout(
        "ImageTrend",
        {
            "incident": ".*numberfd1",
            "x": ".*longitudefd169",
            "y": ".*latitudefd169",
            "unit": ".*fd181",
            "received": ".*timefd151 .*timefd126",
            "dispatch": ".*fd183",
            "en_route": ".*fd1810",
            "arrival": ".*fd184 basic.*arrivaldatetimefd\\d+",
            "left_scene": ".*fd172",
            "at_hospital": ".*fd173",
            "clear": ".*fd1851 .*fd185",
            "type": ".*typefd121 .*fd121",
            "unit_type": ".*fd182",
            "address": ".*streetnamefd112",
            "house_number": ".*streetnumberfd110",
            "town": ".*citynamefd116",
        },
    ),
    Layout(
        "NFIRS",
        {
            "incident": "incno",
            "agency": "fdid",
            "received": "alarm",
            "arrival": "arrival",
            "clear": "luclear",
            "type": "inctype",
            "address": "streetname",
            "house_number": "nummile",
            "cross_street": "xstreet",
        },
        order="mdy",
    ),
    Layout(
        "Tyler New World",
        {
            "incident": "callnumber",
            "x": "longitudex",
            "y": "latitudey",
            "unit": "unitnumber",
            "received": "createdatetime",
            "dispatch": "dispatchdatetime",
            "en_route": "enroutedatetime",
            "arrival": "arrivedatetime",
            "left_scene": "transportdatetime",
            "at_hospital": "athospitaldatetime",
            "clear": "cleardatetime",
        },
    ),
    Layout(
        "CentralSquare",
        {
            "incident": "masterincidentnumber",
            "x": "longitude",
            "y": "latitude",
            "unit": "radioname",
            "received": "responsedate",
            "dispatch": "timeassigned",
            "en_route": "timeenroute",
            "arrival": "timearrivedatscene",
            "left_scene": "timedepartscene",
            "at_hospital": "timearrivedestination",
            "clear": "timecallcleared",
        },
        millionths=True,
    ),
)
# Each field of a NERIS unit's response in JSON, and its heading in NERIS's files.
_NERIS_UNIT = {
    "reported_unit_id": "unit_id_reported",
    "unit_neris_id": "unit_id_linked",
    "dispatch": "time_dispatch",
    "enroute_to_scene": "time_enroute_to_scene",
    "on_scene": "time_on_scene",
    "unit_clear": "time_unit_clear",
    "staffing": "unit_staffing_reported",
}
_NERIS_PATIENT = {
    "enroute_to_hospital": "time_enroute_hospital",
    "arrived_at_hospital": "time_arrived_hospital",
    "hospital_destination": "hospital_destination",
}
_TELLING = {
    "incident",
    "agency",
    "point",
    "unit",
    "received",
    "dispatch",
    "en_route",
    "arrival",
    "clear",
}
_FEWEST_HEADINGS = 4


def layout_of(header: Sequence[str]) -> tuple[Layout, dict[str, str]] | None:
    """Return the layout that has these headings, with the column of each of its roles."""
    for layout in LAYOUTS:
        columns = {}
        for role, patterns in layout.headings.items():
            fitting = (
                name
                for pattern in patterns.split()
                for name in header
                if re.fullmatch(pattern, plain(name))
            )
            if column := next(fitting, None):
                columns[role] = column
        if "arrival" in columns and len(columns.keys() & _TELLING) >= _FEWEST_HEADINGS:
            return layout, columns
    return None


def neris_rows(stored: Any) -> list[dict[str, object]] | None:
    """Return a row for each vehicle, if this JSON is of NERIS's incidents."""
    incidents = stored.get("incidents", [stored]) if isinstance(stored, dict) else stored
    first = incidents[0] if isinstance(incidents, list) and incidents else None
    dispatch = first.get("dispatch") if isinstance(first, dict) else None
    if not (isinstance(dispatch, dict) and "call_arrival" in dispatch):
        return None
    rows: list[dict[str, object]] = []
    for at, incident in enumerate(incidents, 1):
        dispatch = incident["dispatch"]
        point = dispatch.get("point") or (incident.get("base") or {}).get("point")
        place = point and "POINT ({} {})".format(*point["geometry"]["coordinates"])
        call = {
            "incident_neris_id": at,
            "dispatch_point": place,
            "dispatch_time_call_arrival": dispatch.get("call_arrival"),
        }
        for unit in dispatch.get("unit_responses") or [{}]:
            patient = (unit.get("med_responses") or [{}])[0]
            rows.append(
                call
                | {name: unit.get(key) for key, name in _NERIS_UNIT.items()}
                | {name: patient.get(key) for key, name in _NERIS_PATIENT.items()}
            )
    return rows
