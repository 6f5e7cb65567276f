"""A log's columns of times in their order, and which step of a call each is."""

import math
import re
from itertools import accumulate, combinations, pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from desktop_app.base.errors import Unsettled
from desktop_app.base.words import listing, number
from desktop_app.exchange.noted import Answers, Noted, offer, question, warning
from desktop_app.exchange.readers.columns import Roles, is_open
from desktop_app.exchange.tables import clocks
from desktop_app.exchange.tables.months import month_numbers
from desktop_app.exchange.tables.profiles import Profile, Profiles
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import plain
from solvers.arrays import Floats

EVENTS = ("received", "dispatch", "arrival", "clear")
# Every step that is read, in order, with its name for the planner.
STEP_TITLES = {
    "received": "Call received",
    "dispatch": "Dispatched",
    "en_route": "En route",
    "arrival": "On scene",
    "left_scene": "Left the scene",
    "at_hospital": "At hospital",
    "clear": "Clear",
}
DATE_PARTS = ("day", "month", "year")


class Step(NamedTuple):
    """A column of times, its usual minutes after the first, and its role, if it is read."""

    column: str
    minutes: float
    role: str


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
        "dispatch|assign|mobili|paged|toned|alarmier|dispo|notif|despach|salida|engag|opdracht",
    ),
    _Stage("en_route", 3, 0.5, "enroute|respon|mobile|turnout|ausr[uü]|départ|vertrek|status3"),
    _Stage(
        "arrival", 8.5, 0, "scene|arriv|eintreff|ankunft|vorort|lieux|llegada|terplaatse|status4"
    ),
    _Stage("leaving", 25, 1.2, "transport|leav|left|abfahrt|control"),
    _Stage("hospital", 38, 1.2, "hospital|destination|klinik|krankenhaus|hôpital|ziekenhuis"),
    _Stage(
        "clear", 50, 0, "clear|clos|left$|avail|inservice|ende|frei|fin$|finish|einde|vrij|libre"
    ),
)
_NO_EVENT = re.compile(
    "updat|modif|loaded|asof|export|birth|dob|geburt|edited|import|watch|estimat|expect|^eta|target"
)
# Steps between the scene and the end of a job, which are no arrival and no time clear.
_LATER_STEP = re.compile(
    "^(?!.*(clear|avail|free|frei))"
    ".*(hospital|destination|patient|klinik|krankenhaus|hôpital|ziekenhuis|(depart|left|leav).*scene)"
)
_ON_SCENE = re.compile(
    "^(?!.*(clear|route|second|2nd|third|last|quarters|station|base|stag|call|psap))"
    ".*(scene|arriv|eintreff|vorort)"
)
# A step, the two that it lies between, and its words.
_BETWEEN = (
    ("dispatch", "en_route", "arrival", _STAGES[3].words),
    ("arrival", "left_scene", "at_hospital", "scene|transport|depart|leav|left|abfahrt"),
)
_SAME_MINUTES = 0.5
# An order must fit this much better than the next to be taken.
_CLEAR_LEAD = 0.4
_MOST_COLUMNS = len(_STAGES)
_MOST_SHOWN = 16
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
    # A later step may be written as 0:07:30 from the call.
    is_wrong = profile.is_no_clock and (role == "received" or profile.is_numeric)
    return profile.timing_if_chosen != "" and not is_wrong


def with_time_roles(records: Records, profiles: Profiles, roles: Roles) -> Noted[Roles]:
    """Name the steps that the headings leave open, where their order allows one reading."""
    roles = _with_date(records, profiles, roles)
    if is_open(records, roles, "received") and "date" in roles:
        # A date with its time of day is the time received, if it comes before every other.
        as_received = roles | {"received": roles["date"]}
        steps = timeline_of(records, profiles, as_received)
        if len(steps) > 1 and steps[0].role == "received" and steps[1].minutes > 0:
            roles = as_received
    timed = [
        name
        for name in _free_times(records, profiles, roles)
        if not _LATER_STEP.search(plain(name))
    ]
    if not timed:
        return Noted(roles)
    known = _timed_events(profiles, roles)
    lags = _lags([profiles[name] for name in [*known, *timed]], known)
    alarm = roles.get("received", "")
    is_guess = plain(alarm).startswith("alarm") and "received" not in records.source.columns
    if is_guess and lags.get(alarm, 0) > 0:
        # The alarm is the call in some services, and the dispatch in those that log a time before.
        del known[alarm]
        del roles["received"]
    taken = {
        role: name
        for name, role in _by_order(lags, known).items()
        if role in EVENTS and name not in known
    }
    for role in list(taken):
        by_date_alone = role in roles and roles[role] not in known
        if by_date_alone and role not in records.source.columns:
            roles = {"date": roles[role]} | roles
        elif not is_open(records, roles, role):
            del taken[role]
    roles = roles | taken
    arrivals = [name for name in lags if _ON_SCENE.search(plain(name))]
    arrivals = [name for name in arrivals if name == roles.get("arrival") or name not in known]
    if len(arrivals) > 1 and "arrival" not in records.source.columns:
        raise _which_arrival(records, arrivals)
    told = [
        f'"{name}" ({role}, {number(lags[name], 1)} min)'
        for role, name in taken.items()
        if role != "received"
    ]
    note = f"{records.name}: by the order of each row's times, {listing(told)}."
    return Noted(roles, [note] * bool(told))


def timeline_of(records: Records, profiles: Profiles, roles: Roles) -> list[Step]:
    """Return the columns of times that keep in step with each other, the earliest first."""
    steps = {roles[role]: role for role in STEP_TITLES if role in roles}
    steps = {
        name: role
        for name, role in steps.items()
        if profiles[name].timing_if_chosen in _TIMED and not profiles[name].is_no_clock
    }
    columns = [profiles[name] for name in [*steps, *_free_times(records, profiles, roles)]]
    lags = _lags(columns, steps, _MOST_SHOWN) if columns else {}
    order = {role: at for at, role in enumerate(STEP_TITLES)}
    timeline = [Step(name, minutes, steps.get(name, "")) for name, minutes in lags.items()]
    return sorted(timeline, key=lambda step: (step.minutes, order.get(step.role, len(order))))


def with_steps_between(records: Records, profiles: Profiles, roles: Roles) -> Roles:
    """The one column between dispatch and arrival is the time en route, and so on."""
    timeline = timeline_of(records, profiles, roles)
    minutes = {step.role: step.minutes for step in timeline}
    for before, role, after, words in _BETWEEN:
        since, until = (minutes.get(end, math.nan) for end in (before, after))
        between = [
            step.column for step in timeline if not step.role and since <= step.minutes < until
        ]
        fitting = [name for name in between if re.search(words, plain(name))]
        if role == "en_route":
            fitting = fitting or between
        if len(fitting) == 1 and is_open(records, roles, role):
            roles = roles | {role: fitting[0]}
    return roles


def checked_timeline(
    records: Records, profiles: Profiles, roles: Roles, needs_arrival: bool
) -> list[str]:
    """Ask where the order belies the headings, or leaves the arrival open. Name what is left."""
    timeline = timeline_of(records, profiles, roles)
    named = [step for step in timeline if step.role]
    order = list(STEP_TITLES)
    notes: list[str] = []
    for first, then in combinations(named, 2):
        is_backwards = order.index(first.role) > order.index(then.role)
        if is_backwards and then.minutes - first.minutes > _SAME_MINUTES:
            text = (
                f'{records.name}: "{first.column}" is read as {first.role}, but usually comes '
                f'{number(then.minutes - first.minutes, 1)} min before "{then.column}", which is '
                f"read as {then.role}."
            )
            roles_at_odds = {first.role, then.role}
            if "arrival" in roles_at_odds and not roles_at_odds & records.source.columns.keys():
                columns = [step.column for step in timeline[1:]]
                raise _which_arrival(records, columns, f"{text} Choose the arrival.")
            notes.append(warning(f"{text} Check both."))

    steps = {step.role: step.column for step in named}
    alarm = steps.get("received", "")
    is_guess = plain(alarm).startswith("alarm") and "received" not in records.source.columns
    if is_guess and "en_route" in steps and "dispatch" not in steps:
        readings: Answers = {
            "It is when the call was received": {"calls.column.received": alarm},
            "It is the dispatch": {"calls.column.received": "", "calls.column.dispatch": alarm},
        }
        text = f'{records.name}: "{alarm}" is read as the call, but may be the dispatch.'
        notes.append(question(text, readings))

    def open_roles(step: Step) -> list[str]:
        before = [order.index(other.role) for other in named if other.minutes < step.minutes]
        after = [order.index(other.role) for other in named if other.minutes > step.minutes]
        fitting = order[max(before, default=-1) + 1 : min(after, default=len(order))]
        return [role for role in fitting if role in EVENTS and is_open(records, roles, role)]

    spare = {
        step: open_roles(step)
        for step in timeline
        if not (step.role or _LATER_STEP.search(plain(step.column)))
    }
    arrivals = [step.column for step in spare if "arrival" in spare[step] and step.minutes > 0]
    if arrivals and needs_arrival and "response" not in roles:
        raise _which_arrival(records, arrivals)
    for step, lacking in spare.items():
        text = (
            f'{records.name}: "{step.column}" holds times, usually {number(step.minutes, 1)} min '
            "after the first, and went unused."
        )
        answers: Answers = {
            f"Take it as {role}": {f"calls.column.{role}": step.column} for role in lacking
        }
        notes += [(warning if "received" in lacking else offer)(text, answers)] * bool(lacking)
    return notes


def _which_arrival(records: Records, columns: list[str], text: str = "") -> Unsettled:
    quoted = listing((f'"{name}"' for name in columns), joint="or")
    text = text or f"{records.name}: {quoted} could be the arrival that counts. Say which."
    answers: dict[str, object] = {name: name for name in columns}
    return Unsettled(text, "calls.column.arrival", answers | {"None of them": ""})


def _free_times(records: Records, profiles: Profiles, roles: Roles) -> list[str]:
    # Where no column numbers the calls, their time may be chosen to.
    used = {
        name
        for role, name in roles.items()
        if role != "incident" or role not in records.source.columns
    }
    used |= {roles[role] for role in STEP_TITLES if role in roles}
    free = [name for name in profiles.names if name not in used]
    return [
        name
        for name in free
        if not _NO_EVENT.search(plain(name)) and profiles[name].timing in _TIMED
    ]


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


def _lags(
    columns: list[Profile], known: dict[str, str], most: int = _MOST_COLUMNS
) -> dict[str, float]:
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
    # Of two columns with the same times, the known one or the first stands for both.
    distinct: list[str] = []
    for name in in_step:
        if name in known or not any(_same(minutes[other], minutes[name]) for other in distinct):
            distinct.append(name)
    # Only some rows reach a hospital, so columns are compared in pairs, on the rows that have both.
    gaps = {name: after(name) for name in distinct[:most]}
    kept = sorted(
        gaps, key=lambda name: (sum(gaps[name].get(other, 0) < 0 for other in gaps), in_step[name])
    )
    steps = (gaps[one].get(then, in_step[then] - in_step[one]) for one, then in pairwise(kept))
    return dict(zip(kept, accumulate((max(step, 0) for step in steps), initial=0.0)))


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
