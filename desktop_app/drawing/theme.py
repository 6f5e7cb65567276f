"""One look for all views. The hues are Okabe and Ito's, which colour-blind readers tell apart."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import matplotlib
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

    def of_series(self, index: int) -> str:
        return self.series[index % len(self.series)]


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
    series=("#2f96d6", "#e69f00", "#1cb88c", "#cc79a7", "#a5d8f5", "#d6cc4a"),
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
