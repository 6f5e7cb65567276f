"""Find the site of each station or call sign in the kept calls."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from, listing
from desktop_app.exchange.noted import Noted, warning
from desktop_app.exchange.tables.roles import words_of
from desktop_app.model.area import Area
from desktop_app.model.call_log import CallLog
from desktop_app.model.flat import FlatMap
from desktop_app.model.selection import kept_log, site_ids

_FILLERS = {"station", "stn", "sta", "fire", "ambulance", "ems", "no", "number", "wache", "fs"}
# A call sign's number counts only if its station is among the nearest to the vehicle's calls.
_NEAREST = 3
_NUMBERED = re.compile(r"(?i)(?:station|stn|sta|house|wache|fs)\W*(?:no\W*|number )?0*(\d+)\b")
_Words = tuple[str, ...]


def with_matches(area: Area, corrections: Sequence[str]) -> Noted[Area]:
    log = kept_log(area)
    names = log.tables.vehicles[log.origin].drop_nulls().unique().sort().to_list()
    corrected = log.corrected | dict(_correction(area, names, text) for text in corrections)
    matched = _by_name(area, names) if log.origin == "station" else _by_call_sign(area, log)
    log = CallLog(
        log.stored | {"matched": dict.fromkeys(names, "") | matched, "corrected": corrected}
    )
    return Noted(replace(area, call_log=log), _notes(area, log, names))


def _words(text: str) -> _Words:
    words = [word for word in words_of(text.removesuffix(".0")) if word not in _FILLERS]
    return tuple((word.lstrip("0") or "0") if word.isdigit() else word for word in words)


def _sites_by_words(area: Area) -> dict[_Words, set[str]]:
    """Today's stations go before candidates of the same name."""
    sites = area.sites
    wanted = sites.existing if sites.existing.any() else np.ones(len(sites), dtype=bool)
    found = defaultdict(set)
    for at in np.flatnonzero(wanted):
        for text in (sites.ids[at], sites.labels[at]):
            found[_words(text)].add(sites.ids[at])
    return found


def _named_by_number(area: Area) -> dict[str, set[str]]:
    """A site called "Fire Station 2" is station 2, whatever row number its id may be."""
    sites = area.sites
    found = defaultdict(set)
    for at in np.flatnonzero(sites.existing | (not sites.existing.any())):
        if named := _NUMBERED.search(sites.labels[at]):
            found[named[1]].add(sites.ids[at])
    return found


def _by_name(area: Area, names: Sequence[str]) -> dict[str, str]:
    sites = _sites_by_words(area)
    numbered = _named_by_number(area)
    matched = {}
    for name in names:
        words = _words(name)
        starting = {
            site
            for spelling in sites
            if spelling[: len(words)] == words
            for site in sites[spelling]
        }
        by_id = {name} if name in area.sites.index else sites.get(words)
        number = words[0] if len(words) == 1 else ""
        fitting = numbered.get(number) or by_id or starting
        if len(fitting) == 1 and (words or name in fitting):
            (matched[name],) = fitting
    return matched


def _by_call_sign(area: Area, log: CallLog) -> dict[str, str]:
    calls, vehicles = log.tables
    numbered: dict[str, set[str]] = defaultdict(set)
    for words, sites in _sites_by_words(area).items():
        if len(numbers := [word for word in words if word.isdigit()]) == 1:
            numbered[numbers[0]] |= sites
    numbered |= _named_by_number(area)
    places = calls.select("x", "y")[vehicles["call"]].with_columns(vehicles["unit"])
    middles = places.drop_nulls("unit").group_by("unit").agg(pl.col("x", "y").median()).sort("unit")
    matched = {}
    for unit, x, y in middles.iter_rows():
        sign = re.fullmatch(r"[^\W\d]+[ _-]?0*(\d+)", unit)
        fitting = numbered.get(sign[1], set()) if sign else set()
        if len(fitting) == 1 and (x is None or _is_near(area, min(fitting), x, y)):
            (matched[unit],) = fitting
    return matched


def _is_near(area: Area, site: str, x: float, y: float) -> bool:
    sites = area.sites
    if not sites.located.all():
        return True
    flat = FlatMap.of(area)
    apart = np.linalg.norm(flat.flatten(sites.xy) - flat.from_lon_lat(np.array([[x, y]])), axis=1)
    rivals = apart[sites.existing] if sites.existing.any() else apart
    return bool((rivals < apart[sites.index[site]]).sum() < _NEAREST)


def _correction(area: Area, names: Sequence[str], text: str) -> tuple[str, str]:
    name, sign, site = (part.strip() for part in text.partition("="))
    if not sign:
        raise InputError(f'"{text}" is not a match. Write it as NAME=SITE, or NAME= for none.')
    if name not in names:
        raise InputError(
            f'The kept calls have no station or call sign "{name}". {choose_from(name, names)}'
        )
    ids = site_ids(area)
    if site and site not in ids:
        raise InputError(f'There is no site "{site}". {choose_from(site, list(ids))}')
    return name, ids.get(site, "")


def _notes(area: Area, log: CallLog, names: Sequence[str]) -> list[str]:
    if not (names and len(area.sites)):
        return []
    labels = dict(zip(area.sites.ids, area.sites.labels))
    matches = {name: labels[site] for name, site in log.stations.items() if site in labels}
    kind = "stations" if log.origin == "station" else "call signs"
    inexact = [f"{name} is {label}" for name, label in matches.items() if name != label]
    notes: list[str] = [f"{len(matches):,} of the log's {len(names):,} {kind} match a site."]
    if inexact:
        notes[0] += f" Among them, {listing(inexact, 6)}."
    if lost := [name for name in names if name not in matches and name not in log.corrected]:
        text = (
            f"These {kind} match no site: {listing(lost, 10)}. Give theirs under Station matches "
            "(--match NAME=SITE)."
        )
        notes.append(warning(text) if log.origin == "station" else text)
    return notes
