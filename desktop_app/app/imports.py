"""Import files into a project, by the options that the command and scripts share."""

import filecmp
import shutil
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from desktop_app.base.atomic import replacing
from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.values import Json
from desktop_app.base.words import choose_from, listing, uncapitalised
from desktop_app.engine.job import Job
from desktop_app.engine.stamps import restamped
from desktop_app.exchange.choices import KINDS, Choices, Reading, Settings, Source
from desktop_app.model.area import Area
from desktop_app.model.project import Project
from desktop_app.sdk.parameters import checked, fields_of

if TYPE_CHECKING:
    from desktop_app.exchange.importing import Imported

# Writes an option and its value as a command's flag, or as a script's keyword.
Spell = Callable[[str, object], str]


def import_files(
    project: Project | None = None, *, say: Callable[[str], object] = print, **options: Any
) -> Project:
    """Return a new project, or this one, with files imported as by `stationplan import`.

    Each flag is a keyword, such as `zones="zones.csv"` or `demand_column="Calls"`. `say` is told
    which column was taken for what, and whatever else the command would print.
    """
    name = options.pop("name", None)
    try:
        project, imported = imported_into(project or Project(), choices_of(options), Job(), name)
    except Unsettled as error:
        raise InputError(f"{error} {settling(error, _keyword)}") from None
    for line in lines_of(imported, _keyword):
        say(line)
    return project


def imported_into(
    project: Project, choices: Choices, job: Job, name: str | None = None
) -> tuple[Project, "Imported"]:
    # The readers load heavy libraries, which a script that only solves should not wait for.
    from desktop_app.exchange.importing import import_data

    project = restamped(project)
    imported = job.run(import_data, project.area, choices)
    return replace(project, name=name or project.name, area=imported.area), imported


def lines_of(imported: "Imported", spell: Spell) -> list[str]:
    """Return what to tell of an import: its notes, then its warnings, and a summary."""
    lines = []
    for remark in sorted(imported.remarks, key=lambda remark: remark.level != "note"):
        ways = []
        for label, choices in remark.answers.items():
            options = " ".join(_option(choice, value, spell) for choice, value in choices.items())
            ways.append(f"{options} ({uncapitalised(label)})")
        line = remark if remark.level == "note" else f"Warning: {remark}"
        lead = "To say which" if remark.level == "question" else "To change that"
        lines.append(f"{line} {lead}, add {listing(ways, joint='or')}." if ways else line)
    return [*lines, imported.summary]


def settling(error: Unsettled, spell: Spell) -> str:
    """Say which option settles an import."""
    answers = []
    for label, value in error.answers.items():
        typed = _option(error.choice, value, spell)
        answers.append(typed if label == value else f"{typed} ({label})")
    return f"Add {listing(answers, 6, 'or') or _option(error.choice, '…', spell)}."


def choices_of(options: Mapping[str, Any]) -> Choices:
    """A value is text as on the command line, or of its own type; a list may be one item."""
    known = [*KINDS, "column", "demand_column", *fields_of(Reading), *fields_of(Settings)]
    for key in options:
        if key not in known:
            raise InputError(f'An import has no option "{key}". {choose_from(key, known)}')
    kinds = [kind for kind in KINDS if options.get(kind)]
    readings = _readings(options, kinds)
    columns = _columns(options, kinds)
    sources = {}
    for kind in kinds:
        first, *more = map(Path, _each(options[kind]))
        if more and kind != "calls":
            raise InputError(f"Only a call log can come in several files. Give one for {kind}.")
        reading = checked(Reading, readings[kind], Area())
        sources[kind] = Source(first, reading=reading, columns=columns[kind], more=tuple(more))
    values = {
        key: field.parse(options[key]) if isinstance(options[key], str) else options[key]
        for key, field in fields_of(Settings).items()
        if _is_given(options.get(key))
    }
    return Choices(sources, checked(Settings, values, Area()))


def back_up(path: Path) -> Path:
    """Return a copy of the file. No earlier backup is ever replaced."""
    for backup in _backup_names(path):
        if not backup.exists():
            with replacing(backup, mode=path.stat().st_mode & 0o777) as draft:
                shutil.copyfile(path, draft)
            break
        if backup.is_file() and filecmp.cmp(path, backup, shallow=False):
            break
    return backup


def _backup_names(path: Path) -> Iterator[Path]:
    yield path.with_name(f"{path.name}.bak")
    for copy in count(2):
        yield path.with_name(f"{path.name}.{copy}.bak")


def _readings(options: Mapping[str, Any], kinds: list[str]) -> dict[str, Json]:
    readings: dict[str, Json] = {kind: {} for kind in kinds}
    for kind in _each(options.get("swap")):
        readings[_known(kind, kinds, "swap")]["swap"] = True
    for key in fields_of(Reading).keys() - {"swap"}:
        for text in map(str, _each(options.get(key))):
            kind, _, value = text.partition("=")
            if kind in KINDS:
                readings[_known(kind, kinds, key)][key] = value
            else:
                for reading in readings.values():
                    reading[key] = text
    return readings


def _columns(options: Mapping[str, Any], kinds: list[str]) -> dict[str, dict[str, str]]:
    columns: dict[str, dict[str, str]] = {kind: {} for kind in kinds}
    for text in _each(options.get("column")):
        target, sign, name = text.partition("=")
        kind, dot, role = target.partition(".")
        if not (sign and dot):
            raise InputError(f'--column takes FILE.ROLE=NAME, such as zones.id=Code, not "{text}".')
        columns[_known(kind, kinds, "column")][role] = name
    if options.get("demand_column"):
        columns[_known("zones", kinds, "demand-column")]["demand"] = options["demand_column"]
    return columns


def _known(kind: str, kinds: list[str], flag: str) -> str:
    if kind not in kinds:
        raise InputError(
            f'--{flag} names "{kind}", which is not a file of this import. '
            f"{choose_from(kind, kinds)}"
        )
    return kind


def _is_given(value: object) -> bool:
    return bool(value) or (value == 0 and value is not False)


def _each(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, list | tuple) else [given]


def _option(choice: str, value: object, spell: Spell) -> str:
    kind, _, rest = choice.partition(".")
    if rest.startswith("column."):
        return spell("column", f"{kind}.{rest.removeprefix('column.')}={value}")
    return spell(rest, f"{kind}={value}") if rest else spell(kind, value)


def _keyword(name: str, value: object) -> str:
    return f"{name}={value!r}"
