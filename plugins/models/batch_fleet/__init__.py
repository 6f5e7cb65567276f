"""Stations and vehicles when calls need several vehicles."""

from plugins.models.batch_fleet import adapter, form, scoring
from plugins.models.batch_fleet.origin import ORIGIN
from plugins.models.batch_fleet.parameters import FleetParameters
from stationplan import Reads, site_plugin
from stationplan.kit import from_call_log, views_in

plugin = site_plugin(
    title="Stations and vehicles",
    question=(
        "Where should this fleet stand, when vehicles are often busy and calls may need several?"
    ),
    objective="Calls an hour answered at once",
    maximises=True,
    parameters=FleetParameters,
    form=form.FORM,
    solve=adapter.solve,
    evaluate=scoring.evaluate,
    views=views_in(__name__),
    reads=Reads(sites=["cap"]),
    defaults=form.defaults,
    derived=from_call_log,
    vehicles=True,
    headlines=["response_rate", "vehicles"],
    curves=form.curves,
    formulate=adapter.formulate,
    origin=ORIGIN,
    assumptions=[
        "Calls come at random at a steady rate, and service times are exponential.",
        "Each zone belongs to its nearest open station, and stations do not help each other.",
        "A call counts by the share of its vehicles sent at once, from within the urgent standard.",
        "An existing station without a number of vehicles is scored with one.",
    ],
)
