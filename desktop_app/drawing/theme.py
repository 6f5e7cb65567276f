"""One look for all views. The hues are Okabe and Ito's, which colour-blind readers tell apart."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import matplotlib
from matplotlib.colors import LinearSegmentedColormap, to_hex
from matplotlib.typing import RcKeyType

from desktop_app.drawing.fonts import families, quietly

SIZE = 9.0


@dataclass(frozen=True)
class Theme:
    paper: str = "#ffffff"
    ink: str = "#1d2329"
    muted: str = "#5c6670"
    faint: str = "#dde1e5"
    road: str = "#9aa3ab"
    good: str = "#0072b2"
    fair: str = "#56b4e9"
    doubtful: str = "#e69f00"
    bad: str = "#d55e00"
    accent: str = "#009e73"
    # For telling stations apart. None of them is the colour of a late zone.
    series: tuple[str, ...] = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#8a7f1e")
    land: str = "#f2f3f0"
    water: str = "#c2c8ca"
    # Past the districts, where nothing is known.
    beyond: str = "#e2e5e5"
    street: str = "#ffffff"
    # From the best served to the nearly late, and then late. Each step is darker than the last, so
    # that a photocopy keeps their order.
    ramp: tuple[str, ...] = ("#e3f1f8", "#bddcf0", "#94c4e5", "#6ba8d6")
    late: str = "#de7442"
    # From a slight loss to a grave one.
    losses: tuple[str, ...] = ("#f8cfae", "#e8833f", "#8f2d0a")
    # The ramp goes on to this, for lines and for gains.
    deep: str = "#0b4f8a"
    black_and_white: bool = False

    def of_series(self, index: int) -> str:
        return self.series[index % len(self.series)]

    def along_ramp(self, steps: int, deep: bool = False) -> list[str]:
        """Return so many colours of the ramp; `deep` ones are dark enough for thin lines."""
        stops = (self.ramp[2], self.ramp[3], self.deep) if deep else self.ramp
        scale = LinearSegmentedColormap.from_list("", stops)
        return [to_hex(scale(at / max(steps - 1, 1))) for at in range(steps)]

    def hatch(self, pattern: str) -> str:
        """Return the pattern where it must stand in for a colour, and else none."""
        return pattern if self.black_and_white else ""


LIGHT = Theme()
DARK = replace(
    LIGHT,
    paper="#1e2226",
    ink="#e8ebee",
    muted="#a5aeb7",
    faint="#394047",
    road="#6a747d",
    good="#2f96d6",
    fair="#a5d8f5",
    bad="#f0772a",
    accent="#1cb88c",
    series=("#2f96d6", "#e69f00", "#1cb88c", "#cc79a7", "#a5d8f5", "#d6cc4a"),
    land="#2a2e33",
    water="#14181c",
    beyond="#202428",
    street="#6b747d",
    ramp=("#2c3c4a", "#2f4f69", "#346288", "#3b78a8"),
    late="#a8562c",
    losses=("#6e4630", "#c2622b", "#ffb07a"),
    deep="#bfe3fa",
)
BLACK_AND_WHITE = replace(
    LIGHT,
    ink="#000000",
    muted="#555555",
    faint="#e0e0e0",
    road="#a0a0a0",
    good="#404040",
    fair="#b0b0b0",
    doubtful="#909090",
    bad="#202020",
    accent="#606060",
    series=("#000000", "#909090", "#505050", "#b0b0b0", "#303030", "#707070"),
    land="#ffffff",
    water="#dddddd",
    beyond="#f4f4f4",
    ramp=("#f3f3f3", "#e0e0e0", "#cbcbcb", "#b4b4b4"),
    late="#9a9a9a",
    losses=("#dcdcdc", "#9a9a9a", "#606060"),
    deep="#202020",
    black_and_white=True,
)
_in_use = [LIGHT]
# Matplotlib has one set of settings, so one thread draws at a time.
_drawing = threading.RLock()


def theme() -> Theme:
    """Return the colours to draw with now."""
    return _in_use[-1]


@contextmanager
def themed(chosen: Theme = LIGHT) -> Iterator[None]:
    """Build and render figures inside this; it leaves a script's own settings alone."""
    with _drawing:
        _in_use.append(chosen)
        try:
            with matplotlib.rc_context(_settings(chosen)), quietly():
                yield
        finally:
            _in_use.pop()


def _settings(chosen: Theme) -> dict[RcKeyType, object]:
    return {
        "font.family": families(),
        "font.size": SIZE,
        # Users' names are text: "$5 to $6" is no formula.
        "text.parse_math": False,
        "text.color": chosen.ink,
        "figure.facecolor": chosen.paper,
        "axes.facecolor": "none",
        "axes.edgecolor": chosen.muted,
        "axes.labelcolor": chosen.ink,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-5, 9),
        "xtick.color": chosen.muted,
        "ytick.color": chosen.muted,
        "xtick.labelcolor": chosen.ink,
        "ytick.labelcolor": chosen.ink,
        "grid.color": chosen.faint,
        "hatch.linewidth": 0.6,
        "pdf.fonttype": 42,
        "agg.path.chunksize": 20000,
    }
