"""The columns that hold an address, whole or in parts."""

import re

import polars as pl

from desktop_app.exchange.readers.columns import Roles, is_open
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import ADDRESS, guesses, plain

# The parts round a street's name, by their place: before it, its kind, and after.
_PARTS = (
    "(st|street)?(pre|prefix|predir(ection(al)?)?|prefixdir(ection)?)",
    "(st|street)(pos|post)?(type?|suffixtype)",
    "(st|street)?(suf|suffix|sufdir|posdir|postdir(ection(al)?)?)",
)
_NOT_THE_SCENE = re.compile("caller|patient|home|billing|hospital|destination|station|mail")


def address_roles(records: Records, roles: Roles, has_reference: bool, known: Roles) -> Roles:
    """Return none unless some rows may need them. `known` are those of a standard layout."""
    sample = records.sample
    place = [roles[role] for role in ("x", "y", "point") if role in roles]
    is_placed = records.shapes is not None or (
        place and all(sample[name].str.contains("[1-9]").sum() == len(sample) for name in place)
    )
    if not has_reference and (is_placed or "zone" in roles):
        return {}
    found = {role: name for role, name in roles.items() if role in ADDRESS}
    for role in (role for role in ADDRESS if is_open(records, roles, role)):
        taken = {name for other, name in (roles | found).items() if other not in ("id", "name")}
        free = [name for name in records.header if name not in taken and sample[name].count()]
        if records.kind == "calls":
            free = [name for name in free if not _NOT_THE_SCENE.search(plain(name))]
        fitting = (
            name
            for name in guesses(records.kind, role, free)
            if role != "address" or sample[name].str.contains(r"\p{L}{2}").any()
        )
        if column := known.get(role) or next(fitting, None):
            found[role] = column
    return found if "address" in found else {}


def street_columns(records: Records, roles: Roles) -> list[str]:
    """Return the columns that make up the street, in order."""
    if "address" not in roles:
        return []
    before, *after = (
        next((name for name in records.header if re.fullmatch(part, plain(name))), "")
        for part in _PARTS
    )
    is_whole = re.search("full|addr(ess)?$", plain(roles["address"]))
    return [
        name
        for name in (before, roles["address"], *after)
        if name == roles["address"] or (name and not is_whole)
    ]


def streets_in(records: Records, frame: pl.DataFrame, roles: Roles) -> pl.Series:
    parts = pl.concat_str(street_columns(records, roles), separator=" ", ignore_nulls=True)
    return frame.select(pl.when(pl.col(roles["address"]).is_not_null()).then(parts)).to_series()


def addresses_in(records: Records, frame: pl.DataFrame, roles: Roles) -> pl.DataFrame:
    """Return each row's `address` as one text, and its `town`."""
    address = pl.lit(streets_in(records, frame, roles))
    if column := roles.get("house_number"):
        number = pl.col(column).str.strip_suffix(".0")
        has_it = address.str.starts_with(number + " ") | (number == "0")
        address = pl.when(~has_it).then(number + " " + address).otherwise(address)
    if column := roles.get("cross_street"):
        address = pl.coalesce(address + " / " + pl.col(column), address)
    town = pl.col(roles["town"]).fill_null("") if "town" in roles else pl.lit("")
    return frame.select(address=address, town=town)
