"""The arguments and flags that several commands share."""

import re
import shlex
import sys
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
Standard = Annotated[
    float | None, typer.Option(metavar="MIN", help="The longest response that is in time.")
]
FirstDay = Annotated[str | None, typer.Option(metavar="DATE", help="From this day.")]
LastDay = Annotated[str | None, typer.Option(metavar="DATE", help="Up to this day.")]
Weekdays = Annotated[str | None, typer.Option(metavar="DAYS", help="Such as mon-fri.")]
Hours = Annotated[str | None, typer.Option(metavar="FROM-TO", help="Such as 22-6.")]
Where = Annotated[
    list[str] | None,
    typer.Option(
        metavar="ROLE=A,B", help="Only calls or vehicles of this kind, such as priority=1."
    ),
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="The same seed gives the same calls.")]


def given(**options: object) -> dict[str, object]:
    return {key: value for key, value in options.items() if value is not None}


def output(help: str) -> Any:
    return typer.Option("--output", "-o", metavar="FILE", help=help)


def as_typed(name: str, value: object) -> str:
    """Return a flag as the user would type it into this system's shell."""
    flag = f"--{name.replace('_', '-')}"
    if value is True:
        return flag
    text = str(value)
    is_example = text.endswith("…")
    return f"{flag} {text if is_example else _quoted(text)}"


def _quoted(text: str) -> str:
    if sys.platform != "win32":
        return shlex.quote(text)
    # Only double quotes suit both cmd and PowerShell, which act on &, ( and commas too.
    if re.fullmatch(r"[\w=:./-]+", text):
        return text
    return '"' + text.replace('"', '""') + '"'
