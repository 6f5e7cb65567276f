"""Pictures of an import before it is kept."""

from collections.abc import Mapping

from matplotlib.figure import FigureBase

from desktop_app.drawing.area_map import draw_area
from desktop_app.drawing.frame import Key, chart_axes, marker, notice, panels
from desktop_app.drawing.theme import theme
from desktop_app.model.area import Area
from solvers.arrays import Floats


def draw_imported(figure: FigureBase, area: Area, calls: Floats) -> None:
    style = marker("o", theme().bad, 2.5 if len(calls) < 3000 else 1.3) | {"alpha": 0.6}
    keys = [Key("Call", style | {"markersize": 4})] if len(calls) else []
    if base := draw_area(figure, area, more_keys=keys):
        base.line(base.projection.flatten(calls).T, zorder=3.2, **style)


def draw_files(figure: FigureBase, points: Mapping[str, Floats]) -> None:
    """Draw each file's points on axes of its own, since they may not yet fit one map."""
    placed = {name: spots for name, spots in points.items() if len(spots)}
    if not placed:
        notice(figure, "The map will show once the problem above is settled.")
        return
    for part, (name, spots) in zip(panels(figure, len(placed), 1.3), placed.items()):
        axes = chart_axes(
            part, f"{name}, as it is read now", "x or longitude", "y or latitude", left=70
        )
        axes.plot(*spots.T, **marker("o", theme().good, 5 if len(spots) < 200 else 2))
        axes.locator_params(nbins=4)
        axes.margins(0.1)
