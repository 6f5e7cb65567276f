"""What the ring model asks for."""

from stationplan import Parameters, parameter


class RingParameters(Parameters):
    threshold: float | None = parameter(
        None,
        "Threshold",
        "No zone may be further than this from a center.",
        unit="travel",
        blank="none",
        ge=0,
    )
    centers: int | None = parameter(
        None,
        "Centers",
        "The most centers in all, existing ones included.",
        blank="no limit",
        ge=1,
        le=10_000,
    )
    per_ring: int = parameter(1, "Per ring", "The most centers on one ring.", ge=1, le=1000)
    weighted: bool = parameter(
        False,
        "Weigh by demand",
        "Make the largest demand × distance least, not the largest distance.",
    )
    slack: float = parameter(
        0.0,
        "Slack",
        "Let the radius grow by this share, such as 0.05 or 5%, to see each center's stretch "
        "widen.",
        ge=0,
        le=10,
    )
    pinned: tuple[str, ...] = parameter(
        (),
        "Pinned centers",
        "Centers that must stay put, as ring@position, such as R1@3.5.",
        blank="none",
    )
    move_existing: bool = parameter(
        False, "Move existing centers", "Plan afresh, as if the rings had no centers today."
    )
