"""Two outside plugins, written against release 1.0.0. They use every documented member."""

import numpy as np
import pulp

import stationplan as sp


class RentParameters(sp.SiteParameters):
    standard: float = sp.parameter(
        sp.REQUIRED, "Standard", "The longest trip in time.", unit="travel", ge=0
    )
    years: int = sp.parameter(1, "Years", "How long the leases run.", unit="years", ge=1, le=99)
    fee: float | None = sp.parameter(None, "Fee", "Paid once a station.", blank="none", ge=0)
    watched: tuple[str, ...] = sp.parameter((), "Watched", "Sites to remark on.", picks="sites")


def prices(area, given):
    return area.sites.numbers("rent", 1) * given.years + (given.fee or 0)


def formulate(area, given):
    rules = given.rules(area)
    model = pulp.LpProblem("least_rent", pulp.LpMinimize)
    opened = [
        model.add_variable(f"open_{at}", int(pinned), int(usable), "Integer")
        for at, (pinned, usable) in enumerate(zip(rules.pinned, rules.usable))
    ]
    model += pulp.lpSum(price * site for price, site in zip(prices(area, given).tolist(), opened))
    for reach in given.times(area) <= given.standard:
        model += pulp.lpSum(opened[at] for at in np.flatnonzero(reach)) + 0 * opened[0] >= 1
    if rules.keep:
        model += pulp.lpSum(opened[at] for at in np.flatnonzero(rules.today)) >= rules.keep
    return model


def solve(area, given, watch):
    def stations(values):
        return [{"site": name} for at, name in enumerate(area.sites.ids) if values[f"open_{at}"]]

    # What the interface hands out is the caller's own, to write to.
    scratch = area.demand(given.demand)
    scratch *= 2
    area.sites.numbers("rent", 1)[:] = 0
    given.rules(area).usable[:] = False

    watch.step("Pricing the sites")
    watch.bound(0)
    assert watch.remaining > 0
    found = sp.solve_pulp(formulate(area, given), watch.relay(stations))
    if found.status == "infeasible":
        return sp.Solution("infeasible", message="Some zone is out of every site's reach.")
    solution = sp.Solution.of(found, stations)
    watch.plan(solution.stations, solution.objective)
    return solution


def evaluate(area, given, stations):
    plan = sp.SitePlan.of(area, given, stations, given.standard)
    assert plan.times.shape == (len(area.zones), len(stations))
    rent = float(prices(area, given)[plan.sites].sum())
    faults = list(plan.faults)
    if not plan.service.in_time.all():
        faults.append("It misses some zones.")
    measure = sp.Measure("rent", "Rent", rent)
    return sp.Evaluation(rent, f"The rent is {rent:g}.", plan.service, faults, [measure])


def draw_trips(figure, shown):
    axes = figure.add_subplot()
    axes.plot(shown.service.time, shown.service.backup_time, "o")
    axes.set_title(f"Trips under {shown.parameters.standard:g} {shown.area.unit}")


def rents_table(shown):
    service = shown.service
    names = [station["site"] for station in shown.stations]
    served = [service.demand[service.station == at].sum() for at in range(len(names))]
    backed = [int((service.backup == at).sum()) for at in range(len(names))]
    columns = [
        sp.Column("Station", names),
        sp.Column("Demand", served),
        sp.Column("Backs up", backed, "zones"),
    ]
    return sp.Table(columns, f"{shown.result.status}: {shown.evaluation.sentence}")


def edits(shown, target):
    if target.kind != "site":
        return []
    rest = [station for station in shown.stations if station["site"] != target.id]
    return [sp.Edit(f"Give up {target.id}", rest, {"watched": [target.id]})]


class LeaseOptions(sp.Options):
    rise: float = sp.parameter(0.1, "Rise", "By how much rents rise.", ge=0)


def next_lease(shown, options, executor, watch):
    watch.step("Raising the rents")
    rent = executor.submit(pow, 1 + options.rise, 1).result() * shown.result.objective
    table = sp.Table([sp.Column("Next rent", [rent])])
    views = [sp.View("Next lease", table=lambda shown: table)]
    return sp.Finding(f"The next lease costs {rent:g}.", views, {"rent": rent})


least_rent = sp.site_plugin(
    title="Least rent",
    question="Which stations meet the standard for the least rent?",
    objective="Rent",
    maximises=False,
    parameters=RentParameters,
    form=[
        sp.Section("Goal", ["standard"]),
        sp.Section("Leases", ["years", "fee", "watched"], True),
    ],
    solve=solve,
    evaluate=evaluate,
    formulate=formulate,
    views=[sp.View("Trips", draw=draw_trips), sp.View("Rents", table=rents_table)],
    edits=edits,
    defaults=lambda area: {"standard": 12},
    curves=lambda area, given: [sp.Curve("Rent by standard", "standard", [12, 14], "rent", {})],
    analyses=[
        sp.Analysis("simulate", "Next lease", LeaseOptions, [sp.Section("", ["rise"])], next_lease)
    ],
    assumptions=["Rents are known."],
)


class DepotParameters(sp.Parameters):
    closed: tuple[str, ...] = sp.parameter((), "Closed", "Sites that are shut.", picks="sites")
    travel: float = sp.parameter(1.0, "Travel", "A factor on every trip.", gt=0)


def depot_times(area, given):
    return given.crisp(area.times()) * given.travel


def evaluate_depot(area, given, stations):
    names = [station["site"] for station in stations]
    times = depot_times(area, given)[:, [area.sites.ids.index(name) for name in names]]
    service = sp.Service.of(names, times, area.demand(given.demand))
    return sp.Evaluation(float(service.time @ service.demand), "One depot serves all.", service)


def solve_depot(area, given, watch):
    assert set(given.model_dump()) == {"demand", "rule", "level", "spread", "closed", "travel"}
    totals = area.demand(given.demand) @ depot_times(area, given)
    totals[[name in given.closed for name in area.sites.ids]] = np.inf
    best = float(totals.min())
    return sp.Solution("optimal", [{"site": area.sites.ids[totals.argmin()]}], best, best)


one_depot = sp.Plugin(
    "One depot",
    "Where should a single depot stand?",
    "Total of demand and trip",
    DepotParameters,
    [sp.Section("Goal", ["closed", "travel"])],
    solve_depot,
    evaluate_depot,
    [sp.View("Trips", lambda figure, shown: figure.add_subplot().plot(shown.service.time))],
)
