"""A project that can be passed on."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.model.calibration import Calibration
from desktop_app.model.disclosure import coarse
from desktop_app.model.project import Project
from desktop_app.model.study import Study
from desktop_app.sdk.registry import study_kind_named
from desktop_app.store.writing import save_project


def save_without_calls(project: Project, path: Path, original: Path | None) -> None:
    if original and path.resolve() == original.resolve():
        raise InputError(f"{path.name} is the project itself. Give the copy another name.")
    save_project(_without_calls(project), path)


def _without_calls(project: Project) -> Project:
    """Return the project without its kept calls, or any finding that was drawn from them."""

    def cleared(study: Study) -> Study:
        try:
            reads = study_kind_named(study.kind).reads
        except InputError:
            reads = None
        return study if reads and "call_log" not in reads.parts else replace(study, result=None)

    if project.area.call_log is None:
        return project
    named = set(project.area.call_log.tables.calls["district"].unique()) | set(
        project.area.zones.districts
    )
    fits = tuple(
        _coarsened(fit, named, bool(project.area.crs)) for fit in project.area.calibrations
    )
    area = replace(project.area, call_log=None, calibrations=fits)
    return replace(project, area=area, studies=tuple(map(cleared, project.studies)))


def _coarsened(fit: Calibration, named: set[str | None], on_earth: bool) -> Calibration:
    """A fit of release 1.1 may hold a caller's home, or a label of a single call."""

    def kept(factors: dict[str, float]) -> dict[str, float]:
        return {name: factor for name, factor in factors.items() if name in named}

    anchors = [anchor for anchor in fit.whole.anchors if anchor[0] in named]
    points = coarse(np.reshape([anchor[1:] for anchor in anchors], (-1, 2)), on_earth).tolist()
    moved = tuple((anchor[0], x, y) for anchor, (x, y) in zip(anchors, points))
    whole = fit.whole.model_copy(update={"anchors": moved, "districts": kept(fit.whole.districts)})
    return fit.changed(whole=whole, districts=kept(fit.districts))
