"""The tables and sentences that set plans side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from desktop_app.base.words import count, listing, number, sentence, verb
from desktop_app.model.performance import Group
from desktop_app.model.scenario import proof_label
from desktop_app.model.service import Measure
from desktop_app.publish.changes import Held, has_posts, held_by
from desktop_app.publish.losses import Losses
from desktop_app.publish.side_by_side import Comparison
from desktop_app.publish.verdict_words import kind_of_figures
from desktop_app.routing.building_sites import station_title
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.study_api import NamedPlan
from desktop_app.sdk.view_api import Column, Table


def figures_table(comparison: Comparison) -> Table:
    """Return a column of figures per plan, and for two plans the change between them."""
    plans = comparison.plans
    measured = [_measures(shown) for _, shown in plans]
    growths = comparison.growths
    if len(set(growths)) > 1:
        for measures, (_, shown) in zip(measured, plans):
            if was := _measures(shown.today or shown).get("demand_within"):
                measures["unchanged"] = replace(was, label="In time if nothing is done")
    labels = {key: m.label for measures in measured for key, m in measures.items()}
    rows = [[measures.get(key, Measure(key, "", None)) for key in labels] for measures in measured]
    lead = ["Calls"] * any(growths)
    blank = [None] * len(lead)
    columns = [Column("Figure", [*lead, *labels.values(), "Proof"])]
    for (name, shown), row, growth in zip(plans, rows, growths):
        proof = proof_label(shown.result)
        if shown.has_own_objective and shown.result.status == "optimal":
            proof = "Only of its own objective"
        calls = [sentence(growth or "today's calls")] * len(lead)
        columns.append(Column(name, [*calls, *(measure.text for measure in row), proof]))
    if len(rows) == 2:
        changes = (new.change_from(old) for old, new in zip(*rows))
        columns.append(Column("Change", [*[""] * len(lead), *changes, ""]))
    for (name, _), row in zip(plans, rows):
        values = [*blank, *(measure.value for measure in row), None]
        columns.append(Column(f"{name}, as a number", values, only_exported=True))
    kinds = dict.fromkeys(kind_of_figures(shown) for _, shown in plans)
    return Table(columns, f"{sentence(listing(map(str.lower, kinds)))}.")


def districts_of(shown: Shown) -> Mapping[str, Group]:
    outcome = shown.judged.outcome
    return outcome.districts if outcome else {}


def district_table(plans: Sequence[NamedPlan]) -> Table:
    districts = [districts_of(shown) for _, shown in plans]
    names = list(dict.fromkeys(name for named in districts for name in named))

    def columns_of(key: str, title: str, unit: str) -> list[Column]:
        values = np.array(
            [
                [getattr(named[name].figures, key) if name in named else None for name in names]
                for named in districts
            ],
            dtype=float,
        )
        if np.isnan(values).all():
            return []
        columns = [Column(f"{plan.name}: {title}", row, unit) for plan, row in zip(plans, values)]
        # The figures are subtracted as they are printed, so that a reader's sum agrees.
        if len(plans) == 2 and unit == "%":
            columns.append(
                Column(
                    "Change", np.diff((100 * values + 1e-9).round(1), axis=0)[0].round(1), "points"
                )
            )
        elif len(plans) == 2:
            columns.append(Column("Change", np.diff((60 * values).round(), axis=0)[0] / 60, unit))
        return columns

    shares = columns_of("within_standard", "within standard", "%")
    return Table([Column("District", names), *shares, *columns_of("mean_minutes", "mean", "min")])


def stations_table(plans: Sequence[NamedPlan]) -> Table:
    """Return which stations each plan has, and which open and close against the first."""
    held = [held_by(shown) for _, shown in plans]
    first = held[0]
    labels = {key: station.label for plan in held for key, station in plan.items()}

    def state(plan: dict[str, Held], key: str) -> str:
        if key not in plan:
            return "closes" if key in first else ""
        word = "stays" if key in first else "opens"
        if plan is first:
            word = "open"
        vehicles = plan[key].vehicles
        return word if vehicles is None else f"{word}, {count(vehicles, 'vehicle', digits=True)}"

    columns = [Column("Station", list(labels.values()))]
    for plan, stations in zip(plans, held):
        columns.append(Column(plan.name, [state(stations, key) for key in labels]))
    return Table(columns)


def difference(before: NamedPlan, after: NamedPlan, share: str = "") -> str:
    """Say in a few sentences how one plan differs from another. `share` tells the calls in time."""
    old = held_by(before.shown)
    new = held_by(after.shown)
    name = "today" if before.shown.result.is_today else before.name
    if after.shown.when_open is before.shown:
        name = "open roads"
    moves = []
    if opens := len(new.keys() - old.keys()):
        moves.append(f"{count(opens, 'station')} {verb(opens, 'opens', 'open')}")
    if closes := len(old.keys() - new.keys()):
        moves.append(f"{count(closes, 'station')} {verb(closes, 'closes', 'close')}")
    fleet = _hours_change(before.shown, after.shown) or _fleet_change(old, new)
    still = "no station opens or closes" if fleet else "the stations are the same"
    if has_posts(after.shown):
        moves, still = [], f"vehicles wait at {count(len(new), 'post')}"
    parts = [f"Against {name}, {listing(moves) or still}.", *fleet, share]
    was = _measures(before.shown)
    now = _measures(after.shown)
    headline = [measure.key for measure in after.shown.evaluation.measures[:1]]
    for key in dict.fromkeys([*headline, *["demand_within"] * (not share), "mean"]):
        if key != "vehicles" and key in was.keys() & now.keys() and now[key].differs_from(was[key]):
            parts.append(f"{now[key].label}: from {was[key].text} to {now[key].text}.")
    losses = Losses(before.shown, after.shown)
    if losses.delay.any():
        parts += [losses.words, losses.gains_words]
    return " ".join(filter(None, parts))


def _hours_change(before: Shown, after: Shown) -> list[str]:
    """A fleet of many short shifts is told in hours, since its rows are no vehicles."""
    fleets = [shown.outcome.deployment for shown in (before, after) if shown.outcome]
    if len(fleets) < 2 or not any(fleet.is_by_shifts for fleet in fleets):
        return []
    was, now = (number(fleet.on_duty.sum() / 2) for fleet in fleets)
    size = f"stay at {now}" if was == now else f"go from {was} to {now}"
    return [f"Vehicle-hours a week {size}."]


def _fleet_change(old: dict[str, Held], new: dict[str, Held]) -> list[str]:
    """State both fleets, and name each station whose vehicles change."""
    if any(station.vehicles is None for station in (*old.values(), *new.values())):
        return []
    was = {key: station.vehicles or 0 for key, station in old.items()}
    now = {key: station.vehicles or 0 for key, station in new.items()}
    if was == now:
        return []
    steps = {key: now.get(key, 0) - was.get(key, 0) for key in old | new}
    labels = {key: station_title(station.label) for key, station in (old | new).items()}
    gains = [f"{step} at {labels[key]}" for key, step in steps.items() if step > 0]
    losses = [f"{-step} at {labels[key]}" for key, step in steps.items() if step < 0]
    before = sum(was.values())
    after = sum(now.values())
    size = f"stays at {after}" if before == after else f"goes from {before} to {after}"
    parts = [f"The fleet {size} {verb(after, 'vehicle', 'vehicles')}."]
    if gains:
        parts.append(f"Added: {listing(gains, 30)}.")
    if losses:
        parts.append(f"Taken away: {listing(losses, 30)}.")
    return parts


def _measures(shown: Shown) -> dict[str, Measure]:
    return {measure.key: measure for measure in shown.measures if measure.applies}
