"""The p-median."""

from plugins.models.p_median import adapter
from plugins.models.p_median.parameters import MedianParameters
from stationplan import Section, site_plugin
from stationplan.kit import (
    ALWAYS_FREE,
    from_today,
    noting_lack_of_sites,
    stations_curves,
    stations_defaults,
    views_in,
)

plugin = site_plugin(
    title="Shortest mean trip",
    question="With this many stations, how short can the mean trip be?",
    objective="Total of demand × trip",
    parameters=MedianParameters,
    form=[
        Section("Goal", ["stations", "capacities", "standard"]),
        Section("From today", ["add", "close"]),
    ],
    solve=noting_lack_of_sites(adapter.solve),
    evaluate=adapter.evaluate,
    views=views_in(__name__),
    reads=adapter.reads,
    defaults=stations_defaults,
    derived=from_today,
    headlines=["mean"],
    curves=stations_curves,
    formulate=adapter.formulate,
    # Its map says all that a council needs.
    blocks=lambda shown: (),
    assumptions=[ALWAYS_FREE, "Zones count by their demand, so a small, far one may wait long."],
)
