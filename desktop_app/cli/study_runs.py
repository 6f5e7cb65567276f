"""One run of a study from the command line: what it prints, writes and saves."""

import json
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from desktop_app.app.new_studies import new_study
from desktop_app.app.reporting import study_contents
from desktop_app.base.atomic import replacing
from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import listing
from desktop_app.cli.running import Run
from desktop_app.cli.text import table_text
from desktop_app.engine.studies import scenarios_of
from desktop_app.model.study import Study
from desktop_app.publish.endings import suffix_of
from desktop_app.publish.exporting import export_table
from desktop_app.publish.report.drafting import save_report
from desktop_app.publish.sheet_files import save_sheet
from desktop_app.publish.sheets import study_sheets
from desktop_app.publish.table_files import write_workbook
from desktop_app.sdk.parameters import fields_of, parse_settings
from desktop_app.sdk.registry import study_kind_named

_SUFFIXES = (".pdf", ".docx", ".svg", ".png", ".csv", ".xlsx", ".json")


class StudyRun:
    """Making one runs the study. `given` holds the options that came as flags of their own."""

    def __init__(
        self,
        run: Run,
        study: Study,
        settings: list[str] | None,
        path: Path | None,
        given: Json | None = None,
    ) -> None:
        self._run = run
        self._path = path
        self._suffix = path and suffix_of(path, _SUFFIXES)
        scenarios_of(run.project, study)
        kind = study_kind_named(study.kind)
        if kind.needs != "scenario":
            run.check(study.scenarios)
        typed = parse_settings(fields_of(kind.options), settings or (), run.project.area)
        options = typed | (given or {})
        run.session.change_study("", study.with_options(options))
        self.studied = run.work.run(study.name)
        self._study = run.project.study(study.name)
        self._sheets = study_sheets(run.project, self._study, self.studied)

    def json(self) -> str:
        return json.dumps(self.studied.result.data)

    def text(self, keys: Collection[str] | None = None) -> str:
        """Return the finding and its tables, or only those with these keys."""
        sheets = [sheet for sheet in self._sheets if keys is None or sheet.key in keys]
        tables = [
            table_text(sheet.table()) for sheet in sheets if sheet.table and not sheet.working
        ]
        return "\n\n".join([self.studied.result.message, *tables])

    def conclude(self, printed: str, save: bool, paper: str = "A4") -> None:
        print(printed)
        if self._path:
            self._write(self._path, paper)
        if save:
            self._run.save()

    def _write(self, path: Path, paper: str) -> None:
        project = self._run.project
        tables = {sheet.title: sheet.table for sheet in self._sheets if sheet.table}
        pictures = [sheet for sheet in self._sheets if sheet.draw]
        if self._suffix == ".json":
            with replacing(path) as draft:
                draft.write_text(self.json(), "utf-8")
        elif self._suffix in (".pdf", ".docx"):
            save_report(project, study_contents(self._study.name, paper), path)
        elif self._suffix == ".xlsx" and tables:
            write_workbook({title: make() for title, make in tables.items()}, path)
        elif self._suffix == ".csv" and tables:
            title, make = next(iter(tables.items()))
            export_table(make(), title, path)
        elif self._suffix in (".svg", ".png") and pictures:
            save_sheet(pictures[0], project.name, path, paper)
        else:
            raise InputError(f"{path.name}: this study has no view of that kind. Write a PDF.")


def chosen_study(
    run: Run, name: str | None, kind: str | None, scenarios: list[str] | None
) -> Study:
    project = run.project
    if kind is None:
        if name is None and len(project.studies) != 1:
            saved = f", or one of {listing(project.study_names, 25, 'or')} with --study"
            raise InputError(
                f"Choose a kind of study with --kind{saved if project.studies else ''}. "
                "`stationplan studies` lists the kinds."
            )
        study = project.studies[0] if name is None else project.study(name)
        return replace(study, scenarios=scenarios) if scenarios else study
    if name in project.study_names:
        raise InputError(f'A study is already named "{name}". Leave out --kind to run it again.')
    needs = study_kind_named(kind).needs
    if scenarios is None and needs not in ("area", "plan or none"):
        scenarios = run.choose(None) if needs == "plans" else [run.only(None)]
    study = new_study(project, kind, scenarios or ())
    return replace(study, name=name) if name else study
