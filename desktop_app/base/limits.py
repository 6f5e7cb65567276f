"""Limits of size, well above real use. What is past them is refused before memory is spent."""

from pathlib import Path

from desktop_app.base.errors import InputError

FILE_BYTES = 4_000_000_000
PROJECT_BYTES = 2_000_000_000
UNPACKED_BYTES = 1_000_000_000
UNPACK_RATIO = 200
# Small files can pack very well and do no harm.
_HARMLESS_BYTES = 20_000_000
NESTING = 100
PLACES = 1_000_000
TRAVEL_CELLS = 100_000_000
SHEET_CELLS = 50_000_000
SHEET_LETTERS = 500_000_000
LOGO_PIXELS = 25_000_000
LOG_DAYS = 36_525
COLUMNS = 20_000
ROWS = 20_000_000
KEPT_ROWS = 10_000_000
ROAD_NODES = 20_000_000
RASTER_CELLS = 200_000_000
RASTER_PEOPLED = 10_000_000


def check_count(count: float, limit: int, what: str, remedy: str) -> None:
    if count > limit:
        raise InputError(f"{what}: {count:,.0f} is past the limit of {limit:,}. {remedy}")


def most_unpacked(packed: int) -> int:
    """Return the most bytes that so many may unpack to."""
    return min(UNPACKED_BYTES, max(_HARMLESS_BYTES, UNPACK_RATIO * packed))


def check_travel_size(zones: int, sites: int) -> None:
    what = f"Travel times for {zones:,} zones and {sites:,} sites"
    check_count(zones * sites, TRAVEL_CELLS, what, "Use larger zones or fewer sites.")


def check_file(path: Path, limit: int = FILE_BYTES) -> None:
    """Refuse a file that is missing, unreadable, empty or too large."""
    try:
        with path.open("rb"):
            size = path.stat().st_size
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check its name and folder.") from None
    except OSError as error:
        if isinstance(error, PermissionError) and not path.is_dir():
            raise InputError(
                f"{path} cannot be read. If it is open in Excel or another program, close it. "
                "Otherwise ask for the right to read it."
            ) from None
        raise InputError(f"{path} cannot be read: {error.strerror}. Choose another file.") from None
    if size == 0:
        raise InputError(f"{path.name} is empty. Choose another file.")
    check_count(size, limit, f"{path.name}, size in bytes", "Cut it down to the area you study.")
