"""Take today's fleet from the log, where the planner gave none."""

from collections import Counter
from contextlib import suppress

import numpy as np
import polars as pl
from scipy.special import logsumexp

from desktop_app.base.errors import InputError
from desktop_app.calls.fit.options import Chosen
from desktop_app.calls.fit.training import TrainingCalls
from desktop_app.calls.fleet_proposal import proposed_fleet
from desktop_app.model.area import Area
from desktop_app.model.deployment import Deployment, UnitGroup, at_stations
from desktop_app.model.selection import kept_log, unit_types
from solvers.arrays import Bools, Floats, Ints

_FEWEST_PAIRS = 8
# A station with two vehicles sends both to at least this share of the calls that need two.
_LEAST_PAIRED = 0.2
# The next station must be this much farther, or it is not clear which should have come.
_CLEARLY_FARTHER = 1.4
_FEWEST_STATIONS = 6


def shown_fleet(area: Area, options: Chosen) -> tuple[UnitGroup, ...]:
    """Return what these days' call signs or clear times show, if it has the chosen vehicles."""
    with suppress(InputError):
        units, _ = proposed_fleet(area, kept_log(area).period(options))
        stations = area.deployment.by_site
        units = [unit for unit in units if unit.site in stations]
        if Deployment.of(units).of_types(unit_types(options.where)):
            return tuple(at_stations(units, list(stations)).units)
    return ()


def suggested_fleet(area: Area, training: TrainingCalls) -> tuple[UnitGroup, ...]:
    """Return two vehicles where the log suggests more than one. Return none if it suggests none."""
    if not training.knows_stations:
        return ()
    has_two, is_told = _sends_pairs(training)
    has_two = np.where(is_told, has_two, _seldom_misses(training))
    if not has_two.any():
        return ()
    sites = (area.sites.ids[site] for site in training.engine_fleet.sites)
    return tuple(
        UnitGroup(site=site, vehicles=1 + two)
        for site, two in zip(sites, has_two.tolist())
        if site in area.deployment.by_site
    )


def _sends_pairs(training: TrainingCalls) -> tuple[Bools, Bools]:
    """Return which stations often send a call two vehicles, and which had the calls to show it."""
    sites = training.engine_fleet.sites
    jobs = training.jobs.drop_nulls("site").group_by("row").agg("site")
    pairs = jobs.filter(pl.col("site").list.len() > 1)["site"].to_list()
    led = Counter(sent[0] for sent in pairs)
    paired = Counter(sent[0] for sent in pairs if sent[0] in sent[1:])
    calls, both = (np.array([counts[site] for site in sites]) for counts in (led, paired))
    return both >= _LEAST_PAIRED * calls, calls >= _FEWEST_PAIRS


def _seldom_misses(training: TrainingCalls) -> Bools:
    """If stations clearly fall into two groups by how often another comes, mark the better."""
    size = len(training.engine_fleet.sites)
    firsts = training.trips.filter("is_first")
    nearest, bases = training.nearest_stations(firsts["row"].to_numpy(), 2)
    is_clear = bases[:, -1] > _CLEARLY_FARTHER * bases[:, 0]
    missed = firsts["column"].to_numpy() != nearest[:, 0]
    calls = np.bincount(nearest[is_clear, 0], minlength=size)
    misses = np.bincount(nearest[is_clear, 0], missed[is_clear], size)
    known = calls >= 30
    rates = misses / calls.clip(1)
    # A station beside a barrier misses far more often than any other, whatever it has.
    known &= rates < 1.6 * np.quantile(rates[known] if known.any() else rates, 0.75)
    has_two = np.zeros(size, dtype=bool)
    if known.sum() >= _FEWEST_STATIONS:
        has_two[known] = _lower_of_two_groups(misses[known], calls[known])
    return has_two


def _lower_of_two_groups(misses: Floats | Ints, calls: Ints) -> Bools:
    """Fit two bells to the logarithms of the rates, and set them against one."""
    logs = np.log((misses + 0.5) / (calls + 1))
    noise = 1 / (misses + 0.5)

    def likelihood(middles: Floats, spread: float) -> Floats:
        variance = (spread + noise)[:, None]
        return -((logs[:, None] - middles) ** 2 / variance + np.log(variance)) / 2

    middles, shares, spread = np.quantile(logs, [0.25, 0.75]), np.full(2, 0.5), 0.02
    for _ in range(30):
        weighed = likelihood(middles, spread) + np.log(shares)
        belongs = np.exp(weighed - logsumexp(weighed, axis=1, keepdims=True)).clip(1e-9)
        shares = belongs.mean(axis=0)
        middles = logs @ belongs / belongs.sum(axis=0)
        spread = max(
            (belongs * (logs[:, None] - middles) ** 2).sum(axis=1).mean() - noise.mean(), 0.01
        )
    one = likelihood(logs.mean(keepdims=True), max(logs.var() - noise.mean(), 0.01)).sum()
    is_split = logsumexp(weighed, axis=1).sum() - one > np.log(len(logs))
    return (belongs[:, 0] > 0.5) & (is_split and middles[1] - middles[0] > np.log(1.5))
