"""What to build, and when: stations and vehicles, year by year, within the budgets."""

from plugins.models.programme import adapter, form, views
from stationplan import Plugin, Reads
from stationplan.evaluation import SIMULATED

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
    views=views.VIEWS,
    blocks=views.report_blocks,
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
    assumptions=[
        "Money is at today's values. Capital is paid when building starts, a closed site is sold "
        "when its successor opens, and what is not spent is carried over.",
    ],
)
