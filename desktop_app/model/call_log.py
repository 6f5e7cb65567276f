"""The calls that a project keeps, with each vehicle's times, unpacked when first needed."""

from __future__ import annotations

import base64
import hashlib
import io
import re
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from desktop_app.base import limits
from desktop_app.base.errors import InputError
from desktop_app.base.memo import Memo
from desktop_app.base.values import Json, digest_of
from desktop_app.model.disclosure import rare_values
from desktop_app.model.standards import Start

if TYPE_CHECKING:
    import polars as pl

    from desktop_app.model.periods import Period, Times

# A vehicle's times, in whole seconds after its call was received.
STEPS = ("dispatch", "en_route", "arrival", "left_scene", "at_hospital", "clear")
# The calls of a log without dates are all given this day.
NO_DAY = date(2001, 1, 1)
# Release 1.1 kept none of these.
_ADDED = ("unreceived", "left_scene", "at_hospital", "hospital", "staff")
# What a dispatch system writes where it has no district.
_NO_PLACE = re.compile(
    r"\W*(not?[ _-]*(geo[ _-]*coded|known|given|recorded|available|assigned|applicable|match|data)"
    r"|un(known|assigned|matched|defined|specified)|none|null|n/a|missing)\W*",
    re.IGNORECASE,
)
_REMEDY = "The rest of the project is whole. Import the call log again, keeping its calls."


class Tables(NamedTuple):
    """A vehicle's `call` is a row of `calls`. A call's vehicles stand in their order of arrival."""

    calls: pl.DataFrame
    vehicles: pl.DataFrame


def columns() -> tuple[pl.Schema, pl.Schema]:
    """Return all that is kept of a call and of a vehicle. Places are in degrees, or on a plane.

    A call is `unreceived` if it lacks the time received that others have. It starts at dispatch.
    """
    import polars as pl

    calls = {"received": pl.Datetime("ms"), "x": pl.Float64(), "y": pl.Float64()}
    calls |= dict.fromkeys(("zone", "priority", "type", "district"), pl.String())
    vehicles: dict[str, pl.DataType] = {"call": pl.UInt32()}
    vehicles |= dict.fromkeys(("unit", "unit_type", "station"), pl.String())
    vehicles |= dict.fromkeys(STEPS, pl.Int32())
    calls |= {"count": pl.Int32(), "unreceived": pl.Boolean()}
    vehicles |= {"response": pl.Float64(), "hospital": pl.String(), "staff": pl.Int32()}
    return pl.Schema(calls), pl.Schema(vehicles)


_unpacked: Memo[Tables] = Memo(2)


@dataclass(frozen=True, eq=False, repr=False)
class CallLog:
    """`stored` is as the file has it, so that a damaged log is saved again as it was."""

    stored: Json

    @staticmethod
    def of(tables: Tables, facts: Json) -> CallLog:
        packed = {name: _packed(table) for name, table in tables._asdict().items()}
        return CallLog(facts | packed | {"checksum": _checksum(packed)})

    @cached_property
    def digest(self) -> str:
        facts = {key: value for key, value in self.stored.items() if key not in Tables._fields}
        return digest_of(facts, self._checksum)

    @property
    def tables(self) -> Tables:
        """Raise InputError if they are damaged or too large."""
        if self.stored.get("checksum") != self._checksum:
            raise _damaged("their checksum does not fit")
        return _unpacked.recall((self._checksum, bool(self.stored.get("pooled"))), self._unpack)

    @cached_property
    def codes(self) -> dict[str, dict[str, int]]:
        """The values of each role that a filter can name, the commonest first, with their rows."""
        calls, vehicles = self.tables
        labels = vehicles["unit_type"], *calls.select("priority", "type", "district")
        counted = (column.drop_nulls().value_counts() for column in labels)
        return {
            sizes.columns[0]: dict(
                sizes.sort("count", sizes.columns[0], descending=True).iter_rows()
            )
            for sizes in counted
        }

    @property
    def source(self) -> str:
        return str(self.stored.get("source", "the call log"))

    @property
    def has_hours(self) -> bool:
        return bool(self.stored.get("has_hours", True))

    @property
    def has_dates(self) -> bool:
        return bool(self.stored.get("has_dates", True))

    @property
    def lacks_received(self) -> bool:
        return self.starts == "dispatch" and not self.stored.get("has_received")

    @property
    def has_places(self) -> bool:
        calls = self.tables.calls
        return bool(calls["x"].count() or calls["zone"].count())

    @cached_property
    def starts(self) -> Start:
        """Where a response begins. Calls that are all dispatched at once were not timed before."""
        if self.stored.get("starts") in ("received", "dispatch"):
            return self.stored["starts"]
        vehicles = self.tables.vehicles
        if not vehicles["arrival"].count():
            return None
        firsts = vehicles.group_by("call").min()["dispatch"]
        return "dispatch" if firsts.count() and not firsts.abs().max() else "received"

    @property
    def spans(self) -> list[tuple[date, date]]:
        """The first and the last day of each stretch that the log covers."""
        whole = [self.stored.get("first_day"), self.stored.get("last_day")]
        try:
            spans = self.stored.get("spans") or [whole]
            found = sorted(
                (date.fromisoformat(one), date.fromisoformat(last)) for one, last in spans
            )
        except (TypeError, ValueError):
            raise _damaged("their first and last day cannot be read") from None
        days = (max(last for _, last in found) - found[0][0]).days
        limits.check_count(days, limits.LOG_DAYS, "Days that the kept calls cover", _REMEDY)
        return found

    def period(self, wished: Times) -> Period:
        from desktop_app.model.periods import Period

        if not self.has_dates:
            raise InputError(
                "The kept calls have no dates, so they give only today's record, as a whole. "
                "Import the log again with its dates (--column calls.date=NAME)."
            )
        spans = self.spans
        return replace(Period.of(wished, spans[0][0], spans[-1][1]), spans=spans)

    @property
    def left_out(self) -> dict[str, int]:
        """The rows of the files that were not kept, by reason."""
        return {key: size for key, size in self._facts("left_out").items() if isinstance(size, int)}

    @property
    def stations(self) -> dict[str, str]:
        """The site of each station or call sign that was matched, or corrected to one."""
        matches = self._facts("matched") | self.corrected
        return {name: site for name, site in matches.items() if site and isinstance(site, str)}

    @property
    def logged_stations(self) -> list[str]:
        """The stations or call signs, matched or not."""
        return list(self._facts("matched"))

    @property
    def corrected(self) -> Json:
        return self._facts("corrected")

    @property
    def origin(self) -> str:
        """The column of the vehicles that says where they came from."""
        return "station" if self.tables.vehicles["station"].count() else "unit"

    def _facts(self, key: str) -> Json:
        facts = self.stored.get(key)
        return facts if isinstance(facts, dict) else {}

    @cached_property
    def _checksum(self) -> str:
        return _checksum(self.stored)

    def _unpack(self) -> Tables:
        calls, vehicles = (
            _read(name, self.stored.get(name), wanted)
            for name, wanted in zip(Tables._fields, columns())
        )
        if calls.is_empty() or calls["received"].has_nulls():
            raise _damaged("a call has no time")
        call = vehicles["call"]
        if call.has_nulls() or not call.is_sorted() or (call >= len(calls)).any():
            raise _damaged("a vehicle belongs to no call")
        tables = Tables(calls, vehicles)
        # Releases before 1.2 kept every label.
        return tables if self.stored.get("pooled") else without_rare_labels(tables)


def without_rare_labels(tables: Tables, earlier: Tables | None = None) -> Tables:
    """Blank the labels that few calls have, unless the `earlier` calls have them too."""
    calls = tables.calls.with_row_index("call")

    def blanked(table: pl.DataFrame, known: pl.DataFrame | None, *roles: str) -> pl.DataFrame:
        for role in roles:
            labels = table[role]
            rare = rare_values(
                labels, table["call"], () if known is None else set(known[role].unique())
            )
            if role == "district":
                rare += [name for name in labels.drop_nulls().unique() if _NO_PLACE.fullmatch(name)]
            if role in ("unit", "station"):
                # A call sign or a station's code is no name, and a spare one is worth keeping.
                rare = [label for label in rare if re.fullmatch(r"\D+ \D+", label)]
            table = table.with_columns(labels.set(labels.is_in(rare).fill_null(False), None))
        return table

    return Tables(
        blanked(calls, earlier and earlier.calls, "priority", "type", "district").drop("call"),
        blanked(
            tables.vehicles,
            earlier and earlier.vehicles,
            "unit_type",
            "unit",
            "station",
            "hospital",
        ),
    )


def _packed(table: pl.DataFrame) -> str:
    file = io.BytesIO()
    table.write_parquet(file, compression="zstd", compression_level=6, statistics=False)
    return base64.b64encode(file.getvalue()).decode()


def _checksum(stored: Json) -> str:
    found = hashlib.sha256()
    for name in Tables._fields:
        found.update(str(stored.get(name)).encode(errors="replace"))
    return found.hexdigest()


def _read(name: str, text: object, wanted: pl.Schema) -> pl.DataFrame:
    import polars as pl

    try:
        table = pl.scan_parquet(io.BytesIO(base64.b64decode(str(text), validate=True)))
        rows = table.select(pl.len()).collect().item()
        limits.check_count(rows, limits.KEPT_ROWS, f"Rows of kept {name}", _REMEDY)
        lacking = (wanted.keys() & _ADDED) - table.collect_schema().keys()
        table = table.with_columns(pl.lit(None, wanted[name]).alias(name) for name in lacking)
        found = table.collect_schema()
        if wrong := [column for column, kind in wanted.items() if found.get(column) != kind]:
            raise _damaged(f'their column "{wrong[0]}" is missing or of the wrong kind')
        return table.select(wanted.names()).collect()
    except InputError:
        raise
    except (ValueError, OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
        raise _damaged(f'"{name}" is not a Parquet table in base64') from None


def _damaged(fault: str) -> InputError:
    return InputError(f"The kept calls (area.call_log) are damaged: {fault}. {_REMEDY}")
