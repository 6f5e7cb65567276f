"""The what-ifs of a fleet: a vehicle more or fewer at a site, or one dragged to another."""

from collections import Counter
from dataclasses import replace

from plugins.common.edits import site_edits
from plugins.deployment.orders import shift_text, vehicles_text
from plugins.deployment.parameters import DeploymentParameters
from plugins.deployment.plans import crews_of, stations_of
from plugins.deployment.setting import Kind, setting_of
from stationplan import Edit, Shown, Target


def edits(shown: Shown[DeploymentParameters], target: Target) -> list[Edit]:
    area = shown.area
    if target.kind != "site" or target.dragged == target.id:
        return []
    setting = setting_of(area, shown.parameters)
    crews = crews_of(area, shown.parameters, setting, shown.stations)
    shifts = setting.shifts(crews)

    def named(site: str) -> str:
        return area.sites.labels[area.sites.index[site]]

    def edit(verb: str, kind: Kind, where: str, steps: dict[str, int]) -> Edit:
        changed = Counter(shifts)
        for site, step in steps.items():
            for key in setting.shifts([kind.at(site)]):
                changed[key] += step
        label = f"{verb} {vehicles_text(kind, 1)} {where} {shift_text(setting, kind)}".strip()
        return Edit(label, stations_of(area, setting.crews(changed)))

    site = target.id
    if source := target.dragged:
        where = f"from {named(source)} to {named(site)}"
        there = dict.fromkeys(Kind.of(crew) for crew in crews if crew.site == source)
        return [edit("Move", kind, where, {source: -1, site: 1}) for kind in there]
    found = [edit("Add", kind, f"at {named(site)}", {site: 1}) for kind in setting.new_kinds]
    here = [kind for own, kind in shifts if own == site]
    found += [edit("Take", kind, f"from {named(site)}", {site: -1}) for kind in here]
    listed = replace(
        shown, result=shown.result.model_copy(update={"stations": stations_of(area, crews)})
    )
    # Opening a site is adding its first vehicle, which is offered already.
    found += site_edits(listed, target, {"vehicles": 1})[0 if here else 1 :]
    return [own for own in found if own.stations]
