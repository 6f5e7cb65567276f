"""The commands that make a project: from a planner's files, or from the examples."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from desktop_app.base.atomic import version_of
from desktop_app.base.errors import InputError, Unsettled
from desktop_app.cli.flags import as_typed

if TYPE_CHECKING:
    from desktop_app.model.project import Project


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
    addresses: Annotated[
        Path | None, _file("Address points, streets with number ranges, or OpenStreetMap data.")
    ] = None,
    hospitals: Annotated[Path | None, _file("Hospitals: their names and places.")] = None,
    risks: Annotated[
        Path | None, _file("Places at special risk, such as care homes: names, kinds and places.")
    ] = None,
    population: Annotated[
        Path | None, _file("A GeoTIFF or a layer, to sum into the zones or into hexagons.")
    ] = None,
    districts: Annotated[Path | None, _file("A layer of polygons that group the zones.")] = None,
    water: Annotated[Path | None, _file("A layer of lakes, rivers and sea, for the maps.")] = None,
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
    no_route: Annotated[
        str | None, _option("Travel", "the number that a table writes for no route.", "NUMBER")
    ] = None,
    xy_unit: Annotated[
        str | None, _option("Travel", "what plain x and y are in: m, ft, km, mi or travel.", "UNIT")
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
    timezone: Annotated[
        str | None, _option("Calls", "the service's own, such as Europe/London.", "NAME")
    ] = None,
    keep_calls: Annotated[
        bool, _option("Calls", "store their times and rounded places.", None, "--keep-calls")
    ] = False,
    standards: Annotated[
        str | None,
        _option("", "Add nfpa-1710, nfpa-1720, nfpa-1750, england or dutch-a1.", "PRESET"),
    ] = None,
    codes: Annotated[
        list[str] | None,
        _option("", "What a preset means in the log, such as emergency=3.", "MEANING=A,B"),
    ] = None,
    duration_unit: Annotated[
        str | None, _option("Calls", "what a response's length is given in.", "s|min")
    ] = None,
    response_starts: Annotated[
        str | None, _option("Calls", "where a response's length begins.", "received|dispatch")
    ] = None,
    match: Annotated[
        list[str] | None, _option("Calls", "a logged station's or call sign's site.", "NAME=SITE")
    ] = None,
    period: Annotated[
        str | None, _option("Calls", "the time that the log covers.", "HOURS")
    ] = None,
    demand_set: Annotated[
        str | None, _option("Calls", "keep them as a set of this name.", "NAME")
    ] = None,
    hexagons: Annotated[
        str | None, _option("", "Count calls or population on hexagons this wide.", "KM")
    ] = None,
    road_speed: Annotated[
        list[str] | None, _option("Roads", "a class's speed where there is no limit.", "CLASS=KM/H")
    ] = None,
    mph: Annotated[bool, _option("Roads", "a layer's speeds are in mph.", None, "--mph")] = False,
    kmh: Annotated[bool, _option("Roads", "a layer's speeds are in km/h.", None, "--kmh")] = False,
    join_within: Annotated[
        str | None, _option("Roads", "join a layer's line ends this near; 2 by default.", "METRES")
    ] = None,
    join_islands: Annotated[
        bool, _option("Roads", "reach cut-off roads in a straight line.", None, "--join-islands")
    ] = False,
    road_check: Annotated[
        Path | None, _option("Roads", "draw their gaps and cut-off parts: PDF, SVG or PNG.", "FILE")
    ] = None,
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
    from desktop_app.app.imports import back_up, choices_of, imported_into, lines_of, settling
    from desktop_app.app.session import read_file
    from desktop_app.cli.running import Ticker
    from desktop_app.engine.job import Job
    from desktop_app.model.project import Project
    from desktop_app.store.writing import write_project

    not_choices = ("output", "update", "dry_run", "name", "road_check")
    choices = choices_of(
        {key: value for key, value in context.params.items() if key not in not_choices}
    )
    if not (choices.sources or update or add):
        raise InputError(
            "Give at least one file, with --zones, --sites, --times, --calls or --roads."
        )
    files = [path for source in choices.sources.values() for path in (source.path, *source.more)]
    if any(path and path.resolve() == output.resolve() for path in files):
        raise InputError(f"{output} is one of the files to import. Give the project another name.")
    seen = version_of(output)
    project = read_file(output)[0] if update or add else Project(output.stem)
    try:
        project, imported = imported_into(project, choices, Job(show=Ticker().show), name)
    except Unsettled as error:
        raise InputError(f"{error} {settling(error, as_typed)}") from None
    print("\n".join(lines_of(imported, as_typed)))
    if road_check:
        _draw_road_check(project, road_check)
    if dry_run:
        return
    if output.is_file() and not (update or add):
        print(
            f"The earlier {output}, with any scenarios, is kept as {back_up(output)}. Use --update "
            "to import into a project."
        )
    write_project(project, output, seen)
    print(f"Wrote {output}")


def examples(folder: Annotated[Path, typer.Argument(help="Where to put them.")]) -> None:
    """Copy the example projects and the synthetic city's raw files into a folder."""
    from desktop_app.store.examples import copy_examples

    written = [f"Wrote {path}" for path in copy_examples(folder)]
    print("\n".join(written) or "They are all there already.")


def _draw_road_check(project: "Project", path: Path) -> None:
    from desktop_app.publish.road_check import road_check_sheet
    from desktop_app.publish.sheet_files import save_sheet

    save_sheet(road_check_sheet(project.area), project.name, path)
    print(f"Wrote {path}")
