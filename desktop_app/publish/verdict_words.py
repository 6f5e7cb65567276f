"""Say how a plan does, in the same words wherever it is shown."""

from desktop_app.base.words import clock, number, uncapitalised
from desktop_app.model.performance import Performance
from desktop_app.model.scenario import proof_of
from desktop_app.model.service import Measure
from desktop_app.sdk.plugin_api import Shown


def finding_of(shown: Shown) -> str:
    """Return what the plan does, by its one set of figures."""
    performance = shown.performance
    if performance is None or (shown.setup and not shown.has_own_objective):
        return shown.result.message
    if shown.setup:
        return " ".join([figures_sentence(performance), *performance.warnings])
    return " ".join([shown.result.message, *performance.warnings])


def proof_words(shown: Shown) -> str:
    """A proof is of a model's own objective, and never of a simulated figure."""
    proof = proof_of(shown.result)
    if not shown.has_own_objective:
        return proof
    objective = f"By the model's own objective, which is not simulated: {shown.result.message}"
    if shown.result.status != "optimal" or shown.result.lacks_sites:
        return f"{objective} {proof}"
    return f"{objective} Proven optimal for that objective alone."


def kind_of_figures(shown: Shown) -> str:
    if shown.setup:
        return "Simulated"
    if shown.service.unit or shown.conditions.travel == "fitted":
        return "Modelled"
    return "Driving time" if shown.unit == "min" else "Driving distance"


def about(calls: float) -> float:
    """Return a simulated number of calls a year, to as many digits as can be trusted."""
    return float(f"{calls:.2g}")


def figures_sentence(performance: Performance) -> str:
    """Return, for example, "Calls within 6 min fall from 70.1% to 69.6% (simulated)…"."""
    text = _figures_sentence(performance)
    if text and (given := " and ".join(filter(None, [performance.growth, performance.process]))):
        return f"With {given}, {uncapitalised(text)}"
    return text


def _figures_sentence(performance: Performance) -> str:
    plan = performance.plan
    today = performance.today
    is_compared = today is not None and today is not plan and not today.shortfalls
    if plan.figures.within_standard is None:
        mean = plan.figures.mean_minutes
        was = today.figures.mean_minutes if today and is_compared else None
        before = "" if was is None else f", against {clock(was)} with today's fleet"
        return "" if mean is None else f"The mean response is {clock(mean)} (simulated){before}."

    now = Measure("", "", plan.figures.within_standard, "%")
    subject = f"Calls within {performance.limit}"
    if force := performance.standard.for_force:
        subject = (
            f"Calls that have {performance.standard.asks.words}{subject[5:].replace(force, '')}"
        )
    change = performance.change
    if not (today and change and is_compared):
        return f"{subject} are {now.text} (simulated)."
    then = Measure("", "", today.figures.within_standard, "%")
    if not change.is_clear:
        return f"{subject} are {now.text} (simulated), against {then.text}: no clear change."

    verb, more = ("rise", "more") if change.value > 0 else ("fall", "fewer")
    calls = about(abs(change.value) * (plan.calls_a_year or 0))
    margin = about(abs(change.high - change.value) * (plan.calls_a_year or 0))
    moves = (
        f"{verb} from {then.text} to {now.text}"
        if now.differs_from(then)
        else f"stay at {now.text}"
    )
    return (
        f"{subject} {moves} (simulated): about {number(calls, 1)} {more} a year, give or take "
        f"{number(margin, 0 if margin >= 1 else 1)}."
    )


def remark_of(shown: Shown) -> str:
    """Return what the solver added to the plan's own sentence, or the rules that an edit breaks."""
    message, start = shown.result.message, shown.evaluation.sentence
    return message.removeprefix(start).strip() if message.startswith(start) else ""
