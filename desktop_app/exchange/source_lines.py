"""The lines that say which files an area came from."""

from desktop_app.exchange.choices import Choices
from desktop_app.exchange.roads.osm_files import is_osm

# How a line of `Area.sources` starts, by kind of file. Saved projects hold these words, and an
# import finds the lines that it replaces by them, so they must not be reworded or translated.
_SOURCE_PREFIXES = {
    "zones": "Zones",
    "sites": "Sites",
    "times": "Times",
    "calls": "Calls",
    "roads": "Roads",
    "addresses": "Addresses",
    "hospitals": "Hospitals",
    "risks": "Risks",
    "population": "Population",
    "districts": "Districts",
    "water": "Water",
    "rings": "Rings",
    "access": "Access",
}


def source_lines(earlier: tuple[str, ...], choices: Choices) -> tuple[str, ...]:
    files = {kind: source for kind, source in choices.sources.items() if source.path}
    fresh = {kind: f"{_SOURCE_PREFIXES[kind]}: {source.name}" for kind, source in files.items()}
    for kind in (kind for kind, source in files.items() if is_osm(source.path)):
        credit = "such data is © OpenStreetMap contributors (ODbL)"
        fresh[kind] += f", in OpenStreetMap format; {credit}"
    kept = list(earlier)
    if not (choices.settings.add or choices.settings.demand_set):
        replaced = {_SOURCE_PREFIXES[kind].lower() for kind in fresh}
        kept = [line for line in kept if line.partition(":")[0].lower() not in replaced]
    return tuple(dict.fromkeys([*kept, *fresh.values()]))
