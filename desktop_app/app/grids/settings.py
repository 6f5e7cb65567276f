"""The study area's own settings, as a form."""

from dataclasses import replace
from datetime import date
from typing import Any, Literal

from desktop_app.app.grids.travel import STILL_ROUTING
from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.model.area import Area
from desktop_app.model.cells import Cells
from desktop_app.model.checks import check_area
from desktop_app.model.future import FIRST_YEAR, LAST_YEAR
from desktop_app.model.presets import PresetName, with_preset
from desktop_app.model.project import Project
from desktop_app.model.travel import DistanceTravel, TableTravel, Unit
from desktop_app.routing.road_times import at_speed, by_road, straight_lines, without_estimates
from desktop_app.sdk.parameters import Options, checked, parameter

_METRICS = {"straight lines": "euclidean", "right angles": "manhattan"}


class GrowthSettings(Options):
    rate: float | None = parameter(
        None,
        "Calls grow each year by",
        "Such as 2%, or 0%. With a table of population, it is the growth for each person.",
        unit="%",
        blank="the log's trend",
        ge=-0.5,
        le=0.5,
    )
    people: float | None = parameter(
        None,
        "People served",
        "Those who live in the whole area today. A new suburb's calls follow from it.",
        unit="residents",
        blank="not known",
        gt=0,
        le=1e10,
    )
    base_year: int | None = parameter(
        None,
        "Base year",
        "That of the zones' demand.",
        blank="the log's",
        ge=FIRST_YEAR,
        le=LAST_YEAR,
    )


def with_growth_settings(area: Area, values: Json) -> Area:
    """With no log to date the demand, it is taken as this year's."""
    checked(
        GrowthSettings, {name: value for name, value in values.items() if value is not None}, area
    )
    is_dated = bool(area.call_log and area.call_log.has_dates)
    if is_dated and values.get("base_year"):
        raise InputError("Base year (base_year): the log's own days date the demand. Clear it.")
    prospects = area.prospects.changed(**values)
    if prospects.rate is not None and not (is_dated or prospects.base_year or prospects.population):
        prospects = prospects.changed(base_year=date.today().year)
    return replace(area, prospects=prospects)


class AreaSettings(GrowthSettings):
    name: str | None = parameter(None, "Project name", "It heads the reports.", blank="Untitled")
    unit: Unit = parameter(
        "min", "Unit", "What travel is measured in. Typed times and standards are not converted."
    )
    travel: Literal["table", "straight lines", "right angles", "roads"] = parameter(
        "table",
        "Travel by",
        "A table of times, the distance between coordinates, or the imported roads.",
    )
    scale: float | None = parameter(
        None,
        "Scale",
        "For straight lines and right angles: travel per km, or per unit of x and y.",
        blank="not used",
        gt=0,
        le=1e9,
    )
    speed: float | None = parameter(
        None,
        "Speed",
        "The speed along straight lines. It also turns a table of distances into minutes.",
        unit="km/h",
        blank="none",
        gt=0,
        le=1000,
    )
    crs: str | None = parameter(
        None,
        "Coordinates",
        "The system that x and y are in, such as EPSG:4326 for longitude and latitude.",
        blank="plain x and y",
    )
    standards: PresetName | None = parameter(
        None, "Add standards", "A preset, to edit under Standards.", blank="choose a preset"
    )
    use_limits: bool = parameter(
        True, "Use the roads' speed limits", "Untick to drive every road at its class's speed."
    )


def settings_of(project: Project) -> Json:
    area = project.area
    travel = project.area.travel
    values = {"name": project.name, "unit": area.unit, "speed": area.speed, "crs": area.crs}
    values["travel"] = "roads" if isinstance(travel, TableTravel) and travel.routed else "table"
    if isinstance(travel, DistanceTravel):
        values |= {
            "travel": next(k for k, metric in _METRICS.items() if metric == travel.metric),
            "scale": travel.scale,
        }
    values |= area.prospects.model_dump(include=set(GrowthSettings.model_fields))
    return values | {"use_limits": area.roads is None or area.roads.use_limits}


def with_setting(project: Project, name: str, value: Any) -> Project:
    area = project.area
    checked(AreaSettings, {} if value is None else {name: value}, area)
    if name == "name":
        return replace(project, name=value or "Untitled")
    if name in GrowthSettings.model_fields:
        area = with_growth_settings(area, {name: value})
    elif name == "travel":
        area = _with_travel(area, value)
    elif name == "scale":
        if not isinstance(area.travel, DistanceTravel):
            raise InputError(
                "The scale is for straight lines or right angles. Choose one under Travel by."
            )
        area = replace(area, travel=replace(area.travel, scale=value or 1, basis=None))
    elif name == "standards":
        area = with_preset(area, value) if value else area
    elif name == "speed":
        area = at_speed(area, value)
    elif name == "use_limits":
        area = replace(area, roads=area.roads and replace(area.roads, use_limits=value))
    elif name == "unit" and any(ring.path is not None for ring in area.rings):
        raise InputError(
            f"The rings on the map were measured in {area.unit}. Delete them, change the unit, "
            "and find them again."
        )
    elif name == "crs" and area.roads:
        raise InputError("The roads fix the coordinate system, so it cannot change.")
    else:
        area = replace(area, **{name: value})
    check_area(area, "")
    return replace(project, area=area)


def _with_travel(area: Area, way: str) -> Area:
    if way in _METRICS:
        usual = (
            area.travel
            if isinstance(area.travel, DistanceTravel)
            else straight_lines(area, area.speed, None)
        )
        basis = usual.basis if usual.metric == _METRICS[way] else None
        return replace(area, travel=replace(usual, metric=_METRICS[way], basis=basis))
    if way == "roads":
        if area.roads is None or not (area.zones.located.all() and area.sites.located.all()):
            raise InputError(
                "Travel by road needs imported roads, and an x and a y for every zone and site."
            )
        blank = by_road(area, Cells.blank(len(area.zones), len(area.sites)))
        owed = replace(blank, routed_from=None)
        return replace(area, sites=without_estimates(area.sites), travel=owed)
    if area.owes_travel:
        raise InputError(STILL_ROUTING)
    table = TableTravel(Cells(area.times()), area.travel_basis) if area.travel else None
    return replace(area, travel=table)
