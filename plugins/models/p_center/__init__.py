"""The p-center."""

from plugins.models.p_center import adapter
from stationplan import Reads, Section, site_plugin
from stationplan.kit import (
    ALWAYS_FREE,
    StationsParameters,
    from_today,
    noting_lack_of_sites,
    stations_curves,
    stations_defaults,
    views_in,
)

plugin = site_plugin(
    title="Shortest longest trip",
    question="With this many stations, how short can the longest trip be?",
    objective="Longest trip",
    parameters=StationsParameters,
    form=[Section("Goal", ["stations", "standard"]), Section("From today", ["add", "close"])],
    solve=noting_lack_of_sites(adapter.solve),
    evaluate=adapter.evaluate,
    views=views_in(__name__),
    reads=Reads(zones=["standard"]),
    defaults=stations_defaults,
    derived=from_today,
    headlines=["longest"],
    curves=stations_curves,
    formulate=adapter.formulate,
    # Its map says all that a council needs.
    blocks=lambda shown: (),
    assumptions=[ALWAYS_FREE, "Every zone counts the same, even one without demand."],
)
