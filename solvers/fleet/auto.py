"""The default method: a proof where catchments can be listed, else a plan and a valid bound."""

from solvers.arrays import Ints
from solvers.fleet.columns import best_columns, list_catchments
from solvers.fleet.least_fleet import least_fleet
from solvers.fleet.local_search import LocalSearch
from solvers.fleet.price_bound import PriceBound
from solvers.fleet.problem import BestPlan, FleetProblem
from solvers.watch import Outcome, Watch, gap_closed

_QUICK_CATCHMENTS = 3000
_ROUNDS = 20


def best_fleet(problem: FleetProblem, seed: int, watch: Watch) -> Outcome[Ints]:
    if not problem.rules.possible or not problem.reach.any(axis=1).all():
        return Outcome("infeasible")
    if problem.queue.fewest_vehicles(problem.calls.sum(keepdims=True))[0] > problem.fleet:
        return Outcome("infeasible")
    best = BestPlan(problem, watch)
    catchments = list_catchments(problem)
    if catchments is None:
        return search_and_bound(best, seed)
    if len(catchments.site) > _QUICK_CATCHMENTS:
        # The proof may take a while, and Stop should find a plan to keep.
        LocalSearch(best, seed).run(moves=40)
        watch.bound(problem.calls_in_reach)
    watch.step("Proving the best plan")
    return best_columns(problem, catchments, best)


def search_and_bound(best: BestPlan, seed: int, rounds: int = _ROUNDS) -> Outcome[Ints]:
    problem = best.problem
    watch = best.watch
    bound = problem.calls_in_reach
    watch.bound(bound)
    watch.step("Searching for a good plan")
    search = LocalSearch(best, seed)
    search.run(moves=400)
    if best.plan is None:
        found = least_fleet(problem, watch, enough=True)
        if found.plan is None:
            return Outcome(found.status)
        best.offer(found.plan)
        search.opened = found.plan
    if gap_closed(best.value, bound):
        return best.outcome(bound)
    watch.step("Tightening the bound")
    pricing = PriceBound(problem, seed)
    prices = pricing.first_prices()
    for turn in range(rounds):
        pace = max(0.04 * 0.85**turn, 0.01 * 0.95**turn)
        prices = pricing.tune(prices, rounds=200, pace=pace, watch=watch)
        if watch.expired or gap_closed(best.value, bound):
            break
        if turn % 4 == 0 or turn == rounds - 1:
            bound = min(bound, pricing.certify(prices))
            watch.bound(bound)
        search.run(moves=40)
    return best.outcome(bound)
