"""Seek so many stations that reach every zone, by swaps that weigh the missed zones, compiled.

A zone that stays missed grows heavier until a swap reaches it (Zhang, Lü and others, 2020).
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.compiled import compiled, copy
from solvers.covering.volume import Climb, SortedPairs, blend, paced, pairs_below, savings_at, step
from solvers.site_rules import SiteRules
from solvers.watch import Watch

# Of more sites that reach a zone, a sample does as well.
_MOST_TRIED = 400


class _State(NamedTuple):
    """`score` is the weight that opening a site would reach, or that closing it would miss.

    `owner` is the sum of the stations that reach a zone, so it names one that is alone.
    """

    opened: Bools
    weight: Ints
    score: Ints
    reached: Ints
    owner: Ints
    moved: Ints


class Weighting:
    """`opened` must keep the rules. It sets the number of stations."""

    def __init__(self, times: Floats, limit: float, rules: SiteRules, opened: Bools) -> None:
        """Zones are reached in less than `limit`."""
        zones, sites = times.shape
        self._sites_of = pairs_below(times, np.where(rules.usable, limit, -np.inf))
        self._zones_of = _turned(self._sites_of, sites)
        self._rules = rules.pinned.copy(), rules.today.copy(), rules.keep
        self._state = _State(
            opened=np.zeros(sites, bool),
            weight=np.ones(zones, np.intp),
            score=np.diff(self._zones_of.starts),
            reached=np.zeros(zones, np.intp),
            owner=np.zeros(zones, np.intp),
            moved=np.zeros(sites, np.intp),
        )
        self._turns = 0
        _open_all(self._sites_of, self._zones_of, self._state, np.flatnonzero(opened))

    def cover(self, turns: int) -> Bools | None:
        """Go on for so many swaps. None proves nothing."""
        first = self._turns + 2
        self._turns += turns
        found = _search(self._sites_of, self._zones_of, self._state, self._rules, first, turns)
        return self._state.opened.copy() if found else None


def needs_more(
    times: Floats, limit: float, rules: SiteRules, prices: Floats, rounds: int, watch: Watch
) -> bool:
    """Return True if it is proven that no plan reaches every zone in less than `limit`.

    Under any `prices` for the zones, a plan has at least as many stations as their sum, less what
    each site collects beyond 1. They are bettered in place.
    """
    zones, sites = times.shape
    pairs = _turned(pairs_below(times, np.where(rules.usable, limit, -np.inf)), sites)
    climb = Climb(prices, np.zeros(zones), np.zeros(sites), np.zeros(sites), np.zeros(sites, bool))
    enough = rules.limit * (1 + 1e-9) + 1e-9
    pace = 0.3
    for _ in range(rounds // 100):
        fewest, pace = _fewest(pairs, climb, rules.pinned.copy(), enough, pace)
        if fewest >= enough:
            return True
        if pace < 3e-3 or watch.expired:
            break
    return False


@compiled
def _turned(pairs: SortedPairs, size: int) -> SortedPairs:
    """Return the same pairs listed by their other end, at no cost."""
    starts = np.zeros(size + 1, np.intp)
    for at in range(pairs.starts[-1]):
        starts[pairs.zone[at] + 1] += 1
    starts = np.cumsum(starts)
    filled = starts.copy()
    other = np.empty(starts[-1], np.uint32)
    for row in range(len(pairs.starts) - 1):
        for at in range(pairs.starts[row], pairs.starts[row + 1]):
            other[filled[pairs.zone[at]]] = row
            filled[pairs.zone[at]] += 1
    return SortedPairs(starts, other, np.zeros(0))


@compiled
def _fewest(
    pairs: SortedPairs, climb: Climb, pinned: Bools, enough: float, pace: float
) -> tuple[float, float]:
    zones = len(climb.prices)
    floor = np.zeros(zones)
    cap = np.ones(zones)
    trial = climb.prices.copy()
    saved = np.zeros(len(pinned))
    slope = np.zeros(zones)
    best = -np.inf
    chosen = pinned.copy()
    idle = 0
    for turn in range(100):
        savings_at(pairs, trial, saved)
        value = trial.sum()
        slope.fill(1)
        for site in range(len(saved)):
            chosen[site] = pinned[site] or saved[site] > 1
            if chosen[site]:
                value -= saved[site] - 1
                for at in range(pairs.starts[site], pairs.starts[site + 1]):
                    slope[pairs.zone[at]] -= 1
        agreement = blend(climb, slope, chosen, cap, 0.03)

        growth = 1.1 if turn and agreement >= 0 else 1.0
        pace, idle = paced(pace, idle, value > best, growth, 30)
        if value > best:
            best = value
            copy(trial, climb.prices)
        if best >= enough or not step(climb, floor, cap, cap, pace * (1.02 * enough - best), trial):
            break
    return best, pace


@compiled
def _flip(sites_of: SortedPairs, zones_of: SortedPairs, state: _State, site: int) -> None:
    """Open a closed site, or close an open one. Its own score stays as it is."""
    sign = -1 if state.opened[site] else 1
    state.opened[site] = sign > 0
    site_score = state.score[site]
    for zone in zones_of.zone[zones_of.starts[site] : zones_of.starts[site + 1]]:
        others = state.reached[zone] - (sign < 0)
        other = state.owner[zone] - (sign < 0) * site
        weight = sign * state.weight[zone]
        if others == 0:
            for rival in sites_of.zone[sites_of.starts[zone] : sites_of.starts[zone + 1]]:
                state.score[rival] -= weight
        elif others == 1:
            state.score[other] -= weight
        state.reached[zone] += sign
        state.owner[zone] += sign * site
    state.score[site] = site_score


@compiled
def _open_all(sites_of: SortedPairs, zones_of: SortedPairs, state: _State, sites: Ints) -> None:
    for site in sites:
        _flip(sites_of, zones_of, state, site)


@compiled
def _search(
    sites_of: SortedPairs,
    zones_of: SortedPairs,
    state: _State,
    rules: tuple[Bools, Bools, int],
    first: int,
    turns: int,
) -> bool:
    pinned, today, keep = rules
    np.random.seed(first)
    stations = np.flatnonzero(state.opened)
    relief = np.zeros(len(pinned), np.intp)
    for turn in range(first, first + turns):
        missed = np.flatnonzero(state.reached == 0)
        if len(missed) == 0:
            return True

        zone = missed[np.random.randint(len(missed))]
        rivals = sites_of.zone[sites_of.starts[zone] : sites_of.starts[zone + 1]]
        todays = 0
        for station in stations:
            todays += today[station]
        has_spare = todays > keep
        best = -(2**62)
        best_age = 0
        best_site = best_slot = -1
        stride = 1 + len(rivals) // _MOST_TRIED
        for site in rivals[np.random.randint(stride) :: stride]:
            if state.moved[site] >= turn - 1:
                continue

            for station in stations:
                relief[station] = 0
            for other in zones_of.zone[zones_of.starts[site] : zones_of.starts[site + 1]]:
                if state.reached[other] == 1:
                    relief[state.owner[other]] += state.weight[other]
            for slot in range(len(stations)):
                old = stations[slot]
                is_free = not pinned[old] and (has_spare or today[site] or not today[old])
                if is_free and (state.moved[old] < turn - 1 or len(stations) < 3):
                    gain = state.score[site] - state.score[old] + relief[old]
                    if gain > best or (gain == best and state.moved[site] < best_age):
                        best = gain
                        best_age = state.moved[site]
                        best_site = site
                        best_slot = slot
        if best_site >= 0:
            for flipped in (best_site, stations[best_slot]):
                _flip(sites_of, zones_of, state, flipped)
                state.moved[flipped] = turn
            stations[best_slot] = best_site

        if state.reached[zone] == 0 or best <= 0:
            for zone in np.flatnonzero(state.reached == 0):
                state.weight[zone] += 1
                for rival in sites_of.zone[sites_of.starts[zone] : sites_of.starts[zone + 1]]:
                    state.score[rival] += 1
    return state.reached.min() > 0
