"""What a zone of a plan tells when it is pointed at."""

import numpy as np

from desktop_app.base.words import number, percent, span
from desktop_app.sdk.plugin_api import Shown


def zone_text(shown: Shown, zone: int) -> str:
    service = shown.service
    unit = shown.unit
    lines = [f"Zone {shown.area.zones.labels[zone]}", _demand_text(shown, zone)]
    if district := shown.area.zones.districts[zone]:
        lines[0] += f", {district}"
    if service.chance is not None and np.isfinite(service.chance[zone]):
        lines.append(f"In time: {percent(service.chance[zone])} of calls")
    pairs = (
        ("Station", service.station, service.time),
        ("Backup", service.backup, service.backup_time),
    )
    for role, station, time in pairs:
        found = station[zone] >= 0
        where = f"{service.stations[station[zone]]}, {span(time[zone], unit)}" if found else "none"
        lines.append(f"{role}: {where}")
    if service.has_standard and service.chance is None and not service.in_time[zone]:
        lines.append(f"Beyond its standard of {span(service.standard[zone], unit)}")
    return "\n".join(lines)


def _demand_text(shown: Shown, zone: int) -> str:
    service = shown.service
    share = percent(service.demand[zone] / max(service.demand.sum(), 1e-300))
    if a_year := shown.calls_a_year:
        return f"{number(service.demand[zone] * a_year, 0)} calls a year, {share} of all"
    return f"{share} of demand"
