"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

ProjectPath = Annotated[Path, typer.Argument(help="The project file.", show_default=False)]
OneScenario = Annotated[
    str | None, typer.Option("--scenario", metavar="NAME", help="The scenario to use.")
]
Scenarios = Annotated[
    list[str] | None,
    typer.Option("--scenario", metavar="NAME", help="Give it for each; all by default."),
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
StudySettings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Set one of the study's options."),
]
Limit = Annotated[
    float | None,
    typer.Option(
        "--time-limit", metavar="SECONDS", min=0, help="Keep the best plan found by then."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Paper = Annotated[str, typer.Option(help="A4 or Letter.")]
Save = Annotated[bool, typer.Option("--save", help="Keep the results in the project file.")]
Today = Annotated[bool, typer.Option("--today", help="Score today's stations; do not solve.")]


def output(help: str) -> Any:
    return typer.Option("--output", "-o", metavar="FILE", help=help)
