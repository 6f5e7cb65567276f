"""Run a plugin's own Analysis as a study.

Its views are functions, which cannot be saved, so they last only as long as this process.
"""

import json
import uuid
from collections.abc import Sequence
from concurrent.futures import Executor

from desktop_app.base.memo import Memo
from desktop_app.base.values import Json, plain
from desktop_app.model.study import StudyResult
from desktop_app.sdk.parameters import Options
from desktop_app.sdk.plugin_api import Analysis, Finding
from desktop_app.sdk.study_api import Studied, StudyAsAnalysis, StudyKind, Subject, bound_to
from desktop_app.sdk.view_api import Column, Table, View
from solvers.watch import Watch

_findings: Memo[Finding] = Memo(32)


def kind_of_analysis(analysis: Analysis) -> StudyKind:
    if isinstance(analysis, StudyAsAnalysis):
        return analysis.kind

    def run(subject: Subject, options: Options, executor: Executor, watch: Watch) -> StudyResult:
        finding = analysis.run(subject.plans[0].shown, options, executor, watch)
        _findings.put(token := uuid.uuid4().hex, finding)
        data = plain(finding.data, strict=False)
        return StudyResult(message=finding.sentence, data=data, for_views={"finding": token})

    return StudyKind(
        title=analysis.title,
        question="",
        options=analysis.options,
        run=run,
        views=_views,
        needs="plan",
        form=analysis.form,
        defaults=lambda subject: analysis.defaults(subject.plans[0].shown),
    )


def data_as_given(result: StudyResult) -> Json:
    """Return a result's data; an Analysis's in the types that it chose."""
    finding = finding_of(result)
    return finding.data if finding else result.data


def finding_of(result: StudyResult) -> Finding | None:
    return _findings.get(result.for_views.get("finding"))


def _views(studied: Studied) -> Sequence[View]:
    if finding := finding_of(studied.result):
        return [bound_to(studied.subject.plans[0].shown, view) for view in finding.views]
    return [View("Findings", table=_saved_data)]


def _saved_data(studied: Studied) -> Table:
    data = studied.result.data
    values = [json.dumps(value, ensure_ascii=False) for value in data.values()]
    columns = [Column("Figure", list(data)), Column("Value", values)]
    return Table(columns, "These are the saved figures. Run the study again to see its own views.")
