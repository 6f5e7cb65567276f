"""Fleet proofs against the paper's genetic algorithm."""

from collections.abc import Callable
from functools import partial

from benchmarks import cases
from benchmarks.harness import apart, ratio, row, solved, table, timed
from stationplan import Result


def limited(name: str, limit: float) -> Callable[[], Result]:
    project, given = (
        cases.recipe(1000)
        if name == "recipe, 1,000 zones"
        else (cases.city(300, 60), cases.DENSE_FLEET)
    )
    if name == "San Francisco" and (folder := cases.data("san-francisco-tracts")):
        project = cases.san_francisco(folder)
        given = cases.SF_FLEET
    return lambda: solved(project, "batch-fleet", limit, **given)


def run() -> None:
    table(
        "The paper's recipe, 55 zones",
        "seed",
        "auto",
        "status",
        "seconds",
        "genetic",
        "its seconds",
        "faster by",
    )
    for seed in range(3):
        project, given = cases.recipe(55, seed)
        ours = timed(partial(solved, project, "batch-fleet", **given), 5)
        peer = timed(partial(solved, project, "batch-fleet", method="genetic", **given))
        row(
            seed,
            ours.value.objective,
            ours.value.status,
            ours.time,
            peer.value.objective,
            peer.time,
            ratio(peer, ours.seconds),
        )

    table("Larger fleets", "case", "limit, s", "status", "objective", "gap", "seconds", "GB")
    names = [
        ("recipe, 1,000 zones", 60),
        *([("San Francisco", 60)] if cases.data("san-francisco-tracts") else []),
    ]
    for name, limit in (*names, ("dense city", 10), ("dense city", 60)):
        found = apart(limited, name, limit)
        result = found.value
        row(
            name,
            limit,
            result.status,
            result.objective,
            f"{result.bound / result.objective - 1:.2%}",
            f"{result.seconds:.1f}",
            f"{found.gigabytes:.2f}",
        )
