"""Synthetic towns to place a fleet in."""

from typing import Any

import numpy as np

import stationplan as sp


def town(zones: int, sites: int, km: float, seed: int = 0) -> sp.Project:
    """Return a synthetic town with a few dense centres, and trips at 1.5 min a km."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, km, (zones, 2))
    centres = rng.uniform(0.15 * km, 0.85 * km, (4, 2))
    apart = np.linalg.norm(points[:, None] - centres, axis=2)
    demand = (0.15 + np.exp(-((apart / (0.13 * km)) ** 2)).sum(axis=1)) * rng.lognormal(
        0, 0.5, zones
    )
    spots = rng.uniform(0.05 * km, 0.95 * km, (sites, 2))
    times = 1.5 * np.linalg.norm(points[:, None] - spots, axis=2)
    return sp.build_project(
        {"x": points[:, 0], "y": points[:, 1], "demand": demand},
        {"x": spots[:, 0], "y": spots[:, 1]},
        times,
    )


def stations_with(project: sp.Project, vehicles: Any) -> list[sp.Station]:
    return [
        {"site": site, "vehicles": int(own)}
        for site, own in zip(project.area.sites.ids, vehicles)
        if own
    ]
