"""The commands on a project's kept calls."""

from pathlib import Path
from typing import Annotated

import typer

from desktop_app.cli import flags
from desktop_app.cli.study_request import StudyRequest
from desktop_app.cli.studying import Output


def performance(
    project: flags.ProjectPath,
    standard: flags.Standard = None,
    first_day: flags.FirstDay = None,
    last_day: flags.LastDay = None,
    weekdays: flags.Weekdays = None,
    hours: flags.Hours = None,
    where: flags.Where = None,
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
    options = flags.given(first_day=first_day, last_day=last_day, weekdays=weekdays, hours=hours)
    options |= flags.given(standard=standard, where=where, by=by)
    shown = ("summary", "standards", "standards-of-cover", f"by-{by}", "causes", "left-out")
    StudyRequest(project, settings, as_json, path, paper, save).run("performance", options, shown)


def without_calls(
    project: flags.ProjectPath, path: Annotated[Path, flags.output("The copy to write.")]
) -> None:
    """Save a copy of a project without its kept calls."""
    from desktop_app.app import sharing
    from desktop_app.store.reading import open_project

    sharing.save_without_calls(open_project(project), path, project)
    print(f"Wrote {path}")
