"""What the figures rest on: the data, what was left out, what is assumed, and what is proven."""

from collections.abc import Sequence

from desktop_app.base.words import (
    count,
    every,
    filter_words,
    listing,
    period_words,
    sentence,
    span,
    uncapitalised,
    verb,
)
from desktop_app.engine.case import Case
from desktop_app.engine.trust import calibration_of
from desktop_app.model.area import Area
from desktop_app.model.scenario import proof_of
from desktop_app.publish.report import findings
from desktop_app.publish.report.facts import Facts, Option
from desktop_app.publish.verdict_words import remark_of
from desktop_app.sdk.blocks import Block, Heading, Points


def grounds_of(facts: Facts, has_summary: bool) -> list[Block]:
    area = facts.area
    blocks: list[Block] = [
        Heading(f"The data hold {listing(_sizes(area)) or 'nothing yet'}"),
        Points(
            [
                *_log_lines(area),
                *_fit_lines(facts),
                *map(findings.for_readers, area.sources),
            ]
        ),
    ]
    if assumed := _assumptions(facts):
        blocks += [Heading("What the model assumes"), Points(assumed)]
    # The summary tells what is proven of the leading plan.
    if len(facts.scenarios) > 1 or (facts.scenarios and not has_summary):
        blocks += [Heading(_proof_heading(facts)), Points(_proofs(facts))]
    return blocks


def _sizes(area: Area) -> list[str]:
    calls = len(area.call_log.tables.calls) if area.call_log else area.call_totals().get("calls", 0)
    stations = area.stations_today
    sizes = {
        "call": int(calls),
        "zone": len(area.zones),
        "station": stations,
        "candidate site": len(area.sites) - stations,
        "ring road": len(area.rings),
    }
    return [count(size, noun) for noun, size in sizes.items() if size]


def _log_lines(area: Area) -> list[str]:
    log = area.call_log
    if log is None:
        source = area.call_totals().get("source")
        return [f"The demand comes from {source}."] if source else []

    periods = listing((period_words(*span) for span in log.spans), 4)
    calls = count(len(log.tables.calls), "call")
    lines = [f"The call log has {calls} {periods if log.has_dates else 'with no dates'}."]
    left_out = [f"{size:,} ({why})" for why, size in log.left_out.items()]
    lines.append(
        f"Rows left out when it was read: {listing(left_out, 20) or 'none'}. Today's record says "
        "which calls it counts."
    )
    return lines


def _fit_lines(facts: Facts) -> list[str]:
    calibration = facts.calibration
    if calibration is None:
        return []

    tested = f", and its test {calibration.tested.calls:,} others" if calibration.tested else ""
    return [
        f"The fit used {count(calibration.calls, 'call')} with a recorded response{tested}. Calls "
        "a year include those without one."
    ]


def _assumptions(facts: Facts) -> list[str]:
    """A line that holds for only some plans says for which."""
    plans = list(facts.plans.values())
    holders: dict[str, list[str]] = {}
    for option in plans:
        for line in dict.fromkeys(
            filter(None, map(findings.for_readers, _assumed_by(facts, option)))
        ):
            holders.setdefault(line, []).append(f'"{option.name}"')

    def for_whom(names: list[str]) -> str:
        others = [name for name in (f'"{option.name}"' for option in plans) if name not in names]
        if not others:
            return ""
        if len(others) < len(names):
            return f" (Not for {listing(others)}.)"
        return f" (For {listing(names)}.)"

    return [line + for_whom(names) for line, names in holders.items()]


def _assumed_by(facts: Facts, option: Option) -> Sequence[str]:
    scenario = option.scenario
    case = Case.unrouted(facts.area, scenario)
    lines = [f"Travel: {case.travel_basis}."]
    setup = option.own.setup
    standards = option.shown.service.standards
    if option.own.performance and setup and standards:
        lines.append(f"A call is in time if it is reached within {option.own.performance.limit}.")
    elif len(standards) == 1:
        lines.append(f"The standard is {span(standards[0], option.own.unit)}.")
    if turnout := getattr(setup.parameters if setup else option.own.parameters, "turnout", 0):
        lines.append(f"A turnout of {span(turnout, option.own.unit)} is added to every trip.")
    if calibration := calibration_of(option.own):
        if calibration.where:
            lines.append(f"The times are those of calls with {filter_words(calibration.where)}.")
        lines += calibration.assumed
    if performance := option.own.performance:
        lines += [line for line in performance.warnings if line not in performance.alarms]
    if option.plugin.origin and not option.lesson:
        lines.append(f"The plan was chosen by the method of {option.plugin.origin.citation}")
    assumed = option.plugin.assumed_for(option.own)
    if option.own.has_own_objective and not option.own.years:
        assumed = [
            f"In choosing the plan, and not in its figures: {uncapitalised(line)}"
            for line in assumed
        ]
    return [*lines, *assumed]


def _proof_heading(facts: Facts) -> str:
    results = [option.own.result for option in facts.options]
    proven = sum(result.status == "optimal" and not result.lacks_sites for result in results)
    if not facts.plans:
        return "There is no plan"
    if any(option.own.setup for option in facts.options):
        return "The figures are simulated, and none is proven"
    if len(results) < 2:
        return "The plan is proven optimal" if proven else "No plan is proven optimal"
    if not proven:
        return "No option is proven optimal"
    if proven == len(results):
        return f"{sentence(every(proven, 'option'))} are proven optimal"
    among = f"of the {count(len(results), 'option')}"
    return f"{sentence(count(proven, among, among))} {verb(proven, 'is', 'are')} proven optimal"


def _proofs(facts: Facts) -> list[str]:
    lines = []
    for scenario in facts.scenarios:
        assert scenario.result is not None
        option = facts.plans.get(scenario.name)
        told = (
            f"{findings.proof(option)} {findings.for_readers(remark_of(option.own))}"
            if option
            else proof_of(scenario.result)
        )
        lines.append(f"{option.name if option else scenario.name}. {told}".strip())
    return lines
