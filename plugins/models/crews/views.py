"""The card of cover moves, and what each single change to a crew would do."""

from plugins.models.crews.levers import without
from plugins.models.crews.parameters import CrewParameters
from stationplan import Column, Shown, Table, View
from stationplan.blocks import Block, Heading, Rows
from stationplan.evaluation import (
    DISTRICTS,
    NEXT_BEST,
    ORDERS,
    TABLES,
    Basis,
    Estimate,
    change_text,
    outcome_of,
    station_named,
)
from stationplan.kit import MAP, ZONES
from stationplan.words import about, listing, percent

Crewed = Shown[CrewParameters]


def _card(shown: Crewed) -> Table:
    given = shown.parameters
    basis = Basis.of(shown.area, given)
    moves = shown.result.details["card"]
    uncovered = outcome_of(basis, without(basis.today, given.out)).values["in-time"]
    usual = outcome_of(basis, basis.today).values["in-time"]
    columns = [
        Column("Move", ["None", *(str(at) for at, _ in enumerate(moves, 1))]),
        *(
            Column(key.capitalize(), ["", *(move[key] for move in moves)])
            for key in ("vehicle", "from", "to")
        ),
        Column("Calls in time", [uncovered, *(move["in_time"] for move in moves)], "%"),
    ]
    out = listing((station_named(shown.area, site) for site in given.out), len(given.out))
    note = (
        f"Out: {out}. Make the moves in this order. With every station in, {percent(usual)} of "
        f"calls are within {basis.standard.limit}. Simulated over all hours, once the vehicles "
        "have moved."
    )
    return Table(columns, note)


def _each(shown: Crewed) -> Table:
    rows = shown.result.details["each"]
    changes = [Estimate(**row["change"]) for row in rows]
    a_year = (shown.performance and shown.performance.plan.calls_a_year) or 0
    columns = [
        Column("Change", [row["order"] for row in rows]),
        Column("Calls in time", [change_text("in-time", change) for change in changes]),
        Column("Calls a year", [round(about(a_year * change.value), 1) for change in changes]),
    ]
    if shown.parameters.staff is not None:
        columns.insert(1, Column("People", [round(row["cost"], 2) for row in rows]))
    note = "The likeliest changes, each alone against today, simulated with its 95% interval."
    return Table(columns, note)


CARD = View("Cover card", table=_card, applies=lambda shown: "card" in shown.result.details)
EACH = View(
    "Each change", table=_each, applies=lambda shown: bool(shown.result.details.get("each"))
)
VIEWS = (MAP, CARD, EACH, DISTRICTS, ORDERS, NEXT_BEST, *TABLES, ZONES)


def report_blocks(shown: Crewed) -> list[Block]:
    if CARD.applies(shown):
        return [Heading("Who moves to cover"), Rows(_card(shown), view=CARD.key)]
    if EACH.applies(shown):
        return [Heading("What each change would do alone"), Rows(_each(shown), view=EACH.key)]
    return []
