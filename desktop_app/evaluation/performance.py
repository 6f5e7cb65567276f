"""A plan's one set of figures, as simulated beside today's fleet."""

from desktop_app.base.words import percent
from desktop_app.calls.fit.assumptions import fleet_assumption
from desktop_app.evaluation.basis import Basis
from desktop_app.evaluation.costing import Costing
from desktop_app.evaluation.process import change_words
from desktop_app.evaluation.simulation import outcome_of
from desktop_app.evaluation.staffing import staffed, staffing_of
from desktop_app.evaluation.stations import listed_in, sites_of
from desktop_app.model.calibration import UNTIMED_TURNOUT
from desktop_app.model.deployment import Deployment
from desktop_app.model.performance import OTHER_FLEET, Outcome, Performance
from desktop_app.model.scenario import Station
from desktop_app.model.selection import has_other_fleet

# A share that falls by less is level, within what the search can tell.
_LEVEL = 0.002


def deployment_of(basis: Basis, stations: list[Station]) -> Deployment:
    """Return a plan's own vehicles, or those that the rule gives it if it names none."""
    sites_of(basis.area, stations)
    if all("vehicles" in station for station in stations):
        return listed_in(stations, basis.today)
    return staffed(basis, {station["site"] for station in stations})


def performance_of(basis: Basis, deployment: Deployment) -> Performance:
    plan = outcome_of(basis, deployment)
    today = outcome_of(basis.with_process({}), basis.today) if basis.today else None
    staffing = staffing_of(basis, deployment.by_site)
    # The rule is told only of a plan that follows it.
    moves = basis.parameters.closed_vehicles == "moved"
    kept = staffing.placed.total() + moves * len(staffing.spare)
    follows = deployment.tally >= staffing.placed and deployment.vehicles == kept
    warnings = list(plan.shortfalls)
    if today and today.shortfalls and today is not plan:
        warnings.append("Today's fleet could not keep up with these calls.")
    if plan.unreached and not basis.standard.asks.is_single:
        warnings.append(
            f"The force is never whole at {percent(plan.unreached)} of calls. They are late, and "
            "not in the mean."
        )
    elif plan.unreached:
        warnings.append(
            f"No vehicle of this plan has a route to {percent(plan.unreached)} of calls. They are "
            "late, and not in the mean."
        )
    cost = None
    if basis.area.has_prices and not basis.parameters.is_passing:
        cost = Costing(basis.area).between(basis.today, deployment, process=basis.parameters)
    set_back = _set_back(basis, plan, today)
    # A few calls off the roads are as far from today's stations.
    is_usual = plan.unreached < (today.unreached if today else 0) + _LEVEL
    alarms = warnings[: -1 if plan.unreached and is_usual else None] + set_back
    warnings += set_back + _on_the_model(basis, deployment)
    return Performance(
        True,
        basis.standard,
        plan,
        today,
        staffing.words(basis.parameters.closed_vehicles) if follows else "",
        warnings,
        _growth_words(basis),
        basis.exceptions.owners,
        change_words(basis.area, basis.parameters),
        cost,
        alarms,
    )


def _set_back(basis: Basis, plan: Outcome, today: Outcome | None) -> list[str]:
    """Name each held standard that falls under both its target and what it is today."""
    lines = []
    for now, then in zip(plan.verdicts, today.verdicts if today else ()):
        share, was = now.figures.within_standard, then.figures.within_standard
        is_held = now.standard in basis.held and share is not None
        if is_held and was and (share or 0) < min(was, now.standard.share or 1) - _LEVEL:
            lines.append(
                f'"{now.standard.name}" falls from {percent(was)} to {percent(share or 0)}.'
            )
    return lines


def _growth_words(basis: Basis) -> str:
    given = basis.parameters
    by_district = "the growth by district" * bool(given.growth_by)
    return " and ".join(filter(None, [given.growth_words, by_district]))


def _on_the_model(basis: Basis, deployment: Deployment) -> list[str]:
    calibration = basis.model.calibration
    area = basis.area
    parameters = basis.parameters
    lines = []
    if calibration is None:
        if basis.today and not area.knows_fleet:
            lines.append("Today is taken as one vehicle a station.")
        if parameters.total_calls and not area.call_totals(parameters.demand):
            lines.append(
                f"No log gives the calls, so {parameters.total_calls:g} an hour are assumed."
            )
        return lines
    is_changed = deployment != basis.today or bool(parameters.growth_words)
    if has_other_fleet(area, calibration):
        lines.append(OTHER_FLEET)
    elif not area.knows_fleet and (is_changed or calibration.logged_fleet):
        lines.append(fleet_assumption(area, calibration))
    if "turnout" not in calibration.clocks and any(unit.turnout for unit in deployment.units):
        lines.append(
            f"The log has no turnouts, so the usual one is taken as {UNTIMED_TURNOUT:g} min."
        )
    if not basis.model.demand.logged:
        lines.append("The fitted calls are not kept, so calls are spread over the zones.")
    return lines
