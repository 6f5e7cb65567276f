"""How well a plan stands up: to other standards and calls, to its rivals, and to doing nothing."""

from typing import TYPE_CHECKING

import numpy as np

from desktop_app.base.values import Json
from desktop_app.base.words import count, listing, number, sentence, verb
from desktop_app.drawing.basemap import BaseMap, has_map
from desktop_app.drawing.frame import Key, label_points, marker
from desktop_app.drawing.scales import Shade
from desktop_app.drawing.theme import theme
from desktop_app.model.performance import Estimate
from desktop_app.model.trials import LEVEL, RESAMPLINGS
from desktop_app.publish.changes import station_marks
from desktop_app.publish.zone_text import zone_text
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.view_api import Column, Table, View

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

# A gain under both of these, in the share in time and in the mean, is too small to matter.
_LEAST_SHARE = 0.0025
_LEAST_MINUTES = 3 / 60


def is_too_small(shown: Shown) -> bool:
    """Whether a plan that was sought for its gain, and saves nothing, gains next to nothing."""
    performance = shown.performance
    if (
        not (performance and performance.today and performance.change)
        or shown.result.status == "scored"
    ):
        return False
    plan, today = performance.plan, performance.today
    is_cut = (
        len(plan.stations) < len(today.stations)
        or plan.deployment.on_duty.sum() < today.deployment.on_duty.sum()
        or (performance.cost and (performance.cost.yearly or 0) < 0)
        or getattr(shown.parameters, "on_call", None)
    )
    covers = any(measure.key == "covered" for measure in shown.evaluation.measures)
    is_for_the_share = getattr(shown.parameters, "goal", "in-time") == "in-time" and (
        shown.result.is_searched or covers or bool(shown.years)
    )
    if is_cut or not is_for_the_share or plan is today or plan.stations == today.stations:
        return False
    quicker = -((plan.figures - today.figures).mean_minutes or 0)
    change = performance.change
    return -_LEAST_SHARE < change.value < _LEAST_SHARE and quicker < _LEAST_MINUTES


def too_small_words(shown: Shown) -> str:
    return (
        "The gain is too small to matter: under a quarter of a point, and under three seconds on "
        "the mean."
    ) * is_too_small(shown)


def ties(shown: Shown) -> list[Json]:
    """Return the rivals that cannot be told from the plan."""
    return [
        rival
        for rival in shown.result.details.get("runners_up") or ()
        if not (change := Estimate(**rival["change"])).is_clear or abs(change.value) <= LEVEL
    ]


def ties_words(shown: Shown) -> str:
    if not (level := len(ties(shown))):
        return ""
    return (
        f"{sentence(count(level, 'other plan'))} {verb(level, 'does', 'do')} as well, so other "
        "things may decide between them."
    )


def trials_words(shown: Shown) -> str:
    details = shown.result.details
    trials = details.get("trials") or []
    held, lost = (
        [one["trial"] for one in trials if one["holds"] == side] for side in (True, False)
    )
    lines = [f"This plan stays best, or level with the best, on {listing(held)}."] * bool(held)
    if lost:
        ahead = max(one["ahead"] for one in trials)
        lines.append(
            f"On {listing(lost)}, another plan is ahead, by {'up to ' * (len(lost) > 1)}"
            f"{_points(ahead)}."
        )
    if "resampled" in details:
        times = round(RESAMPLINGS * details["resampled"])
        lines.append(f"It is best or level in {times} of {RESAMPLINGS} random samples of calls.")
    return " ".join(lines)


def trials_table(shown: Shown) -> Table:
    trials = shown.result.details["trials"]
    columns = [
        Column("Tried on", [sentence(one["trial"]) for one in trials]),
        Column(
            "The plan",
            ["holds" if one["holds"] else f"is {_points(one['ahead'])} behind" for one in trials],
        ),
        Column("What does better", ["" if one["holds"] else one["instead"] for one in trials]),
    ]
    rivals = count(len(shown.result.details["runners_up"]), "nearest rival")
    if all(one["holds"] for one in trials):
        columns.pop()
    return Table(columns, f"Against its {rivals}. Within {_points(LEVEL)}, plans count as level.")


def draw_rivals(figure: "FigureBase", shown: Shown) -> None:
    """Map the sites that would do nearly as well as the plan's own."""
    judged, look = shown.judged, theme()
    area = judged.area
    level = ties(shown)
    rivals = _sited_rivals(shown)
    styles = {
        "Another choice, as good": (True, marker("D", look.good, 9)),
        "Another choice, nearly as good": (False, marker("D", look.good, 9, hollow=True)),
    }
    kept = {station["site"] for station in judged.stations}
    today = {station["site"] for station in judged.today.stations} if judged.today else set()
    # A rival is known by what it changes that the plan leaves alone.
    others: dict[str, bool] = {}
    for rival in rivals:
        for site in (*rival["opens"], *rival["closes"]):
            if (site in kept) == (site in today):
                others[site] = others.get(site, False) or rival in level
    keys = [Key(label, style) for label, (side, style) in styles.items() if side in others.values()]
    base = BaseMap(
        figure,
        area,
        "The plan's sites, and those that are nearly as good",
        [Shade("", area.zones.located, look.ramp[0])],
        lambda zone: zone_text(judged, zone),
        keys,
        stations=station_marks(judged),
        by_demand=False,
    )
    for side, style in styles.values():
        sites = [area.sites.index[site] for site, is_level in others.items() if is_level == side]
        base.line(base.sites[sites].T, zorder=6, **style)
        label_points(
            base.axes, base.sites[sites], [area.sites.labels[site] for site in sites], True, 9
        )
    changed = [area.sites.index[site] for site in (*others, *(kept ^ today))]
    base.close_up(base.sites[np.array(changed, dtype=np.intp)])


def robustness_views(shown: Shown) -> list[View]:
    views = [View("Nearly as good", draw_rivals)] * bool(
        _sited_rivals(shown) and has_map(shown.area)
    )
    return views + [View("Does it hold?", table=trials_table)] * bool(
        shown.result.details.get("trials")
    )


def _sited_rivals(shown: Shown) -> list[Json]:
    rivals = shown.result.details.get("runners_up") or ()
    return [rival for rival in rivals if rival.get("opens") or rival.get("closes")]


def _points(share: float) -> str:
    return f"{number(round(100 * share, 2), 2)} points"
