"""Start a study, under a name that says what it is."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from desktop_app.base.errors import InputError
from desktop_app.engine.studies import subject_of
from desktop_app.model.project import Project
from desktop_app.model.scenario import free_name
from desktop_app.model.study import Study
from desktop_app.sdk.registry import blamed_on, study_kind_named


def new_study(project: Project, kind: str, scenarios: Sequence[str] = ()) -> Study:
    study = Study("", kind, {}, scenarios)
    found = study_kind_named(study.kind)
    name = found.title
    if found.needs in ("scenario", "plan", "plan or none") and len(scenarios) == 1:
        name = f"{found.title}: {scenarios[0]}"
    return replace(study, name=free_name(name, project.study_names))


def study_to_run(project: Project, kind: str, scenarios: Sequence[str] = ()) -> Study:
    """A project has one calibration, so a study that fits or tests it replaces the last such."""
    study = new_study(project, kind, scenarios)
    earlier = [study.name for study in project.studies if study.kind == kind]
    if earlier and study_kind_named(study.kind).calibrates:
        return replace(study, name=earlier[-1])
    return study


def with_first_preset(project: Project, study: Study) -> Study:
    """Leave the options blank if its kind offers no presets, or cannot tell them yet."""
    with suppress(InputError), blamed_on(study.kind):
        presets = study_kind_named(study.kind).presets(subject_of(project, study))
        return replace(study, options=dict(presets[0].options)) if presets else study
    return study
