"""What is sent to each kind of call, where the planner has said."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import reduce
from operator import or_

from desktop_app.model.area import Area
from desktop_app.model.forces import Force, alternatives
from desktop_app.model.selection import unit_types


def forces_to_send(area: Area, has_needs: bool) -> list[tuple[Sequence[str], Force]]:
    """Return the response plans. With no fit, calls also take what their standards ask."""
    simulated = {
        name.casefold() for name in unit_types(area.calibration.where if area.calibration else ())
    }
    plans = []
    for plan in area.response_plans:
        types = {
            name: number
            for name, number in plan.types.items()
            if not simulated or simulated & set(alternatives(name))
        }
        if types or not plan.types:
            plans.append((plan.where, plan.force._replace(types=types)))
    if area.calibration or has_needs:
        return list(plans)
    has_staff = area.deployment.has_staff
    forces = [
        (standard.where, standard.asks._replace(staff=standard.asks.staff if has_staff else None))
        for standard in area.standards
        if not (standard.only_if_sent and area.call_totals().get("batch"))
    ]
    forces = [(where, force) for where, force in forces if not force.is_single]
    # Standards for the same calls are all served by the largest of each part.
    return [
        *plans,
        *(
            (where, _covering(forces, where))
            for where, _ in sorted(forces, key=lambda pair: not pair[0])
        ),
    ]


def _covering(forces: Sequence[tuple[Sequence[str], Force]], where: Sequence[str]) -> Force:
    alike = [force for other, force in forces if other == where or not other]
    types = reduce(or_, (Counter(force.types) for force in alike))
    staff = max(force.staff or 0 for force in alike)
    return Force(max(force.vehicles for force in alike), dict(types), staff or None)
