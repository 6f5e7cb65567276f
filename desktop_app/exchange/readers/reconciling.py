"""Bring all the files of an import into one coordinate system."""

from dataclasses import replace

from desktop_app.base.errors import Unsettled
from desktop_app.base.words import number
from desktop_app.exchange.noted import Noted
from desktop_app.exchange.readers.locating import PLANE, Located, looks_like_degrees
from desktop_app.exchange.readers.systems import systems_near
from desktop_app.model.area import LON_LAT


def reconcile(layers: list[Located]) -> Noted[list[Located]]:
    """Return the layers all in degrees, or all on one plane. Stop where they cannot be."""
    if not layers:
        return Noted([])
    notes = [note for layer in layers for note in layer.notes]
    on_earth = [layer for layer in layers if layer.crs == LON_LAT]
    if not on_earth and not any(layer.crs == PLANE for layer in layers):
        on_earth = [layer for layer in layers if looks_like_degrees(layer)]
        if on_earth:
            notes.append(
                f"The coordinates in {on_earth[0].name} look like longitude and latitude, and are "
                "read so."
            )
    if not on_earth:
        return Noted(_on_one_plane(layers), notes)
    anchor = max(on_earth, key=lambda layer: (abs(layer.middle[1]) <= 90, layer.sure))
    settled = []
    for layer in layers:
        if layer.crs == PLANE or (layer.crs is None and not layer.could_be_degrees):
            settled.append(_in_system_of(anchor, layer))
            notes.append(
                f"{layer.name} is read in the coordinate system of {anchor.name}, where it fits."
            )
        else:
            settled.append(_as_degrees(anchor, layer))
    return Noted(settled, notes)


def _on_one_plane(layers: list[Located]) -> list[Located]:
    first, *others = layers
    for layer in others:
        apart = abs(layer.middle - first.middle).max()
        if apart > 1000 + 30 * (layer.spread + first.spread):
            raise _systems_differ(first, layer)
    return [replace(layer, crs=PLANE) for layer in layers]


def _in_system_of(anchor: Located, layer: Located) -> Located:
    """Read a layer that is not in degrees in the system that the anchor came in."""
    crs = anchor.original_crs
    if layer.crs is None and crs is not None and crs != LON_LAT:
        moved = layer.in_degrees(crs)
        if len(moved.known) and moved.near(anchor):
            return moved
    raise _systems_differ(anchor, layer)


def _as_degrees(anchor: Located, layer: Located) -> Located:
    layer = replace(layer, crs=LON_LAT)
    if abs(layer.middle[1]) > 90:
        raise _swapped(layer, suspects=[layer])
    if layer.near(anchor):
        return layer
    if not layer.near(anchor, layer.middle[::-1]):
        raise _systems_differ(anchor, layer)
    if anchor.sure or abs(anchor.middle[0]) > 90:
        raise _swapped(layer, suspects=[layer])
    raise _swapped(layer, suspects=[layer, anchor])


def _swapped(layer: Located, suspects: list[Located]) -> Unsettled:
    # What the project already holds has no kind, and cannot be swapped.
    files = [suspect for suspect in suspects if suspect.kind] or [layer]
    names = " or ".join(file.name for file in files)
    return Unsettled(
        f"Latitude and longitude look swapped in {names}: its points would lie near "
        f"{_spot(layer)}, as longitude and latitude. Swap them.",
        "swap",
        {f"Swap them in {file.name}": file.kind for file in files},
    )


def _systems_differ(first: Located, second: Located) -> Unsettled:
    unknown = second if second.kind else first
    likely = []
    if first.crs == LON_LAT and not unknown.could_be_degrees:
        likely = systems_near(unknown.middle, first.middle, 15 + 222 * first.spread)[:4]
    return Unsettled(
        f"The coordinate systems differ: {first.name} lies near {_spot(first)} and {second.name} "
        f"near {_spot(second)}. Give the coordinate system of {unknown.name}, such as EPSG:27700.",
        f"{unknown.kind}.crs",
        {system.name: system.code for system in likely},
    )


def _spot(layer: Located) -> str:
    x, y = (number(value).replace(",", "") for value in layer.middle)
    return f"({x}, {y})"
