"""The kept calls by district and by year, and the district of each zone."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.memo import Memo
from desktop_app.model.area import Area
from desktop_app.model.call_log import CallLog
from desktop_app.routing.zoning import zones_of_calls
from solvers.arrays import Floats, Ints

if TYPE_CHECKING:
    from numpy.typing import NDArray

_DAYS_A_YEAR = 365.25
# With fewer days than this, a year's rate would be that of some seasons alone.
_WHOLE_YEAR = 330

_histories: Memo[History] = Memo(2)
_districts: Memo[list[str | None]] = Memo(4)


@dataclass(frozen=True)
class History:
    """Each call has its `day`, and a place in `districts`, or the one after if it has none."""

    districts: list[str]
    day: NDArray[np.datetime64]
    district: Ints
    # Every day that the log covers.
    days: NDArray[np.datetime64]

    @staticmethod
    def of(log: CallLog) -> History:
        def counted() -> History:
            calls = log.tables.calls
            names = calls["district"].drop_nulls().unique().sort().to_list()
            numbers = {name: at for at, name in enumerate(names)}
            district = calls["district"].replace_strict(numbers, default=len(names))
            spans = [
                np.arange(np.datetime64(first), np.datetime64(last) + np.timedelta64(1, "D"))
                for first, last in log.spans
            ]
            day = calls["received"].dt.date().to_numpy()
            days = np.unique(np.concatenate(spans).astype("datetime64[D]"))
            return History(names, day, district.to_numpy().astype(np.intp), days)

        return _histories.recall(log.digest, counted)

    def by_zones(self, area: Area) -> History:
        """Return it with each call in its zone's district, for a log that names none."""
        of_zones = area.zones.districts[: area.zones_today]
        names = sorted(filter(None, set(of_zones)))
        column = np.array([names.index(name) if name else len(names) for name in (*of_zones, None)])
        return History(names, self.day, column[zones_of_calls(area)], self.days)

    def rates(self, first: date | str | None = None, last: date | str | None = None) -> Floats:
        """Return the calls a year between two days, or in the whole log if it has none of those."""
        start, end = np.datetime64(first or date.min), np.datetime64(last or date.max)
        days = int(((self.days >= start) & (self.days <= end)).sum())
        if not days:
            return self.rates()
        within = self.district[(self.day >= start) & (self.day <= end)]
        return np.bincount(within, minlength=len(self.districts) + 1) * _DAYS_A_YEAR / days

    def years(self) -> tuple[Floats, Floats]:
        """Return the middle of each whole year, and its calls. With none, the last part stands in.

        Years are counted back from the log's last day, so that each has every season once.
        """
        last: date = self.days[-1].item()
        middles = []
        counts: list[Floats] = []
        for back in reversed(range(last.year - self.days[0].item().year + 1)):
            before, end = (_years_before(last, years) for years in (back + 1, back))
            days = self.days[(self.days > before) & (self.days <= end)]
            if len(days) >= _WHOLE_YEAR or (back == 0 and not counts):
                middles.append(1970 + (days.astype(float).mean() + 0.5) / 365.2425)
                counts.append(self.rates(days[0].item(), days[-1].item()))
        return np.round(middles, 2), np.array(counts)


def _years_before(day: date, years: int) -> np.datetime64:
    is_leap_day = (day.month, day.day) == (2, 29) and years
    return np.datetime64(day.replace(year=day.year - years, day=28 if is_leap_day else day.day))


def logged_districts(area: Area) -> list[str | None]:
    """Return each zone's district: that of most of its kept calls, or else its own."""
    log = area.call_log
    try:
        if log is None or not (log.codes["district"] and len(area.zones)):
            return area.zones.districts
    except InputError:
        # Damaged calls must not keep a plan from its driving times.
        return area.zones.districts

    def commonest() -> list[str | None]:
        calls = log.tables.calls.select("district").with_columns(zone=zones_of_calls(area))
        sizes = calls.drop_nulls().group_by("zone", "district").len().sort("len", "district")
        found = dict(sizes.select("zone", "district").iter_rows())
        return [found.get(at, own) for at, own in enumerate(area.zones.districts)]

    return _districts.recall((log.digest, area.zones.whole_digest), commonest)
