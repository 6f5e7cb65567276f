"""Published standards, the codes of a log that each means, and when one can have a verdict."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from desktop_app.base.errors import InputError
from desktop_app.base.words import as_spelt, listing
from desktop_app.model.area import Area
from desktop_app.model.standards import Clock, Standard

PresetName = Literal["nfpa-1710", "nfpa-1720", "nfpa-1750", "england", "dutch-a1"]


class Meaning(NamedTuple):
    """Something that a standard speaks of, which each log has its own codes for."""

    role: str
    question: str
    # Codes that can mean nothing else.
    evident: str = "(?!)"


def _category(number: int) -> Meaning:
    return Meaning(
        "priority", f"Which priorities are category {number}?", rf"(c|cat|category)? ?{number}"
    )


MEANINGS = {
    "engine": Meaning("unit_type", "Which vehicles are engines?", r"engine|pump(er)?"),
    "emergency": Meaning("priority", "Which priorities are emergencies?"),
    "structure-fire": Meaning(
        "type", "Which calls are fires in buildings?", r"(structure|building) fire"
    ),
    "fire": Meaning("type", "Which calls are fires?"),
    "medical": Meaning("type", "Which calls are medical?", r"medical( incident)?|ems"),
    **{
        kind: Meaning("district", f"Which areas are {kind}?", kind)
        for kind in ("urban", "suburban", "rural")
    },
    **{f"category-{number}": _category(number) for number in range(1, 5)},
    "a1": Meaning("priority", "Which priorities are A1?", "a1"),
}


class _Published(NamedTuple):
    """With `staff`, so many people must have arrived."""

    name: str
    minutes: float
    means: tuple[str, ...]
    share: float | None = 0.9
    clock: Clock = "response"
    force: int = 1
    staff: int = 0


_PRESETS: dict[PresetName, tuple[_Published, ...]] = {
    "nfpa-1710": (
        _Published("NFPA 1710, first engine", 4, ("engine", "emergency"), clock="travel"),
        _Published(
            "NFPA 1710, second engine",
            6,
            ("engine", "structure-fire", "emergency"),
            0.9,
            "travel",
            2,
        ),
        _Published(
            "NFPA 1710, full alarm", 8, ("structure-fire", "emergency"), 0.9, "travel", 4, staff=16
        ),
        _Published("NFPA 1710, turnout for fire", 80 / 60, ("fire", "emergency"), clock="turnout"),
        _Published("NFPA 1710, turnout for medical", 1, ("medical", "emergency"), clock="turnout"),
    ),
    "nfpa-1720": (
        _Published(
            "NFPA 1720, urban", 9, ("urban", "structure-fire"), 0.9, "from dispatch", staff=15
        ),
        _Published(
            "NFPA 1720, suburban",
            10,
            ("suburban", "structure-fire"),
            0.8,
            "from dispatch",
            staff=10,
        ),
        _Published(
            "NFPA 1720, rural", 14, ("rural", "structure-fire"), 0.8, "from dispatch", staff=6
        ),
    ),
    "england": (
        _Published("Category 1", 15, ("category-1",)),
        _Published("Category 1, mean", 7, ("category-1",), None),
        _Published("Category 2", 40, ("category-2",)),
        _Published("Category 2, mean", 18, ("category-2",), None),
        _Published("Category 3", 120, ("category-3",)),
        _Published("Category 4", 180, ("category-4",)),
    ),
    "dutch-a1": (_Published("A1", 15, ("a1",), 0.95),),
}
# It takes the place of both. Its own figures are not known here, so these keep their names.
_PRESETS["nfpa-1750"] = _PRESETS["nfpa-1710"] + _PRESETS["nfpa-1720"]
# A standard is held to the published one for as long as it bears that name.
PUBLISHED = {published.name: published for preset in _PRESETS.values() for published in preset}


def with_preset(area: Area, preset: PresetName) -> Area:
    """Add a preset's standards. One that is there already keeps its edits."""
    names = {standard.name for standard in area.standards}
    added = (
        Standard(
            name=name, minutes=minutes, share=share, clock=clock, force=force, staff=staff or None
        )
        for name, minutes, _, share, clock, force, staff in _PRESETS[preset]
        if name not in names
    )
    return with_evident_codes(replace(area, standards=(*area.standards, *added)))


def codes_in(area: Area) -> Mapping[str, Mapping[str, int]]:
    settings = Counter(filter(None, area.zones.settings))
    return (area.call_log.codes if area.call_log else {}) | (
        {"setting": settings} if settings else {}
    )


def role_meant(area: Area, meaning: str) -> str:
    """Urban and rural go by the zones' settings, where they have any."""
    role = MEANINGS[meaning].role
    return "setting" if role == "district" and area.zones.has("setting") else role


def open_meanings(area: Area, standards: Sequence[Standard]) -> list[str]:
    """Return those that the log has several codes for, and some standard has not been told."""
    return list(
        dict.fromkeys(
            meaning
            for standard in standards
            if standard.name in PUBLISHED
            for meaning in PUBLISHED[standard.name].means
            if len(codes_in(area).get(role := role_meant(area, meaning), ())) > 1
            and not {role, MEANINGS[meaning].role} & set(standard.roles)
        )
    )


def with_codes(area: Area, codes: Mapping[str, Sequence[str]]) -> Area:
    """Return the area with each published standard for these codes of what it means."""
    from desktop_app.model.selection import filter_text

    standards = list(area.standards)
    for typed, values in codes.items():
        meaning = as_spelt(typed, list(MEANINGS), "Codes (codes): no standard speaks of")
        role = role_meant(area, meaning)
        known = list(codes_in(area).get(role, ()))
        spelt = [
            as_spelt(value, known, f"Codes (codes): no kept call has the {role}")
            for value in values
        ]
        meant = [
            at
            for at, standard in enumerate(standards)
            if standard.name in PUBLISHED and meaning in PUBLISHED[standard.name].means
        ]
        if not meant:
            raise InputError(
                f'Codes (codes): none of the project\'s standards speaks of "{meaning}". Add its '
                "preset."
            )
        for at in meant:
            others = [
                wish
                for wish, named in zip(standards[at].where, standards[at].roles)
                if named != role
            ]
            standards[at] = standards[at].model_copy(
                update={"where": (*others, filter_text(role, spelt))}
            )
    return replace(area, standards=tuple(standards))


def with_evident_codes(area: Area) -> Area:
    for meaning in open_meanings(area, area.standards):
        role, evident = role_meant(area, meaning), MEANINGS[meaning].evident
        if codes := [code for code in codes_in(area)[role] if re.fullmatch(evident, code, re.I)]:
            told = with_codes(area, {meaning: codes}).standards
            kept = (old if role in old.roles else new for old, new in zip(area.standards, told))
            area = replace(area, standards=tuple(kept))
    return area


def knows_staff(area: Area, is_observed: bool) -> bool:
    log = area.call_log if is_observed else None
    return area.deployment.has_staff or bool(log and log.tables.vehicles["staff"].count())


def verdict_on(
    area: Area, standard: Standard, met: bool | None, is_observed: bool = False
) -> tuple[bool | None, str]:
    """Return the verdict that figures allow under a standard's name, or why they allow none."""
    if standard.assumed and standard.share:
        return None, "No target has been set."
    if unknown := open_meanings(area, [standard]):
        questions = listing(
            MEANINGS[meaning].question[:-1].replace("W", "w", 1) for meaning in unknown
        )
        return None, f"It is not yet said {questions}."
    if standard.asks.staff and not knows_staff(area, is_observed):
        lack = (
            f"It asks for {standard.staff} people on scene, and only vehicles can be counted. "
            "Enter their staff under Fleet."
        )
        return (None, lack) if met else (met, "")
    published = PUBLISHED.get(standard.name)
    if not (published and met):
        return met, ""
    if _asks_less(standard, published):
        return None, "It now asks less than the published standard. Give it a name of your own."
    if standard.clock == "response" and area.starts == "dispatch":
        return None, "It counts from the call, and the log's responses start at dispatch."
    if published.staff and not standard.staff:
        return None, f"It also asks for {published.staff} people on scene. Add them to its force."
    return met, ""


def _asks_less(standard: Standard, published: _Published) -> bool:
    if standard.clock != published.clock or (standard.share is None) != (published.share is None):
        return True
    return (
        standard.minutes > published.minutes + 0.01
        or (standard.share or 0) < (published.share or 0)
        or (standard.staff or published.staff) < published.staff
        or (standard.force < published.force and not standard.staff)
    )
