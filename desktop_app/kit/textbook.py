"""The parts that the textbook models share, in PuLP, for export to another solver."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from desktop_app.base import limits
from solvers.arrays import Bools, Floats
from solvers.site_rules import SiteRules

if TYPE_CHECKING:
    from pulp import LpAffineExpression, LpProblem, LpVariable

_MOST_TERMS = 3_000_000


def check_size(count: float, limit: int, what: str, places: str) -> None:
    limits.check_count(count, limit, f"{what} in this model", f"Use fewer {places} to export it.")


def site_model(
    name: str, rules: SiteRules, pairs: Bools, maximise: bool = False
) -> tuple[LpProblem, list[LpVariable]]:
    """Return a model with the rules on sites, and its variables `open_1`, `open_2`, …"""
    import pulp

    check_size(pairs.sum(), _MOST_TERMS, "Zone and site pairs", "zones or sites")
    model = pulp.LpProblem(name, pulp.LpMaximize if maximise else pulp.LpMinimize)
    opened = [
        model.add_variable(f"open_{site + 1}", int(pinned), int(usable), "Integer")
        for site, (pinned, usable) in enumerate(zip(rules.pinned, rules.usable))
    ]
    model += total(opened, np.ones(len(opened))) <= rules.limit, "stations"
    if rules.keep:
        model += total(opened, rules.today) >= rules.keep, "keep_today"
    return model, opened


def total(variables: list[LpVariable], factors: Floats | Bools) -> LpAffineExpression:
    import pulp

    terms = [(variables[at], float(factors[at])) for at in np.flatnonzero(factors)]
    # A row without terms cannot be written to a file.
    return pulp.LpAffineExpression(terms or [(variables[0], 0.0)])


def assignments(
    model: LpProblem, opened: list[LpVariable], pairs: Bools, whole: bool = False
) -> dict[int, dict[int, LpVariable]]:
    """Send each zone that has a pair to one open site, by variables `serve_ZONE_SITE`."""
    import pulp

    serve: dict[int, dict[int, LpVariable]] = {}
    for zone, site in np.argwhere(pairs).tolist():
        name = f"serve_{zone + 1}_{site + 1}"
        variable = model.add_variable(name, 0, 1, "Integer" if whole else "Continuous")
        serve.setdefault(zone, {})[site] = variable
        model += variable <= opened[site], f"only_open_{zone + 1}_{site + 1}"
    for zone, choices in serve.items():
        model += pulp.lpSum(choices.values()) == 1, f"one_station_{zone + 1}"
    return serve


def need_routes(model: LpProblem, opened: list[LpVariable], lost: Bools) -> None:
    """Give each zone that no site can serve a row that cannot be met, as it should have."""
    for zone in np.flatnonzero(lost):
        model += total(opened, np.ones(len(opened))) <= -1, f"no_route_{zone + 1}"
