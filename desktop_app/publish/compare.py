"""Set plans side by side: today's against a result, or scenarios of any plugins."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from desktop_app.base.words import count, listing, number, percent, sentence, verb
from desktop_app.engine.solving import proof_of
from desktop_app.model.scenario import Station
from desktop_app.model.service import Measure, Service
from desktop_app.sdk.plugin_api import Column, Shown, Table
from solvers.arrays import Bools, within

Named = tuple[str, Shown[Any]]


def against_today(shown: Shown[Any]) -> list[Named]:
    """Return today's plan and this one, or nothing if there is no today to compare with."""
    return [("Today", shown.today), ("This plan", shown)] if shown.today else []


def common_ground(plans: Sequence[Named]) -> tuple[list[Service], str]:
    """Return the plans' services under one demand and one standard, and a note on which."""
    services = [shown.service for _, shown in plans]
    first = next((at for at, service in enumerate(services) if service.has_standard), 0)
    base = services[first]
    notes = _differences(services)
    if not notes and any(s.has_standard != base.has_standard for s in services):
        notes = ["standard"]
    note = f'All are measured by the {listing(notes)} of "{plans[first][0]}".' if notes else ""
    readings = [
        (p.rule, p.level, p.spread, getattr(p, "turnout", 0))
        for p in (s.parameters for _, s in plans)
    ]
    if len(set(readings)) > 1:
        note += (
            " Each keeps its own rule, level, spread and turnout, so their times differ in kind."
        )
    return [replace(s, standard=base.standard, demand=base.demand) for s in services], note.strip()


def _measured(plans: Sequence[Named]) -> list[dict[str, Measure]]:
    """Return each plan's figures on common ground.

    A model's own figures rest on its own standard and demand, so they go where those differ.
    """
    services = common_ground(plans)[0]
    alike = not _differences([shown.service for _, shown in plans])
    own = [shown.evaluation.measures if alike else () for _, shown in plans]
    unit = plans[0][1].area.unit
    return [{m.key: m for m in [*first, *s.measures(unit)]} for first, s in zip(own, services)]


def _differences(services: list[Service]) -> list[str]:
    standards = [s.standard for s in services if s.has_standard]
    shares = [s.demand / max(s.demand.sum(), 1e-300) for s in services]
    kinds = {"standard": standards, "demand": shares}
    return [kind for kind, own in kinds.items() if not all(np.allclose(o, own[0]) for o in own)]


def figures_table(plans: Sequence[Named]) -> Table:
    """Return a column of figures per plan, and for two plans the change between them."""
    measured = _measured(plans)
    note = common_ground(plans)[1]
    labels = {key: m.label for measures in measured for key, m in measures.items() if m.applies}
    rows = [[measures.get(key, Measure(key, "", None)) for key in labels] for measures in measured]
    columns = [Column("Figure", [*labels.values(), "Proof"])]
    for (name, shown), row in zip(plans, rows):
        proof = proof_of(shown.result).split(":")[0].split(",")[0].rstrip(".")
        columns.append(Column(name, [*(measure.text for measure in row), proof]))
    if len(plans) == 2:
        columns.append(Column("Change", [*(new.change_from(old) for old, new in zip(*rows)), ""]))
    return Table(columns, note)


def district_table(plans: Sequence[Named]) -> Table:
    area = plans[0][1].area
    districts = np.array([name or "(no district)" for name in area.zones.districts])
    names = np.unique(districts).tolist()
    services, note = common_ground(plans)
    figures = [
        [{m.key: m.value for m in s.among(districts == name).measures(area.unit)} for name in names]
        for s in services
    ]
    columns = [Column("District", names)]
    for key, title, unit in (
        ("demand_within", "within standard", "%"),
        ("mean", "mean", area.unit),
    ):
        if key == "mean" or services[0].has_standard:
            values = np.array([[row[key] for row in plan] for plan in figures], dtype=float)
            columns += [Column(f"{name}: {title}", v, unit) for (name, _), v in zip(plans, values)]
            if len(plans) == 2:
                change = (values[1] - values[0]) * (100 if unit == "%" else 1)
                columns.append(
                    Column(
                        "Change",
                        change.round(1 if unit == "%" else 2),
                        "points" if unit == "%" else unit,
                    )
                )
    return Table(columns, note)


def stations_table(plans: Sequence[Named]) -> Table:
    """Return which stations each plan has, and which open and close against the first."""
    held = [_stations(shown) for _, shown in plans]
    labels = {key: label for plan in held for key, (label, _) in plan.items()}

    def state(plan: dict[Any, tuple[str, Station]], key: Any) -> str:
        if key not in plan:
            return "closes" if key in held[0] else ""
        vehicles = plan[key][1].get("vehicles")
        word = "open" if plan is held[0] else "stays" if key in held[0] else "opens"
        return (
            word
            if vehicles is None
            else f"{word}, {vehicles} {verb(vehicles, 'vehicle', 'vehicles')}"
        )

    columns = [
        Column(name, [state(plan, key) for key in labels]) for (name, _), plan in zip(plans, held)
    ]
    return Table([Column("Station", list(labels.values())), *columns])


def gains_and_losses(before: Service, after: Service) -> tuple[Bools, Bools]:
    """Return the zones that are nearer to their station, and those that are further."""
    nearer = np.isfinite(after.time) & ~within(before.time, after.time)
    return nearer, np.isfinite(before.time) & ~within(after.time, before.time)


def difference(before: Named, after: Named) -> str:
    """Say in a few sentences how one plan differs from another."""
    old = _stations(before[1])
    new = _stations(after[1])
    opens = len(new.keys() - old.keys())
    closes = len(old.keys() - new.keys())
    moves = [f"{count(opens, 'station')} {verb(opens, 'opens', 'open')}"] * bool(opens)
    moves += [f"{count(closes, 'station')} {verb(closes, 'closes', 'close')}"] * bool(closes)
    parts = [
        f"Against {'today' if before[0] == 'Today' else before[0]}, "
        f"{listing(moves) or 'the stations are the same'}."
    ]
    services, _ = common_ground([before, after])
    was, now = _measured([before, after])
    for key in dict.fromkeys([next(iter(now)), "demand_within", "mean"]):
        if key != "stations" and key in was and now[key].change_from(was[key]) not in ("", "same"):
            parts.append(f"{now[key].label}: from {was[key].text} to {now[key].text}.")
    nearer, further = gains_and_losses(*services)
    if nearer.any() or further.any():
        gained = int(nearer.sum())
        lost = int(further.sum())
        parts.append(
            f"{sentence(count(gained, 'zone'))} {verb(gained, 'gains', 'gain')} and "
            f"{count(lost, 'zone')} {verb(lost, 'loses', 'lose')}."
        )
    return " ".join(parts)


def zone_text(shown: Shown[Any], zone: int) -> str:
    """Return what a zone tells when it is pointed at."""
    service = shown.service
    unit = shown.area.unit
    share = percent(service.demand[zone] / max(service.demand.sum(), 1e-300))
    lines = [f"Zone {shown.area.zones.labels[zone]}, with {share} of demand"]
    pairs = (
        ("Station", service.station, service.time),
        ("Backup", service.backup, service.backup_time),
    )
    for role, station, time in pairs:
        found = station[zone] >= 0
        where = (
            f"{service.stations[station[zone]]}, {number(time[zone])} {unit}" if found else "none"
        )
        lines.append(f"{role}: {where}")
    if service.has_standard and not service.in_time[zone]:
        lines.append(f"Beyond its standard of {number(service.standard[zone])} {unit}")
    return "\n".join(lines)


def _stations(shown: Shown[Any]) -> dict[Any, tuple[str, Station]]:
    """Return each station's label and record, under a key that other plans share."""
    held = {}
    for station in shown.stations:
        if "site" in station:
            label = shown.area.sites.labels[shown.area.sites.index[station["site"]]]
            held[station["site"]] = label, station
        else:
            label = f"{station.get('ring')} at {number(station.get('at', 0))}"
            held[label] = label, station
    return held
