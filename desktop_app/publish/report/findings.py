"""Headings and sentences about a plan, each made from its figures."""

from collections import Counter

from desktop_app.base.words import count, listing, number, percent, period_words, sentence
from desktop_app.engine.trust import calibration_of
from desktop_app.model.calibration import Calibration, Tested
from desktop_app.model.presets import verdict_on
from desktop_app.model.roads import closure_words
from desktop_app.model.scenario import gap_of, proof_of
from desktop_app.model.service import Measure
from desktop_app.publish.changes import station_marks
from desktop_app.publish.observed import observed_words
from desktop_app.publish.report.facts import Option
from desktop_app.publish.verdict_words import figures_sentence, kind_of_figures
from desktop_app.sdk.blocks import Headlines

_LONGEST_NAMED = 72


def headline(option: Option) -> str:
    return f"{action(option)}: {effect(option.headlines)}"


def action(option: Option) -> str:
    """Say in a line what a plan does: by name if that is short, and else by number."""
    closed = listing(closure_words(option.own.conditions.closed), 3)
    if not closed:
        return _change(option)

    change = "" if option.scenario.is_today else f", {uncapitalised(_change(option))}"
    return f"With {closed} closed{change}"


def uncapitalised(text: str) -> str:
    return text[:1].lower() + text[1:]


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
    return sentence(named if len(steps) == 1 or len(named) <= _LONGEST_NAMED else _counted(option))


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


def caveats(option: Option) -> str:
    performance = option.own.performance
    return " ".join(performance.warnings if performance else ()) or option.own.evaluation.caveats


def remark(option: Option) -> str:
    """Return what the solver added to the plan's own sentence."""
    message = option.own.result.message
    start = option.own.evaluation.sentence
    return message.removeprefix(start).strip() if message.startswith(start) else ""


def proof(option: Option) -> str:
    result = option.own.result
    if result.lacks_sites or result.seeks_no_plan or result.status == "scored":
        return proof_of(result)
    if result.status == "optimal" and option.own.has_own_objective:
        return (
            f"Proven optimal for its model's own objective, {option.plugin.objective.lower()}, "
            "and not for the simulated figures."
        )
    if result.status == "optimal":
        return "Proven optimal: no other plan within the same limits answers its question better."
    if result.is_searched:
        return proof_of(result)
    if (gap := gap_of(result)) is None:
        return "Not proven: it is the best plan that the search found, and a better one may exist."
    return f"Not proven: a better plan may exist, but none that is more than {percent(gap)} better."


def trust(option: Option) -> str:
    calibration = calibration_of(option.own)
    lines = [f"The plan's figures are {kind_of_figures(option.own).lower()}."]
    if calibration is None:
        lines.append(
            "The travel behind them has not been fitted to the service's own calls, so real "
            "responses are likely to be slower. They serve better to rank plans than to forecast."
        )
    else:
        tested = calibration.tested
        lines.append(fitted_words(calibration))
        lines.append(test_words(tested) if tested else "It has not been tested on other calls.")
        if tested and option.before:
            lines.append("That tests the service as it was, and not this plan.")
        lines += calibration.doubts
    return " ".join(lines)


def fitted_words(calibration: Calibration) -> str:
    period = period_words(calibration.first_day, calibration.last_day)
    return f"The model was fitted to {count(calibration.calls, 'call')} {period}."


def against_the_record(option: Option) -> str:
    """Say how the modelled figures stand to the observed ones, and to the service's target."""
    performance = option.own.performance
    lines = []
    if (option.before or option.scenario.is_today) and (observed := observed_words(option.own)):
        lines.append(f"{observed} The model has its own figures for today, so read the change.")
    if performance and performance.simulated and performance.standard.name:
        standard = performance.standard
        met, _ = verdict_on(option.shown.area, standard, performance.plan.figures.meet(standard))
        if met is not None:
            verdict = "meets" if met else "is still short of"
            lines.append(f"The plan {verdict} the target of {percent(standard.share or 0)}.")
    return " ".join(lines)


def test_words(tested: Tested) -> str:
    return (
        f"Tested on {count(tested.calls, 'other call')}, it predicted "
        f"{percent(tested.predicted.within_standard or 0)} within {tested.limit}, and "
        f"{percent(tested.observed.within_standard or 0)} were observed: it was "
        f"{miss_words(tested)}.{tested.beyond_chance}"
    )


def miss_words(tested: Tested) -> str:
    predicted = round(100 * (tested.predicted.within_standard or 0), 1)
    points = round(predicted - round(100 * (tested.observed.within_standard or 0), 1), 1)
    if points == 0:
        return "right to a tenth of a point"

    size = f"{number(abs(points), 1)} {'point' if abs(points) == 1 else 'points'}"
    return f"{size} too {'hopeful' if points > 0 else 'cautious'}"


def _counted(option: Option) -> str:
    before = option.shown.today
    marks = station_marks(option.shown, before)
    opened = sum(1 for mark in marks if mark.after and not (before and mark.before))
    closed = sum(1 for mark in marks if mark.before and not mark.after)
    moved = min(opened, closed)
    stations = {"open": opened - moved, "close": closed - moved, "move": moved}
    steps = [f"{verb} {count(size, 'station')}" for verb, size in stations.items() if size]

    earlier = before.stations if before else []
    if all("vehicles" in station for station in (*option.shown.stations, *earlier)):
        added = sum(max(mark.after - (mark.before if before else 0), 0) for mark in marks)
        taken = sum(max(mark.before - mark.after, 0) for mark in marks)
        shifted = min(added, taken)
        if before and before.outcome and option.shown.outcome and option.own.evaluation.changes:
            # As in its orders, a vehicle has moved only if one of its kind comes elsewhere.
            was, now = (
                shown.outcome.deployment.tally for shown in (before, option.shown) if shown.outcome
            )
            coming, leaving = (
                Counter(kind for _, kind in side.elements()) for side in (now - was, was - now)
            )
            if added or taken:
                added, taken, shifted = coming.total(), leaving.total(), (coming & leaving).total()
        vehicles = {"add": added - shifted, "withdraw": taken - shifted}
        # A station that moves takes its vehicles along.
        vehicles["move"] = 0 if moved else shifted
        steps += [f"{verb} {count(size, 'vehicle')}" for verb, size in vehicles.items() if size]
    return listing(steps) or f"make {count(len(option.changes), 'change')}"
