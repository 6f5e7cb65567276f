"""How release 1.0 stamped a result. Frozen: a change here would age every result that it saved."""

import hashlib
import json

from desktop_app.base.values import Json
from desktop_app.model.area import Area
from desktop_app.model.scenario import Result


def first_stamp(area: Area, needs: str, plugin: str, parameters: Json, result: Result) -> str:
    """`parameters` holds the checked ones that are not at their defaults."""
    inputs = area.digest([needs]), plugin, parameters
    claims = result.status, result.objective, result.bound, result.stations, result.message
    return hashlib.sha256(json.dumps([inputs, claims], sort_keys=True).encode()).hexdigest()[:32]
