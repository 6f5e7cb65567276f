"""Choose among the kept calls by their roles, such as priority=3."""

import csv
import io
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from, listing
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.model.call_log import CallLog
from desktop_app.model.standards import leading_standard, role_of

ROLES = ("priority", "type", "district", "setting", "station", "unit_type")
Filters = dict[str, list[str]]


def kept_log(area: Area) -> CallLog:
    if area.call_log is None:
        raise InputError(
            "The project keeps no calls. Import a call log with Keep the calls ticked "
            "(--keep-calls)."
        )
    return area.call_log


def site_ids(area: Area) -> dict[str, str]:
    """Return the id that each site's name or id stands for. An id goes before a name."""
    sites = area.sites
    return dict(zip(sites.labels, sites.ids)) | {site: site for site in sites.ids}


def filters_of(where: Sequence[str]) -> Filters:
    """Read filters such as `type=Fire,Rescue`. Two on one role must both hold."""
    filters: Filters = {}
    for text in where:
        _, sign, listed = text.partition("=")
        role = role_of(text)
        if not sign or role not in ROLES:
            raise InputError(
                f'"{text}" is not a filter on the kept calls. Write it as ROLE=A,B, where the role '
                f"is {listing(ROLES, joint='or')}."
            )
        values = [value.strip() for value in next(csv.reader([listed]))] or [""]
        filters[role] = [value for value in values if value in filters.get(role, values)]
    return filters


def filter_text(name: str, values: Sequence[str]) -> str:
    """Write a filter as it is read, with quotes round a value that holds a comma."""
    line = io.StringIO()
    csv.writer(line).writerow(values)
    return f"{name}={line.getvalue().rstrip()}"


def passing(cells: pl.Series, role: str, values: Sequence[str]) -> pl.Series:
    """Return the rows with one of these values, in any case. No value means a blank."""
    known = sorted(cells.unique().drop_nulls())
    if not known and role == "setting":
        raise InputError("No zone has a setting, such as urban or rural. Enter those under Zones.")
    if not known:
        raise InputError(
            f"The kept calls have no {role}. Import the log again, and choose a column for it "
            f"(--column calls.{role}=NAME)."
        )
    folded = {value.casefold(): value for value in values if value}
    for key in folded.keys() - {name.casefold() for name in known}:
        raise InputError(
            f'No kept call has the {role} "{folded[key]}". {choose_from(folded[key], known)}'
        )
    return cells.is_in([name for name in known if name.casefold() in folded]).fill_null(
        "" in values
    )


def of_unit_types(vehicles: pl.DataFrame, filters: Filters) -> pl.DataFrame:
    if "unit_type" not in filters:
        return vehicles
    return vehicles.filter(passing(vehicles["unit_type"], "unit_type", filters["unit_type"]))


def chosen(calls: pl.DataFrame, filters: Filters) -> pl.Series:
    kept = pl.repeat(True, len(calls), eager=True)
    for role in filters.keys() - {"unit_type"}:
        kept &= passing(calls[role], role, filters[role])
    return kept


def unit_types(where: Sequence[str]) -> list[str]:
    """Return the types of vehicle that these filters choose; none if they choose all."""
    return filters_of(where).get("unit_type", [])


def has_other_fleet(area: Area, calibration: Calibration) -> bool:
    """Return whether the vehicles of the fitted days are now given otherwise than in the fit."""
    days = calibration.first_day, calibration.last_day
    fitted = replace(area, calibrations=(calibration,))
    return calibration.fleet != fitted.fleet_digest(unit_types(calibration.where), *days)


def calls_to_fit(area: Area) -> tuple[str, ...]:
    """Return the main standard's filters. They let in every type that a force counts."""
    where = leading_standard(area.standards).where
    log = area.call_log
    if not (log and unit_types(where)):
        return where
    if area.own_fleet:
        owned = {kind.type.casefold(): bool(kind.staff) for _, kind, _ in area.deployment.counts}
    else:
        # The fit takes its fleet from the log, and keeps the types that have stations.
        vehicles = log.tables.vehicles
        based = vehicles.filter(vehicles[log.origin].is_in(list(log.stations)))
        shares = based["unit_type"].drop_nulls().value_counts().rows()
        has_staff = bool(based["staff"].count())
        owned = {
            name.casefold(): has_staff
            for name, size in shares
            if 2 * size >= log.codes["unit_type"][name]
        }
    counted = set()
    for standard in area.standards:
        force = standard.asks
        named = [*force.types, *unit_types(standard.where) * area.has_crews]
        counted |= {name.casefold() for name in named}
        if force.staff and not unit_types(standard.where):
            counted |= {name for name, has_staff in owned.items() if has_staff}
    counted -= {name.casefold() for name in unit_types(where)}
    more = sorted(
        name for name in log.codes["unit_type"] if name.casefold() in counted & owned.keys()
    )
    if not more:
        return where
    others = (wish for wish in where if role_of(wish) != "unit_type")
    return (*others, filter_text("unit_type", [*unit_types(where), *more]))
