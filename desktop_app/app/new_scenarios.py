"""What a new scenario takes from its project."""

from desktop_app.base.values import Json
from desktop_app.model.area import Area
from desktop_app.model.standards import main_standard
from desktop_app.sdk.parameters import fields_of
from desktop_app.sdk.plugin_api import Plugin


def from_standards(area: Area, plugin: Plugin) -> Json:
    standard = main_standard(area.standards)
    field = fields_of(plugin.parameters).get("standard")
    is_in_minutes = field is not None and field.unit_in(area) == "min"
    return {"standard": standard.minutes} if standard and is_in_minutes else {}
