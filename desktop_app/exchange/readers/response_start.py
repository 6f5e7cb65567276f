"""Where a log's response begins: when the call is received, or at dispatch."""

import re
from dataclasses import replace

from desktop_app.base.errors import InputError
from desktop_app.base.words import percent
from desktop_app.exchange.noted import Answers, Noted, question
from desktop_app.exchange.readers.call_times import CallTimes
from desktop_app.exchange.readers.columns import Roles
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import plain
from desktop_app.model.standards import Start

_SUGGESTED: dict[Start, str] = {
    "received": "(call|received|psap|alarm)to|from(call|receipt)|totalresponse",
    "dispatch": "dispatch|mobili[sz]|attendance|assign",
}
_WORDS = {"received": "when the call is received", "dispatch": "at dispatch"}
_ANSWERS: Answers = {
    "It starts when the call is received": {"response_starts": "received"},
    "It starts at dispatch": {"response_starts": "dispatch"},
    "It is not known": {"response_starts": "unknown"},
}


def on_one_clock(
    records: Records, roles: Roles, times: CallTimes, chosen: str | None
) -> Noted[tuple[CallTimes, Start]]:
    """Return the times without any that come before the start, and that start."""
    notes: list[str] = []
    starts: Start = None
    if "response" in roles:
        length = _of_length(records, roles["response"], chosen)
        starts, notes = length.value, length.notes
    elif "arrival" in times.exact:
        starts = _of_times(times)
        if chosen == "dispatch" and "dispatch" in times.exact:
            starts = "dispatch"
        elif chosen not in (None, starts):
            raise _lacking(records, chosen)
        elif starts == "dispatch" and "received" in times.exact:
            share = percent(times.by_role["received"].count() / len(times.by_role["received"]))
            notes.append(
                f'{records.name}: "{roles["received"]}" is filled in only {share} of rows.'
            )
        if starts == "dispatch":
            notes.append(f"{records.name}: responses run from dispatch, and not from the call.")
    if starts == "dispatch" and "dispatch" in times.exact:
        later = {role: cells for role, cells in times.by_role.items() if role != "received"}
        times = replace(times, by_role=later)
    return Noted((times, starts), notes)


def _of_times(times: CallTimes) -> Start:
    received, dispatch = (
        times.by_role[role].count() if role in times.exact else 0
        for role in ("received", "dispatch")
    )
    if received < dispatch / 2:
        return "dispatch"
    return "received" if received else None


def _of_length(records: Records, column: str, chosen: str | None) -> Noted[Start]:
    if chosen:
        return Noted(next((start for start in _SUGGESTED if start == chosen), None))
    fitting = (start for start, words in _SUGGESTED.items() if re.search(words, plain(column)))
    starts = next(fitting, None)
    text = f'{records.name}: "{column}" does not say whether it starts at the call or at dispatch.'
    if starts:
        text = f'{records.name}: by its heading, "{column}" starts {_WORDS[starts]}.'
    return Noted(starts, [question(text, _ANSWERS)])


def _lacking(records: Records, chosen: str | None) -> InputError:
    role = "dispatch" if chosen == "dispatch" else "received"
    return InputError(
        f"{records.name} gives times of arrival, so its own columns say where a response starts. "
        f"Clear Responses start at (--response-starts), or choose a column for {role}."
    )
