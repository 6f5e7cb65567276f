"""The classes that zones are coloured by. Every model uses the same ramp, and the same late."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from desktop_app.base.words import number, span
from desktop_app.drawing.theme import theme
from solvers.arrays import Bools, Floats, within


@dataclass(frozen=True)
class Shade:
    """A class of zones. With no `label` it has no legend.

    `shape` backs its colour where zones are points, and `hatch` in black and white.
    """

    label: str
    zones: Bools
    color: str
    shape: str = "o"
    hatch: str = ""
    hollow: bool = False


def late_shade(label: str, zones: Bools) -> Shade:
    return Shade(label, zones, theme().late, "X", "////")


def time_shades(time: Floats, standard: Floats, unit: str, usual: Floats) -> list[Shade]:
    """The bands are quarters of the standard. Without one, they span the `usual` times."""
    ramp = theme().ramp
    if not np.isfinite(standard).all():
        longest = usual.max(where=np.isfinite(usual), initial=0)
        limits = round_step(longest / 4) * np.arange(1.0, 4)
        shades = _bands(time, limits, [span(limit, unit) for limit in limits])
        beyond = np.isfinite(time) & ~within(time, limits[-1])
        shades.append(Shade(f"Over {span(limits[-1], unit)}", beyond, ramp[-1]))
        return [*shades, late_shade("No route", ~np.isfinite(time))]
    quarters = np.arange(1, 5) / 4
    late = ~within(time, standard)
    if (standard == standard[0]).all():
        limits = standard[0] * quarters
        shades = _bands(time, limits, [span(limit, unit) for limit in limits])
        return [*shades, late_shade(f"Late: over {span(standard[0], unit)}", late)]
    names = ["25%", "50%", "75%", "100% of its standard"]
    return [*_bands(time, quarters[:, None] * standard, names), late_shade("Late", late)]


def late_shades(share: Floats, unknown: str) -> list[Shade]:
    """Colour zones by their share of late calls, observed or modelled."""
    limits = np.array([0.1, 0.2, 0.35, 0.5])
    return [
        *_bands(share, limits, ["10% late", "20% late", "35% late", "50% late"]),
        late_shade("Over 50% late", share > 0.5),
        Shade(unknown, np.isnan(share), theme().road, hollow=True),
    ]


def amount_shades(amounts: Floats, noun: str) -> list[Shade]:
    """Colour zones by quarters of their number."""
    limits = np.unique(np.quantile(amounts, [0.25, 0.5, 0.75, 1], method="higher"))
    names = [number(limit, 0 if limit >= 10 else 2) for limit in limits]
    return _bands(amounts, limits, [f"{name} {noun}" for name in names])


def round_step(value: float) -> float:
    """Return the round figure that is nearest to this one."""
    if not value > 0:
        return 1.0
    steps = 10.0 ** np.floor(np.log10(value)) * np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])
    return float(steps[abs(steps - value).argmin()])


def _bands(values: Floats, limits: Floats, names: list[str]) -> list[Shade]:
    under = [np.zeros(len(values), dtype=bool), *(within(values, limit) for limit in limits)]
    return [
        Shade(f"Up to {name}", high & ~low, color)
        for name, (low, high), color in zip(names, pairwise(under), theme().ramp)
    ]
