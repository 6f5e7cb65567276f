"""What opens the projects of earlier releases."""

import hashlib
import json

from desktop_app.base.values import Json
from desktop_app.model.area import Area
from desktop_app.model.forces import CallPlan
from desktop_app.model.scenario import Result

# A release keeps any key that it does not know. These are now ours, each with a telling field.
_LISTS = {"studies": "kind", "fleet": "site", "standards": "minutes", "calibrations": "classes"}
_RECORDS = {"call_log": "vehicles", "backdrop": "names", "log_choices": "headings"}


def migrated(stored: Json) -> Json:
    """Return the file with another program's use of one of our keys moved to "other <key>"."""
    stored = _set_aside(stored, ("studies", "report_choices"))
    if isinstance(stored.get("area"), dict):
        keys = (
            "fleet",
            "standards",
            "calibrations",
            "hospitals",
            "risks",
            "response_plans",
            *_RECORDS,
        )
        stored["area"] = _set_aside(stored["area"], keys)
    return stored


def _set_aside(stored: Json, keys: tuple[str, ...]) -> Json:
    return {
        f"other {key}" if key in keys and not _is_ours(key, value) else key: value
        for key, value in stored.items()
    }


def _is_ours(key: str, value: object) -> bool:
    if key == "response_plans":
        fields = CallPlan.model_fields.keys()
        return isinstance(value, list) and all(
            isinstance(row, dict) and row.keys() <= fields for row in value
        )
    if key in ("hospitals", "risks"):
        return isinstance(value, list) and all(map(_is_a_place, value))
    if key not in _LISTS:
        return isinstance(value, dict) and (key not in _RECORDS or _RECORDS[key] in value)
    return isinstance(value, list) and (
        not value or any(isinstance(row, dict) and _LISTS[key] in row for row in value)
    )


def _is_a_place(row: object) -> bool:
    if not (isinstance(row, dict) and isinstance(row.get("id"), str)):
        return False
    return all(isinstance(row.get(axis), int | float) for axis in "xy")


def first_stamp(area: Area, needs: str, plugin: str, parameters: Json, result: Result) -> str:
    """Return 1.0's stamp, for the `parameters` that are not at their defaults. Never change it."""
    inputs = area.digest([needs]), plugin, parameters
    claims = result.status, result.objective, result.bound, result.stations, result.message
    return hashlib.sha256(json.dumps([inputs, claims], sort_keys=True).encode()).hexdigest()[:32]
