"""The part of an area that some work reads: a digest of it, and an area that holds it alone."""

from dataclasses import replace

import numpy as np

from desktop_app.base.values import Json, digest_of, digest_of_numbers
from desktop_app.model.area import Area
from desktop_app.model.backdrop import Backdrop
from desktop_app.model.costs import SITE_PRICES, Prices
from desktop_app.model.future import Prospects
from desktop_app.model.places import Places
from desktop_app.model.travel import DistanceTravel, TableTravel
from desktop_app.sdk.plugin_api import Reads

# What a simulation reads, beyond the travel and the chosen demand.
SIMULATED = Reads(
    zones=["standard", "district", "x", "y", "outline"],
    sites=["existing", "vehicles", "cap", "x", "y"],
    parts=["calls", "speed", "fleet", "calibration", "call_log", "roads", "standards"],
)
_PLACE = Reads(zones=["x", "y"], sites=["x", "y"])


def digest_read(area: Area, reads: Reads | None) -> str:
    """Return a text that changes when anything that is read does.

    None reads everything but the calibration, since a new one leaves earlier scenarios as they are.
    """
    if reads is None:
        parts = Reads(
            parts=["travel", "rings", "roads", "calls", "speed", "call_log", "standards", "fleet"]
        )
        places = area.zones.whole_digest, area.sites.whole_digest
        paths = [digest_of_numbers(ring.path) for ring in area.rings if ring.path is not None]
        return digest_of(
            digest_read(area, parts), places, paths, area.crs, area.extra, *_money_and_years(area)
        )
    reads = _completed(area, reads)
    facts: dict[str, object] = {
        "unit": area.unit,
        "zones": _columns(area.zones, {"id", *reads.zones}),
    }
    if reads.sites:
        facts["sites"] = _columns(area.sites, set(reads.sites))
    if "x" in (*reads.zones, *reads.sites):
        facts["crs"] = area.crs
    if "travel" in reads.parts:
        facts["travel"] = _travel(area)
    if "rings" in reads.parts:
        facts["rings"] = [ring.digest for ring in area.rings]
    if "roads" in reads.parts:
        facts["roads"] = area.roads and area.roads.digest
    if "calls" in reads.parts:
        facts["calls"] = area.calls
    if "call_log" in reads.parts and area.call_log:
        facts["call_log"] = area.call_log.digest
    if "standards" in reads.parts and area.standards:
        facts["standards"] = [standard.model_dump(mode="json") for standard in area.standards]
    if "standards" in reads.parts and np.isfinite(area.zones.numbers("standard")).any():
        facts["zones' standards"] = area.zones.column_digest("standard")
    if "fleet" in reads.parts and area.fleet:
        facts["fleet"] = [
            unit.model_dump(mode="json", exclude_none=True, exclude={"yearly_cost"})
            for unit in area.fleet
        ]
    if "prices" in reads.parts:
        facts["prices"] = _prices(area)
    if "prospects" in reads.parts:
        facts["prospects"] = area.prospects.digest
    if "fleet" in reads.parts and area.response_plans:
        facts["response plans"] = [plan.model_dump(mode="json") for plan in area.response_plans]
    if "calibration" in reads.parts and area.calibration:
        facts["calibration"] = area.calibration.digest
    if "fleet" in reads.parts and len(area.hospitals):
        facts["hospitals"] = area.hospitals.whole_digest
    if "speed" in reads.parts:
        facts["speed"] = area.speed and float(area.speed)
    return digest_of(facts)


def only_read(area: Area, reads: Reads | None) -> Area:
    """Return the area without what is not read. Places keep their ids and names."""
    if reads is None:
        return area
    reads = _completed(area, reads)
    travel = area.travel if "travel" in reads.parts else None
    if isinstance(travel, TableTravel):
        travel = replace(travel, routed_from=None)
    rings = area.rings if "rings" in reads.parts else ()
    return Area(
        zones=area.zones.with_only([*reads.zones, *["standard"] * ("standards" in reads.parts)]),
        sites=area.sites.with_only(reads.sites),
        travel=travel,
        rings=tuple(replace(ring, routed_from=None) for ring in rings),
        unit=area.unit,
        speed=area.speed if "speed" in reads.parts else None,
        crs=area.crs,
        roads=area.roads if "roads" in reads.parts else None,
        calls=area.calls if "calls" in reads.parts else _periods(area),
        call_log=area.call_log if "call_log" in reads.parts else None,
        standards=area.standards if "standards" in reads.parts else (),
        fleet=area.fleet if "fleet" in reads.parts else (),
        response_plans=area.response_plans if "fleet" in reads.parts else (),
        hospitals=area.hospitals if "fleet" in reads.parts else Places(),
        calibrations=area.calibrations[-1:] if "calibration" in reads.parts else (),
        closed=area.closed,
        prices=area.prices,
        prospects=area.prospects,
        year=area.year,
        backdrop=area.backdrop if travel and area.waters else Backdrop(),
    )


def _periods(area: Area) -> Json | None:
    """They tell which demand counts calls, and that belongs with the demand."""

    def period(name: str | None) -> Json:
        return {key: value for key, value in area.call_totals(name).items() if key == "hours"}

    if not area.calls:
        return None
    return period(None) | {"sets": {name: period(name) for name in area.calls.get("sets", {})}}


def _completed(area: Area, reads: Reads) -> Reads:
    """Travel names the sites, and distances follow from the coordinates.

    Staff, neighbours and settings are read with the rest only where there are any, so that
    results from before there could be stay current.
    """
    if "call_log" in reads.parts and any(unit.staff for unit in area.fleet):
        reads |= Reads(parts=["fleet"])
    if ("existing" in reads.sites or "fleet" in reads.parts) and area.sites.has("aid_delay"):
        reads |= Reads(sites=["aid_delay", "aid_given", "vehicles"])
    if "standards" in reads.parts and area.zones.has("setting"):
        reads |= Reads(zones=["setting"])
    if "prices" in reads.parts:
        reads |= Reads(sites=[*SITE_PRICES, "existing", "vehicles", "x", "y"], parts=["fleet"])
    if "prospects" in reads.parts:
        reads |= _PLACE | Reads(
            zones=["demand", "district", "outline", "hexagons"],
            parts=["calls", "call_log", "roads"],
        )
    if reads.sites or "travel" in reads.parts:
        reads |= Reads(sites=["id"])
    if "travel" in reads.parts and isinstance(area.travel, DistanceTravel):
        reads |= _PLACE
    return reads


def _prices(area: Area) -> object:
    prices = area.prices.model_dump(mode="json", exclude_defaults=True)
    return prices, [unit.yearly_cost for unit in area.fleet]


def _money_and_years(area: Area) -> list[object]:
    """They count only where there are any, so that results of release 1.1 stay current."""
    has_prices = area.prices != Prices() or any(unit.yearly_cost for unit in area.fleet)
    return [_prices(area)] * has_prices + [area.prospects.digest] * (area.prospects != Prospects())


def _columns(places: Places, columns: set[str]) -> dict[str, str]:
    return {column: places.column_digest(column) for column in columns}


def _travel(area: Area) -> object:
    if isinstance(area.travel, TableTravel):
        return area.travel.cells.digest
    water = [area.waters.digest] if area.waters else []
    return area.travel and [area.travel.metric, float(area.travel.scale), *water]
