"""A project is one study area, with scenarios and studies."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import TypeVar

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import choose_from
from desktop_app.model.area import Area
from desktop_app.model.report import PLAN, STUDY, ReportChoices
from desktop_app.model.scenario import Scenario, free_name
from desktop_app.model.study import Study

Named = TypeVar("Named", bound=Scenario | Study)


@dataclass(frozen=True, eq=False)
class Project:
    """Never changed: each step returns a new project that shares the rest."""

    name: str = "Untitled"
    area: Area = field(default_factory=Area)
    scenarios: tuple[Scenario, ...] = ()
    extra: Json = field(default_factory=dict)
    studies: tuple[Study, ...] = ()
    report: ReportChoices = field(default_factory=ReportChoices)

    @property
    def scenario_names(self) -> list[str]:
        return [scenario.name for scenario in self.scenarios]

    @property
    def study_names(self) -> list[str]:
        return [study.name for study in self.studies]

    def scenario(self, name: str) -> Scenario:
        return _find(self.scenarios, name, "scenario")

    def study(self, name: str) -> Study:
        return _find(self.studies, name, "study")

    def with_scenario(self, scenario: Scenario, replacing: str | None = None) -> Project:
        """Return a copy with this scenario added, or in place of the one of its name.

        Studies follow a scenario that is renamed by `replacing` its old name.
        """
        old_name = scenario.name if replacing is None else replacing
        studies = tuple(_following(study, old_name, scenario.name) for study in self.studies)
        return replace(
            self,
            scenarios=_put(self.scenarios, scenario, old_name),
            studies=studies,
            report=self.report.following(PLAN, old_name, scenario.name),
        )

    def with_study(self, study: Study, replacing: str | None = None) -> Project:
        """Return a copy with this study added, or in place of the one of its name."""
        old_name = study.name if replacing is None else replacing
        report = self.report.following(STUDY, old_name, study.name)
        return replace(self, studies=_put(self.studies, study, old_name), report=report)

    def without_scenario(self, name: str) -> Project:
        return replace(self, scenarios=tuple(s for s in self.scenarios if s.name != name))

    def without_study(self, name: str) -> Project:
        return replace(self, studies=tuple(s for s in self.studies if s.name != name))

    def free_name(self, wish: str) -> str:
        """Return a name like this one that no scenario has."""
        return free_name(wish, self.scenario_names)


UNTITLED = Project().name


def _find(items: Collection[Named], name: str, noun: str) -> Named:
    for item in items:
        if item.name == name:
            return item
    hint = choose_from(name, [item.name for item in items])
    raise InputError(f'The project has no {noun} named "{name}". {hint}')


def _put(items: tuple[Named, ...], new: Named, old_name: str) -> tuple[Named, ...]:
    if all(item.name != old_name for item in items):
        return (*items, new)
    return tuple(new if item.name == old_name else item for item in items)


def _following(study: Study, old_name: str, new_name: str) -> Study:
    if old_name == new_name or old_name not in study.scenarios:
        return study
    names = [new_name if name == old_name else name for name in study.scenarios]
    return replace(study, scenarios=names)
