"""The commands that make a project: from a planner's files, or from the examples."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from desktop_app.base.atomic import replacing
from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import choose_from, listing


def _option(panel: str, help: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(
        *names, help=f"{panel}: {help}" if panel else help, metavar=metavar, show_default=False
    )


def _file(help: str) -> Any:
    return _option("", help, "FILE")


def _each(help: str) -> Any:
    return _option("", f"{help} Write zones=… to set it for one file.", "VALUE")


def import_files(
    context: typer.Context,
    output: Annotated[Path, _option("", "The project to write.", "FILE", "--output", "-o")],
    zones: Annotated[Path | None, _file("Zones: a table or a GIS layer.")] = None,
    sites: Annotated[Path | None, _file("Sites and stations: a table or a GIS layer.")] = None,
    times: Annotated[Path | None, _file("Travel: a matrix, or one row per pair.")] = None,
    calls: Annotated[
        list[Path] | None, _file("A call log. Repeat it for a log in several files.")
    ] = None,
    roads: Annotated[Path | None, _file("OpenStreetMap data or a layer of lines.")] = None,
    rings: Annotated[Path | None, _file("Rings: a layer of lines, or a table of exits.")] = None,
    access: Annotated[Path | None, _file("Distances from the rings' exits to the zones.")] = None,
    update: Annotated[
        bool,
        _option(
            "", "Import into the project that is there, and keep the rest of it.", None, "--update"
        ),
    ] = False,
    add: Annotated[
        bool,
        _option(
            "",
            "As --update, and keep the places and times that the files do not name.",
            None,
            "--add",
        ),
    ] = False,
    dry_run: Annotated[
        bool, _option("", "Say what would happen, and write nothing.", None, "--dry-run")
    ] = False,
    name: Annotated[str | None, _option("", "The project's name.", "TEXT")] = None,
    unit: Annotated[str | None, _option("", "Of travel: min, km, mi or m.", "UNIT")] = None,
    demand_column: Annotated[str | None, _option("", "The zones' demand.", "NAME")] = None,
    column: Annotated[
        list[str] | None,
        _option("", "Any other column, such as sites.id=Code; blank for none.", "FILE.ROLE=NAME"),
    ] = None,
    sheet: Annotated[list[str] | None, _each("The sheet or layer to read.")] = None,
    header_row: Annotated[list[str] | None, _each("The row with the columns' names.")] = None,
    encoding: Annotated[list[str] | None, _each("Such as cp1252.")] = None,
    separator: Annotated[list[str] | None, _each("One character, or tab.")] = None,
    decimal: Annotated[list[str] | None, _each("point or comma.")] = None,
    crs: Annotated[list[str] | None, _each("Such as EPSG:27700, or plane.")] = None,
    swap: Annotated[
        list[str] | None, _option("", "Swap x and y in this file, such as sites.", "FILE")
    ] = None,
    existing: Annotated[
        bool, _option("Sites", "they are all today's stations.", None, "--existing")
    ] = False,
    candidates: Annotated[
        str | None, _option("Sites", "add some, at the zones or on a grid.", "zones|grid|none")
    ] = None,
    grid: Annotated[str | None, _option("Sites", "the grid's spacing.", "KM")] = None,
    rows: Annotated[
        str | None, _option("Travel", "what a matrix's rows are.", "zones|sites")
    ] = None,
    table_unit: Annotated[
        str | None, _option("Travel", "what the table is in: s, min, h, m, km, mi or ft.", "UNIT")
    ] = None,
    clock: Annotated[str | None, _option("Travel", "what 7:30 means.", "m:s|h:m")] = None,
    speed: Annotated[
        str | None,
        _option("Travel", "for straight lines, and to turn distances into minutes.", "KM/H"),
    ] = None,
    detour: Annotated[
        str | None, _option("Travel", "road distance over straight-line distance.", "FACTOR")
    ] = None,
    where: Annotated[
        list[str] | None, _option("Calls", "keep the rows with one of these values.", "COLUMN=A,B")
    ] = None,
    first_day: Annotated[
        str | None, _option("Calls", "keep those from this day.", "YYYY-MM-DD")
    ] = None,
    last_day: Annotated[
        str | None, _option("Calls", "keep those up to this day.", "YYYY-MM-DD")
    ] = None,
    weekdays: Annotated[str | None, _option("Calls", "such as mon-fri.", "DAYS")] = None,
    hours: Annotated[str | None, _option("Calls", "such as 22-6.", "FROM-TO")] = None,
    dates: Annotated[
        str | None, _option("Calls", "whether the day or the month comes first.", "dmy|mdy")
    ] = None,
    period: Annotated[
        str | None, _option("Calls", "the time that the log covers.", "HOURS")
    ] = None,
    demand_set: Annotated[
        str | None, _option("Calls", "keep them as a set of this name.", "NAME")
    ] = None,
    hexagons: Annotated[
        str | None, _option("Calls", "count them on hexagons this wide.", "KM")
    ] = None,
    road_speed: Annotated[
        list[str] | None, _option("Roads", "a class's speed where there is no limit.", "CLASS=KM/H")
    ] = None,
    mph: Annotated[bool, _option("Roads", "a layer's speeds are in mph.", None, "--mph")] = False,
    traffic: Annotated[
        str | None, _option("Roads", "factors on their times.", "LIGHT,HEAVY")
    ] = None,
    ring: Annotated[
        list[str] | None, _option("Rings", "find this one in the roads.", "NUMBER_OR_NAME")
    ] = None,
    ring_through: Annotated[
        str | None, _option("Rings", "find one through these points.", "LON,LAT,…")
    ] = None,
) -> None:
    """Make a project from spreadsheets, GIS layers, call logs and road maps."""
    from dataclasses import replace

    from desktop_app.cli.session import Progress
    from desktop_app.exchange.importing import import_data
    from desktop_app.model.scenario import Project
    from desktop_app.store.reading import open_project
    from desktop_app.store.writing import save_project

    choices = _choices(context.params)
    if not (choices.sources or update or add):
        raise InputError(
            "Give at least one file, with --zones, --sites, --times, --calls or --roads."
        )
    if any(source.path.resolve() == output.resolve() for source in choices.sources.values()):
        raise InputError(f"{output} is one of the files to import. Give the project another name.")
    project = open_project(output) if update or add else Project(output.stem)
    try:
        imported = import_data(project.area, choices, Progress().watch())
    except Unsettled as error:
        raise InputError(f"{error} {_flags(error)}") from None
    print("\n".join([*imported.notes, imported.summary]))
    if not dry_run:
        if output.is_file() and not (update or add):
            earlier = output.with_name(f"{output.name}.bak")
            with replacing(earlier) as draft:
                draft.write_bytes(output.read_bytes())
            print(
                f"The earlier {output}, with any scenarios, is kept as {earlier}. Use --update to "
                "import into a project."
            )
        save_project(replace(project, name=name or project.name, area=imported.area), output)
        print(f"Wrote {output}")


def examples(folder: Annotated[Path, typer.Argument(help="Where to put them.")]) -> None:
    """Copy the example projects and the synthetic city's raw files into a folder."""
    from desktop_app.store.examples import copy_examples

    print(
        "\n".join(f"Wrote {path}" for path in copy_examples(folder))
        or "They are all there already."
    )


def _choices(given: dict[str, Any]) -> Any:
    from desktop_app.exchange.choices import KINDS, Choices, Reading, Settings, Source
    from desktop_app.model.area import Area
    from desktop_app.sdk.parameters import checked, fields_of

    kinds = [kind for kind in KINDS if given[kind]]
    readings: dict[str, dict[str, Any]] = {kind: {} for kind in kinds}
    columns: dict[str, dict[str, str]] = {kind: {} for kind in kinds}

    def known(kind: str, flag: str) -> str:
        if kind not in kinds:
            raise InputError(
                f'--{flag} names "{kind}", which is not a file of this import. '
                f"{choose_from(kind, kinds)}"
            )
        return kind

    for key in fields_of(Reading):
        for text in given[key] or ():
            kind, _, value = (text, "", True) if key == "swap" else text.partition("=")
            own = key == "swap" or kind in KINDS
            for target in [known(kind, key)] if own else kinds:
                readings[target][key] = value if own else text
    for text in given["column"] or ():
        target, sign, name = text.partition("=")
        if not sign or "." not in target:
            raise InputError(f'--column takes FILE.ROLE=NAME, such as zones.id=Code, not "{text}".')
        columns[known(target.split(".")[0], "column")][target.split(".", 1)[1]] = name
    if given["demand_column"]:
        columns[known("zones", "demand-column")]["demand"] = given["demand_column"]
    values = {
        key: field.parse(given[key]) if isinstance(given[key], str) else given[key]
        for key, field in fields_of(Settings).items()
        if given[key]
    }
    sources = {}
    for kind in kinds:
        first, *more = map(Path, given[kind] if kind == "calls" else [given[kind]])
        reading = checked(Reading, readings[kind], Area())
        sources[kind] = Source(first, "", reading, columns[kind], tuple(more))
    return Choices(sources, checked(Settings, values, Area()))


def _flags(error: Unsettled) -> str:
    """Say which flag settles an import."""
    kind, _, rest = error.choice.partition(".")
    flag = (rest or kind).replace("_", "-")
    prefix = f"{kind}=" * bool(rest)
    if rest.startswith("column."):
        flag = "column"
        prefix = f"{kind}.{rest.removeprefix('column.')}="
    answers = [
        f"--{flag} {shlex.quote(f'{prefix}{value}')}" + f" ({label})" * (label != value)
        for label, value in error.answers.items()
    ]
    return f"Add {listing(answers, 6, 'or') or f'--{flag} {prefix}…'}."
