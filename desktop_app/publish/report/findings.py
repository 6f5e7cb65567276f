"""Headings and sentences about a plan, each made from its figures."""

import re

from desktop_app.base.words import (
    count,
    listing,
    percent,
    period_words,
    sentence,
    uncapitalised,
    without_flags,
)
from desktop_app.engine.trust import calibration_of, miss_words
from desktop_app.model.calibration import Calibration
from desktop_app.model.presets import verdict_on
from desktop_app.model.roads import closure_words
from desktop_app.model.scenario import gap_of, proof_of
from desktop_app.model.service import Measure
from desktop_app.publish.changes import action_of
from desktop_app.publish.report.facts import Option
from desktop_app.publish.verdict_words import figures_sentence, kind_of_figures
from desktop_app.sdk.blocks import Headlines

_LONGEST_NAMED = 72
_TO_THE_PLANNER = re.compile(
    r"^(Allow|Ask|Check|Choose|Enter|Give|Import|Mark|Press|Raise|Set|Tick) [a-zA-Z]"
    r"|\b[Ff]it (it )?again|\bunder (Costs|Fleet|Rings|Sites|Standards|Study area|Zones)\b"
)


def headline(option: Option) -> str:
    return f"{action(option)}: {effect(option.headlines)}"


def action(option: Option) -> str:
    """Say in a line what a plan does: by name if that is short, and else by number."""
    closed = listing(closure_words(option.own.conditions.closed), 3)
    if not closed:
        return _change(option)

    change = "" if option.scenario.is_today else f", {uncapitalised(_change(option))}"
    return f"With {closed} closed{change}"


def _change(option: Option) -> str:
    if option.scenario.is_today:
        return "Today's stations"
    if not option.changes:
        return "Keep today's stations"

    steps = [uncapitalised(line).removesuffix(".") for line in option.changes]
    named = listing(steps)
    verbs, _, objects = zip(*(step.partition(" ") for step in steps))
    if len(set(verbs)) == 1 and "," not in "".join(objects):
        named = f"{verbs[0]} {listing(objects)}"
    is_short = len(steps) == 1 or len(named) <= _LONGEST_NAMED
    return sentence(named if is_short and not option.own.years else action_of(option.own))


def effect(headlines: Headlines) -> str:
    """Return, for example, "the mean response falls from 7:42 to 7:10"."""
    figure = next((figure for figure in headlines.figures if figure.unit), headlines.figures[0])
    was = headlines.earlier(figure)
    if was is None or was.value is None or figure.value is None:
        return f"{figure_name(figure)} is {figure.text}"
    if not figure.differs_from(was):
        return f"{figure_name(figure)} stays at {figure.text}"

    moves = "rises" if figure.value > was.value else "falls"
    return f"{figure_name(figure)} {moves} from {was.text} to {figure.text}"


def figure_name(figure: Measure) -> str:
    label = figure.label.partition(",")[0]
    return f"the share {label}" if label.startswith("of ") else f"the {label}"


def own_sentence(option: Option) -> str:
    """Return what the plan does, without its orders and caveats."""
    performance = option.own.performance
    if performance and option.own.has_own_objective:
        return figures_sentence(performance)

    evaluation = option.own.evaluation
    text = evaluation.sentence.removesuffix(evaluation.caveats)
    for order in option.orders:
        text = text.replace(order, "")
    return text.strip()


def proof(option: Option) -> str:
    result = option.own.result
    if result.lacks_sites or result.seeks_no_plan or result.status == "scored":
        return proof_of(result)
    if result.status == "optimal" and option.own.has_own_objective:
        return (
            "The plan is proven optimal on a simpler model of the service. On the simulated "
            "figures, another may do better."
        )
    if result.status == "optimal":
        return "Proven optimal: no other plan within the same limits answers its question better."
    if result.is_searched:
        return proof_of(result)
    if (gap := gap_of(result)) is None:
        return "Not proven: it is the best plan that the search found, and a better one may exist."
    return f"Not proven: a better plan may exist, but none that is more than {percent(gap)} better."


def fitted_words(calibration: Calibration) -> str:
    period = period_words(calibration.first_day, calibration.last_day)
    return f"The model was fitted to {count(calibration.calls, 'call')} {period}."


def trust(option: Option) -> str:
    calibration = calibration_of(option.own)
    kind = f"The figures are {kind_of_figures(option.own).lower()}."
    if calibration is None:
        return (
            f"{kind} They are not fitted to the service's own calls, so real responses are likely "
            "to be slower. They serve better to rank plans than to forecast."
        )
    test = "It has not been tested on other calls."
    if tested := calibration.tested:
        test = (
            f"On {count(tested.calls, 'other call')} it was {miss_words(tested, option.own)}. That "
            "tests the service as it was, and not this plan."
        )
    return f"{kind} {fitted_words(calibration)} {test}"


def against_the_target(option: Option) -> str:
    performance = option.own.performance
    if not (performance and performance.simulated and (target := performance.standard.target)):
        return ""
    standard = performance.standard
    met, _ = verdict_on(option.shown.area, standard, performance.plan.figures.meet(standard))
    return f"That {'meets' if met else 'is short of'} the target of {percent(target)}." * (
        met is not None
    )


def for_readers(text: str) -> str:
    """Leave out what tells the planner how to work the program."""
    sentences = re.split(r"(?<=[.?])\s+(?=[A-Z\"])", re.sub(r" \([a-z]+(?:_[a-z]+)+\)", "", text))
    return without_flags(" ".join(one for one in sentences if not _TO_THE_PLANNER.search(one)))
