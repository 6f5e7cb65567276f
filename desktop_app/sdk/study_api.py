"""What a kind of study supplies."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Generic, Literal, NamedTuple

from typing_extensions import TypeVar

from desktop_app.base.values import Json
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.model.scenario import Scenario
from desktop_app.model.study import StudyResult
from desktop_app.sdk.blocks import Block, Headlines
from desktop_app.sdk.parameters import Options
from desktop_app.sdk.plugin_api import Analysis, Finding, Plugin, Reads, Section, Shown, Target
from desktop_app.sdk.view_api import View
from solvers.watch import Watch

Given = TypeVar("Given", bound=Options, default=Any)
Choices = Mapping[str, Mapping[str, str]]


class NamedPlan(NamedTuple):
    name: str
    shown: Shown


@dataclass(frozen=True)
class Subject:
    """What a study looks at. `plans` has one for each scenario, if the study needs them."""

    area: Area
    scenarios: Sequence[Scenario] = ()
    plans: Sequence[NamedPlan] = ()
    # Seconds for each solve that the study makes.
    time_limit: float | None = None


@dataclass(frozen=True)
class Studied(Generic[Given]):
    """A study as it is shown: all that its views may draw from."""

    subject: Subject
    options: Given
    result: StudyResult


@dataclass(frozen=True)
class Preset:
    """Options worth trying, under a title."""

    title: str
    options: Json


@dataclass(frozen=True)
class StudyKind(Generic[Given]):
    """An analysis. Register it under the entry-point group `stationplan.studies`."""

    title: str
    question: str
    options: type[Given]
    run: Callable[[Subject, Given, Executor, Watch], StudyResult]
    views: Sequence[View[Studied[Given]]] | Callable[[Studied[Given]], Sequence[View]]
    needs: Literal["area", "scenario", "plan", "plan or none", "plans"] = "area"
    form: Sequence[Section] = ()
    # Beyond what its scenarios read. None means everything.
    reads: Reads | None = None
    # Values for options left blank.
    defaults: Callable[[Subject], Json] = lambda subject: {}
    presets: Callable[[Subject], Sequence[Preset]] = lambda subject: ()
    # For options that pick from what is "offered": each value, with its label.
    choices: Callable[[Subject, StudyResult | None], Choices] = lambda subject, result: {}
    applies: Callable[[Plugin], bool] = lambda plugin: True
    # Options that only its views read, so that changing them needs no new run.
    display: Sequence[str] = ()
    # The window runs a quick study unasked.
    quick: bool = False
    # Further scenarios that it solves, whose inputs it therefore reads too.
    variants: Callable[[Subject, Given], Sequence[Scenario]] = lambda subject, options: ()
    # A solved scenario for what the user pointed at, which they may keep.
    offers: Callable[[Studied[Given], Target], Scenario | None] = lambda studied, target: None
    # Changes to the options that narrow the study to what the user clicked.
    narrows: Callable[[Studied[Given], Target], Json] = lambda studied, target: {}
    # A calibration, fitted or tested, that becomes the project's own.
    calibrates: Callable[[Studied[Given]], Calibration] | None = None
    headlines: Callable[[Studied[Given]], Headlines | None] = lambda studied: None
    # Its section of the report. Without it, that has its finding, pictures and short tables.
    blocks: Callable[[Studied[Given]], Sequence[Block]] | None = None
    # The options under which it tells today's record, which the report then runs unasked.
    record: Callable[[Subject], Json | None] = lambda subject: None

    @property
    def reads_calibration(self) -> bool:
        """A kind that tests a fit does, and one that makes it does not."""
        return self.reads is not None and "calibration" in self.reads.parts

    def views_of(self, studied: Studied[Given]) -> list[View]:
        views = self.views(studied) if callable(self.views) else self.views
        return [view for view in views if view.applies(studied)]


@dataclass(frozen=True)
class StudyAsAnalysis(Analysis):
    """A study of one plan, in the form that `Plugin.analyses` has always held."""

    kind: StudyKind = field(kw_only=True)

    @staticmethod
    def of(name: str, kind: StudyKind) -> StudyAsAnalysis:
        def subject_of(shown: Shown) -> Subject:
            return Subject(shown.area, plans=[NamedPlan("", shown)])

        def run(shown: Shown, options: Options, executor: Executor, watch: Watch) -> Finding:
            result = kind.run(subject_of(shown), options, executor, watch)
            studied = Studied(subject_of(shown), options, result)
            views = [bound_to(studied, view) for view in kind.views_of(studied)]
            return Finding(result.message, views, result.data)

        def defaults(shown: Shown) -> Json:
            return kind.defaults(subject_of(shown))

        return StudyAsAnalysis(name, kind.title, kind.options, kind.form, run, defaults, kind=kind)


def bound_to(source: object, view: View) -> View:
    """Return a view that draws from this source, whatever it is handed."""

    def call(make: Callable[..., Any], *arguments: object) -> Any:
        return make(*arguments[:-1], source)

    return replace(
        view,
        draw=view.draw and partial(call, view.draw),
        table=view.table and partial(call, view.table),
        applies=partial(call, view.applies),
    )
