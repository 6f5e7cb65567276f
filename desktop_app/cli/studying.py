"""The commands that run a study. Three kinds have a command of their own."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from desktop_app.base.errors import NoStationsToday
from desktop_app.cli import flags

Output = Annotated[Path | None, flags.output("Also write a PDF, SVG, PNG, CSV, XLSX or JSON file.")]


def study(
    project: flags.ProjectPath,
    name: Annotated[
        str | None,
        typer.Option("--study", metavar="NAME", help="The saved study, or the new one's name."),
    ] = None,
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="KIND", help="Make a new study of this kind.")
    ] = None,
    scenarios: Annotated[
        list[str] | None,
        typer.Option("--scenario", metavar="NAME", help="What it studies. Give it for each."),
    ] = None,
    settings: flags.StudySettings = None,
    as_json: flags.AsJson = False,
    save: flags.Save = False,
    path: Output = None,
    paper: flags.Paper = "A4",
    time_limit: flags.Limit = None,
) -> None:
    """Run a saved study, or a new one."""
    from desktop_app.cli.running import Run
    from desktop_app.cli.study_runs import StudyRun, chosen_study

    with Run(project, time_limit) as run:
        chosen = StudyRun(run, chosen_study(run, name, kind, scenarios), settings, path)
        chosen.conclude(chosen.json() if as_json else chosen.text(), save, paper)


def simulate(
    project: flags.ProjectPath,
    scenario: flags.OneScenario = None,
    dispatch: Annotated[
        str | None, typer.Option(metavar="RULE", help="nearest-free (the default) or own-station.")
    ] = None,
    calls: Annotated[int | None, typer.Option(metavar="N", help="Calls over all runs.")] = None,
    seed: flags.Seed = None,
    settings: flags.StudySettings = None,
    as_json: flags.AsJson = False,
    today: flags.Today = False,
    path: Output = None,
    time_limit: flags.Limit = None,
    save: flags.Save = False,
) -> None:
    """Simulate a plan on stated calls, beside the queue model. With a log, use predict."""
    from desktop_app.app.new_studies import new_study
    from desktop_app.cli.running import Run
    from desktop_app.cli.study_runs import StudyRun

    with Run(project, time_limit) as run:
        name = run.only(scenario)
        name = run.today(name).name if today else name
        given = flags.given(dispatch=dispatch, calls=calls, seed=seed)
        chosen = StudyRun(run, new_study(run.project, "simulate", [name]), settings, path, given)
        chosen.conclude(chosen.json() if as_json else chosen.text(), save)


def sweep(
    project: flags.ProjectPath,
    parameter: Annotated[
        str | None,
        typer.Option(metavar="KEY", help="What to vary. Without it, the model's first curve."),
    ] = None,
    values: Annotated[
        str | None, typer.Option(metavar="LIST", help="Such as 4,6,8 or first:last:step.")
    ] = None,
    scenario: flags.OneScenario = None,
    plugin: flags.NewPlugin = None,
    settings: flags.Settings = None,
    time_limit: flags.Limit = None,
    as_json: flags.AsJson = False,
    path: Output = None,
    save: flags.Save = False,
) -> None:
    """Solve over many values of one parameter, and print CSV."""
    from desktop_app.app.new_studies import new_study
    from desktop_app.cli.running import Run
    from desktop_app.cli.study_runs import StudyRun
    from desktop_app.publish.sweep_study import points_of, points_table
    from desktop_app.publish.table_files import csv_text

    with Run(project, time_limit) as run:
        # The overrides are the study's own, so saving it must leave the scenario as it was.
        held = settings if save and not plugin else None
        named = None if plugin else run.only(scenario)
        (name,) = run.choose(named, plugin, None if held else settings)
        given = {"vary": parameter, "values": values, "hold": held}
        chosen = StudyRun(run, new_study(run.project, "sweep", [name]), None, path, given)
        if caution := chosen.studied.result.for_views["caution"]:
            print(caution, file=sys.stderr)
        table = csv_text(points_table(chosen.studied)).rstrip()
        chosen.conclude(chosen.json() if as_json else table, save)
        # Where plans end is part of the curve, so one point with a plan is a success.
        planned = any(point.result.has_plan for point in points_of(chosen.studied))
        raise typer.Exit(0 if planned else 1)


def compare(
    project: flags.ProjectPath,
    scenarios: flags.Scenarios = None,
    today: Annotated[
        bool, typer.Option("--today", help="Insist on today's stations: fail if there are none.")
    ] = False,
    path: Output = None,
    paper: flags.Paper = "A4",
    time_limit: flags.Limit = None,
    settings: flags.StudySettings = None,
    as_json: flags.AsJson = False,
    save: flags.Save = False,
) -> None:
    """Set scenarios side by side, against today or else against the first."""
    from desktop_app.app.new_studies import new_study
    from desktop_app.cli.running import Run
    from desktop_app.cli.study_runs import StudyRun
    from desktop_app.engine.case import Case

    with Run(project, time_limit) as run:
        names = list(dict.fromkeys(scenarios or run.choose(None)))
        run.check(names)
        cases = [Case.unrouted(run.project.area, run.project.scenario(name)) for name in names]
        if today and not any(case.todays_stations() for case in cases):
            raise NoStationsToday
        chosen = StudyRun(run, new_study(run.project, "compare", names), settings, path)
        chosen.conclude(chosen.json() if as_json else chosen.text(), save, paper)


def studies(
    kind: Annotated[str | None, typer.Argument(help="A kind whose options to list.")] = None,
) -> None:
    """List the installed kinds of study, or one kind's options."""
    from desktop_app.cli.text import fields_text
    from desktop_app.sdk.parameters import fields_of
    from desktop_app.sdk.registry import study_kind_named, working_study_kinds

    if kind is not None:
        print(fields_text(fields_of(study_kind_named(kind).options).values()))
        return
    working, failures = working_study_kinds()
    lines = [f"{key:<13} {study_kind.question}" for key, study_kind in working.items()]
    print("\n".join([*lines, *failures]))
