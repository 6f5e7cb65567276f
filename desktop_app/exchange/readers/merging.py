"""Add a later log to the kept calls, so that no call counts twice and no vehicle is lost."""

from datetime import date, timedelta
from itertools import pairwise

import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.words import count, listing
from desktop_app.exchange.noted import Noted, warning
from desktop_app.exchange.readers.kept_calls import in_order, packed
from desktop_app.model.call_log import CallLog

# A place that was corrected moves by less than this: about 400 m, or 400 units of a plane.
_NEAR_DEGREES = 0.005
_NEAR_UNITS = 400
_SHORTEST_GAP_DAYS = 7


def joined(earlier: CallLog, later: CallLog) -> Noted[CallLog]:
    """Where both have a call, the later file's version of it and of each vehicle holds."""
    _check_alike(earlier, later)
    old = earlier.tables.calls.with_row_index("call")
    new = later.tables.calls.with_row_index("call", len(old))
    pairs = _same_calls(old, new, earlier.has_hours and later.has_hours)
    calls = pl.concat([old.join(pairs, on="call", how="anti"), new])
    renumbered = pl.col("call").replace(pairs["call"], pairs["call_new"])
    vehicles = pl.concat(
        [
            later.tables.vehicles.with_columns(pl.col("call") + len(old), later=True),
            earlier.tables.vehicles.with_columns(renumbered, later=False),
        ]
    )
    # Vehicles with no call sign are told apart by their order of arrival.
    vehicles = vehicles.with_columns(turn=pl.int_range(pl.len()).over("call", "unit", "later"))
    vehicles = vehicles.unique(["call", "unit", "turn"], keep="first", maintain_order=True)
    spans = _spans([*earlier.spans, *later.spans])
    left_out = earlier.left_out
    if len(calls) > len(old):
        left_out |= {key: left_out.get(key, 0) + size for key, size in later.left_out.items()}
    facts = earlier.stored | {
        "source": " + ".join(dict.fromkeys([*earlier.source.split(" + "), later.source])),
        "first_day": spans[0][0].isoformat(),
        "last_day": spans[-1][1].isoformat(),
        "spans": [[day.isoformat() for day in span] for span in spans],
        "has_hours": earlier.has_hours and later.has_hours,
        "left_out": left_out,
        "starts": earlier.starts and later.starts,
    }
    note = f"{later.source} adds {count(len(new) - len(pairs), 'call')} to the {len(old):,} kept."
    notes = [f"{note} Another {len(pairs):,} were there already." if len(pairs) else note]
    for (_, end), (start, _) in pairwise(spans):
        notes.append(f"The days between {end} and {start} are in no log, and do not count.")
    return Noted(packed(in_order(calls, vehicles), facts), notes + _other_roles(earlier, later))


def _check_alike(earlier: CallLog, later: CallLog) -> None:
    if not (earlier.has_dates and later.has_dates):
        raise InputError(
            f"{later.source} cannot be added to the kept calls, since one of them has no dates. "
            "Import the files together."
        )
    if earlier.starts and later.starts and earlier.starts != later.starts:
        words = {"received": "the call", "dispatch": "dispatch"}
        raise InputError(
            f"The kept responses run from {words[earlier.starts]}, and those in {later.source} "
            f"from {words[later.starts]}, so they cannot be counted together. Check its columns of "
            "times, or import both to start at dispatch (--response-starts dispatch)."
        )


def _same_calls(old: pl.DataFrame, new: pl.DataFrame, has_hours: bool) -> pl.DataFrame:
    """Pair calls of the same time and place; then, of the rest, those of the same time nearby."""

    def paired(old: pl.DataFrame, new: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
        old, new = (
            table.with_columns(turn=pl.int_range(pl.len()).over(keys)) for table in (old, new)
        )
        return old.join(new, on=[*keys, "turn"], suffix="_new", nulls_equal=True)

    exact = paired(old, new, ["received", "x", "y", "zone"]).select("call", "call_new")
    if not has_hours:
        return exact
    old = old.join(exact, on="call", how="anti", maintain_order="left")
    new = new.join(exact, left_on="call", right_on="call_new", how="anti", maintain_order="left")
    apart = pl.max_horizontal((pl.col(axis) - pl.col(f"{axis}_new")).abs() for axis in "xy")
    reach = pl.when(pl.col("x").abs() > 1000).then(_NEAR_UNITS).otherwise(_NEAR_DEGREES)
    near = paired(old, new, ["received", "zone"]).filter((apart < reach).fill_null(True))
    return pl.concat([exact, near.select("call", "call_new")])


def _spans(spans: list[tuple[date, date]]) -> list[tuple[date, date]]:
    """A few days without a call between two files are no gap in the record."""
    found = [min(spans)]
    for start, end in sorted(spans):
        first, last = found[-1]
        if start - last <= timedelta(_SHORTEST_GAP_DAYS):
            found[-1] = first, max(last, end)
        else:
            found.append((start, end))
    return found


def _other_roles(earlier: CallLog, later: CallLog) -> list[str]:
    def roles(log: CallLog) -> set[str]:
        return {cells.name for table in log.tables for cells in table if cells.count()} - {
            "unreceived"
        }

    if lacking := sorted(roles(earlier) - roles(later)):
        return [warning(f"{later.source} lacks what the kept calls have: {listing(lacking)}.")]
    return []
