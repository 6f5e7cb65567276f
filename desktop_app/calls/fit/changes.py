"""Set the predicted effect of a change in the fleet beside the observed one, by district."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta

import numpy as np
import polars as pl

from desktop_app.base.values import Json
from desktop_app.base.words import count, listing, seconds_text
from desktop_app.calls.fit.training import TrainingCalls
from desktop_app.model.area import Area
from desktop_app.model.deployment import Deployment, UnitGroup, eras_of
from desktop_app.model.disclosure import FEWEST, too_small
from desktop_app.model.selection import unit_types
from desktop_app.routing.building_sites import station_title
from solvers.arrays import Bools, Floats

# What befell the station that is nearest to a call, and how a district of such calls is told.
KINDS = {
    "closed": "where a station closed",
    "opened": "where a station opened",
    "lost": "that lost vehicles",
    "gained": "that gained vehicles",
    "beside": "beside those",
    "untouched": "that were not touched",
    "all": "together",
}
_DIRECT = ["closed", "opened", "lost", "gained"]
# A district is of a kind if this share of its calls are.
_LEAST_SHARE = 0.4
# It is untouched if its mean should change by less than this share.
_UNTOUCHED = 0.01
_MOST_FLEETS = 4
_FIGURES = {
    "minutes": pl.col("minutes").filter("in_mean").mean(),
    "share": (~pl.col("late")).mean(),
}


def across_a_change(
    area: Area,
    training: TrainingCalls,
    sides: Mapping[str, pl.DataFrame],
    replayed_with: Callable[[Deployment], tuple[TrainingCalls, pl.DataFrame]],
) -> Json:
    """Compare the tested days that had another fleet than the fitted ones, if there are any."""
    calibration = area.calibrations[-1]
    units = area.units_of(unit_types(calibration.where))
    then = _days_of(units, *map(date.fromisoformat, (calibration.first_day, calibration.last_day)))
    eras = eras_of(units, training.record.period.first, training.record.period.last)
    before, longest = then.most_common(1)[0]
    fleets = list(eras.values())
    era = np.searchsorted(training.changes, training.calls["minute"].to_numpy(), "right")
    is_changed = np.array([fleet != before for fleet in fleets])[era]
    changed = pl.col("row").is_in(np.flatnonzero(is_changed))
    observed = sides["observed"].filter(changed)
    if len(observed) < FEWEST or not all(then):
        return {}
    after = fleets[np.bincount(era[is_changed]).argmax()]
    replays = {fleet: replayed_with(fleet) for fleet, _ in then.most_common(_MOST_FLEETS)}
    # Each fleet keeps its replications in proportion to its days.
    replication = pl.col("replication")
    unchanged = pl.concat(
        calls.filter(changed, replication <= then[fleet] / longest * replication.max())
        for fleet, (_, calls) in replays.items()
    )
    was, since = (
        [area.sites.ids[site] for site in each.engine_fleet.sites[each.calls["nearest_site"]]]
        for each in (replays[before][0], training)
    )
    observed = observed.hstack(_kinds(before, after, was, since)[observed["row"]])
    found = _changes(observed, sides["naive"], sides["predicted"].filter(changed), unchanged)
    return found | {"changed_sites": _changed_sites(area, before, after)}


def _changed_sites(area: Area, before: Deployment, after: Deployment) -> dict[str, list[str]]:
    then, since = before.hours_by_site, after.hours_by_site
    found: dict[str, list[str]] = {kind: [] for kind in _DIRECT}
    for site, label in zip(area.sites.ids, area.sites.labels):
        if kind := _kind(then[site], since[site]):
            found[kind].append(label)
    return found


def _kind(hours_then: float, hours_since: float) -> str | None:
    if hours_then == hours_since:
        return None
    if hours_then and hours_since:
        return "lost" if hours_since < hours_then else "gained"
    return "closed" if hours_then else "opened"


def _days_of(units: Sequence[UnitGroup], first: date, last: date) -> Counter[Deployment]:
    eras = eras_of(units, first, last)
    days: Counter[Deployment] = Counter()
    for (start, fleet), end in zip(eras.items(), [*list(eras)[1:], last + timedelta(1)]):
        days[fleet] += (end - start).days
    return days


def _kinds(
    before: Deployment, after: Deployment, was: Sequence[str], now: Sequence[str]
) -> pl.DataFrame:
    """Return each call's `kind` and the site that `changed`, from its nearest before and after."""
    then, since = before.hours_by_site, after.hours_by_site
    sites = [new if since[old] and not then[new] else old for old, new in zip(was, now)]
    kinds = pl.Series([_kind(then[site], since[site]) for site in sites], dtype=pl.String)
    return pl.DataFrame({"kind": kinds, "changed": sites})


def _changes(
    observed: pl.DataFrame,
    earlier: pl.DataFrame,
    predicted: pl.DataFrame,
    unchanged: pl.DataFrame,
) -> Json:
    """Return the `change` of each district, and of the districts of each kind.

    `observed` are the test's judged calls, with their `kind`, and `earlier` the fitted period's.
    The test's calls are `predicted` with their own fleet, and `unchanged` with the earlier one.
    """
    sides = {"now": observed, "then": earlier, "model": predicted, "base": unchanged}
    # However large it is, a district that holds most of a changed station's calls is of its kind.
    calls_here = pl.len().over("changed", "district")
    is_home = calls_here == calls_here.max().over("changed")
    table = (
        observed.with_columns(is_home=is_home)
        .group_by(_name())
        .agg(
            pl.col("x", "y").median(),
            *(_share_of(kind) for kind in _DIRECT),
        )
    )
    for side, calls in sides.items():
        table = table.join(_by_district(calls, side), on="name")
    table = table.sort("name")
    if table.is_empty():
        return {"change": [], "change_by_kind": [], "drift_minutes": None}

    def change(figure: str, after: str, before: str) -> Floats:
        return (table[f"{after} {figure}"] - table[f"{before} {figure}"]).to_numpy()

    expected = {figure: change(figure, "model", "base") for figure in _FIGURES}
    shares = table.select(_DIRECT).to_numpy()
    is_small = abs(expected["minutes"]) < _UNTOUCHED * table["base minutes"].to_numpy()
    others = np.where(is_small & (shares.sum(axis=1) < _LEAST_SHARE), "untouched", "beside")
    is_of_kind = shares >= _LEAST_SHARE
    kinds = np.where(is_of_kind.any(axis=1), np.array(_DIRECT)[is_of_kind.argmax(axis=1)], others)
    untouched = kinds == "untouched"
    noise = sum(table[f"{side} noise"].to_numpy() for side in ("now", "then"))
    like = _likeness(table, untouched)
    surprises = {figure: change(figure, "now", "then") - expected[figure] for figure in _FIGURES}
    drift = {figure: like @ surprise for figure, surprise in surprises.items()}
    seen = {figure: change(figure, "now", "then") - drift[figure] for figure in _FIGURES}
    # Districts also drift by themselves, by more than the chance in their calls.
    apart = ((seen["minutes"] - expected["minutes"]) ** 2 - noise)[untouched]
    variance = noise + max(float(apart.mean()) if len(apart) > 1 else 0, 0)
    weights = table["then calls"].to_numpy()

    def summed(chosen: Bools) -> Json:
        shares = chosen * weights / (chosen @ weights)
        found: Json = {"calls": int(table["now calls"].filter(chosen).sum())}
        for figure in _FIGURES:
            found[f"predicted_{figure}"] = float(shares @ expected[figure])
            found[f"observed_{figure}"] = float(shares @ seen[figure])
        return found | {
            "give_or_take": float(2 * np.sqrt((shares - shares @ like) ** 2 @ variance))
        }

    groups = {kind: (kinds == kind) | (kind == "all") for kind in KINDS}
    return {
        "change": [
            {"name": name, "kind": str(kinds[at])} | summed(np.arange(len(table)) == at)
            for at, name in enumerate(table["name"])
        ],
        "change_by_kind": [
            {"kind": kind, "name": f"{count(int(chosen.sum()), 'district')} {KINDS[kind]}"}
            | summed(chosen)
            for kind, chosen in groups.items()
            if chosen.any()
        ],
        "drift_minutes": float(np.average(drift["minutes"], weights=weights))
        if untouched.any()
        else None,
    }


def change_words(data: Json) -> str:
    """Return what was expected of a change, and what was seen."""
    direct = [group for group in data.get("change_by_kind", ()) if group["kind"] in _DIRECT]
    whole = [group for group in data.get("change_by_kind", ()) if group["kind"] == "all"]
    lines = [
        f"In {group['name']}, {seconds_text(group['predicted_minutes'])} were expected and "
        f"{seconds_text(group['observed_minutes'])} seen, give or take "
        f"{60 * group['give_or_take']:.0f}."
        for group in direct or whole
    ]
    if not lines:
        return ""
    drift = data["drift_minutes"]
    net = (
        "No district was untouched, so what was seen includes any drift."
        if drift is None
        else f"That is net of a drift of {seconds_text(drift)} in untouched districts."
    )
    sites = data["changed_sites"]
    made = [
        f"{listing(map(station_title, sites[kind]), 10)} {kind}"
        if kind in ("closed", "opened")
        else f"{count(len(sites[kind]), 'station')} {kind} vehicles"
        for kind in _DIRECT
        if sites[kind]
    ]
    start = f"The fleet changed: {'; '.join(made)}." if made else "The fleet changed."
    return " ".join([start, "These are the changes in the mean response.", *lines, net])


def _share_of(kind: str) -> pl.Expr:
    is_of_kind = (pl.col("kind") == kind).fill_null(False)
    return pl.max_horizontal(is_of_kind.mean(), (is_of_kind & pl.col("is_home")).any()).alias(kind)


def _name() -> pl.Expr:
    return pl.col("district").cast(pl.String).fill_null("The whole area").alias("name")


def _by_district(calls: pl.DataFrame, side: str) -> pl.DataFrame:
    minutes = pl.col("minutes").filter("in_mean")
    figures = _FIGURES | {"calls": pl.len(), "noise": minutes.var() / minutes.len()}
    table = (
        calls.group_by(_name())
        .agg(figure.alias(f"{side} {key}") for key, figure in figures.items())
        .sort("name")
    )
    table = table.filter(~too_small(table[f"{side} calls"].to_list())).drop_nulls()
    return table.filter(pl.col("name") != "The whole area") if len(table) > 1 else table


def _likeness(table: pl.DataFrame, untouched: Bools) -> Floats:
    """Return each district's (row) weights on the untouched others. The nearer count for more."""
    points = np.nan_to_num(table.select("x", "y").cast(pl.Float64).to_numpy())
    apart = ((points[:, None] - points) ** 2).sum(axis=2)
    near = np.quantile(apart, 0.25) + 1e-12
    calls = 1 / (1 / table["now calls"] + 1 / table["then calls"]).to_numpy()
    weights = untouched * calls / (apart + near)
    if untouched.sum() > 1:
        np.fill_diagonal(weights, 0)
    return weights / weights.sum(axis=1, keepdims=True).clip(1e-300)
