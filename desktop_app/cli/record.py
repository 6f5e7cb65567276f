"""The commands on a project's kept calls."""

from pathlib import Path
from typing import Annotated

import typer

from desktop_app.cli import flags
from desktop_app.cli.studying import Output


def performance(
    project: flags.ProjectPath,
    standard: Annotated[
        float | None, typer.Option(metavar="MIN", help="The longest response that is in time.")
    ] = None,
    first_day: Annotated[str | None, typer.Option(metavar="DATE", help="From this day.")] = None,
    last_day: Annotated[str | None, typer.Option(metavar="DATE", help="Up to this day.")] = None,
    weekdays: Annotated[str | None, typer.Option(metavar="DAYS", help="Such as mon-fri.")] = None,
    hours: Annotated[str | None, typer.Option(metavar="FROM-TO", help="Such as 22-6.")] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE=A,B", help="By priority, type, district, station or unit_type."),
    ] = None,
    by: Annotated[
        str | None,
        typer.Option(
            metavar="WHAT", help="district, station, priority, type, hour, weekday or month."
        ),
    ] = None,
    settings: flags.StudySettings = None,
    as_json: flags.AsJson = False,
    path: Output = None,
    paper: flags.Paper = "A4",
    save: flags.Save = False,
) -> None:
    """Show how the service does today, from its kept calls."""
    from desktop_app.app.new_studies import new_study
    from desktop_app.cli.running import Run
    from desktop_app.cli.study_runs import StudyRun

    given = {"standard": standard, "first_day": first_day, "last_day": last_day}
    given_too = {"weekdays": weekdays, "hours": hours, "where": where, "by": by}
    options = {key: value for key, value in (given | given_too).items() if value is not None}
    with Run(project, None) as run:
        chosen = StudyRun(run, new_study(run.project, "performance"), settings, path, options)
        shown = ("summary", "standards", "standards-of-cover", f"by-{by}", "causes", "left-out")
        chosen.conclude(chosen.json() if as_json else chosen.text(shown), save, paper)


def without_calls(
    project: flags.ProjectPath, path: Annotated[Path, flags.output("The copy to write.")]
) -> None:
    """Save a copy of a project without its kept calls."""
    from desktop_app.app import sharing
    from desktop_app.store.reading import open_project

    sharing.save_without_calls(open_project(project), path, project)
    print(f"Wrote {path}")
