"""Which of a log's columns plays which role, by their headings and their values."""

import re
from collections.abc import Callable

import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.exchange.noted import Noted, offer, taking, warning
from desktop_app.exchange.readers.call_details import DETAILS, detail_roles
from desktop_app.exchange.readers.columns import Roles, in_order, is_open, roles_of
from desktop_app.exchange.readers.place_columns import fits_place_role, with_place_roles
from desktop_app.exchange.readers.timeline import (
    DATE_PARTS,
    EVENTS,
    STEP_TITLES,
    checked_timeline,
    fits_time_role,
    with_steps_between,
    with_time_roles,
)
from desktop_app.exchange.tables.layouts import Layout, layout_of
from desktop_app.exchange.tables.profiles import Profiles
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import ADDRESS, plain
from solvers.fleet.queue import MOST_VEHICLES

_CALL_NUMBER = re.compile(
    "(call|inc|incident|event|cad|run|einsatz|intervention|inzet|melding)"
    "(no|num|nr|number|nummer|id)$|^(no|num|numéro|numero).*(intervention|incident|appel)"
)
_CODE = r"^[^\s.,]*\d[^\s.,]*(\.0)?$"
_VEHICLE_WORDS = re.compile("vehicle|unit|apparatus|appliance|pump|engine|ambulance|fahrzeug|app$")


def call_roles(records: Records, with_details: bool = False) -> Noted[Roles]:
    """The details matter only where the calls are kept."""
    profiles = Profiles(records)

    def fits(role: str, column: str) -> bool:
        profile = profiles[column]
        if role in DETAILS or role in ADDRESS:
            return False
        if role in ("date", *DATE_PARTS, *EVENTS):
            # A column that is blank at the top of a long log may yet hold times further down.
            return profile.filled == 0 or fits_time_role(role, profile)
        if role in ("count", "calls"):
            return profile.is_whole(0, 1e6)
        return fits_place_role(role, profile)

    if known := layout_in(records):
        found = _by_layout(records, profiles, *known, fits, with_details)
    else:
        found = _by_headings(records, profiles, roles_of(records, fits=fits))
    roles = _with_one_response(records, found.value)
    details = detail_roles(records, profiles, roles) if with_details else {}
    if known:
        roles = roles | {role: name for role, name in details.items() if role not in STEP_TITLES}
        return Noted(in_order(records, roles), found.notes)
    roles = roles | details
    # These are found even if they are not read, so that they are not offered for other steps.
    every = with_steps_between(
        records, profiles, detail_roles(records, profiles, roles, False) | roles
    )
    notes = found.notes + checked_timeline(records, profiles, every, with_details)
    return Noted(in_order(records, every if with_details else roles), notes)


def layout_in(records: Records) -> tuple[Layout, Roles] | None:
    return layout_of([name for name in records.header if records.sample[name].count()])


def _by_headings(records: Records, profiles: Profiles, named: Roles) -> Noted[Roles]:
    placed = with_place_roles(records, profiles, named)
    timed = with_time_roles(records, profiles, placed.value)
    roles = dict(timed.value)
    chosen = records.source.columns
    first = next((roles[role] for role in EVENTS if role in roles), None)
    if first and profiles[first].timing_if_chosen == "moment":
        roles.pop("date", None)
    guessed_count = plain(roles.get("count", "")) == "count" and "count" not in chosen
    single_calls = any(role in roles or role in chosen for role in ("incident", "received"))
    if guessed_count and not single_calls:
        # With no number or time of its own, a row is a day's total and not one call.
        roles["calls"] = roles.pop("count")
    joined = _with_call_number(records, profiles, roles)
    notes = placed.notes + timed.notes + joined.notes + _unused_counts(records, profiles, roles)
    return Noted(joined.value, notes)


def _with_one_response(records: Records, roles: Roles) -> Roles:
    """A length of time and a time of arrival may be on two clocks."""
    if not {"response", "arrival"} <= roles.keys():
        return roles
    if "arrival" in records.source.columns:
        raise InputError(
            f'{records.name}: "{roles["arrival"]}" and "{roles["response"]}" would both give the '
            "response. Choose none for one of them."
        )
    return {role: name for role, name in roles.items() if role != "arrival"}


def _by_layout(
    records: Records,
    profiles: Profiles,
    layout: Layout,
    columns: Roles,
    fits: Callable[[str, str], bool],
    with_details: bool,
) -> Noted[Roles]:
    """A time that the layout lacks stays unread, whatever other columns of times there are."""
    chosen = {records.column(name) for name in records.source.columns.values() if name}
    columns = {
        role: name
        for role, name in columns.items()
        if name not in chosen and role not in ADDRESS and (with_details or role not in DETAILS)
    }
    roles = roles_of(records, dict.fromkeys((*EVENTS, "date"), "") | columns, fits)
    placed = Noted(roles) if layout.millionths else with_place_roles(records, profiles, roles)
    return Noted(placed.value, [f"{records.name} has the layout of {layout.name}.", *placed.notes])


def _with_call_number(records: Records, profiles: Profiles, roles: Roles) -> Noted[Roles]:
    """Rows that share a number, a place and a time are the vehicles sent to one call."""
    sample = records.sample
    place = [roles[role] for role in ("x", "y", "point", "zone") if role in roles]
    when = [roles[role] for role in ("date", *DATE_PARTS, "received") if role in roles]
    if not is_open(records, roles, "incident") or "calls" in roles or not place:
        return Noted(roles)
    free = [name for name in profiles.names if name not in roles.values()]
    for name in filter(lambda heading: _CALL_NUMBER.search(plain(heading)), free):
        numbers = sample[name].n_unique()
        placed = sample.select(name, *place).n_unique()
        if max(0.9 * placed, len(sample) / 30) <= numbers < 0.98 * len(sample):
            return Noted(roles | {"incident": name})
    if "received" not in roles:
        return Noted(roles)
    same = pl.struct(*dict.fromkeys([*place, *when])).alias("\0same")
    calls = sample.select(same).n_unique()
    if calls > 0.98 * len(sample):
        return Noted(roles)
    fitting = []
    for name in free:
        numbers = sample[name].n_unique()
        both = sample.select(same, name).n_unique()
        if not profiles[name].timing and 0.9 * both <= numbers < 0.98 * len(sample):
            fitting.append(name)
    named = [name for name in fitting if _CALL_NUMBER.search(plain(name))]
    coded = [name for name in fitting if profiles[name].cells.str.contains(_CODE).all()]
    coded = [name for name in coded if sample[name].n_unique() >= 5]
    if named or coded:
        return Noted(roles | {"incident": (named or coded)[0]})
    if calls > 0.9 * len(sample) or profiles[roles["received"]].timing_if_chosen == "day":
        return Noted(roles)
    if "unit" in roles:
        return Noted(roles | {"incident": roles["received"]})
    text = (
        f"{records.name}: many rows share a time and a place, as the vehicles of one call would, "
        "but no column numbers the calls. Each row counts as a call."
    )
    return Noted(roles, [warning(text, taking("calls", "incident", [*fitting, roles["received"]]))])


def _unused_counts(records: Records, profiles: Profiles, roles: Roles) -> list[str]:
    if not is_open(records, roles, "count") or "unit" in roles:
        return []
    free = [name for name in profiles.names if name not in roles.values()]
    likely = [name for name in free if _VEHICLE_WORDS.search(plain(name))]
    likely = [name for name in likely if profiles[name].is_whole(0, min(30, MOST_VEHICLES))]
    if not likely:
        return []
    text = f'{records.name}: "{likely[0]}" could be the number of vehicles sent, and went unused.'
    return [offer(text, taking("calls", "count", likely))]
