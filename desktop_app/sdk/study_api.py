"""What a kind of study supplies."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, Generic, Literal, NamedTuple

from typing_extensions import TypeVar

from desktop_app.base.values import Json
from desktop_app.model.area import Area
from desktop_app.model.calibration import Calibration
from desktop_app.model.scenario import Scenario
from desktop_app.model.study import StudyResult
from desktop_app.sdk.blocks import Block, Headlines
from desktop_app.sdk.parameters import Options
from desktop_app.sdk.plugin_api import Plugin, Reads, Section, Shown, Target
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
    # Whether the window offers it for this area and model. Commands and scripts can run it anyway.
    offered: Callable[[Area, Plugin | None], bool] = lambda area, plugin: True
    # It runs in a process of its own, which Stop kills. Its executor then has one thread.
    in_worker: bool = False

    def views_of(self, studied: Studied[Given]) -> list[View]:
        views = self.views(studied) if callable(self.views) else self.views
        return [view for view in views if view.applies(studied)]


def needs_a_log(kind: StudyKind) -> bool:
    """A forecast reads the log where there is one, and can do without."""
    parts = kind.reads.parts if kind.reads else ()
    return kind.needs == "area" and "call_log" in parts and "prospects" not in parts
