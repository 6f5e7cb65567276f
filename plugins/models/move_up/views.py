"""The table for the control room, and what it gains and costs."""

from dataclasses import replace

from plugins.models.move_up.form import MoveUpParameters
from stationplan import Column, Shown, Table, View
from stationplan.blocks import Block, Heading, Rows
from stationplan.evaluation import (
    DISTRICTS,
    NEXT_BEST,
    Basis,
    Deployment,
    outcome_of,
    station_named,
)
from stationplan.kit import MAP, ZONES
from stationplan.words import count, sentence

Posted = Shown[MoveUpParameters]
# A longer table is folded into columns, to keep to one page.
_ROWS = 20
_COSTS = ("demand_within", "mean", "moves", "moves_a_call", "driving")


def _fleet(shown: Posted) -> Deployment:
    return shown.performance.plan.deployment if shown.performance else Deployment()


def _table(shown: Posted) -> Table:
    fleet = _fleet(shown)
    assert fleet.move_up is not None
    posts = fleet.posts_in_use
    names = [
        sentence(station_named(shown.area, site))
        + f" (vehicle {posts[: at + 1].count(site)})" * (site in posts[:at])
        for at, site in enumerate(posts)
    ]
    folds = min(-(-len(names) // _ROWS), 4)
    rows = -(-len(names) // folds)
    columns = []
    for first in range(0, len(names), rows):
        part = names[first : first + rows]
        blanks = [None] * (rows - len(part))
        span = f", {first + 1} to {first + len(part)}" * (folds > 1)
        columns.append(Column(f"Free{span}", [*range(first + 1, first + len(part) + 1), *blanks]))
        columns.append(Column(f"Also fill{span}", [*part, *blanks]))
    note = (
        "Find the number of free vehicles. Fill that post and all before it, with the least "
        "driving in all. Look again whenever a vehicle is sent or comes free."
    )
    if (most := fleet.move_up.most_moves) is not None:
        note += f" A crew that has made {count(most, 'move')} in its shift keeps its post."
    return Table(columns, note)


def _costs(shown: Posted) -> Table:
    fleet = _fleet(shown)
    assert fleet.move_up is not None
    basis = Basis.of(shown.area, shown.parameters)
    staying = replace(fleet, move_up=fleet.move_up._replace(most_moves=0))
    sides = {}
    for name, one in (("Staying put", staying), ("With the table", fleet)):
        outcome = outcome_of(basis, one)
        measures = {
            measure.key: measure
            for measure in (*outcome.measures, *outcome.service.measures("min"))
        }
        sides[name] = [measures[key] for key in _COSTS]
    columns = [Column(name, [measure.text for measure in side]) for name, side in sides.items()]
    note = "Simulated. Moves and driving are for one vehicle's 12 hours on duty."
    if basis.model.transport is None:
        note += (
            " Here a vehicle that stays put also drives back from its call, which today's figures "
            "leave out."
        )
    return Table(
        [Column("Figure", [measure.label for measure in sides["Staying put"]]), *columns], note
    )


def _has_table(shown: Posted) -> bool:
    return _fleet(shown).move_up is not None


TABLE = View("Table", table=_table, applies=_has_table)
COSTS = View("Gain and cost", table=_costs, applies=_has_table)
VIEWS = (MAP, TABLE, COSTS, DISTRICTS, NEXT_BEST, ZONES)


def report_blocks(shown: Posted) -> list[Block]:
    if not _has_table(shown):
        return []
    return [
        Heading("What moving up gains, and what it costs"),
        Rows(_costs(shown), view=COSTS.key),
        Heading("The posts to fill"),
        Rows(_table(shown), view=TABLE.key),
    ]
