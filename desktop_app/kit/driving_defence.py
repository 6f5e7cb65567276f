"""Try a covering plan against every plan that differs from it by one site."""

import numpy as np

from desktop_app.base.values import Json
from desktop_app.base.words import listing
from desktop_app.kit.plans import site_names
from desktop_app.model.area import Area
from desktop_app.model.trials import OTHER_STANDARDS, resamplings, standard_trial, verdicts
from desktop_app.sdk.site_parameters import StationsParameters, standards
from solvers.arrays import Bools, Floats, within
from solvers.site_rules import SiteRules

_RIVALS = 6


def swap_words(area: Area, opened: Bools, other: Bools) -> str:
    """Say how another plan of sites differs, as in "Close Mill, and keep Heath"."""
    today = area.sites.existing
    gains, loses = other & ~opened, opened & ~other
    parts = [
        f"{verb} {site_names(area, sites)}"
        for verb, sites in (
            ("open", gains & ~today),
            ("close", loses & today),
            ("keep", gains & today),
        )
        if sites.any()
    ]
    unopened = f", in place of {site_names(area, loses & ~today)}" * bool((loses & ~today).any())
    text = listing(parts) + unopened
    return f"{text[:1].upper()}{text[1:]}."


def defence_by_driving(
    area: Area, parameters: StationsParameters, rules: SiteRules, opened: Bools
) -> Json:
    """Return `runners_up` and `trials`, for a result's details."""
    times, demand = parameters.times(area), area.demand(parameters.demand)
    limits = standards(area, parameters.standard)[:, None]
    weight = demand / max(demand.sum(), 1e-300)
    reaches = [within(times, factor * limits) for factor in (1, *OTHER_STANDARDS)]
    rivals: dict[bytes, Bools] = {}
    for reach, most in zip(reaches, (_RIVALS, 1, 1)):
        rivals |= {
            plan.tobytes(): plan for plan in _best_swaps(reach, weight, opened, rules)[:most]
        }
    if not rivals:
        return {}
    plans = [opened, *rivals.values()]
    usual, *others = (np.array([reach[:, plan].any(axis=1) for plan in plans]) for reach in reaches)
    instead = [swap_words(area, opened, plan) for plan in plans[1:]]
    trials = {
        standard_trial(factor * (parameters.standard or 0), area.unit): reached @ weight
        for factor, reached in zip(OTHER_STANDARDS, others)
    }
    calls = demand * area.call_totals(parameters.demand).get("hours", 0)
    resampled = resamplings(len(calls), calls) * weight @ usual.T if calls.any() else None
    shares, ids = usual @ weight, np.array(area.sites.ids)
    runners_up: list[Json] = [
        {
            "instead": words,
            "change": dict.fromkeys(("value", "low", "high"), float(share - shares[0])),
            "opens": ids[plan & ~opened].tolist(),
            "closes": ids[opened & ~plan].tolist(),
        }
        for words, plan, share in zip(instead, plans[1:], shares[1:])
    ]
    runners_up.sort(key=lambda other: -other["change"]["value"])
    return {"runners_up": runners_up} | verdicts(trials, resampled, instead)


def _best_swaps(reach: Bools, weight: Floats, opened: Bools, rules: SiteRules) -> list[Bools]:
    """Return the plans that swap one site for another, the best first."""
    closing, opening = (
        np.flatnonzero(opened & ~rules.pinned),
        np.flatnonzero(~opened & rules.usable),
    )
    covers = reach[:, opened].sum(axis=1)
    alone = reach[:, closing] * ((covers == 1) * weight)[:, None]
    gains = alone.T @ reach[:, opening] - alone.sum(axis=0)[:, None]
    gains += ((covers == 0) * weight) @ reach[:, opening]
    allowed = rules.may_drop(opened)[closing, None] | rules.today[opening]
    plans = []
    for pair in np.argsort(-np.where(allowed, gains, -np.inf).ravel(), kind="stable")[
        : min(allowed.sum(), _RIVALS)
    ]:
        plans.append(opened.copy())
        plans[-1][[closing[pair // len(opening)], opening[pair % len(opening)]]] = False, True
    return plans
