"""The commands that fit a model to the kept calls, test it, and predict with it."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from desktop_app.base.errors import InputError
from desktop_app.cli import flags
from desktop_app.cli.study_request import StudyRequest
from desktop_app.cli.studying import Output


def calibrate(
    project: flags.ProjectPath,
    first_day: flags.FirstDay = None,
    last_day: flags.LastDay = None,
    weekdays: flags.Weekdays = None,
    hours: flags.Hours = None,
    where: flags.Where = None,
    settings: flags.StudySettings = None,
    as_json: flags.AsJson = False,
    path: Output = None,
    paper: flags.Paper = "A4",
    save: flags.Save = False,
) -> None:
    """Fit a model of the service to its kept calls. With --save, later commands use it."""
    options = flags.given(first_day=first_day, last_day=last_day, weekdays=weekdays, hours=hours)
    asked = StudyRequest(project, settings, as_json, path, paper, save)
    asked.run("calibrate", options | flags.given(where=where), ("errors", "fitted"))
    if not save:
        print("The fit is not kept. Add --save to use it.", file=sys.stderr)


def validate(
    project: flags.ProjectPath,
    standard: flags.Standard = None,
    first_day: flags.FirstDay = None,
    last_day: flags.LastDay = None,
    weekdays: flags.Weekdays = None,
    hours: flags.Hours = None,
    where: flags.Where = None,
    settings: flags.StudySettings = None,
    as_json: flags.AsJson = False,
    path: Output = None,
    paper: flags.Paper = "A4",
    save: flags.Save = False,
) -> None:
    """Test the fitted model on calls that it never saw."""
    options = flags.given(standard=standard, where=where, weekdays=weekdays, hours=hours)
    options |= flags.given(first_day=first_day, last_day=last_day)
    StudyRequest(project, settings, as_json, path, paper, save).run("validate", options)


def predict(
    project: flags.ProjectPath,
    standard: flags.Standard = None,
    today: Annotated[bool, typer.Option("--today", help="Today's fleet.")] = False,
    scenario: flags.OneScenario = None,
    plan: Annotated[
        str | None,
        typer.Option(
            metavar="SITE=N,…",
            help="The vehicles at each site, or changes to today's such as A=+1,B=-1.",
        ),
    ] = None,
    growth: Annotated[
        float | None, typer.Option(metavar="FACTOR", help="Calls grow by this, such as 1.2.")
    ] = None,
    seed: flags.Seed = None,
    settings: flags.StudySettings = None,
    as_json: flags.AsJson = False,
    path: Output = None,
    paper: flags.Paper = "A4",
    time_limit: flags.Limit = None,
    save: flags.Save = False,
) -> None:
    """Predict how a plan would do, on the model that is fitted to the kept calls."""
    if [today, scenario is not None, bool(plan and plan.strip(", "))].count(True) != 1:
        raise InputError("Give one of --today, --scenario NAME and --plan SITE=N,SITE=N.")
    settings = [*(settings or ()), *([f"plan={plan}"] if plan else ())]
    asked = StudyRequest(project, settings, as_json, path, paper, save, time_limit)
    options = flags.given(standard=standard, growth=growth, seed=seed)
    asked.run("predict", options, scenarios=[] if scenario is None else [scenario])


def fleet(
    project: flags.ProjectPath,
    propose: Annotated[
        bool, typer.Option("--propose", help="Propose types and shifts from the kept calls.")
    ] = False,
    file: Annotated[
        Path | None, typer.Option("--file", metavar="FILE", help="Read the table from this file.")
    ] = None,
    response_plans: Annotated[
        bool, typer.Option("--response-plans", help="Take the table of what calls are sent.")
    ] = False,
    path: Annotated[Path | None, flags.output("Also write the table as CSV or XLSX.")] = None,
    save: Annotated[bool, typer.Option("--save", help="Keep it as the project's fleet.")] = False,
) -> None:
    """Show the fleet table, propose one from the log, or read one from a file."""
    from desktop_app.app.grids.fleet import FleetGrid
    from desktop_app.app.grids.printing import grid_table
    from desktop_app.app.grids.response_plans import ResponsePlansGrid
    from desktop_app.app.session import Session
    from desktop_app.cli.text import table_text
    from desktop_app.publish.exporting import export_table

    if propose and file:
        raise InputError("Give --propose or --file, not both.")
    session = Session.of_file(project)
    kind = ResponsePlansGrid if response_plans else FleetGrid
    grid = kind(session.area)
    if propose or file:
        session.change_area("", grid.read(file) if file else grid.proposed())
    table = grid_table(kind(session.area))
    print("\n".join([table_text(table), *grid.warnings]))
    if not (session.area.fleet or response_plans):
        print("The table is empty, so the sites' own numbers of vehicles count, or else the log's.")
    if path:
        export_table(table, grid.title, path)
    if save:
        session.save(project)
