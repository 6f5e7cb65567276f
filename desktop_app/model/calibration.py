"""A model of the service, fitted to its kept calls. It holds sums and spreads, and no call."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from desktop_app.base.values import digest_of
from desktop_app.model.deployment import UnitGroup
from desktop_app.model.detours import Detours
from desktop_app.model.forces import People
from desktop_app.model.performance import Figures
from desktop_app.model.sparse import Sparse
from desktop_app.model.standards import Clock, Standard, Start
from desktop_app.model.waters import Bridges
from solvers.arrays import Floats
from solvers.fitting.spreads import BANDS
from solvers.fitting.trips import Band, TripCurve, trip_table
from solvers.simulation.inputs import Downtime

Amount = Annotated[float, Field(ge=0, le=1e12)]
Positive = Annotated[float, Field(gt=0, le=1e12)]
Share = Annotated[float, Field(ge=0, le=1)]
Day = Annotated[str, Field(pattern=r"^\d{4}-\d\d-\d\d$")]
# The means of equally likely slices, from the least up.
Spread = Annotated[tuple[Amount, ...], Field(min_length=1, max_length=1000)]
Anchors = tuple[tuple[str, float, float], ...]
ClassedBy = Literal["priority", "type"] | None
# The name of the class that stands for the calls of every other.
OTHERS = ""
# The minutes of a trip that are taken for turnout, where a log does not time that.
UNTIMED_TURNOUT = 1.0
# A drive without lights takes so many times as long as a response.
AT_NORMAL_SPEED = 1.3


class _Fitted(Sparse):
    model_config = ConfigDict(defer_build=True, frozen=True, extra="allow", allow_inf_nan=False)


class Trip(_Fitted):
    """A median of `fixed` + `root` × √base + `pace` × base, and the spread around it by band."""

    fixed: Amount
    root: Amount
    pace: Amount
    reach: Positive
    middles: tuple[Amount, ...] = Field(min_length=1)
    ratios: tuple[Spread, ...]

    @model_validator(mode="after")
    def _a_spread_for_each_band(self) -> Self:
        if len(self.ratios) != len(self.middles):
            raise ValueError("each band needs one middle and one spread")
        return self

    @property
    def curve(self) -> TripCurve:
        return TripCurve(self.fixed, self.root, self.pace, self.reach)

    @property
    def bands(self) -> list[Band]:
        return [Band(*band) for band in zip(self.middles, self.ratios)]

    def table(self, knots: Floats, chances: Floats) -> Floats:
        return trip_table(self.curve, self.bands, knots, chances)


class ResponsePlan(_Fitted):
    """So many `calls` were sent these vehicles, by type, and more until they had the `staff`."""

    added = ("staff",)
    staff: People | None = None
    vehicles: dict[str, Annotated[int, Field(ge=1, le=100)]] = Field(min_length=1)
    calls: Positive


class Following(_Fitted):
    """The vehicles that come after a call's first.

    Each sets out a `turnout` after the call's first dispatch, and takes a ratio of the median trip.
    That ratio goes with the first one's, by the correlation `alike`. A share of a call's are called
    `off`, or never arrive, and clear so many minutes `after`. Each of those two has a spread for
    calls that were sent two vehicles, and one for those that were sent more.
    """

    turnout: Spread | None
    ratios: Spread
    alike: Annotated[float, Field(ge=-1, le=1)] = 0
    off: tuple[Spread, Spread] = ((0,), (0,))
    after: tuple[Spread, Spread] = ((0,), (0,))


class CallType(_Fitted):
    """What the calls of one type, within a class, were sent.

    `standing` has, for each delay and for the trip, where its calls stood among the class's, from
    0 for the quickest to 1.
    """

    needs: tuple[ResponsePlan, ...] = Field(min_length=1)
    following: Following | None = None
    standing: tuple[Spread, ...] = ()


class Carried(_Fitted):
    """A `share` of a class's jobs carry a patient, after so long on `scene`. The rest `stay`."""

    share: Share
    scene: Spread
    stay: Spread


class Transport(_Fitted):
    """How vehicles of these `types` take patients to hospital. A blank type is any.

    A hospital is chosen in proportion to its `pull` × exp(-raw travel / `reach`). The drive takes
    `fixed` + `pace` × that, times one of the `ratios`. The `handover` is scaled `by_hour` of the
    day and `by_hospital`. `hospitals` is a digest of those that it was fitted with. A drive
    `to_post` takes so many times as long as a response.
    """

    types: tuple[str, ...] = ("",)
    to_post: Positive = AT_NORMAL_SPEED
    reach: Amount = 0
    pull: dict[str, Amount] = Field(default_factory=dict)
    fixed: Amount = 0
    pace: Amount
    ratios: Spread = (1,)
    handover: Spread
    by_hour: tuple[Positive, ...] = Field(default=(1.0,) * 24, min_length=24, max_length=24)
    by_hospital: dict[str, Positive] = Field(default_factory=dict)
    hospitals: str = ""


class CallClass(_Fitted):
    """Calls of one priority or type. Those that are not `counted` only keep vehicles busy.

    A part that the log lacks is None, and lies within the trip. `jobs` has the minutes from
    arrival to clear for each type of vehicle, and for OTHERS. `together` counts the calls by
    how quick each of their parts was.
    """

    added = ("following", "types", "carried")
    name: str
    counted: bool
    calls: Annotated[int, Field(ge=0)]
    rank: Annotated[int, Field(ge=0, le=1000)]
    handling: Spread | None
    turnout: Spread | None
    trip: Trip
    together: tuple[Annotated[int, Field(ge=0, le=10**9)], ...]
    needs: tuple[ResponsePlan, ...] = Field(min_length=1)
    jobs: dict[str, Spread]
    following: Following | None = None
    types: dict[str, CallType] = Field(default_factory=dict)
    carried: Carried | None = None

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        is_counted = any(self.together) and len(self.together) == BANDS ** (len(self.delays) + 1)
        if OTHERS not in self.jobs or not is_counted:
            raise ValueError("its jobs or its counts are not whole")
        return self

    @property
    def delays(self) -> dict[str, Spread]:
        parts = {"handling": self.handling, "turnout": self.turnout}
        return {name: spread for name, spread in parts.items() if spread}


def usual_turnout(classes: Sequence[CallClass]) -> float:
    """Return the mean minutes that a crew's own turnout takes the place of."""
    timed = [call_class for call_class in classes if call_class.turnout]
    if not timed:
        return UNTIMED_TURNOUT
    means = [np.mean(call_class.turnout or 0) for call_class in timed]
    return float(np.average(means, weights=[call_class.calls + 1e-9 for call_class in timed]))


class Correction(_Fitted):
    """A `played` response stands for an `observed` one, as it did in the fitted period."""

    played: Spread
    observed: Spread

    @model_validator(mode="after")
    def _in_rising_pairs(self) -> Self:
        steps = [*np.diff(self.played), *np.diff(self.observed), 0]
        if len(self.played) != len(self.observed) or min(steps) < 0:
            raise ValueError("its minutes must rise, in pairs")
        return self

    @property
    def table(self) -> Floats:
        """A row of simulated minutes, and a row of what is added to each."""
        return np.array([self.played, np.subtract(self.observed, self.played)], dtype=float)

    def applied(self, response: Floats) -> Floats:
        return response + np.interp(response, *self.table)

    def undone(self, response: Floats) -> Floats:
        return response + np.interp(
            response, self.observed, np.subtract(self.played, self.observed)
        )


NO_CORRECTION = Correction(played=(0,), observed=(0,))


class Absences(_Fitted):
    """The chances that a whole `station`, and that each `vehicle`, is away on unlogged work.

    `by_hour` scales both. `errors` has their standard errors, and then their correlation.
    """

    station: Share = 0
    vehicle: Share = 0
    by_hour: tuple[Amount, ...] = Field(default=(1.0,) * 24, min_length=24, max_length=24)
    errors: tuple[Amount, Amount, Annotated[float, Field(ge=-1, le=1)]] = (0, 0, 0)

    def none_of(self, vehicles: int) -> float:
        """Return the chance that so many free vehicles at a station are all away."""
        return self.station + (1 - self.station) * self.vehicle**vehicles

    def moved(self, first: float, second: float) -> Absences:
        """Return those that lie so many standard errors off."""
        of_station, of_vehicle, together = self.errors
        vehicle = together * first + np.sqrt(1 - together**2) * second
        chances = {
            "station": self.station + of_station * first,
            "vehicle": self.vehicle + of_vehicle * vehicle,
        }
        return self.model_copy(update=chances)

    def downtime(self, home: float = 0, busy_factor: float = 1) -> Downtime:
        station, vehicle = np.outer([self.station, self.vehicle], self.by_hour).clip(0, 0.95)
        return Downtime(station, vehicle, float(home), float(busy_factor))


class Errors(_Fitted):
    """Standard errors, as shares: of the vehicles' `load`, and of the base of all trips.

    A `route` leads from a station into another's ground, and a `new_route` from a new site.
    """

    load: Share = 0
    pace: Share = 0
    route: Share = 0
    new_route: Share = 0


class Tested(_Fitted):
    """How well a calibration predicted calls that it never saw."""

    first_day: Day
    last_day: Day
    calls: int
    standard: Positive
    observed: Figures
    predicted: Figures
    clock: Clock = "response"
    starts: Start = None
    # The 95% interval of the predicted share.
    low: Share = 0
    high: Share = 1

    @property
    def beyond_chance(self) -> str:
        """A sentence to follow the figures, if the test was failed."""
        is_within = self.low <= (self.observed.within_standard or 0) <= self.high
        return "" if is_within else " That miss is more than chance would give."

    @property
    def limit(self) -> str:
        return Standard(name="", minutes=self.standard, clock=self.clock, starts=self.starts).limit


class Whole(_Fitted):
    """The whole response against the base from the nearest station, for models with no dispatch.

    `anchors` has the district and the point of coarse cells, which give a zone its district.
    """

    trip: Trip
    districts: dict[str, Positive]
    anchors: Anchors


class Calibration(_Fitted):
    """`base` says what trips were measured by, and `week` has the calls of each hour.

    `districts` and `by_hour` stretch the trips to a district, and at an hour of the day.
    `bursts` is the variance of a passing factor on the rates. `load` scales the time that a
    vehicle is busy, for what the log or the fleet does not show. `passed_over` is the chance
    that a station with one vehicle free does not go; with no `absences`, it holds for any number.
    """

    name: str
    first_day: Day
    last_day: Day
    weekdays: str | None
    hours: str | None
    where: tuple[str, ...]
    calls: Annotated[int, Field(ge=1)]
    base: str
    classed_by: ClassedBy
    classes: tuple[CallClass, ...] = Field(min_length=1)
    districts: dict[str, Positive]
    by_hour: tuple[Positive, ...] = Field(min_length=24, max_length=24)
    week: tuple[Positive, ...] = Field(min_length=168, max_length=168)
    bursts: Share
    passed_over: Share
    load: Annotated[float, Field(ge=0, le=100)]
    knows_fleet: bool
    knows_jobs: bool
    knows_stations: bool
    correction: Correction
    whole: Whole
    responses: Spread
    # A digest of the vehicles that it was fitted with.
    fleet: str
    assumed: tuple[str, ...]
    doubts: tuple[str, ...] = ()
    tested: Tested | None = None
    absences: Absences | None = None
    # The share of its trip out for which a vehicle that has cleared is still away.
    drive_home: Share | None = None
    detours: Detours | None = None
    # Where the log showed that water is crossed, if travel had to go round any.
    bridges: Bridges | None = None
    # Today's vehicles as the log has them, where the planner gave none.
    logged_fleet: tuple[UnitGroup, ...] | None = None
    errors: Errors | None = None
    # Where the log's response began. From dispatch, it holds no wait for the first vehicle.
    starts: Start = None
    # Where the log shows patients taken to hospital. Its vehicles then drive to their posts.
    transport: Transport | None = None
    # Whether the log's vehicles have no stations, so that their posts are only assumed.
    roams: bool | None = None

    @model_validator(mode="after")
    def _has_a_class_for_any_call(self) -> Self:
        if {call_class.counted for call_class in self.classes if call_class.name == OTHERS} != {
            True,
            False,
        }:
            raise ValueError("it lacks the classes for other calls")
        return self

    def changed(self, **fields: object) -> Calibration:
        """Unlike `model_copy`, this leaves the cached digest behind."""
        kept = {
            name: value for name, value in self if name != "digest" and name not in self._unused
        }
        return Calibration.model_validate(kept | fields)

    @cached_property
    def digest(self) -> str:
        """Testing it changes no result."""
        return digest_of(self.model_dump(mode="json", exclude={"name", "tested", *self._unused}))

    @property
    def _unused(self) -> set[str]:
        """The parts that it lacks, as every fit of release 1.1 does."""
        parts = ("absences", "drive_home", "detours", "bridges", "logged_fleet", "errors")
        return {
            name for name in (*parts, "starts", "transport", "roams") if getattr(self, name) is None
        }

    @property
    def downtime(self) -> Downtime:
        absences = self.absences or Absences(station=self.passed_over)
        return absences.downtime(self.drive_home or 0, self.load)

    @property
    def counted_an_hour(self) -> float:
        """The rate of the calls that its figures are about."""
        counted = sum(call_class.calls for call_class in self.classes if call_class.counted)
        return (
            float(np.mean(self.week))
            * counted
            / max(sum(call_class.calls for call_class in self.classes), 1)
        )

    @property
    def clocks(self) -> tuple[Clock, ...]:
        """Those that the log told apart. Any other lies within the trip."""
        parts = self.classes[0].delays
        by_dispatch: tuple[Clock, ...] = ("from dispatch",) if self.starts == "dispatch" else ()
        if "handling" in parts:
            by_dispatch = "handling", "from dispatch"
        by_turnout: tuple[Clock, ...] = ("turnout", "travel") if "turnout" in parts else ()
        return "response", *by_dispatch, *by_turnout

    @property
    def period(self) -> str:
        return f"from {self.first_day} to {self.last_day}"
