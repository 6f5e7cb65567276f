"""Read times of day that come without a date."""

import polars as pl

_HOUR = 3_600_000
_DAY = 24 * _HOUR
# A spreadsheet or a database may put its first day in front.
_WRITTEN = (
    r"(?i)^(?:(?:1899-12-3[01]|1900-01-01|1970-01-01|12/30/1899|30/12/1899)[ T])?"
    r"(\d{1,2}) ?[:hu.] ?([0-5]\d)(?:[:.]([0-5]\d(?:[.,]\d+)?))?"
    r"\s*(?:([ap])\.? ?m\.?|uhr|uur|hrs?|h|z|[+-]\d\d(?::?\d\d)?)?$"
)


def since_midnight(cells: pl.Series) -> pl.Series:
    """Return each cell's milliseconds since midnight, and null where it is no time of day."""
    sample = cells.drop_nulls().head(1000)
    if _most(sample, r"^0$|^0[.,]\d{3,}$") and not _most(sample, "^0$"):
        share = cells.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
        milliseconds = (share * _DAY / 1000).round() * 1000
    elif are_whole_hours(cells):
        milliseconds = cells.cast(pl.Float64, strict=False) * _HOUR
    else:
        milliseconds = _written(_with_colons(cells) if _most(sample, r"^\d{1,6}$") else cells)
    fit = milliseconds.is_between(0, _DAY).fill_null(False)
    return milliseconds.set(~fit, None).cast(pl.Int64)


def are_whole_hours(cells: pl.Series) -> bool:
    sample = cells.drop_nulls().head(1000)
    return sample.str.contains(r"^([01]?\d|2[0-4])$").sum() > 0.95 * len(sample)


def on_day(cells: pl.Series, day: pl.Series) -> pl.Series:
    """Return each time of day on its day, or on the next if it would come well before `day`."""
    time = day.dt.truncate("1d") + since_midnight(cells).cast(pl.Duration("ms"))
    # Two clocks that differ by a minute must not make a job last a day.
    days_later = ((day - time).dt.total_milliseconds() > _HOUR).cast(pl.Int64)
    return time + (days_later * _DAY).cast(pl.Duration("ms"))


def _most(sample: pl.Series, pattern: str) -> bool:
    return sample.str.contains(pattern).sum() > 0.8 * len(sample)


def _with_colons(cells: pl.Series) -> pl.Series:
    has_seconds = cells.drop_nulls().head(1000).str.contains(r"^\d{5,6}$").any()
    if has_seconds:
        return cells.str.zfill(6).str.replace(r"^(\d\d)(\d\d)(\d\d)$", "${1}:${2}:${3}")
    return cells.str.zfill(4).str.replace(r"^(\d\d)(\d\d)$", "${1}:${2}")


def _written(cells: pl.Series) -> pl.Series:
    hours, minutes, seconds, half = cells.str.extract_groups(_WRITTEN).struct.unnest()
    hours = hours.cast(pl.Float64)
    afternoon = (half.str.to_lowercase() == "p").cast(pl.Float64)
    hours = (hours % 12 + 12 * afternoon).fill_null(hours)
    seconds = seconds.str.replace(",", ".", literal=True).cast(pl.Float64).fill_null(0)
    return (hours * 3600 + minutes.cast(pl.Float64) * 60 + seconds) * 1000
