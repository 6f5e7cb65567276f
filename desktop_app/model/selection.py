"""Choose among the kept calls by their roles, such as priority=3."""

import csv
import io
from collections.abc import Sequence

import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from, listing
from desktop_app.model.area import Area
from desktop_app.model.call_log import CallLog, Tables

ROLES = ("priority", "type", "district", "station", "unit_type")
Wishes = dict[str, list[str]]


def kept_log(area: Area) -> CallLog:
    if area.call_log is None:
        raise InputError(
            "The project keeps no calls. Import a call log with Keep the calls ticked, or with "
            "--keep-calls."
        )
    return area.call_log


def site_ids(area: Area) -> dict[str, str]:
    """Return the id that each site's name or id stands for. An id goes before a name."""
    sites = area.sites
    return dict(zip(sites.labels, sites.ids)) | {own: own for own in sites.ids}


def wishes_of(where: Sequence[str]) -> Wishes:
    """Read filters such as `type=Fire,Rescue`. Two on one role must both hold."""
    wishes: Wishes = {}
    for text in where:
        role, sign, listed = text.partition("=")
        role = role.strip().casefold().replace(" ", "_").replace("-", "_")
        if not sign or role not in ROLES:
            raise InputError(
                f'"{text}" is not a filter on the kept calls. Write it as ROLE=A,B, where the role '
                f"is {listing(ROLES, joint='or')}."
            )
        values = [value.strip() for value in next(csv.reader([listed]))] or [""]
        wishes[role] = [value for value in values if value in wishes.get(role, values)]
    return wishes


def filter_text(name: str, values: Sequence[str]) -> str:
    """Write a filter as it is read, with quotes round a value that holds a comma."""
    line = io.StringIO()
    csv.writer(line).writerow(values)
    return f"{name}={line.getvalue().rstrip()}"


def passing(cells: pl.Series, role: str, values: Sequence[str]) -> pl.Series:
    """Return the rows with one of these values, in any case. No value means a blank."""
    known = cells.drop_nulls().unique().sort().to_list()
    if not known:
        raise InputError(
            f"The kept calls have no {role}. Import the log again, and choose a column for it "
            f"(--column calls.{role}=NAME)."
        )
    folded = {value.casefold(): value for value in values if value}
    for key in folded.keys() - {own.casefold() for own in known}:
        raise InputError(
            f'No kept call has the {role} "{folded[key]}". {choose_from(folded[key], known)}'
        )
    return cells.is_in([own for own in known if own.casefold() in folded]).fill_null("" in values)


def vehicles_of(tables: Tables, wishes: Wishes) -> pl.DataFrame:
    vehicles = tables.vehicles
    if "unit_type" not in wishes:
        return vehicles
    return vehicles.filter(passing(vehicles["unit_type"], "unit_type", wishes["unit_type"]))


def with_first_vehicle(area: Area, vehicles: pl.DataFrame) -> pl.DataFrame:
    """Return each call with the first of these vehicles to arrive. One with none is left out.

    `site` is the vehicle's matched site, and `station` the name of that, or else the log's.
    """
    log = kept_log(area)
    first = vehicles.filter(pl.col("call").diff().fill_null(1) != 0)
    index = area.sites.index
    sites = {name: index[site] for name, site in log.stations.items() if site in index}
    site = first[log.origin].replace_strict(sites, default=None, return_dtype=pl.Int64)
    label = pl.Series(area.sites.labels, dtype=pl.String).gather(site)
    first = first.with_columns(site=site, station=label.fill_null(first["station"]))
    return log.tables.calls[first["call"]].hstack(first)


def chosen(calls: pl.DataFrame, wishes: Wishes) -> pl.Series:
    kept = pl.repeat(True, len(calls), eager=True)
    for role in wishes.keys() - {"unit_type"}:
        kept &= passing(calls[role], role, wishes[role])
    return kept
