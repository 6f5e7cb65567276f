"""What every model that chooses among sites takes, and the arrays that follow."""

from numbers import Integral
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import listing
from desktop_app.model.area import Area
from desktop_app.sdk.parameters import REQUIRED, Parameters, parameter
from solvers.arrays import Bools, Floats, Ints, mask_of, within
from solvers.site_rules import SiteRules

MOST_STATIONS = 1_000_000
# A column of the zones that is never saved.
HARM_LIMIT = "harm limit"


class SiteParameters(Parameters):
    must_open: tuple[str, ...] = parameter(
        (), "Must open", "Sites that every plan keeps.", blank="none", picks="sites"
    )
    must_close: tuple[str, ...] = parameter(
        (), "Must close", "Sites that no plan may use.", blank="none", picks="sites"
    )
    moves: int | None = parameter(
        None,
        "Move at most",
        "How many of today's stations may close. 0 keeps them all.",
        unit="of today's",
        blank="any number",
        ge=0,
        le=MOST_STATIONS,
    )
    turnout: float = parameter(
        0.0, "Turnout", "Time to get going, added to every trip.", unit="travel", ge=0
    )

    most_harm: float | None = parameter(
        None,
        "No place loses over",
        "The most minutes by which any zone's mean response may grow.",
        unit="min",
        blank="no limit",
        ge=0,
        le=1440,
    )

    @model_validator(mode="after")
    def _not_both(self) -> Self:
        if both := [site for site in self.must_open if site in self.must_close]:
            raise ValueError(f"Must open and Must close both name {listing(both)}. Remove one")
        return self

    def times(self, area: Area, sites: Ints | None = None) -> Floats:
        """Return one time for each zone (row) and site, turnout included."""
        times = self.crisp(area.times(sites))
        return times + self.turnout if self.turnout else times

    def harm_limits(self, area: Area) -> Floats:
        """Return the minutes that a solver may let each zone lose. The host may ask for less."""
        return area.zones.numbers(HARM_LIMIT, np.inf if self.most_harm is None else self.most_harm)

    def harmless(self, area: Area) -> Bools:
        """Mark the sites (column) that would keep each zone (row) within `most_harm` of today."""
        pace = area.minutes_per_unit()
        if self.most_harm is None:
            return np.ones((len(area.zones), len(area.sites)), dtype=bool)
        if not (pace and area.sites.existing.any()):
            raise InputError(
                "No place loses over (most_harm): it needs today's stations, and travel in minutes "
                "or a speed. Clear it."
            )
        times = self.times(area)
        most = times[:, area.sites.existing].min(axis=1) + self.harm_limits(area) / pace
        return within(times, most[:, None]) | np.isinf(most)[:, None]

    def uncertain_times(self, area: Area, sites: Ints) -> Floats:
        return self.trapezoids(area.times(sites)) + self.turnout

    def rules(self, area: Area, most: int | None = None) -> SiteRules:
        index = area.sites.index
        size = len(area.sites)
        if theirs := [
            site
            for site in (*self.must_open, *self.must_close)
            if area.sites.neighbours[index[site]]
        ]:
            raise InputError(
                f"{listing(theirs)}: a neighbour's station is in no plan, so it cannot be opened "
                "or closed. Take it out of Must open and Must close."
            )
        today = area.sites.existing.copy()
        keep = 0 if self.moves is None else max(0, int(today.sum()) - self.moves)
        return SiteRules(
            pinned=mask_of([index[site] for site in self.must_open], size),
            usable=~mask_of([index[site] for site in self.must_close], size)
            & ~area.sites.neighbours,
            today=today,
            keep=keep,
            most=most,
        )


class StationsParameters(SiteParameters):
    """For the models that place a given number of stations."""

    stations: int = parameter(
        REQUIRED, "Stations", "The most stations that a plan may open.", ge=1, le=MOST_STATIONS
    )
    standard: float | None = parameter(
        None,
        "Standard",
        "Only for the figures: which zones count as in time. It does not change the plan.",
        unit="travel",
        blank="none",
        ge=0,
    )
    add: int | None = parameter(
        None,
        "Add",
        "Keep today's stations, and open this many more. It takes the place of Stations.",
        unit="stations",
        blank="none",
        ge=0,
        le=MOST_STATIONS,
    )
    close: int | None = parameter(
        None,
        "Close",
        "Close this many of today's stations, and keep the rest. It takes the place of Stations.",
        unit="stations",
        blank="none",
        ge=0,
        le=MOST_STATIONS,
    )

    @property
    def starts_from_today(self) -> bool:
        return self.add is not None or self.close is not None

    def rules(self, area: Area, most: int | None = None) -> SiteRules:
        asked = int(area.sites.existing.sum()) + (self.add or 0) - (self.close or 0)
        if self.starts_from_today and asked != self.stations:
            raise InputError(
                f"Add and Close make {asked:,} stations of today's, and Stations is "
                f"{self.stations:,}. Clear Stations, or clear Add and Close."
            )
        return super().rules(area, most)


def from_today(area: Area, given: Json) -> dict[str, tuple[Any, str]]:
    """Return what Add and Close make of Stations and Move at most."""
    asked = [given.get(name) for name in ("add", "close")]
    if asked == [None, None]:
        return {}
    # A value that is no whole number is refused under its own name.
    add, close = (max(0, int(value)) if isinstance(value, Integral) else 0 for value in asked)
    today = int(area.sites.existing.sum())
    stations = today + add - close
    if stations < 1 or close > today:
        raise InputError(
            f"Close (close): there are {today:,} stations today, and one must be left. Close "
            "fewer, or mark today's stations as existing under Sites."
        )
    source = "by Add and Close"
    return {"stations": (stations, source), "moves": (close, source)}


def required_standard() -> Any:
    help = "The longest trip that counts as in time. A zone's own standard overrides it."
    return parameter(REQUIRED, "Standard", help, unit="travel", ge=0)


def standards(area: Area, standard: float | None) -> Floats:
    return area.zones.numbers("standard", np.nan if standard is None else standard)
