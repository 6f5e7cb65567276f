"""A script written against release 1.0.0. It uses every name and member that its manual gives.

Run it in an empty folder, with `outside` on the path.
"""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import stationplan as sp
from stationplan import *  # noqa: F403

MINUTES = np.array([0.0, 4, 8, 20])

project = sp.build_project(
    zones={
        "id": list("ABCD"),
        "x": MINUTES,
        "y": np.zeros(4),
        "demand": [1, 1, 1, 10],
        "demands": [{"nights": 5}, {"nights": 0}, {"nights": 0}, {"nights": 1}],
    },
    sites=[
        {"id": "North", "x": 0, "y": 0, "rent": 3, "existing": True, "vehicles": 2},
        {"id": "Middle", "x": 4, "y": 0, "rent": 2},
        {"id": "South", "x": 20, "y": 0, "rent": 7},
    ],
    times=abs(MINUTES[:, None] - [0, 4, 20]),
    name="Line",
    unit="min",
    crs=None,
    rings=[
        {
            "id": "R",
            "length": 10,
            "exits": [{"id": "A", "at": 0}, {"id": "B", "at": 5}],
            "access": [[1, 6], [2, 5], [5, 2], [6, 1]],
        }
    ],
)
assert isinstance(project, sp.Project)
assert project.name == "Line"

area = project.area
assert isinstance(area, sp.Area)
assert area.unit == "min"
assert area.demand().tolist() == [1, 1, 1, 10]
assert area.demand(name="nights").tolist() == [5, 0, 0, 1]
assert area.times()[3].tolist() == [20, 16, 0]
assert area.zones.ids == list("ABCD")
assert area.zones.xy[2].tolist() == [8, 0]
assert area.zones.existing.tolist() == [False] * 4
assert area.zones.numbers("demand").tolist() == [1, 1, 1, 10]
assert area.sites.ids == ["North", "Middle", "South"]
assert area.sites.xy.shape == (3, 2)
assert area.sites.existing.tolist() == [True, False, False]
assert area.sites.numbers(field="rent").tolist() == [3, 2, 7]

question = sp.Scenario(name="Two", plugin="p-median", parameters={"stations": 2, "standard": 5})
assert (question.name, question.plugin, question.result) == ("Two", "p-median", None)
solved = sp.solve(project=project, scenario=question, time_limit=None)
result = solved.result
assert isinstance(result, sp.Result)
assert (result.status, result.objective, result.bound) == ("optimal", 8, 8)
assert result.stations == [{"site": "Middle"}, {"site": "South"}]
assert isinstance(result.stations[0], dict)
assert sp.Station(site="North") == {"site": "North"}
assert result.seconds >= 0
assert result.message
assert result.details["figures"]["longest"] == 4
assert result.details["travel"]
assert sp.solve(project, question, 60).result.objective == 8

one = question.with_parameters(changes={"stations": 1, "standard": None})
assert one.parameters == {"stations": 1}
assert sp.solve(project, one.with_parameters({"demand": "nights"})).result.objective == 20
assert sp.solve(project, sp.Scenario("Ring", "ring-center")).result.status == "optimal"

project = project.with_scenario(scenario=solved)
assert [scenario.name for scenario in project.scenarios] == ["Two"]
assert project.scenario(name="Two") is solved
assert sp.evaluate(project, "Two", stations=["North", "South"]).result.objective == 12
assert sp.evaluate(project, "Two", [{"site": "South"}]).result.status == "scored"
assert sp.evaluate(project, "Two").result.stations == [{"site": "North"}]

curve = sp.sweep(project, "Two", parameter="stations", values=[3, 1, 2])
assert [point.result.objective for point in curve] == [4, 48, 8]
assert [point.parameters["stations"] for point in curve] == [3, 1, 2]

with ThreadPoolExecutor(2) as executor:
    again = sp.sweep(project, question, "stations", [2], time_limit=60, executor=executor)
    assert again[0].result.objective == 8
    played = sp.simulate(project, "Two", executor, calls=2000, vehicles=[3], service_rate=8)
    assert 0 < played["answered_at_once"]["low"] < played["answered_at_once"]["high"] < 1

    rent = sp.solve(project, sp.Scenario("Rent", "least-rent", {"standard": 4}))
    assert rent.result.objective == 9
    assert sp.simulate(project, rent, executor=executor, rise=1.0) == {"rent": 18}

depot = sp.Scenario("Depot", "one-depot", {"closed": ["South"], "travel": 2})
assert sp.solve(project, depot, time_limit=60).result.objective == 336

figure = Figure()
assert sp.draw(project, solved, view="Demand reached", figure=figure) is figure
assert sp.draw(project, rent, "Trips").axes[0].get_title() == "Trips under 4 min"
sp.draw(project, "Two").savefig("map.png")

sp.save_project(project=project.with_scenario(rent), path="plan.json")
back = sp.open_project(path=Path("plan.json"))
assert back.scenario("Rent").result == rent.result
sp.save_report(back, "all.pdf")
sp.save_report(project=back, path="two.pdf", scenarios=["Two"], paper="Letter")
assert Path("all.pdf").stat().st_size > Path("two.pdf").stat().st_size > 10_000

try:
    sp.solve(project, "Three")
except sp.InputError as error:
    assert "Three" in str(error)
else:
    raise AssertionError("A missing scenario must be refused.")

assert {"p-median", "least-rent", "one-depot"} <= set(sp.plugin_names())
assert issubclass(sp.SiteParameters, sp.Parameters)
assert issubclass(sp.Parameters, sp.Options)
assert sp.Watch(5).remaining <= 5
assert sp.Target("site", "North").id == "North"
assert sp.Shown.__name__ == "Shown"
sp.check_plugin("least-rent")
sp.check_plugin(name="one-depot", project=project, parameters={"travel": 2})
print("The script ran to its end.")
