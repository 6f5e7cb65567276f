"""Headings and sentences about a plan, each made from its figures."""

from desktop_app.base.words import count, listing, number, percent, period_words, sentence, span
from desktop_app.engine.trust import has_few_zones
from desktop_app.model.calibration import Calibration, Tested
from desktop_app.model.roads import closure_words
from desktop_app.model.scenario import gap_of, proof_of
from desktop_app.model.service import Measure
from desktop_app.model.standards import main_standard
from desktop_app.publish.changes import station_marks
from desktop_app.publish.observed import observed_words
from desktop_app.publish.report.facts import Option
from desktop_app.sdk.blocks import Headlines
from desktop_app.sdk.plugin_api import Shown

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
    figure = next((own for own in headlines.figures if own.unit), headlines.figures[0])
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
    """It would contradict the figures of a plan that is scored by another's standard."""
    if option.rescored and not option.simulated:
        return ""

    evaluation = option.shown.evaluation
    text = evaluation.sentence.removesuffix(evaluation.caveats)
    return text.removeprefix(" ".join(evaluation.changes)).strip()


def remark(option: Option) -> str:
    """Return what the solver added to the plan's own sentence."""
    message = option.own.result.message
    start = option.own.evaluation.sentence
    return message.removeprefix(start).strip() if message.startswith(start) else ""


def proof(option: Option) -> str:
    result = option.own.result
    if result.lacks_sites or result.status == "scored":
        return proof_of(result)
    # Simulated figures do not suffer from large zones, but the choice of the plan still did.
    if option.own.area.crs and has_few_zones(option.own) and not has_few_zones(option.shown):
        return (
            f"{_optimality(option)} It was chosen on zones that are large for so many stations, "
            "and finer ones may give a better plan."
        )
    return _optimality(option)


def _optimality(option: Option) -> str:
    result = option.own.result
    if result.status == "optimal":
        basis = ", as that was first posed" if option.rescored else ""
        return (
            "Proven optimal: no other plan within the same limits answers its question "
            f"better{basis}."
        )
    if (gap := gap_of(result)) is None:
        return "Not proven: it is the best plan that the search found, and a better one may exist."
    return f"Not proven: a better plan may exist, but none that is more than {percent(gap)} better."


def trust(option: Option) -> str:
    shown = option.shown
    calibration = shown.area.calibration if shown.conditions.travel == "fitted" else None
    lines = [f"The plan's figures are {'simulated' if option.simulated else 'modelled'}."]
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
            lines.append("That tests today's service. No log can test the size of a change.")
        lines += calibration.doubts
    if shown.area.crs and has_few_zones(shown):
        lines.append(
            "The zones are large for so many stations, so a change may do more or less than it "
            "seems to, and a closure may wrongly seem to cost nothing."
        )
    return " ".join(lines)


def fitted_words(calibration: Calibration) -> str:
    period = period_words(calibration.first_day, calibration.last_day)
    return f"The model was fitted to {count(calibration.calls, 'call')} {period}."


def against_the_record(option: Option) -> str:
    """Say how the modelled figures stand to the observed ones, and to the service's target."""
    shown = option.shown
    today = shown if option.scenario.is_today and not option.before else option.before
    lines = []
    if observed := today and observed_words(today):
        lines.append(f"{observed} The model has its own figures for today, so read the change.")
    if target := _target_for(shown):
        keys = ("calls_within", "demand_within")
        share = next((own.value for own in shown.told_measures if own.key in keys), None)
        verdict = "meets" if (share or 0) >= target - 1e-9 else "is still short of"
        lines.append(f"The plan {verdict} the service's target of {percent(target)}.")
    return " ".join(lines)


def _target_for(shown: Shown) -> float | None:
    """The service's target applies only to whole responses, judged by its own minutes."""
    standard = main_standard(shown.area.standards)
    if standard is None or standard.clock != "response" or shown.conditions.travel != "fitted":
        return None
    return standard.share if shown.service.standards == [standard.minutes] else None


def test_words(tested: Tested) -> str:
    return (
        f"Tested on {count(tested.calls, 'other call')}, it predicted "
        f"{percent(tested.predicted.within_standard)} within {span(tested.standard)}, and "
        f"{percent(tested.observed.within_standard)} were observed: it was {miss_words(tested)}."
    )


def miss_words(tested: Tested) -> str:
    predicted = round(100 * tested.predicted.within_standard, 1)
    points = round(predicted - round(100 * tested.observed.within_standard, 1), 1)
    if points == 0:
        return "right to a tenth of a point"

    size = f"{number(abs(points), 1)} {'point' if abs(points) == 1 else 'points'}"
    return f"{size} too {'hopeful' if points > 0 else 'cautious'}"


def _counted(option: Option) -> str:
    before = option.own.today or option.shown.today
    marks = station_marks(option.own, before)
    opened = sum(1 for mark in marks if mark.after and not (before and mark.before))
    closed = sum(1 for mark in marks if mark.before and not mark.after)
    moved = min(opened, closed)
    stations = {"open": opened - moved, "close": closed - moved, "move": moved}
    steps = [f"{verb} {count(size, 'station')}" for verb, size in stations.items() if size]

    earlier = before.stations if before else []
    if all("vehicles" in station for station in (*option.own.stations, *earlier)):
        added = sum(max(mark.after - (mark.before if before else 0), 0) for mark in marks)
        taken = sum(max(mark.before - mark.after, 0) for mark in marks)
        shifted = min(added, taken)
        vehicles = {"add": added - shifted, "withdraw": taken - shifted, "move": shifted}
        steps += [f"{verb} {count(size, 'vehicle')}" for verb, size in vehicles.items() if size]
    return listing(steps) or f"make {count(len(option.changes), 'change')}"
