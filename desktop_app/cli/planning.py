"""The commands that solve a project and say, print or export what they find."""

import json
from pathlib import Path
from typing import Annotated

import typer

from desktop_app.base.errors import InputError, NoStationsToday
from desktop_app.cli import flags


def solve(
    project: flags.ProjectPath,
    scenario: flags.OneScenario = None,
    plugin: flags.NewPlugin = None,
    question: Annotated[
        str | None,
        typer.Option(
            metavar="KEY", help="Ask a question as the window does, such as new-station or close."
        ),
    ] = None,
    settings: flags.Settings = None,
    time_limit: flags.Limit = None,
    as_json: flags.AsJson = False,
    save: flags.Save = False,
    today: flags.Today = False,
    plan_of: Annotated[
        str | None, typer.Option(metavar="NAME", help="Score this scenario's plan; do not solve.")
    ] = None,
) -> None:
    """Solve every scenario, or one, or answer a question."""
    from desktop_app.cli.running import Run
    from desktop_app.model.scenario import result_json

    with Run(project, time_limit) as run:
        if question and (scenario or plugin):
            raise InputError("Give one of --question, --scenario and --plugin.")
        names = run.choose(run.ask(question, settings) if question else scenario, plugin, settings)
        run.check(names)
        if plan_of and (today or not (scenario or plugin or question)):
            raise InputError(
                "With --plan-of, give --scenario, --plugin or --question, and not --today."
            )
        if plan_of:
            solved = [run.plan_of(names[0], plan_of)]
        else:
            solved = [run.today(name) if today else run.work.solve(name) for name in names]
        # The answers come first, so that a save that is refused does not lose them.
        if as_json:
            print(json.dumps({"scenarios": [result_json(one) for one in solved]}))
        else:
            from desktop_app.cli.text import result_text

            print("\n\n".join(result_text(run.project.area, one) for one in solved))
        if save:
            run.save()
        run.finish(solved)


def export(
    project: flags.ProjectPath,
    path: Annotated[
        Path, flags.output("The plan as XLSX, CSV, GeoJSON or GPKG; the model as LP or MPS.")
    ],
    scenario: flags.OneScenario = None,
    time_limit: flags.Limit = None,
) -> None:
    """Write a plan's stations, assignments and figures, or its model, for other programs."""
    from desktop_app.cli.running import Run
    from desktop_app.publish import exporting
    from desktop_app.publish.endings import suffix_of

    suffix = suffix_of(path, exporting.SUFFIXES + exporting.MODEL_SUFFIXES)
    with Run(project, time_limit) as run:
        name = run.only(scenario)
        run.check([name])
        files = [path] if suffix in exporting.MODEL_SUFFIXES else exporting.plan_files(path)
        replaced = [file for file in files if file.exists()]
        if suffix in exporting.MODEL_SUFFIXES:
            exporting.export_model(run.project.area, run.project.scenario(name), path)
        else:
            shown = run.work.plan(name)
            exporting.export_plan(run.project.scenario(name), shown, path)
        for file in files:
            print(
                f"Wrote {file}, replacing the earlier one" if file in replaced else f"Wrote {file}"
            )


def drive_time(
    project: flags.ProjectPath,
    path: Annotated[Path, flags.output("GeoJSON or GPKG.")],
    minutes: Annotated[str, typer.Option(metavar="LIST", help="Minutes of driving, such as 4,8.")],
    today: Annotated[bool, typer.Option("--today", help="From today's stations.")] = False,
    scenario: flags.OneScenario = None,
    layer: Annotated[
        str, typer.Option(metavar="WHAT", help="areas, streets or first-due.")
    ] = "areas",
    time_limit: flags.Limit = None,
) -> None:
    """Write the areas or streets that are reached from today's stations, or from a plan's."""
    from desktop_app.cli.running import Run
    from desktop_app.publish import drive_time_files
    from desktop_app.publish.endings import suffix_of

    if today == (scenario is not None):
        raise InputError("Give one of --today and --scenario NAME.")
    suffix_of(path, drive_time_files.SUFFIXES)
    drive_time_files.check_layer(layer)
    times = drive_time_files.minutes_in(minutes)
    with Run(project, time_limit) as run:
        area = run.project.area
        if scenario is None:
            existing = area.sites.existing
            if not existing.any():
                raise NoStationsToday
            names = [label for label, is_today in zip(area.sites.labels, existing) if is_today]
            points = area.sites.xy[existing]
            closed: tuple[str, ...] = ()
        else:
            shown = run.work.plan(run.only(scenario))
            names = shown.service.stations
            points = shown.area.station_points(shown.stations)
            closed = shown.conditions.closed
        drive_time_files.export_drive_times(
            area, names, points, closed, layer=layer, minutes=times, path=path
        )
        print(f"Wrote {path}")


def plugins(
    name: Annotated[str | None, typer.Argument(help="A model whose parameters to list.")] = None,
) -> None:
    """List the installed models, or one model's parameters."""
    from desktop_app.cli.text import fields_text
    from desktop_app.sdk.registry import plugin_named, scenario_fields, working_plugins

    if name is not None:
        print(fields_text(scenario_fields(plugin_named(name)).values()))
        return
    working, failures = working_plugins()
    lines = [f"{key:<13} {plugin.question}" for key, plugin in working.items()]
    print("\n".join([*lines, *failures]))
