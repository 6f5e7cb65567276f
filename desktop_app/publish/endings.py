"""A file's ending says which format to write."""

from collections.abc import Sequence
from pathlib import Path

from desktop_app.base.errors import InputError
from desktop_app.base.words import listing


def suffix_of(path: Path, allowed: Sequence[str]) -> str:
    if path.suffix.lower() not in allowed:
        raise InputError(f"{path.name}: end the file's name with {listing(allowed, joint='or')}.")
    return path.suffix.lower()
