"""What each kind of call is sent, as a table."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import polars as pl

from desktop_app.app.grids.grid import Grid, Typed
from desktop_app.app.grids.standards import FORCE_ADVICE, check_types, typed_filters
from desktop_app.base.errors import InputError
from desktop_app.base.words import listing
from desktop_app.calls.plan_proposal import proposed_plans
from desktop_app.exchange.choices import Source
from desktop_app.exchange.tables.opening import open_records
from desktop_app.model import selection
from desktop_app.model.area import Area
from desktop_app.model.forces import CallPlan, Force
from desktop_app.model.presets import codes_in
from solvers.watch import Watch


class ResponsePlansGrid(Grid):
    key = "response-plans"
    title = "Response plans"
    hint = (
        "What calls are sent, such as 3 Engine + Ladder, or 16 people. The first row that fits a "
        "call holds. Other calls are sent what the log shows."
    )
    grows = True
    headers = ("Which calls", "Are sent")

    def __init__(self, area: Area) -> None:
        super().__init__(area)
        self.names = [str(at) for at, _ in enumerate(area.response_plans, 1)]

    @staticmethod
    def applies(area: Area) -> bool:
        has_forces = any(not standard.asks.is_single for standard in area.standards)
        return bool(area.response_plans) or area.has_crews or has_forces

    @staticmethod
    def size(area: Area) -> int:
        return len(area.response_plans)

    @property
    def offer(self) -> str:
        return "Propose from the log" if self.area.call_log else ""

    def proposed(self) -> Area:
        plans, self.warnings = proposed_plans(self.area)
        return replace(self.area, response_plans=tuple(plans))

    def read(self, path: Path) -> Area:
        """Return the area with this file's table as its response plans."""
        records = open_records("response plans", Source(path))
        named = {name.strip().casefold(): name for name in records.header}
        columns = [named.get(header.casefold(), "") for header in self.headers]
        if not all(columns):
            raise InputError(f"{records.name} needs the columns {listing(self.headers)}.")
        rows = [row for row in records.load(columns, Watch()).select(columns).rows() if any(row)]
        cells = {
            (at, column): row[column] or "" for at, row in enumerate(rows) for column in (0, 1)
        }
        return ResponsePlansGrid(replace(self.area, response_plans=())).edited(cells)

    def text(self, row: int, column: int) -> str:
        plan = self.area.response_plans[row]
        return plan.force.text if column else "; ".join(plan.where)

    def holds_filters(self, column: int) -> bool:
        return column == 0 and self.area.call_log is not None

    def without(self, rows: set[int]) -> Area:
        kept = (plan for at, plan in enumerate(self.area.response_plans) if at not in rows)
        return replace(self.area, response_plans=tuple(kept))

    def _edited(self, cells: Typed) -> Area:
        plans = list(self.area.response_plans)
        for (row, column), text in cells.items():
            plans += [CallPlan()] * (row + 1 - len(plans))
            if column == 0:
                plans[row] = plans[row].model_copy(update={"where": self._filters(text)})
                continue
            plans[row] = self.parsed(
                row,
                column,
                text,
                partial(_sending, plans[row]),
                f"does not fit. {FORCE_ADVICE}",
            )
            check_types(self.area, [plans[row].force])
        return replace(self.area, response_plans=tuple(plans))

    def _filters(self, text: str) -> tuple[str, ...]:
        """A plan that fitted no call would be passed over in silence."""
        where = typed_filters(text)
        known = codes_in(self.area)
        for role, values in selection.filters_of(where).items():
            if role in ("unit_type", "station"):
                raise InputError(
                    "A response plan is for a priority, a type of call, a district or a setting."
                )
            if known.get(role):
                selection.passing(pl.Series(list(known[role])), role, values)
        return tuple(where)


def _sending(plan: CallPlan, text: str) -> CallPlan:
    return CallPlan.model_validate(plan.model_dump() | Force.read(text)._asdict())
