"""What the short forms of `study` on the kept calls share."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class StudyRequest:
    project: Path
    settings: list[str] | None
    as_json: bool
    path: Path | None
    paper: str
    save: bool
    time_limit: float | None = None

    def run(
        self,
        kind: str,
        options: dict[str, object],
        tables: Collection[str] | None = None,
        scenarios: Sequence[str] = (),
    ) -> None:
        from desktop_app.app.new_studies import study_to_run
        from desktop_app.cli.running import Run
        from desktop_app.cli.study_runs import StudyRun

        with Run(self.project, self.time_limit) as run:
            study = study_to_run(run.project, kind, scenarios)
            chosen = StudyRun(run, study, self.settings, self.path, options)
            chosen.conclude(
                chosen.json() if self.as_json else chosen.text(tables), self.save, self.paper
            )
