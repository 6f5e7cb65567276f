"""Prove the order of a programme on the covering model, and score any programme."""

from dataclasses import replace

import numpy as np

from plugins.models.programme.covering import Covering, Future
from plugins.models.programme.form import ProgrammeParameters
from plugins.models.programme.projects import Estate, Project, Schedule
from plugins.models.programme.steps import steps_of
from solvers.arrays import Ints
from solvers.covering.programme import Programme, best_order
from stationplan import Area, Evaluation, Phase, Service, Solution, Station, Watch, kit
from stationplan.evaluation import Deployment, station_named
from stationplan.kit import Json
from stationplan.words import count, listing, money, percent, sentence, uncapitalised

_SECONDS_A_FUTURE = 10


def solve(area: Area, given: ProgrammeParameters, watch: Watch) -> Solution:
    estate = Estate(area, given)
    watch.step("Working out each year's calls")
    projects, programme = Covering(estate).programme()

    def stations(plan: Ints) -> list[Station]:
        done = np.flatnonzero(plan < len(given.years))
        return estate.as_stations({projects[at]: given.years[plan[at]] for at in done})

    watch.step("Proving the order")
    found = best_order(programme, watch.relay(stations))
    if found.status == "infeasible":
        return kit.no_plan(_why_none(estate))
    solution = Solution.of(found, stations)
    if found.plan is None:
        return solution
    if not solution.stations:
        return kit.no_plan("The budget builds no station within these years. Raise it.")
    details: Json = {"unspent": _unspent(estate, programme, found.plan)}
    if not given.demands and given.future == "middle" and not watch.expired:
        watch.step("Trying the low and the high forecast")
        futures: tuple[Future, ...] = "low", "high"
        details["regret"] = {
            future: _regret(Covering(estate, future), projects, programme, found.plan, watch)
            for future in futures
        }
    return replace(solution, message=details["unspent"], details=details)


def evaluate(area: Area, given: ProgrammeParameters, stations: list[Station]) -> Evaluation:
    estate = Estate(area, given)
    sites = kit.sites_of(area, stations)
    start, schedule = estate.read(stations)
    covering = Covering(estate)
    finished = np.array(list(schedule.values()))
    covers = covering.covers(start, list(schedule))
    objective = sum(cover.value(finished <= year) for cover, year in zip(covers, given.years))
    closed = [site for site in estate.today.by_site if site not in start.by_site]
    changes = [f"{given.years[0]}: close {station_named(area, site)}." for site in closed]
    for project, year in schedule.items():
        order = estate.order_of(project)
        changes.append(f"{year}: {uncapitalised(order)}.")
    share = percent(objective / max(covering.total, 1e-300))
    span = (
        f"From {given.years[0]} to {given.years[-1]}"
        if len(given.years) > 1
        else f"In {given.years[0]}"
    )
    text = f"{span}, {share} of the demand is covered on average."
    labels = [area.sites.labels[site] for site in sites]
    service = Service.of(labels, given.times(area, sites), area.demand(given.demand))
    steps = _steps(estate, start, schedule)
    return Evaluation(
        objective,
        f"{sentence(count(len(changes), 'step'))} in all. {text}" if changes else text,
        replace(service, unit="min") if estate.basis else service,
        _faults(estate, start, schedule, steps),
        details={"steps": steps},
        changes=changes,
    )


def phases(area: Area, given: ProgrammeParameters, stations: list[Station]) -> list[Phase]:
    estate = Estate(area, given)
    start, schedule = estate.read(stations)
    found = []
    for at, year in enumerate(given.years):
        done = [project for project, finished in schedule.items() if finished <= year]
        closures = estate.costing.between(estate.today, start, process=given)
        cost = sum(map(estate.cost_of, done), closures)
        demand = given.demands[at] if given.demands else None
        found.append(Phase(year, estate.stations(estate.fleet(done, start)), cost, demand))
    return found


def todays_stations(area: Area, given: ProgrammeParameters) -> list[Station]:
    estate = Estate(area, given)
    return estate.stations(estate.today)


def _steps(estate: Estate, start: Deployment, schedule: Schedule) -> list[Json]:
    """Return what each year finishes, and its money. `running` is the rise on today by then."""
    given = estate.given
    steps = steps_of(estate, schedule)
    closures = estate.costing.between(estate.today, start)
    closed = [site for site in estate.today.by_site if site not in start.by_site]
    left, running = 0.0, closures.yearly or 0
    rows = []
    for year in given.years:
        is_first = year == given.years[0]
        done = [step for step in steps if step.year == year]
        capital = sum(
            (step.cost.capital or 0) + step.receipt for step in steps if step.start == year
        )
        receipts = sum(step.receipt for step in done) - is_first * (closures.capital or 0)
        left += given.budget - capital + receipts
        running += sum(step.cost.yearly or 0 for step in done)
        projects = [step.project for step in done]
        rows.append(
            {
                "year": year,
                "open": [one.site for one in projects if one.kind in ("open", "move")],
                "close": closed * is_first + [one.from_site for one in projects if one.from_site],
                "rebuild": [one.site for one in projects if one.kind == "rebuild"],
                "add_vehicles": [one.site for one in projects if one.kind == "vehicle"],
                "capital": capital,
                "receipts": receipts,
                "carried_over": round(left, 6),
                "running": running,
            }
        )
    return rows


def _faults(estate: Estate, start: Deployment, schedule: Schedule, steps: list[Json]) -> list[str]:
    given, area = estate.given, estate.area
    slack = 1e-6 * max(given.budget, given.running_budget or 0)
    most = np.inf if given.running_budget is None else given.running_budget
    sites = estate.fleet(schedule, start).by_site
    renewed = {one.from_site or one.site for one in schedule if one.kind != "vehicle"}
    moved = [one for one in schedule if one.from_site and one.from_site not in estate.due]
    early = [one.site for one, year in schedule.items() if estate.paid_in(one, year) is None]
    named = {
        "It leaves no time to build {}.": early,
        "It leaves {} closed, which must open.": set(given.must_open) - set(sites),
        "It opens {}, which must close.": set(given.must_close) & set(sites),
        "It closes {}, which was to stay.": set(estate.start.by_site) - set(start.by_site),
        "It does not rebuild {}.": set(estate.due) - renewed,
    }
    faults = [
        text.format(listing(station_named(area, site) for site in sorted(found)))
        for text, found in named.items()
        if found
    ]
    if len(moved) > (given.moves or 0):
        faults.append(f"It moves {count(len(moved), 'station')}, where {given.moves or 0} may.")
    for budget, years in (
        ("capital", [step["year"] for step in steps if step["carried_over"] < -slack]),
        ("running", [step["year"] for step in steps if step["running"] > most + slack]),
    ):
        faults += [f"It is over the {budget} budget in {year}." for year in years[:1]]
    return faults


def _regret(
    covering: Covering, projects: list[Project], programme: Programme, plan: Ints, watch: Watch
) -> float | None:
    """Return the most of the demand that a programme made for one future alone could add."""
    programme = replace(programme, covers=covering.covers(covering.estate.start, projects))
    bound = best_order(programme, watch.quiet(_SECONDS_A_FUTURE)).bound
    return None if bound is None else max(bound - programme.value(plan), 0) / covering.total


def _why_none(estate: Estate) -> str:
    given, area = estate.given, estate.area
    built = [*estate.due, *(site for site in given.must_open if site not in estate.today.by_site)]
    names = listing(station_named(area, site) for site in built)
    return (
        f"No programme exists. {sentence(names)} must be built or rebuilt in time, and "
        f"{money(given.budget, area.prices.currency)} a year does not allow it. Raise the "
        "budgets, or allow more years."
    )


def _unspent(estate: Estate, programme: Programme, plan: Ints) -> str:
    """Say why capital is left, where it would pay for another station."""
    done = plan < len(estate.given.years)
    left = programme.funds[-1] - (programme.capital - programme.receipt) @ done
    if done.all() or left < programme.capital[~done].max() or left <= 0:
        return ""
    is_barred = (programme.yearly[~done] > programme.running - programme.yearly @ done).any()
    why = "the running budget allows no more" if is_barred else "nothing else is worth building"
    return f"{money(left, estate.area.prices.currency)} of the capital is not spent: {why}."
