"""The examples that ship with the product."""

import shutil
from pathlib import Path

from desktop_app.base.atomic import replacing
from desktop_app.base.errors import InputError

EXAMPLES = {
    "synthetic-city": (
        "A synthetic city",
        "An ambulance service with three years of calls, hospitals, crews and costs.",
    ),
    "fuzzy-cover": (
        "Uncertain travel times",
        "The fewest stations for six zones, from a 2014 paper.",
    ),
    "ring-roads": ("Four ring roads", "Centers for five zones, from a 2022 paper."),
    "batch-fleet": ("Eight ambulances", "Stations and vehicles for five synthetic zones."),
}


def asset(name: str) -> Path:
    return Path(__file__).parents[2] / "assets" / name


def example_path(name: str) -> Path:
    return asset(f"examples/{name}.json")


def copy_examples(folder: Path) -> list[Path]:
    """Copy the examples that the folder lacks, and return them."""
    written = []
    for source in sorted(path for path in asset("examples").rglob("*") if path.is_file()):
        target = folder / source.relative_to(asset("examples"))
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{target.parent} cannot be made: {error.strerror}. Choose another folder."
            ) from None
        if not target.exists():
            with replacing(target) as draft:
                shutil.copyfile(source, draft)
            written.append(target)
    return written
