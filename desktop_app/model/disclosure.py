"""The rule on small groups: nothing that leaves the kept calls is of fewer than five of them.

Labels are held to it as a log is read, zones as they are made, and figures as they are grouped.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

import numpy as np

from desktop_app.base.errors import InputError
from solvers.arrays import Bools, Floats

if TYPE_CHECKING:
    import polars as pl

FEWEST = 5
POOL = "others"
# A point that stands for some calls lies on a grid of about a kilometre.
_DECIMALS_OF_A_DEGREE = 2


def check_enough(calls: int) -> None:
    if calls < FEWEST:
        raise InputError(
            f"Fewer than {FEWEST} calls are left, and figures of so few could give one away. Widen "
            "the days or the filters."
        )


def too_small(sizes: Sequence[int]) -> Bools:
    """Mark the groups to hide: the small ones, and the next until the total gives none away."""
    counts = np.array(sizes, dtype=np.intp)
    hidden = (counts > 0) & (counts < FEWEST)
    larger = np.flatnonzero(counts >= FEWEST)
    if 0 < counts[hidden].sum() < FEWEST and len(larger):
        hidden[larger[counts[larger].argmin()]] = True
    return hidden


def pooled(names: pl.Series) -> pl.Series:
    """Return each call's group, with the `too_small` as one, such as "East and others"."""
    groups, sizes = names.alias("name").value_counts().sort("name").get_columns()
    hidden = too_small(sizes.to_list())
    host = groups.filter(hidden & (sizes.to_numpy() >= FEWEST))
    pool = f"{host[0]} and {POOL}" if len(host) else POOL.capitalize()
    return names.set(names.is_in(groups.filter(hidden).to_list()), pool)


def is_pool(name: str) -> bool:
    return name == POOL.capitalize() or name.endswith(f" and {POOL}")


def rare_values(labels: pl.Series, calls: pl.Series, known: Collection[str] = ()) -> list[str]:
    """Return the labels of only a few calls, any of which may be a name that was typed there."""
    pairs = labels.alias("label").to_frame().with_columns(call=calls).drop_nulls().unique()
    sizes = pairs["label"].value_counts().iter_rows()
    return [label for label, size in sizes if size < FEWEST and label not in known]


def coarse(points: Floats, on_earth: bool) -> Floats:
    """Move points onto a grid. The mean of many calls can still be one caller's home."""
    if on_earth:
        return points.round(_DECIMALS_OF_A_DEGREE)
    step = 1000 if np.abs(points).max(initial=0) > 1000 else 1
    return (points / step).round() * step
