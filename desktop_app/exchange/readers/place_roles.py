"""Which column of a list of zones or sites plays which role, by its heading and its values."""

import re
from collections.abc import Collection

import polars as pl

from desktop_app.base.words import listing
from desktop_app.exchange.noted import Noted, offer, taking, warning
from desktop_app.exchange.readers.columns import Roles, in_order, is_open, roles_of
from desktop_app.exchange.readers.ids import loose_id
from desktop_app.exchange.readers.place_columns import fits_place_role, with_place_roles
from desktop_app.exchange.tables.numbers import MISSING
from desktop_app.exchange.tables.profiles import Profiles
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import ADDRESS, guess, guesses, names_people, plain
from desktop_app.model.costs import SITE_PRICES

YES = {
    "yes",
    "y",
    "true",
    "1",
    "1.0",
    "x",
    "existing",
    "open",
    "operational",
    "active",
    "in service",
    "current",
    "ja",
    "oui",
    "wahr",
    "✓",
}
NO = {
    "no",
    "n",
    "false",
    "0",
    "0.0",
    "candidate",
    "new",
    "closed",
    "proposed",
    "planned",
    "inactive",
    "nein",
    "non",
    "falsch",
}


_NO_COUNT = re.compile("dens|perkm|persq|pct|percent|share|area|length|shape|change|growth|year")
_ROW_NUMBERS = re.compile(r"column\d+|unnamed\d+|x1?|row(no|number)?")
# A slip under one of these headings is reported. Under another, it shows that the guess was wrong.
_SURELY_IDS = ("id", "zoneid", "zone", "zonecode", "siteid", "site", "stationid", "station")


def place_roles(records: Records, wanted: Collection[str] = ()) -> Noted[Roles]:
    """Take as the id the column that best matches the ids `wanted` by a travel table."""
    profiles = Profiles(records)
    unfit: dict[str, str] = {}

    def fits(role: str, column: str) -> bool:
        if role in ADDRESS:
            return False
        if not _holds_values_for(role, profiles, column):
            unfit.setdefault(role, column)
            return False
        return True

    roles = roles_of(records, fits=fits)
    if "id" not in records.source.columns:
        placed = with_place_roles(records, profiles, roles).value
        roles = roles_of(records, {"id": _id_column(records, placed, wanted) or ""}, fits)
    guessed = "name" in roles and "name" not in records.source.columns
    if guessed and records.sample[roles["name"]].n_unique() <= len(records.sample) / 2:
        # Such as a county's name: it would not tell the places apart.
        del roles["name"]
    found = with_place_roles(records, profiles, roles)
    roles = found.value
    if _capacity_is_vehicles(records, roles):
        roles["vehicles"] = roles.pop("capacity")
    notes = list(found.notes)
    for role, column in unfit.items():
        if role not in (*roles, "x", "y", "point") and column not in roles.values():
            text = f'{records.name}: "{column}" does not hold what {role} needs, so it went unused.'
            notes.append(warning(text))
    return Noted(in_order(records, roles), notes)


def counts_people(profiles: Profiles, column: str) -> bool:
    return profiles[column].is_numeric and not _NO_COUNT.search(plain(column))


def demand_notes(records: Records, profiles: Profiles, roles: Roles, role: str) -> list[str]:
    """Name the other columns that could be the demand."""
    kind = records.kind
    if role in records.source.columns:
        return []
    free = [name for name in profiles.names if name not in roles.values()]
    free = [name for name in free if counts_people(profiles, name)]
    if is_open(records, roles, role):
        ids = set(guesses("zones", "id", free))
        amounts = [name for name in free if name not in ids]
        amounts = [name for name in amounts if profiles[name].known_numbers.min() >= 0]
        text = f"{records.name}: no column was taken for {role}, so each row counts 1."
        return [warning(text, taking(kind, role, amounts)) if amounts else text]
    if rivals := list(guesses(kind, role, free)):
        text = f"{records.name}: {listing(rivals, 4)} could also be the {role}, and went unused."
        return [offer(text, taking(kind, role, rivals))]
    return []


def telling_columns(records: Records) -> list[str]:
    """Return the columns that tell every row from the others."""
    return [name for name in records.header[:200] if _tells_rows_apart(records.sample[name])]


def _holds_values_for(role: str, profiles: Profiles, column: str) -> bool:
    profile = profiles[column]
    if role == "demand":
        return counts_people(profiles, column) or plain(column) == "demand"
    if role in (
        *SITE_PRICES,
        "rebuild_by",
        "vehicles",
        "cap",
        "capacity",
        "aid_delay",
        "aid_given",
    ):
        return profile.is_numeric or profile.filled == 0
    if role in ("deprivation", "advantage"):
        return profile.is_numeric
    if role == "standard":
        return profile.cells.str.contains(r"^\d").sum() >= profile.filled / 2
    if role == "existing":
        ticks = profile.cells.str.to_lowercase().is_in(YES | NO | MISSING)
        # One odd word under a plain heading is a slip to report.
        needed = profile.filled / 2 if plain(column) == "existing" else profile.filled
        return ticks.sum() >= needed
    return fits_place_role(role, profile)


def _id_column(records: Records, roles: Roles, wanted: Collection[str]) -> str | None:
    sample = records.sample
    named = roles.get("id")
    taken = {column for role, column in roles.items() if role not in ("id", "name")}
    free = [name for name in records.header if name not in taken]
    sought = set(map(loose_id, wanted))
    cells = {name: sample[name].drop_nulls() for name in free if sought}
    hits = {
        name: sum(loose_id(cell) in sought for cell in column) for name, column in cells.items()
    }
    if any(hits.values()):
        return max(hits, key=lambda name: (hits[name], name == named))
    telling = [name for name in telling_columns(records) if not names_people(name)]
    distinct = [name for name in telling if name in free]
    # A program's row numbers would be taken for the numbers of stations.
    distinct.sort(key=lambda name: bool(_ROW_NUMBERS.fullmatch(plain(name))))
    distinct += [name for name in telling if name == roles.get("district")]
    is_sure = named is not None and plain(named) in _SURELY_IDS and records.shapes is None
    could_be = named is not None and not _is_no_id(sample[named])
    other = guess(records.kind, "id", distinct)
    if could_be and (named in distinct or is_sure or other is None):
        return named
    return other or next(iter(distinct), named if is_sure else None)


def _capacity_is_vehicles(records: Records, roles: Roles) -> bool:
    """A list of stations with a "capacity" of a few each is counting its vehicles."""
    guessed = "capacity" in roles and "capacity" not in records.source.columns
    if records.kind != "sites" or not guessed or "vehicles" in {*roles, *records.source.columns}:
        return False
    stations = re.search("station|ambulance", " ".join([records.name, *records.header]), re.I)
    few = records.sample[roles["capacity"]].drop_nulls().str.contains(r"^[12]?\d$").all()
    return bool(stations and few)


def _tells_rows_apart(cells: pl.Series) -> bool:
    return cells.n_unique() == len(cells) and not cells.has_nulls() and not _is_no_id(cells)


def _is_no_id(cells: pl.Series) -> bool:
    """A few repeats or blanks are slips to report. Many, or a dash, mark some other column."""
    return cells.n_unique() <= len(cells) / 2 or bool(cells.is_in(["-", "?"]).any())
