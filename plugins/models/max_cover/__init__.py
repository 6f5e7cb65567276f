"""Maximal covering."""

from plugins.models.max_cover import adapter
from plugins.models.max_cover.parameters import MaxCoverParameters
from plugins.models.max_cover.questions import QUESTIONS
from stationplan import Reads, Section, site_plugin
from stationplan.kit import (
    ALWAYS_FREE,
    from_today,
    noting_lack_of_sites,
    stations_defaults,
    views_in,
)

plugin = site_plugin(
    title="Most demand in time",
    question="With this many stations, how much demand can be reached within the standard?",
    objective="Demand covered",
    maximises=True,
    parameters=MaxCoverParameters,
    form=[
        Section("Goal", ["stations", "standard"]),
        Section("From today", ["add", "close", "chances"]),
    ],
    solve=noting_lack_of_sites(adapter.solve),
    evaluate=adapter.evaluate,
    views=views_in(__name__),
    reads=Reads(zones=["standard"]),
    defaults=stations_defaults,
    derived=from_today,
    questions=QUESTIONS,
    curves=adapter.curves,
    formulate=adapter.formulate,
    # Its map says all that a council needs.
    blocks=lambda shown: (),
    assumptions=[ALWAYS_FREE, "Demand beyond the standard counts for nothing, however near."],
)
