"""Add a suburb or a road that was drawn on the map."""

from collections.abc import Sequence

import numpy as np

from desktop_app.app.grids.prospects import with_developments
from desktop_app.app.grids.settings import with_growth_settings
from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.evaluation.forecast import Forecast
from desktop_app.model.area import Area
from desktop_app.model.flat import FlatMap
from desktop_app.model.future import FIRST_YEAR, LAST_YEAR, PlannedRoad, Suburb
from desktop_app.routing.candidates import with_sites_for_suburbs
from desktop_app.routing.developments import circle_for
from desktop_app.sdk.parameters import REQUIRED, Options, checked, parameter

Points = Sequence[tuple[float, float]]
_FURTHEST_KM = 100


class _Development(Options):
    name: str = parameter(REQUIRED, "Name", "As the report should call it.", min_length=1)
    year: int = parameter(
        REQUIRED, "First year", "When it is first used.", ge=FIRST_YEAR, le=LAST_YEAR
    )


class SuburbForm(_Development):
    people: float = parameter(
        REQUIRED, "People", "When it is full.", unit="residents", gt=0, le=1e8
    )
    years: int = parameter(5, "Years to fill", "Its people come evenly over these.", ge=1, le=100)


class RoadForm(_Development):
    speed: float = parameter(60.0, "Speed", "Both ways.", unit="km/h", gt=0, le=200)


def lacks_people(area: Area) -> bool:
    return Forecast.unchecked(area).people is None


def with_suburb(area: Area, points: Points, values: Json) -> Area:
    """With fewer than three points, it is a circle round the last.

    `served` gives today's people.
    """
    import shapely

    values = dict(values)
    if served := values.pop("served", None):
        area = with_growth_settings(area, {"people": served})
    given = checked(SuburbForm, values, area)
    _check_near(area, points)
    if len(points) < 3:
        points = circle_for(area, *points[-1], given.people)
    elif not shapely.Polygon(points).is_valid:
        points = (
            shapely.MultiPoint(points).convex_hull.buffer(1e-9).exterior.simplify(1e-7).coords[:-1]
        )
    suburb = Suburb(outline=tuple(points), **given.model_dump())
    area = with_developments(area, [*area.prospects.suburbs, suburb, *area.prospects.roads])
    # Where no candidates are laid out yet, its site comes with theirs.
    return (
        with_sites_for_suburbs(area)
        if area.sites.candidates.any() and area.stations_today
        else area
    )


def with_road(area: Area, points: Points, values: Json) -> Area:
    if len(set(points)) < 2:
        raise InputError("A road needs a start and an end. Click both on the map.")
    _check_near(area, points)
    road = PlannedRoad(path=tuple(points), **checked(RoadForm, values, area).model_dump())
    return with_developments(area, [*area.prospects.suburbs, *area.prospects.roads, road])


def _check_near(area: Area, points: Points) -> None:
    area.zones.check_located("zones", "A development needs")
    if not len(area.zones):
        raise InputError("A development needs zones or a call log. Import some first.")
    flat = FlatMap.of(area)
    with np.errstate(invalid="ignore"):
        apart = flat.flatten(area.zones.xy)[:, None] - flat.flatten(np.array(points))
    km = np.linalg.norm(apart, axis=2).min(axis=0).max()
    if not np.isfinite(km) or (area.crs and km > _FURTHEST_KM):
        raise InputError(f"It lies over {_FURTHEST_KM} km from every zone. Check its x and its y.")
