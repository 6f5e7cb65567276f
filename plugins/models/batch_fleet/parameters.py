"""What the fleet model asks for."""

from typing import Literal, Self

from pydantic import field_validator, model_validator

from solvers.fleet.queue import MOST_VEHICLES
from stationplan import REQUIRED, SiteParameters, kit, parameter
from stationplan.kit import MOST_STATIONS


class FleetParameters(SiteParameters):
    urgent: float = parameter(
        REQUIRED,
        "Urgent standard",
        "Only calls within this of their station count as answered.",
        unit="travel",
        ge=0,
    )
    ordinary: float = parameter(
        REQUIRED,
        "Ordinary standard",
        "Every zone must lie within this of its station.",
        unit="travel",
        ge=0,
    )
    fleet: int = parameter(
        REQUIRED, "Fleet", "The most vehicles in all.", unit="vehicles", ge=1, le=100_000
    )
    cap: int | None = parameter(
        None,
        "Cap",
        "The most vehicles at one station. A site's own cap overrides it.",
        unit="vehicles",
        blank="no limit",
        ge=1,
        le=MOST_VEHICLES,
    )
    service_rate: float = kit.service_rate(REQUIRED)
    batch: tuple[float, ...] = kit.batch()
    total_calls: float | None = kit.total_calls()
    stations: int | None = parameter(
        None,
        "Stations",
        "The most stations that a plan may open.",
        blank="no limit",
        ge=1,
        le=MOST_STATIONS,
    )
    keep_stations: bool = parameter(
        False,
        "Keep today's stations",
        "Only share out the vehicles among today's stations. Must open and Must close still apply.",
    )
    target: float | None = parameter(
        None,
        "Target response",
        "Find the smallest fleet, up to Fleet, that answers this share at once, such as 0.8 or "
        "80%.",
        blank="none",
        gt=0,
        lt=1,
    )
    method: Literal["auto", "genetic", "enumerate", "simplified"] = parameter(
        "auto",
        "Method",
        "auto proves the best plan, or bounds it in a dense city. The others are the paper's.",
    )
    seed: int = parameter(0, "Seed", "The same seed gives the same search.", ge=0)
    population: int = parameter(20, "Population", "Chromosomes in a generation.", ge=2, le=10_000)
    crossover: float = parameter(
        0.7, "Crossover", "The chance that two parents swap genes.", ge=0, le=1
    )
    mutation: float = parameter(
        0.08, "Mutation", "The chance that one gene of a child flips.", ge=0, le=1
    )
    runs: int = parameter(5, "Runs", "The best of this many runs is kept.", ge=1, le=1000)
    patience: int = parameter(
        100, "Patience", "A run ends after this many generations without gain.", ge=1, le=100_000
    )

    _batch = field_validator("batch")(kit.checked_batch)

    @model_validator(mode="after")
    def _standards_in_order(self) -> Self:
        if self.urgent > self.ordinary:
            raise ValueError(
                "The urgent standard is longer than the ordinary one. Swap them, or raise Ordinary"
            )
        return self
