"""Fit each class of call: its delays, its trips, the vehicles that it needs, and their jobs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from desktop_app.base.values import Json
from desktop_app.base.words import as_spelt
from desktop_app.calls.fit.following import Sent
from desktop_app.calls.fit.options import FitOptions
from desktop_app.calls.fit.training import FEWEST_CALLS, TrainingCalls
from desktop_app.model.calibration import (
    OTHERS,
    UNTIMED_TURNOUT,
    CallClass,
    ClassedBy,
    Transport,
    Trip,
)
from desktop_app.model.disclosure import FEWEST
from desktop_app.model.standards import Start
from solvers.arrays import Bools, Floats, Ints
from solvers.fitting import spreads, trips
from solvers.simulation.inputs import WEEK_HOURS, slots_at

USUAL_JOB = 45.0
_FEWEST_FOR_A_CLASS = 50
_MOST_CLASSES = 8
# With so many calls, so many hours of the day share a factor on their trips.
_SPANS = ((5000, 1), (600, 4), (0, 24))


@dataclass(frozen=True)
class Classes:
    classed_by: ClassedBy
    classes: tuple[CallClass, ...]
    districts: dict[str, float]
    by_hour: tuple[float, ...]
    starts: Start
    transport: Transport | None = None


def fit_classes(
    training: TrainingCalls,
    options: FitOptions,
    clean: Bools,
    by_priority: bool = True,
    bases: Floats | None = None,
) -> Classes:
    """Delays and trips are fitted on the `clean` calls, whose times hold no wait.

    `bases` are given where it is not known from where any vehicle came.
    """
    classed_by = _classed_by(training)
    calls = training.calls.with_row_index("row").with_columns(
        name=pl.col(classed_by).fill_null(OTHERS) if classed_by else pl.lit(OTHERS),
        base="came" if training.knows_stations else "nearest",
        trip=training.trip,
    )
    if bases is not None:
        calls = calls.with_columns(base=pl.Series(bases).fill_nan(None))
    calls = _without_own_turnouts(calls, training)
    usable = calls.filter("counts", clean).drop_nulls(["base", "trip", *training.parts])
    if usable["chosen"].sum() < FEWEST_CALLS:
        usable = calls.filter("counts").drop_nulls(["base", "trip", *training.parts])
    size = usable["chosen"].sum() if training.record.has_hours else 0
    span = next(hours for fewest, hours in _SPANS if size >= fewest)
    usable = usable.with_columns(span=(pl.col("received").dt.hour() // span).cast(pl.String))
    usable, districts = _levelled(usable, "district")
    usable, spans = _levelled(usable, "span")
    by_hour = tuple(spans.get(str(hour // span), 1.0) for hour in range(24))
    ranks = _ranks(calls, classed_by if by_priority else None, options.priorities)
    level = calls["district"].replace_strict(districts, default=1.0, return_dtype=pl.Float64)
    hour = calls["received"].dt.hour().to_numpy()
    vehicles = Sent(training, level.fill_null(1.0).to_numpy() * np.array(by_hour)[hour])
    classes = []
    for counted in (True, False):
        side = pl.col("chosen") == counted
        names = _large(usable.filter(side)) if classed_by else []
        for name in [*names, OTHERS]:
            members = calls.filter(side, _is_in_class(name, names))
            sources = [usable.filter(side, _is_in_class(name, names)), usable.filter(side)]
            timed = _enough(*sources, usable.filter("chosen"))
            sent = _enough(members, calls.filter(side), calls)["row"]
            times = _times(timed, training.parts)
            classes.append(
                CallClass(
                    name=name,
                    counted=counted,
                    calls=len(members),
                    rank=ranks.get(name, _usual_rank(members, ranks)),
                    needs=vehicles.needs(sent),
                    following=vehicles.following(sent, times["trip"]),
                    types=vehicles.types(members, timed, times["trip"]),
                    jobs=_jobs(training, sent, options),
                    **times,
                )
            )
    return Classes(classed_by, tuple(classes), districts, by_hour, training.starts)


def _without_own_turnouts(calls: pl.DataFrame, training: TrainingCalls) -> pl.DataFrame:
    """The engine adds what a crew takes beyond the service's turnout, so the fit takes it out."""
    engine = training.engine_fleet
    fleet = engine.fleet
    own = np.nan_to_num(fleet.crews.turnout[fleet.shift], nan=-1)
    delay = fleet.crews.delay[fleet.shift]
    if (own < 0).all() and not delay.any():
        return calls
    hour = (calls["minute"].to_numpy() // 60).astype(np.intp) % WEEK_HOURS
    slot = slots_at(calls["minute"].to_numpy())
    came = calls["site"].fill_null(-1).to_numpy()
    slower = np.full((2, len(calls)), np.inf)
    for vehicle, (site, duty) in enumerate(zip(engine.sites[fleet.site], fleet.on_duty)):
        rows = (came == site) & duty[slot]
        slower[:, rows] = np.minimum(
            slower[:, rows], np.broadcast_arrays(own[vehicle, hour[rows]], delay[vehicle])
        )
    turnout, delays = np.where(np.isfinite(slower), slower, [[-1], [0]])
    if "turnout" not in training.parts:
        extra = np.where(turnout < 0, 0, turnout - UNTIMED_TURNOUT) + delays
        return calls.with_columns((pl.col("trip") - pl.Series(extra)).clip(0.1))
    is_own = pl.Series((turnout >= 0) | (delays > 0))
    usual = calls["turnout"].filter(~is_own).drop_nulls()
    if len(usual) < FEWEST_CALLS:
        return calls
    lent = usual.gather(np.arange(len(calls)) % len(usual))
    return calls.with_columns(turnout=lent.zip_with(is_own, calls["turnout"]))


def fit_trip(base: Floats, minutes: Floats) -> Trip:
    curve = trips.fit_curve(base, minutes)
    bands = trips.fit_bands(base, minutes / curve.at(base))
    return Trip(
        **{name: _rounded([value])[0] for name, value in curve._asdict().items()},
        middles=_rounded([band.middle for band in bands]),
        ratios=tuple(_rounded(band.ratios) for band in bands),
    )


def fit_factors(names: pl.Series, base: Floats, minutes: Floats, group: Ints) -> dict[str, float]:
    """Return how much longer the trips of each district, or each hour, are.

    Each `group` has its own curve. Curves and factors are fitted in turn, since they overlap.
    """
    sizes = names.alias("name").drop_nulls().value_counts()
    districts = sorted(name for name, size in sizes.iter_rows() if size >= FEWEST)
    if len(districts) < 2:
        return {}
    numbers = {name: at for at, name in enumerate(districts)}
    district = names.replace_strict(numbers, default=-1, return_dtype=pl.Int64).to_numpy()
    factors = np.ones(len(districts))
    for _ in range(2):
        level = minutes / np.append(factors, 1)[district]
        ratios = np.empty(len(base))
        for members in (group == at for at in np.unique(group)):
            ratios[members] = minutes[members] / trips.fit_curve(base[members], level[members]).at(
                base[members]
            )
        factors = trips.district_factors(district, ratios, len(districts)).clip(0.05)
    return dict(zip(districts, _rounded(factors)))


def rounded_spread(values: Floats) -> tuple[float, ...]:
    return _rounded(spreads.spread_of(values))


def _classed_by(training: TrainingCalls) -> ClassedBy:
    if training.calls["priority"].n_unique() > 1:
        return "priority"
    return "type" if training.calls["type"].n_unique() > 1 else None


def _large(calls: pl.DataFrame) -> list[str]:
    sizes = calls.filter(pl.col("name") != OTHERS).group_by("name").len()
    sizes = sizes.filter(pl.col("len") >= _FEWEST_FOR_A_CLASS)
    return sorted(sizes.sort("len", "name", descending=True).head(_MOST_CLASSES)["name"])


def _is_in_class(name: str, large: list[str]) -> pl.Expr:
    return ~pl.col("name").is_in(large) if name == OTHERS else pl.col("name") == name


def _enough(*choices: pl.DataFrame) -> pl.DataFrame:
    return next((choice for choice in choices if len(choice) >= _FEWEST_FOR_A_CLASS), choices[-1])


def _levelled(usable: pl.DataFrame, column: str) -> tuple[pl.DataFrame, dict[str, float]]:
    """Return the calls with their trips divided by a factor for each value, and the factors."""
    calls = usable.filter("chosen")
    groups = {name: at for at, name in enumerate(_large(calls))}
    group = calls["name"].replace_strict(groups, default=-1, return_dtype=pl.Int64).to_numpy()
    if (group < 0).sum() < _FEWEST_FOR_A_CLASS:
        group = np.maximum(group, 0)
    factors = fit_factors(calls[column], calls["base"].to_numpy(), calls["trip"].to_numpy(), group)
    factor = pl.col(column).replace_strict(factors, default=1.0, return_dtype=pl.Float64)
    return usable.with_columns(pl.col("trip") / factor.fill_null(1.0)), factors


def _ranks(calls: pl.DataFrame, classed_by: str | None, given: Sequence[str]) -> dict[str, int]:
    """Codes run either way, so unless it is given, the order is read from the responses."""
    names = calls["name"].unique().sort().to_list()
    complaint = "Queue order (priorities): no call is of the class"
    order = [as_spelt(name, names, complaint) for name in given]
    if not given and classed_by == "priority":
        means = calls.filter("counts").group_by("name").agg(pl.col("response").mean())
        order = means.sort("response", "name")["name"].to_list()[:100]
    return {name: order.index(name) if name in order else len(order) for name in names if name}


def _usual_rank(members: pl.DataFrame, ranks: dict[str, int]) -> int:
    known = [ranks[name] for name in members["name"] if name in ranks]
    return int(np.median(known)) if known else max(ranks.values(), default=0)


def _times(calls: pl.DataFrame, parts: tuple[str, ...]) -> Json:
    base = calls["base"].to_numpy()
    minutes = calls["trip"].to_numpy()
    trip = fit_trip(base, minutes)
    delays = {name: calls[name].to_numpy() for name in parts}
    quantiles = trips.chances_of(base, minutes / trip.curve.at(base), trip.bands)
    return {
        "handling": None,
        "turnout": None,
        **{name: rounded_spread(values) for name, values in delays.items()},
        "trip": trip,
        "together": spreads.joint_counts([*delays.values(), quantiles]).tolist(),
    }


def _jobs(
    training: TrainingCalls, rows: pl.Series, options: FitOptions
) -> dict[str, tuple[float, ...]]:
    if not training.knows_jobs:
        mean = options.job_minutes or USUAL_JOB
        return {OTHERS: _rounded(spreads.lognormal_spread(mean, mean / 2))}
    every = training.jobs.drop_nulls("job")
    jobs = _enough(every.filter(pl.col("row").is_in(rows.implode())), every)
    found = {OTHERS: rounded_spread(jobs["job"].to_numpy())}
    for (name,), of_type in sorted(jobs.partition_by("type", as_dict=True).items()):
        if name and len(of_type) >= FEWEST_CALLS:
            found[str(name)] = rounded_spread(of_type["job"].to_numpy())
    return found


def _rounded(values: Sequence[float] | Floats) -> tuple[float, ...]:
    return tuple(float(f"{value:.4g}") for value in values)
