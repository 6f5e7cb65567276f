"""What the planner should settle before a report goes out. None of it is addressed to a reader."""

from desktop_app.base.words import listing, percent
from desktop_app.engine.trust import calibration_of
from desktop_app.model.report import PLAN
from desktop_app.publish.report.facts import Facts, Option
from desktop_app.publish.report.outline import outline_of


def doubts_in(facts: Facts, record_problem: str) -> list[str]:
    lines = [line for option in facts.plans.values() for line in _of_plan(option)]
    if facts.area.call_log and record_problem:
        lines.append(f"Today's record is left out. {record_problem}")
    if facts.lead and (reason := _why_not_the_chosen(facts)):
        lines.append(
            f'"{facts.project.report.recommended}" is not the recommendation, as {reason}.'
        )
    if len(facts.options) > 1 and not facts.is_ranked and not facts.chosen:
        lines.append(
            "The options answer to different standards, so the first leads. Choose one under "
            "Recommend."
        )
    if len(facts.options) > 1 and facts.all_lose and not facts.chosen and not facts.best.lesson:
        lines.append(
            "Every option does worse than today, so the one that loses least leads, whatever the "
            "others save. Choose one under Recommend."
        )
    costs = [plan.own.performance and plan.own.performance.cost for plan in facts.plans.values()]
    if unpriced := list(dict.fromkeys(name for cost in costs if cost for name in cost.unpriced)):
        lines.append(f"Not priced: {listing(unpriced)}. Enter them under Costs.")
    if any(costs) and not facts.area.prices.currency:
        lines.append("The amounts have no currency. Enter it under Costs.")
    return list(dict.fromkeys(lines))


def _of_plan(option: Option) -> list[str]:
    performance, calibration = option.own.performance, calibration_of(option.own)
    if performance is None or option.lesson:
        return []
    lines = [line for line in performance.warnings if line not in performance.alarms]
    lines += calibration.doubts if calibration else ()
    if calibration and not calibration.tested:
        lines.append("The model has not been tested on other calls.")
    standard = performance.standard
    if standard.assumed and standard.share:
        lines.append(
            f"Nobody has set a target, so {percent(standard.share)} is not printed as one. Enter "
            "the service's own under Standards."
        )
    if option.own.result.details.get("stopped"):
        lines.append(f'The search for "{option.scenario.name}" was stopped early. Solve it again.')
    return lines


def _why_not_the_chosen(facts: Facts) -> str:
    """Say nothing of a plan that a report on other scenarios was never meant to weigh."""
    name = facts.project.report.recommended
    option = facts.plans.get(name)
    if option is facts.lead:
        return ""
    if option and option.scenario.is_today:
        return "it is today's stations, and so no option"
    if option:
        return "it is for other closed roads than the options, so it is not set against them"
    if any(scenario.name == name for scenario in facts.scenarios):
        return "it has no plan"
    entry = next((entry for entry in outline_of(facts.project) if entry.key == PLAN + name), None)
    if entry and not (entry.shown or entry.compared):
        return "it is left out of this report"
    return ""
