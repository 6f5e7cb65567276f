"""Find a log's columns of dates and times by their values, and tell them apart by their order."""

import math
import re
from itertools import combinations
from typing import NamedTuple

import numpy as np
import polars as pl

from desktop_app.base.errors import Unsettled
from desktop_app.base.words import listing, number
from desktop_app.exchange.noted import Answers, Noted, offer, warning
from desktop_app.exchange.readers.columns import Roles, is_open
from desktop_app.exchange.tables import clocks
from desktop_app.exchange.tables.months import month_numbers
from desktop_app.exchange.tables.profiles import Profile, Profiles
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import plain
from solvers.arrays import Floats

EVENTS = ("received", "dispatch", "arrival", "clear")
DATE_PARTS = ("day", "month", "year")


class _Stage(NamedTuple):
    """A step of a call: its usual minutes from the start, how seldom it is logged, its words."""

    role: str
    minutes: float
    rarity: float
    words: str


_STAGES = (
    _Stage("received", 0, 0, "receiv|creat|ofcall|eingang|[nt]ruf|meld|appel|llamada|recep|aviso"),
    _Stage("entry", 1, 1.2, "entry|entered|queue"),
    _Stage(
        "dispatch",
        2,
        0,
        "dispatch|assign|mobili|alarmier|dispo|notif|despach|salida|engag|opdracht",
    ),
    _Stage("en_route", 3, 0.5, "enroute|respon|turnout|ausr[uü]|départ|vertrek|status3"),
    _Stage(
        "arrival", 8.5, 0, "scene|arriv|eintreff|ankunft|vorort|lieux|llegada|terplaatse|status4"
    ),
    _Stage("leaving", 25, 1.2, "transport|leav|left|abfahrt|control"),
    _Stage("hospital", 38, 1.2, "hospital|destination|klinik|krankenhaus|hôpital|ziekenhuis"),
    _Stage(
        "clear", 50, 0, "clear|clos|left$|avail|inservice|ende|frei|fin$|finish|einde|vrij|libre"
    ),
)
_NO_EVENT = re.compile("updat|modif|loaded|asof|export|birth|dob|geburt|edited|import|watch")
# Steps between the scene and the end of a job, which are no arrival and no time clear.
_LATER_STEP = re.compile(
    "^(?!.*(clear|avail|free|frei))"
    ".*(hospital|destination|patient|klinik|krankenhaus|hôpital|ziekenhuis|(depart|left|leav).*scene)"
)
_ON_SCENE = re.compile("^(?!.*clear).*(scene|arriv|eintreff|vorort)")
# An order must fit this much better than the next to be taken.
_CLEAR_LEAD = 0.4
_MOST_COLUMNS = 8
_TIMED = ("moment", "clock")


def fits_time_role(role: str, profile: Profile) -> bool:
    if role == "day":
        return profile.is_whole(1, 31)
    if role == "month":
        named = list(month_numbers(profile.cells.drop_nulls().unique()).values())
        return profile.is_whole(1, 12) or (bool(named) and all(named))
    if role == "year":
        return profile.is_whole(1950, 2100) or profile.is_whole(0, 99)
    if role == "date":
        return profile.timing_if_chosen in ("day", "moment")
    return profile.timing_if_chosen != ""


def with_time_roles(records: Records, profiles: Profiles, roles: Roles) -> Noted[Roles]:
    roles = _with_date(records, profiles, roles)
    has_day = "date" in roles or "day" in roles
    # Where no column numbers the calls, their time may be chosen to.
    used = {
        name
        for role, name in roles.items()
        if role != "incident" or role not in records.source.columns
    }
    free = [name for name in profiles.names if name not in used]
    free = [
        name
        for name in free
        if not (_NO_EVENT.search(plain(name)) or _LATER_STEP.search(plain(name)))
    ]
    if all(not is_open(records, roles, role) for role in EVENTS):
        return Noted(roles)
    timed = [name for name in free if profiles[name].timing in _TIMED]
    known = _timed_events(profiles, roles)
    columns = [profiles[name] for name in [*known, *timed]]
    has_day |= any(column.timing_if_chosen == "moment" for column in columns)
    if not (timed and has_day):
        return Noted(roles)
    lags = _lags(columns, known)
    alarm = roles.get("received", "")
    is_guess = plain(alarm).startswith("alarm") and "received" not in records.source.columns
    if is_guess and lags.get(alarm, 0) > 0:
        # The alarm is the call in some services, and the dispatch in those that log a time before.
        del known[alarm]
        del roles["received"]
    found = _by_order(lags, known)
    taken = {role: name for name, role in found.items() if role in EVENTS and name not in known}
    for role in list(taken):
        by_date_alone = role in roles and roles[role] not in known
        if by_date_alone and role not in records.source.columns:
            roles = {"date": roles[role]} | roles
        elif not is_open(records, roles, role):
            del taken[role]
    roles = roles | taken
    arrivals = [name for name in timed if name in lags and _ON_SCENE.search(plain(name))]
    if len(arrivals) > 1 and ("arrival" in taken or is_open(records, roles, "arrival")):
        arrivals = [name for name in arrivals if name != roles.get("received")]
        if len(arrivals) > 1:
            raise Unsettled(
                f"{records.name}: {listing(map(_quoted, arrivals))} could each be the "
                "arrival that counts. Choose one.",
                "calls.column.arrival",
                {name: name for name in arrivals},
            )
    in_use = (*roles.values(), en_route_column(profiles, roles))
    unused = [name for name in timed if name in lags and name not in in_use]
    return Noted(roles, _notes(records, roles, taken, unused, lags))


def en_route_column(profiles: Profiles, roles: Roles) -> str | None:
    """Return the column of times that can only be those at which the vehicles set out."""
    known = _timed_events(profiles, roles)
    free = [name for name in profiles.names if name not in roles.values()]
    free = [name for name in free if profiles[name].timing in _TIMED]
    free = [name for name in free if not _NO_EVENT.search(plain(name))]
    if not (free and {"dispatch", "arrival"} <= set(known.values())):
        return None
    lags = _lags([profiles[name] for name in [*known, *free]], known)
    sent, there = (lags.get(roles[role], math.nan) for role in ("dispatch", "arrival"))
    between = [name for name in free if sent <= lags.get(name, math.nan) < there]
    words = next(stage.words for stage in _STAGES if stage.role == "en_route")
    fitting = [name for name in between if re.search(words, plain(name))] or between
    return fitting[0] if len(fitting) == 1 else None


def _quoted(name: str) -> str:
    return f'"{name}"'


def _timed_events(profiles: Profiles, roles: Roles) -> dict[str, str]:
    """Return the role of each event's column that has times of day."""
    events = {roles[role]: role for role in EVENTS if role in roles}
    return {
        name: role for name, role in events.items() if profiles[name].timing_if_chosen in _TIMED
    }


def _with_date(records: Records, profiles: Profiles, roles: Roles) -> Roles:
    """Three columns for the day count only together, and where no one column has it."""
    roles = dict(roles)
    chosen = records.source.columns
    free = [name for name in profiles.names if name not in roles.values()]
    dated = any(
        profiles[roles[role]].timing_if_chosen == "moment" for role in EVENTS if role in roles
    )
    if is_open(records, roles, "date") and not dated and not any(map(chosen.get, DATE_PARTS)):
        days = [name for name in free if profiles[name].timing == "day"]
        days = [name for name in days if not _NO_EVENT.search(plain(name))]
        if days:
            roles["date"] = max(days, key=lambda name: profiles[name].filled)
    if "date" not in roles and not dated and not all(role in roles for role in DATE_PARTS):
        roles |= _parts_side_by_side(profiles, free, roles)
    is_whole = all(role in roles for role in DATE_PARTS)
    if not is_whole or (("date" in roles or dated) and not any(map(chosen.get, DATE_PARTS))):
        return {role: name for role, name in roles.items() if role not in DATE_PARTS}
    roles.pop("date", None)
    return roles


def _parts_side_by_side(profiles: Profiles, free: list[str], roles: Roles) -> Roles:
    """Find day, month and year under any headings, as three columns in a row."""
    named = {roles[role]: role for role in DATE_PARTS if role in roles}
    orders = (DATE_PARTS, ("year", "month", "day"), ("month", "day", "year"))
    for at in range(len(profiles.names) - 2):
        names = profiles.names[at : at + 3]
        fitting = []
        for order in orders:
            parts = dict(zip(order, names))
            if profiles[parts["year"]].is_whole(1950, 2100) and all(
                named.get(name) == role or (name in free and fits_time_role(role, profiles[name]))
                for role, name in parts.items()
            ):
                fitting.append(parts)
        if len(fitting) == 1:
            return fitting[0]
    return {}


def _minutes(profile: Profile) -> Floats:
    if profile.timing_if_chosen == "clock":
        return clocks.since_midnight(profile.cells).cast(pl.Float64).to_numpy() / 60_000
    return profile.moments.cast(pl.Int64).cast(pl.Float64).to_numpy() / 60_000


def _lags(columns: list[Profile], known: dict[str, str]) -> dict[str, float]:
    """Return the usual minutes after the first, of the columns that keep in step in each row."""
    minutes = {column.name: _minutes(column) for column in columns}
    on_clock = {column.name for column in columns if column.timing_if_chosen == "clock"}
    coarse = {column.name for column in columns if clocks.are_whole_hours(column.cells)}

    def after(first: str) -> dict[str, float]:
        lags = {}
        for name in minutes:
            gaps = minutes[name] - minutes[first]
            if {name, first} & on_clock:
                gaps = (gaps + 720) % 1440 - 720
            gaps = gaps[np.isfinite(gaps)]
            in_step = len(gaps) and np.quantile(abs(gaps), 0.75) < 240
            if name == first or (in_step and not {name, first} & coarse):
                lags[name] = float(np.median(gaps))
        return lags

    def merit(name: str) -> tuple[bool, bool, bool, int, float]:
        # A length of time, written as 0:05:30, never leaves the small hours.
        spread = float(np.nanstd(minutes[name] % 1440))
        return name in known, name not in coarse, spread > 60, len(after(name)), spread

    in_step = after(max(minutes, key=merit))
    # Each pair of columns is filled in other rows, so only lags from the earliest keep their order.
    earliest = min(in_step, key=lambda name: sum(lag < 0 for lag in after(name).values()))
    lags = {name: lag for name, lag in (in_step | after(earliest)).items() if name in in_step}
    # Of two columns with the same times, the known one or the first stands for both.
    distinct: list[str] = []
    for name in lags:
        if name in known or not any(_same(minutes[other], minutes[name]) for other in distinct):
            distinct.append(name)
    kept = sorted(distinct[:_MOST_COLUMNS], key=lags.__getitem__)
    return {name: lags[name] - lags[kept[0]] for name in kept}


def _same(first: Floats, second: Floats) -> bool:
    gaps = (first - second)[np.isfinite(first - second)] % 1440
    return bool((gaps == 0).mean() > 0.98) if len(gaps) else False


def _by_order(lags: dict[str, float], known: dict[str, str]) -> dict[str, str]:
    """Return the stage of each column that the best fitting order leaves in no doubt."""
    names = list(lags)
    orders = []
    for stages in combinations(_STAGES, len(names)):
        roles = dict(zip(names, (stage.role for stage in stages)))
        taken_twice = any(
            role in known.values() for name, role in roles.items() if name not in known
        )
        if not taken_twice and all(roles.get(name, role) == role for name, role in known.items()):
            orders.append((_misfit(lags, stages), roles))
    if not orders:
        return dict(known)
    least, best = min(orders, key=lambda order: order[0])
    rivals = [roles for misfit, roles in orders if misfit < least + _CLEAR_LEAD]
    return {
        name: role for name, role in best.items() if all(rival[name] == role for rival in rivals)
    }


def _misfit(lags: dict[str, float], stages: tuple[_Stage, ...]) -> float:
    misfit = 0.0 if stages[0].role == "received" else 1.5
    times = list(lags.values())
    for at, (name, stage) in enumerate(zip(lags, stages)):
        misfit += stage.rarity - (2.5 if re.search(stage.words, plain(name)) else 0)
        if at:
            usual = stage.minutes - stages[at - 1].minutes
            misfit += math.log((times[at] - times[at - 1] + 0.5) / (usual + 0.5)) ** 2
    return misfit


def _notes(
    records: Records, roles: Roles, taken: Roles, unsure: list[str], lags: dict[str, float]
) -> list[str]:
    notes: list[str] = []
    later = {role: name for role, name in taken.items() if role != "received"}
    if later:
        told = [f'"{name}" ({role}, {number(lags[name], 1)} min)' for role, name in later.items()]
        notes.append(f"{records.name}: by the order of each row's times, {listing(told)}.")
    lacking = [role for role in EVENTS if is_open(records, roles, role)]
    for name in unsure if lacking else ():
        text = (
            f'{records.name}: "{name}" holds times, usually {number(lags[name], 1)} min after the '
            "first, and went unused."
        )
        answers: Answers = {
            f"Take it as {role}": {f"calls.column.{role}": name} for role in lacking
        }
        notes.append(warning(text, answers) if "received" in lacking else offer(text, answers))
    return notes
