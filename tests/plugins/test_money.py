from functools import cache
from itertools import combinations

import pytest

import stationplan as sp
from desktop_app.app.grids.places import SitesGrid
from desktop_app.app.grids.prices import PricesGrid
from desktop_app.base.words import amount_in, money
from desktop_app.model.costs import Prices
from desktop_app.model.deployment import UnitGroup
from desktop_app.sdk.parameters import parse_settings
from desktop_app.sdk.registry import plugin_named, scenario_fields
from tests.helpers import score, solve, the_line, timed_city, with_area

PRICES = Prices(
    currency="£",
    station=4e6,
    station_yearly=2e5,
    sale=1e6,
    vehicle=3e5,
    vehicle_yearly=5e4,
    crew_yearly=1e6,
    on_call_yearly=1e5,
)
QUICK = {"calls": 20_000, "effort": 0.2}


def line(**site_fields):
    return with_area(the_line(existing=[1, 0, 1, 0], **site_fields), prices=PRICES)


def cost_of(project, plan, plugin="max-cover", **parameters):
    given = {"standard": 5} | ({"stations": 4} if plugin == "max-cover" else {}) | parameters
    cost = score(project, plugin, plan, **given).performance["cost"]
    return cost and (cost["capital"], cost["yearly"])


@cache
def priced_city():
    return with_area(timed_city(), prices=PRICES)


@pytest.mark.parametrize(
    ("plan", "given", "expected"),
    [
        ("AC", {}, (0, 0)),
        ("ACD", {}, (4_300_000, 1_250_000)),
        ("ACD", {"new_vehicles": 2}, (4_600_000, 2_300_000)),
        ("A", {}, (-1_000_000, -1_250_000)),
        ("A", {"closed_vehicles": "moved"}, (-1_000_000, -200_000)),
        ("AD", {}, (3_000_000, 0)),
    ],
)
def test_a_plan_costs_its_change_from_today(plan, given, expected):
    assert cost_of(line(), [{"site": site} for site in plan], **given) == expected


def test_own_prices_go_before_the_projects_and_a_vehicle_that_moves_keeps_its_own():
    project = line(cost=[None, None, None, 9], yearly_cost=[None, None, 70, 30], sale=[0, 0, 2, 0])
    fleet = UnitGroup(site="A", yearly_cost=500), UnitGroup(site="C", vehicles=2, yearly_cost=800)
    project = with_area(project, fleet=fleet)

    assert cost_of(project, [{"site": "A"}]) == (-2, -70 - 1600)
    assert cost_of(project, [{"site": "A"}, {"site": "D"}]) == (9 - 2, 30 - 70)


def test_what_has_no_price_is_named_and_never_taken_as_free():
    plan = [{"site": site} for site in "ACD"]
    project = with_area(line(), prices=Prices(crew_yearly=100))
    cost = score(project, "max-cover", plan, standard=5, stations=3).performance["cost"]

    assert (cost["capital"], cost["yearly"]) == (None, 100)
    assert {"building a station", "running a station"} < set(cost["unpriced"])
    assert cost_of(with_area(project, prices=Prices()), plan) is None


def test_a_vehicle_by_day_costs_its_share_of_the_week():
    plan = [
        {"site": "A", "vehicles": 2, "crews": [{"vehicles": 1}, {"vehicles": 1, "hours": "8-20"}]},
        {"site": "C", "vehicles": 1},
    ]
    given = {"add": 1, "total_calls": 0.5, "calls": 2000}
    assert cost_of(line(), plan, "deployment", **given) == (300_000, 525_000)


def test_a_new_price_ages_no_plan_that_did_not_read_it():
    solved = sp.solve(line(), sp.Scenario("It", "max-cover", {"add": 1, "standard": 5}))
    dearer = with_area(line(), prices=PRICES.model_copy(update={"station": 5e6}))

    assert sp.is_current(dearer, solved)


def test_a_budget_is_kept_and_each_call_has_its_cost():
    result = solve(priced_city(), "budget", yearly=2.6e6, capital=9e6, **QUICK)
    figures = result.performance
    cost = figures["cost"]

    assert 0 < cost["yearly"] <= 2.6e6 and cost["capital"] <= 9e6
    assert figures["change"]["low"] > 0 and cost["for_each_call"] > 0
    levers = result.details["levers"]
    rates = [one["calls"] / one["annual"] for one in levers if one["annual"]]
    assert rates == sorted(rates, reverse=True)
    assert {"A new station", "Another vehicle", "A quicker process"} <= {
        one["kind"] for one in levers
    }


def test_with_no_capital_nothing_is_built():
    result = solve(priced_city(), "budget", yearly=5e6, **QUICK)

    assert result.performance["cost"]["capital"] == 0
    assert "costs more than this budget" in result.message


def test_it_says_so_when_nothing_is_worth_building():
    result = solve(priced_city(), "budget", yearly=5e6, capital=2e7, standard=60, **QUICK)

    assert "Nothing is worth building" in result.message
    assert result.performance["cost"]["yearly"] == 0


def test_a_saving_is_reached_with_no_more_harm_than_any_closures_that_reach_it():
    city = priced_city()
    result = solve(city, "budget", saving=2.2e6, **QUICK)
    today = list(city.area.deployment.by_site)
    closures = [
        score(
            city, "stations", [{"site": one} for one in today if one not in pair], close=2, **QUICK
        )
        for pair in combinations(today, 2)
    ]

    assert result.performance["cost"]["yearly"] <= -2.2e6
    assert result.objective >= max(other.objective for other in closures) - 0.002
    assert solve(city, "budget", saving=1e12, **QUICK).status == "infeasible"


def test_without_prices_the_question_says_where_to_give_them():
    with pytest.raises(sp.InputError, match="under Costs"):
        solve(with_area(timed_city(), prices=Prices()), "budget", saving=1e6, **QUICK)


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("$1,500,000", 1.5e6),
        ("1.500.000 €", 1.5e6),
        ("1 500 000", 1.5e6),
        ("1,5m", 1.5e6),
        ("15,00,000", 1.5e6),
        ("80k", 80_000),
        ("1,500", 1500),
        ("12.50", 12.5),
    ],
)
def test_money_is_read_as_people_write_it(text, amount):
    assert amount_in(text) == amount


@pytest.mark.parametrize("text", ["1.500", "-4", "a lot", "1e999", "2.5.1"])
def test_an_unclear_amount_is_refused(text):
    with pytest.raises(ValueError, match=r"."):
        amount_in(text)


def test_an_amount_in_another_currency_is_refused_wherever_it_is_typed():
    area = line(cost=[1, 1, 1, 1]).area
    fields = scenario_fields(plugin_named("budget"))
    sites, prices = SitesGrid(area), PricesGrid(area)
    cost = [header.lower() for header in sites.headers].index("cost")
    ways = [
        lambda text: parse_settings(fields, [f"saving={text}"], area)["saving"],
        lambda text: sites.edited({(0, cost): text}).sites.numbers("cost")[0],
        lambda text: prices.edited({(1, 1): text}).prices.station,
    ]
    for typed in ways:
        assert typed("£2m") == typed("2m") == 2e6
        with pytest.raises(sp.InputError, match='"€2m" is not in £'):
            typed("€2m")


def test_the_first_sign_among_the_prices_gives_the_currency():
    assert PricesGrid(the_line().area).edited({(1, 1): "€2m"}).prices.currency == "€"


def test_money_is_written_with_its_currency():
    assert [money(1_523_000, "£"), money(-820_400, "SEK"), money(999_900)] == [
        "£1.52 million",
        "−820,000 SEK",
        "1 million",
    ]
