"""The what-ifs of a fleet: a vehicle more or fewer at a site, or one dragged to another."""

from collections import Counter
from dataclasses import replace

from plugins.models.deployment.orders import shift_text
from plugins.models.deployment.parameters import DeploymentParameters
from plugins.models.deployment.scoring import fleet_of
from plugins.models.deployment.units import Units
from stationplan import Edit, Shown, Target
from stationplan.evaluation import Basis, Deployment, UnitKind, stations_of, vehicles_text
from stationplan.kit import site_edits


def edits(shown: Shown[DeploymentParameters], target: Target) -> list[Edit]:
    area = shown.area
    if target.kind != "site" or target.dragged == target.id:
        return []
    units = Units(Basis.of(area, shown.parameters), shown.parameters)
    fleet = fleet_of(area, units, shown.stations)
    shifts = units.shifts(fleet)

    def named(site: str) -> str:
        return area.sites.labels[area.sites.index[site]]

    def edit(verb: str, kind: UnitKind, where: str, steps: dict[str, int]) -> Edit:
        changed = Counter(shifts)
        for site, step in steps.items():
            for key in units.shifts(Deployment.of([kind.at(site)])):
                changed[key] += step
        label = f"{verb} {vehicles_text(kind, 1)} {where} {shift_text(units, kind)}".strip()
        return Edit(label, stations_of(area, units.joined(changed)))

    site = target.id
    if source := target.dragged:
        where = f"from {named(source)} to {named(site)}"
        there = [kind for at, kind in fleet.tally if at == source]
        return [edit("Move", kind, where, {source: -1, site: 1}) for kind in there]
    found = [edit("Add", kind, f"at {named(site)}", {site: 1}) for kind in units.new_kinds]
    here = [kind for at, kind in shifts if at == site]
    found += [edit("Take", kind, f"from {named(site)}", {site: -1}) for kind in here]
    listed = replace(
        shown, result=shown.result.model_copy(update={"stations": stations_of(area, fleet)})
    )
    # Opening a site is adding its first vehicle, which is offered already.
    found += site_edits(listed, target, {"vehicles": 1})[0 if here else 1 :]
    return [edit for edit in found if edit.stations]
