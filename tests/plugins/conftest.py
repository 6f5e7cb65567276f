"""A synthetic service, imported and fitted once for all the tests that need it."""

from functools import cache

import pytest

import stationplan as sp
from benchmarks.service import Service


@pytest.fixture(scope="session")
def service_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("service")
    Service().write(folder, days=120)
    return folder


@pytest.fixture(scope="session")
def logged(service_files):
    """Give the project that one of the service's logs makes."""

    @cache
    def project(log="full"):
        files = {"calls": service_files / f"{log}.csv", "sites": service_files / "sites.csv"}
        return sp.import_files(**files, keep_calls=True, say=len)

    return project


@pytest.fixture(scope="session")
def fitted(logged):
    """Give that project with a calibration of its first 90 days."""

    @cache
    def project(log="full"):
        return sp.run_study(logged(log), sp.Study("Fit", "calibrate", {"last_day": "2026-04-04"}))

    return project
