"""Choose what a report holds, and bring all of it up to date."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from desktop_app.app.work import Work
from desktop_app.base.errors import InputError
from desktop_app.engine.studies import kind_of
from desktop_app.model.project import Project
from desktop_app.publish.report import Contents


def prepare_report(
    work: Work,
    scenarios: Sequence[str],
    studies: Sequence[str] | None = None,
    working: bool = False,
    skip: Callable[[str], object] | None = None,
    whole: bool = False,
) -> Contents:
    """Unless `studies` are named, take those of these scenarios; for the `whole` project, all.

    `skip` is told of each study that was not asked for by name and cannot be run.
    """
    asked = studies is not None
    if studies is None:
        studies = [
            study.name
            for study in work.project.studies
            if whole or (study.scenarios and set(study.scenarios) <= set(scenarios))
        ]
    for name in scenarios:
        work.solved(name)
        work.job.raise_if_stopped()
    ready = []
    for name in sorted(studies, key=lambda name: _reads_calibration(work.project, name)):
        try:
            work.studied(name)
            ready.append(name)
        except InputError as error:
            if asked or skip is None:
                raise InputError(f'Study "{name}": {error}') from None
            skip(f'The study "{name}" was left out. {error}')
        work.job.raise_if_stopped()
    return Contents(scenarios, [name for name in studies if name in ready], working)


def _reads_calibration(project: Project, name: str) -> bool:
    """Such a study must wait for any that fits the calibration anew."""
    with suppress(InputError):
        reads = kind_of(project, project.study(name)).reads
        return reads is not None and "calibration" in reads.parts
    return False
