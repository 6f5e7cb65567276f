"""Read the vehicles that a planner typed for each site."""

import re
from collections.abc import Sequence

from stationplan import Area, InputError
from stationplan.calls import site_ids
from stationplan.evaluation import MOST_AT_A_SITE
from stationplan.words import choose_from


def typed_plan(area: Area, entries: Sequence[str], start: dict[str, int]) -> dict[str, int]:
    """Read SITE=N. If every entry has a sign, as in SITE=+1, they change the `start`."""
    ids = site_ids(area)
    numbers: dict[str, str] = {}
    for entry in entries:
        name, sign, number = (part.strip() for part in entry.rpartition("="))
        if not sign or not re.fullmatch(r"[+-]?[0-9]{1,9}", number):
            raise InputError(
                f'Vehicles (plan): "{entry}" is not a site and a whole number. Write it as '
                "SITE=2, or as SITE=+1 or SITE=-1 for a change."
            )
        if name not in ids:
            hint = choose_from(name, list(ids))
            raise InputError(f'Vehicles (plan): there is no site "{name}". {hint}')
        if ids[name] in numbers:
            raise InputError(f'Vehicles (plan): "{name}" is named twice. Name each site once.')
        numbers[ids[name]] = number
    signed = [number[0] in "+-" for number in numbers.values()]
    if any(signed) and not all(signed):
        raise InputError(
            "Vehicles (plan): give every site its whole number, or give only changes, each with "
            "+ or -."
        )
    plan = dict(start) if any(signed) else {}
    for site, number in numbers.items():
        before = plan.get(site, 0)
        plan[site] = before + int(number)
        if not 0 <= plan[site] <= MOST_AT_A_SITE:
            raise InputError(
                f'Vehicles (plan): "{site}" has {start.get(site, 0)} and would be left with '
                f"{plan[site]}. A site holds 0 to {MOST_AT_A_SITE:,} vehicles."
            )
    return plan
