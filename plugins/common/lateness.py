"""One scale for the share of late calls on a map, observed or predicted."""

import numpy as np

from desktop_app.drawing.basemap import Shade
from desktop_app.drawing.theme import theme
from solvers.arrays import Floats


def late_shades(share: Floats, unknown: str) -> list[Shade]:
    look = theme()
    return [
        Shade("Up to 10% late", share <= 0.1, look.good),
        Shade("10% to 25%", (share > 0.1) & (share <= 0.25), look.fair),
        Shade("25% to 50%", (share > 0.25) & (share <= 0.5), look.doubtful, "D"),
        Shade("Over 50%", share > 0.5, look.bad, "x", "////"),
        Shade(unknown, np.isnan(share), look.road, hollow=True),
    ]
