"""The commands that solve a project and say, print or export what they find."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from desktop_app.base.errors import InputError

ProjectPath = Annotated[Path, typer.Argument(help="The project file.", show_default=False)]
OneScenario = Annotated[
    str | None, typer.Option("--scenario", metavar="NAME", help="The scenario to use.")
]
NewPlugin = Annotated[
    str | None, typer.Option("--plugin", metavar="NAME", help="Make a new scenario of this model.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Override a parameter. A list is comma-separated."
    ),
]
Limit = Annotated[
    float | None,
    typer.Option(
        "--time-limit", metavar="SECONDS", min=0, help="Keep the best plan found by then."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Paper = Annotated[str, typer.Option(help="A4 or Letter.")]
Today = Annotated[bool, typer.Option("--today", help="Score today's stations; do not solve.")]


def output(help: str) -> Any:
    return typer.Option("--output", "-o", metavar="FILE", help=help)


def solve(
    project: ProjectPath,
    scenario: OneScenario = None,
    plugin: NewPlugin = None,
    settings: Settings = None,
    time_limit: Limit = None,
    as_json: AsJson = False,
    save: Annotated[
        bool, typer.Option("--save", help="Keep the results in the project file.")
    ] = False,
    today: Today = False,
) -> None:
    """Solve every scenario, or one."""
    from desktop_app.cli.session import Session, result_json, result_text

    with Session(project, time_limit) as session:
        names = session.choose(scenario, plugin, settings)
        solved = [session.today(name) if today else session.solve(name) for name in names]
        if save:
            session.save()
        if as_json:
            print(json.dumps({"scenarios": [result_json(one) for one in solved]}))
        else:
            print("\n\n".join(result_text(session.project.area, one) for one in solved))
        session.finish(solved)


def report(
    project: ProjectPath,
    path: Annotated[Path, output("A PDF; for one view, also SVG or PNG.")],
    scenario: OneScenario = None,
    view: Annotated[
        str | None, typer.Option(metavar="TITLE", help="Print this one view only.")
    ] = None,
    paper: Paper = "A4",
    working: Annotated[
        bool, typer.Option("--working", help="Add the model's inner steps.")
    ] = False,
    time_limit: Limit = None,
) -> None:
    """Print a report, after solving what is unsolved or out of date."""
    from desktop_app.cli.session import Session
    from desktop_app.drawing.pages import FORMATS, picture_format
    from desktop_app.publish import report as printing
    from desktop_app.publish.sheets import sheet_titled

    picture_format(path, FORMATS if view else (".pdf",))
    with Session(project, time_limit) as session:
        names = [session.only(scenario)] if view else session.choose(scenario)
        solved = [session.solve(name, again=False) for name in names]
        if view:
            sheet = sheet_titled(solved[0], session.shown(names[0]), view)
            printing.save_sheet(sheet, session.project.name, path, paper)
        else:
            printing.save_report(session.project, names, path, paper, working)
        print(f"Wrote {path}")
        session.finish(solved)


def simulate(
    project: ProjectPath,
    scenario: OneScenario = None,
    dispatch: Annotated[
        str | None, typer.Option(metavar="RULE", help="own-station (the default) or nearest-free.")
    ] = None,
    calls: Annotated[int | None, typer.Option(metavar="N", help="Calls over all runs.")] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="The same seed gives the same calls.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Another option, such as vehicles=2."),
    ] = None,
    as_json: AsJson = False,
    today: Today = False,
    path: Annotated[Path | None, output("Also print the findings to this PDF.")] = None,
    time_limit: Limit = None,
) -> None:
    """Test a plan by simulating its calls."""
    from desktop_app.cli.session import Session, parse_settings, table_text
    from desktop_app.engine.analysing import analyse, analysis_named
    from desktop_app.engine.worker import Workers
    from desktop_app.publish.report import save_sheets
    from desktop_app.publish.sheets import view_sheets

    with Session(project, time_limit) as session, Workers() as workers:
        name = session.only(scenario)
        options = analysis_named(session.project.scenario(name), "simulate").options
        flags = {"dispatch": dispatch, "calls": calls, "seed": seed}
        given = parse_settings(options, settings) | {
            key: value for key, value in flags.items() if value is not None
        }
        solved = session.today(name) if today else session.solve(name, again=False)
        shown = session.shown(solved.name)
        finding = analyse(solved, shown, "simulate", given, workers, session.watch())
        sheets = view_sheets(solved, shown, finding.views, finding.sentence)
        if path:
            save_sheets(sheets, session.project.name, path)
        tables = [table_text(sheet.table()) for sheet in sheets if sheet.table]
        print(json.dumps(finding.data) if as_json else "\n\n".join([finding.sentence, *tables]))


def sweep(
    project: ProjectPath,
    parameter: Annotated[
        str | None,
        typer.Option(metavar="KEY", help="What to vary. Without it, the model's first curve."),
    ] = None,
    values: Annotated[
        str | None, typer.Option(metavar="LIST", help="Such as 4,6,8 or first:last:step.")
    ] = None,
    scenario: OneScenario = None,
    plugin: NewPlugin = None,
    settings: Settings = None,
    time_limit: Limit = None,
    as_json: AsJson = False,
    path: Annotated[
        Path | None, output("Also write a CSV, XLSX, JSON, PDF, SVG or PNG file.")
    ] = None,
) -> None:
    """Solve over many values of one parameter, and print CSV."""
    from desktop_app.cli.session import Session
    from desktop_app.cli.sweeping import run_sweep

    with Session(project, time_limit) as session:
        name = session.choose(None if plugin else session.only(scenario), plugin, settings)[0]
        run_sweep(session, session.project.scenario(name), parameter, values, as_json, path)


def compare(
    project: ProjectPath,
    scenarios: Annotated[
        list[str] | None,
        typer.Option("--scenario", metavar="NAME", help="Give it for each; all by default."),
    ] = None,
    today: Annotated[bool, typer.Option("--today", help="Put today's stations first.")] = False,
    path: Annotated[Path | None, output("Also print the comparison to this PDF.")] = None,
    paper: Paper = "A4",
    time_limit: Limit = None,
) -> None:
    """Set scenarios side by side, each against the first."""
    from desktop_app.cli.session import Session, table_text
    from desktop_app.publish.report import save_sheets
    from desktop_app.publish.sheets import comparison_sheets

    with Session(project, time_limit) as session:
        names = [
            session.solve(name, again=False).name for name in scenarios or session.choose(None)
        ]
        if today:
            names.insert(0, session.today(names[0]).name)
        if len(names) < 2:
            raise InputError("A comparison needs two scenarios. Name another, or add --today.")
        sheets = comparison_sheets([(name, session.shown(name)) for name in names])
        if path:
            save_sheets(sheets, session.project.name, path, paper)
        print(
            "\n\n".join([sheets[0].sentence, *(table_text(s.table()) for s in sheets if s.table)])
        )


def export(
    project: ProjectPath,
    path: Annotated[
        Path, output("The plan as XLSX, CSV, GeoJSON or GPKG; the model as LP or MPS.")
    ],
    scenario: OneScenario = None,
    time_limit: Limit = None,
) -> None:
    """Write a plan's stations, assignments and figures, or its model, for other programs."""
    from desktop_app.cli.session import Session
    from desktop_app.publish import exporting

    with Session(project, time_limit) as session:
        name = session.only(scenario)
        written = [path]
        if (
            exporting.suffix_of(path, exporting.SUFFIXES + exporting.MODEL_SUFFIXES)
            in exporting.MODEL_SUFFIXES
        ):
            exporting.export_model(session.project.area, session.project.scenario(name), path)
        else:
            written = exporting.export_plan(
                session.solve(name, again=False), session.shown(name), path
            )
        print("\n".join(f"Wrote {file}" for file in written))


def plugins(
    name: Annotated[str | None, typer.Argument(help="A model whose parameters to list.")] = None,
) -> None:
    """List the installed models, or one model's parameters."""
    from desktop_app.sdk.parameters import fields_of
    from desktop_app.sdk.registry import plugin_named, working_plugins

    if name is None:
        working, failures = working_plugins()
        print(
            "\n".join(
                [*(f"{key:<14}{plugin.question}" for key, plugin in working.items()), *failures]
            )
        )
        return
    for field in fields_of(plugin_named(name).parameters).values():
        default = "required" if field.required else field.format(field.default) or field.blank
        print(f"{field.name} ({default})\n    {field.help}")
