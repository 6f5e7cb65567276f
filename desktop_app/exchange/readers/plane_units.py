"""Straight-line travel between plain x and y, whose unit no coordinate system gives."""

import re
from collections.abc import Iterable

import numpy as np

from desktop_app.base.errors import Unsettled
from desktop_app.base.words import number
from desktop_app.exchange.choices import Settings
from desktop_app.exchange.noted import Answers, Noted, question
from desktop_app.exchange.readers.travel_units import KM, NAMES
from desktop_app.exchange.tables.roles import plain
from desktop_app.model.area import Area
from desktop_app.model.travel import DistanceTravel
from desktop_app.routing.road_times import USUAL_SPEED, straight_lines

# No service's area is this wide, in km or in minutes.
_WIDEST = 1000


def travel_on_a_plane(
    area: Area, settings: Settings, headings: Iterable[str]
) -> Noted[DistanceTravel]:
    """`headings` are those of the files' x columns."""
    if settings.xy_unit in KM:
        return Noted(_in_unit(area, settings, str(settings.xy_unit)))
    travel = straight_lines(area, settings.speed, settings.detour)
    points = np.vstack([area.zones.xy, area.sites.xy])
    across = float(np.ptp(points, axis=0).max())
    if settings.xy_unit or area.unit == "m" or across < _WIDEST:
        return Noted(travel)
    text = (
        f"The places lie up to {number(across)} apart, in no known coordinate system. As they "
        f"stand, that is a trip of {area.trip(across * travel.scale)}."
    )
    labels = {f"x and y are in {NAMES[unit]}": unit for unit in ("m", "ft")}
    labels["Take them as they stand"] = "travel"
    on_a_grid = any(re.search("east|rechts|ost", plain(heading)) for heading in headings)
    if on_a_grid or (settings.speed and area.unit == "min"):
        advice = "Give their coordinate system (--crs), such as EPSG:27700, or their unit."
        raise Unsettled(f"{text} {advice}", "xy_unit", dict(labels))
    answers: Answers = {label: {"xy_unit": unit} for label, unit in labels.items()}
    return Noted(travel, [question(text, answers)])


def _in_unit(area: Area, settings: Settings, unit: str) -> DistanceTravel:
    lines = straight_lines(area, settings.speed or USUAL_SPEED, settings.detour)
    per_km = 1.0 if area.unit == "min" else 1 / KM[area.unit]
    return DistanceTravel(lines.metric, lines.scale * KM[unit] * per_km, lines.basis)
