"""Unsaved work as a file of its own, which remembers the project file that it came from."""

from dataclasses import replace
from pathlib import Path

from desktop_app.app.session import OnDisk, Session, read_file
from desktop_app.base.atomic import Version
from desktop_app.model.project import Project

_ORIGIN = "recovered_from"
_VERSION = "recovered_version"
# Matches no file, so that Save asks first.
_UNKNOWN = Version(0, 0, 0)


def for_recovery(session: Session) -> Project:
    extra = dict(session.project.extra)
    if session.on_disk:
        extra[_ORIGIN] = str(session.on_disk.path)
        extra[_VERSION] = [str(number) for number in session.on_disk.version]
    return replace(session.project, extra=extra)


def read_recovered(path: Path) -> tuple[Project, OnDisk | None]:
    """Return the project, and the version of the file that it came from."""
    project, _ = read_file(path)
    extra = dict(project.extra)
    origin = extra.pop(_ORIGIN, "")
    version = Version(*map(int, extra.pop(_VERSION, _UNKNOWN)))
    return replace(project, extra=extra), OnDisk(Path(origin), version) if origin else None
