"""What OpenStreetMap's tags mean for an emergency vehicle."""

import re
from collections.abc import Mapping

from desktop_app.exchange.roads.building import CLOSED, Way
from desktop_app.exchange.roads.speeds import SLOW_SPEEDS, SPEEDS, limit_of
from desktop_app.model.roads import FERRY

Tags = Mapping[str, str]
# The first of these that a road has decides.
_VEHICLES = ("emergency", "motorcar", "motor_vehicle", "vehicle")
_INVITED = ("yes", "designated", "permissive", "official", "destination", "private")
# Ways that are no roads, unless their tags invite vehicles in.
_BY_INVITATION = ("pedestrian", "track", "footway", "cycleway", "path")
# The most km/h that a surface allows.
_ROUGH = {
    "paving_stones": 60, "sett": 40, "cobblestone": 30, "unhewn_cobblestone": 30, "compacted": 60,
    "fine_gravel": 60, "gravel": 40, "unpaved": 40, "pebblestone": 40, "ground": 30, "dirt": 30,
    "earth": 20, "grass": 20, "sand": 20, "mud": 10,
}  # fmt: skip
_FIXED_BARRIERS = (
    "block", "jersey_barrier", "bollard", "debris", "cycle_barrier", "motorcycle_barrier", "stile",
    "kissing_gate", "turnstile", "full-height_turnstile", "wall", "fence", "guard_rail", "planter",
    "ditch", "log", "tank_trap",
)  # fmt: skip
_MOVABLE_BOLLARDS = ("rising", "removable", "foldable", "flexible")


def way_of(tags: Tags) -> Way | None:
    """Return None for what an emergency vehicle cannot drive. A ferry's speed is left to come."""
    road_class = _road_class(tags)
    if road_class is None or is_shut(tags):
        return None
    ahead, back = _directions(tags)
    if not (ahead or back):
        return None
    roughest = _ROUGH.get(tags.get("surface", ""), 1000)
    usual = (SPEEDS | SLOW_SPEEDS)[road_class]

    def limit(direction: str) -> float:
        keys = (
            f"maxspeed:{direction}",
            "maxspeed",
            "maxspeed:type",
            "source:maxspeed",
            "zone:maxspeed",
        )
        posted = next(filter(None, (limit_of(tags[key]) for key in keys if key in tags)), 0.0)
        return roughest if roughest < (posted or usual) else posted

    return Way(
        road_class=road_class,
        forward=limit("forward") if ahead else CLOSED,
        backward=limit("backward") if back else CLOSED,
        number=tags.get("ref", ""),
        name=tags.get("name", ""),
    )


def is_shut(tags: Tags) -> bool:
    impassable = "impassable" in (tags.get("smoothness"), tags.get("status"))
    return impassable or tags.get("impassable") == "yes" or _access(tags) == "no"


def blocks(tags: Tags) -> bool:
    """Return whether a node stops an emergency vehicle. Crews open ordinary gates."""
    if "barrier" not in tags:
        return False
    if tags["barrier"] not in _FIXED_BARRIERS:
        return _access(tags) == "no"
    invited = any(tags.get(key) in _INVITED for key in _VEHICLES) and _access(tags) != "no"
    return not (invited or tags.get("bollard") in _MOVABLE_BOLLARDS)


def turn_rule(tags: Tags) -> str | None:
    """Return "no" or "only" for a restriction that binds an emergency vehicle."""
    excepted = set(re.split(r"\s*;\s*", tags.get("except", "")))
    keys = [*(f"restriction:{vehicle}" for vehicle in _VEHICLES), "restriction"]
    value = next((tags[key] for key in keys if key in tags), "")
    rule = re.fullmatch(r"(no|only)_(left_turn|right_turn|u_turn|straight_on|entry|exit)", value)
    binds = tags.get("type", "restriction") in keys and not excepted & set(_VEHICLES)
    return rule[1] if rule and binds else None


def crossing_minutes(text: str) -> float | None:
    """Read a ferry's duration: minutes, hours and minutes as 01:15, or ISO's PT1H15M."""
    if clock := re.fullmatch(r"(\d+):(\d\d)(?::(\d\d))?", text):
        return 60 * int(clock[1]) + int(clock[2]) + int(clock[3] or 0) / 60
    if iso := re.fullmatch(r"PT(?:(\d+)H)?(?:(\d+)M)?", text):
        return 60 * int(iso[1] or 0) + int(iso[2] or 0)
    return float(text) if re.fullmatch(r"\d+(\.\d+)?", text) else None


def _access(tags: Tags) -> str | None:
    if tags.get("service") == "emergency_access":
        return tags.get("emergency", "yes")
    return next((tags[key] for key in (*_VEHICLES, "access") if key in tags), None)


def _road_class(tags: Tags) -> str | None:
    highway = tags.get("highway")
    invited = any(tags.get(key) in _INVITED for key in _VEHICLES)
    if tags.get("route") == FERRY:
        for_walkers = tags.get("foot") in _INVITED or tags.get("ferry") == "footway"
        return FERRY if invited or not for_walkers else None
    if highway in SPEEDS and tags.get("area") != "yes":
        return highway
    for_emergencies = tags.get("emergency") in _INVITED or tags.get("service") == "emergency_access"
    if highway in _BY_INVITATION and for_emergencies and tags.get("area") != "yes":
        return "track" if highway == "track" else "pedestrian"
    return None


def _directions(tags: Tags) -> tuple[bool, bool]:
    keys = [*(f"oneway:{vehicle}" for vehicle in _VEHICLES), "oneway"]
    circles = tags.get("junction") in ("roundabout", "circular")
    implied = "yes" if circles or tags.get("highway") == "motorway" else "no"
    one_way = next((tags[key] for key in keys if key in tags), implied)
    if one_way == "reversible":
        # It may run the other way when the call comes.
        return False, False
    return one_way not in ("-1", "reverse"), one_way not in ("yes", "true", "1")
