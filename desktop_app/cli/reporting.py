"""The command that writes the report, or one view."""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from desktop_app.base.errors import InputError
from desktop_app.cli import flags

if TYPE_CHECKING:
    from desktop_app.cli.running import Run


def _text(about: str, metavar: str = "TEXT") -> object:
    return typer.Option(metavar=metavar, help=about)


def report(
    context: typer.Context,
    project: flags.ProjectPath,
    path: Annotated[
        Path,
        flags.output(
            "PDF, DOCX, HTML for the public, or XLSX for its tables; for one view, PDF, SVG or PNG."
        ),
    ],
    scenario: flags.OneScenario = None,
    studies: Annotated[
        list[str] | None,
        typer.Option("--study", metavar="NAME", help="Print this study. Repeat it for several."),
    ] = None,
    view: Annotated[str | None, _text("Print this one view only.", "TITLE")] = None,
    paper: flags.Paper = "A4",
    working: Annotated[
        bool, typer.Option("--working", help="Add an appendix with the model's inner steps.")
    ] = False,
    time_limit: flags.Limit = None,
    title: Annotated[str | None, _text("The title on the cover.")] = None,
    service: Annotated[str | None, _text("The service's name.")] = None,
    author: Annotated[str | None, _text("Who wrote it.")] = None,
    date: Annotated[str | None, _text("The date on the cover, if not today's.")] = None,
    logo: Annotated[str | None, _text('A PNG or JPEG for the cover; "" for none.', "FILE")] = None,
    recommend: Annotated[str | None, _text("The scenario that it recommends.", "NAME")] = None,
    sections: Annotated[
        list[str] | None,
        typer.Option(
            "--section",
            metavar="KEY",
            help="Only these, in this order: summary, today, options, plan:NAME, study:NAME, "
            "test, assumptions, appendix.",
        ),
    ] = None,
    leave_out: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A scenario that is not to count among the options."),
    ] = None,
    appendix: Annotated[
        bool | None, typer.Option("--appendix/--no-appendix", help="Add the full tables.")
    ] = None,
    black_and_white: Annotated[
        bool | None,
        typer.Option("--black-and-white/--colour", help="Hatch what colour would show."),
    ] = None,
    save: Annotated[
        bool,
        typer.Option("--save", help="Keep these choices, and what was solved, in the project."),
    ] = False,
) -> None:
    """Write the report, after solving and running what is out of date."""
    from desktop_app.app import reporting
    from desktop_app.cli.running import Run
    from desktop_app.publish import sheet_files
    from desktop_app.publish.endings import suffix_of
    from desktop_app.publish.report import drafting
    from desktop_app.publish.report.logos import read_logo
    from desktop_app.publish.typesetting.document import paper_named

    suffix_of(path, sheet_files.FORMATS if view else drafting.FORMATS)
    source = context.get_parameter_source("paper")
    with Run(project, time_limit) as run:
        given = {
            "title": title,
            "service": service,
            "author": author,
            "date": date,
            "logo": logo and read_logo(Path(logo)),
            "recommended": recommend and run.project.scenario(recommend).name,
            "paper": paper_named(paper) if source and source.name != "DEFAULT" else None,
            "black_and_white": black_and_white,
        }
        choices = run.project.report.changed(
            **{key: value for key, value in given.items() if value is not None}
        )
        changed = replace(run.project, report=choices)
        if sections:
            changed = reporting.with_sections(changed, sections)
        if leave_out:
            changed = reporting.without_plans(changed, leave_out)
        if appendix is not None:
            changed = reporting.with_appendix(changed, appendix)
        run.session.change("", changed)

        paper = choices.paper or paper
        if view:
            names = _write_view(run, scenario, studies or [], view, path, paper)
        else:
            request = reporting.ReportRequest(
                [scenario] if scenario else [], studies, paper, working
            )
            contents = reporting.prepare_report(run.work, request, run.skip)
            drafting.save_report(run.project, contents, path)
            for doubt in drafting.doubts_of(run.project, contents):
                print(f"Before it goes out: {doubt}", file=sys.stderr)
            names = list(contents.scenarios)
        print(f"Wrote {path}")
        if save:
            run.save()
        run.finish([run.project.scenario(name) for name in names])


def _write_view(
    run: Run, scenario: str | None, studies: list[str], view: str, path: Path, paper: str
) -> list[str]:
    """Return the names of the scenarios that it solved."""
    from desktop_app.publish import sheets
    from desktop_app.publish.report.drafting import look_of
    from desktop_app.publish.sheet_files import save_sheet

    if studies and (scenario or len(studies) > 1):
        raise InputError("With --view, give one --scenario or one --study.")

    names = [] if studies else [run.only(scenario)]
    if studies:
        found = run.work.studied(studies[0])
        offered = sheets.study_sheets(run.project, run.project.study(studies[0]), found)
        sheet = sheets.sheet_named(offered, view)
    else:
        run.check(names)
        shown = run.work.plan(names[0])
        sheet = sheets.sheet_titled(run.project.scenario(names[0]), shown, view)
    save_sheet(sheet, run.project.name, path, paper, look_of(run.project))
    return names
