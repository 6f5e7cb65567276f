"""What to build, and when: stations and vehicles, year by year, within the budgets."""

from plugins.models.programme import adapter, form
from stationplan import Plugin, Reads
from stationplan.evaluation import SIMULATED
from stationplan.kit import blocks_in, views_in

plugin = Plugin(
    title="A programme over years",
    question="What should we build, and when?",
    objective="Demand within the standard, summed over the years",
    maximises=True,
    parameters=form.ProgrammeParameters,
    form=form.FORM,
    solve=adapter.solve,
    evaluate=adapter.evaluate,
    phases=adapter.phases,
    today=adapter.todays_stations,
    views=views_in(__name__),
    blocks=blocks_in(__name__),
    dispatches=True,
    reads=lambda given: (
        SIMULATED
        | Reads(
            zones=[f"demands.{name}" for name in given.demands],
            sites=["rebuild_by"],
            parts=["prices", "prospects"],
        )
    ),
    defaults=form.defaults,
    questions=form.QUESTIONS,
    plans_afresh=False,
    assumptions=[
        "Money is at today's values. Capital is paid when building starts, a closed site is sold "
        "when its successor opens, and what is not spent is carried over.",
    ],
)
