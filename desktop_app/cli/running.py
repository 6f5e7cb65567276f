"""One run of a command over a project: choosing its scenarios, its progress, and how it ends."""

import math
import sys
import time
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path

import typer

from desktop_app.app.new_scenarios import asked, from_project, question_for
from desktop_app.app.session import Session
from desktop_app.app.work import Work
from desktop_app.base.errors import InputError, Misfit, NoPlan, PluginError
from desktop_app.base.words import filter_words, listing, span
from desktop_app.engine.case import Case
from desktop_app.engine.job import Job
from desktop_app.engine.scoring import today_scenario
from desktop_app.engine.worker import Worker
from desktop_app.evaluation.forecast import NO_RATE, can_forecast
from desktop_app.model.project import Project
from desktop_app.model.scenario import Scenario
from desktop_app.model.study import Study
from desktop_app.sdk.parameters import checked, parse_settings
from desktop_app.sdk.registry import plugin_named, scenario_fields
from desktop_app.sdk.simulation_parameters import SimulationParameters

# Work on a table this small ends before a worker could start, and before Ctrl+C is wanted.
_SMALL = 5000


class Ticker:
    """Tells standard error how slow work is going, about once a second."""

    def __init__(self) -> None:
        self._last = time.monotonic()
        self._text = ""

    def show(self, text: str) -> None:
        if text != self._text and time.monotonic() > self._last + 1:
            self._last = time.monotonic()
            self._text = text
            print(text, file=sys.stderr, flush=True)


class Run(AbstractContextManager["Run"]):
    def __init__(self, path: Path, time_limit: float | None) -> None:
        if time_limit is not None and math.isnan(time_limit):
            raise InputError("--time-limit takes a number of seconds, such as 60.")
        self.path = path
        self.session = Session.of_file(path)
        area = self.session.area
        pairs = len(area.zones) * max(len(area.sites), 10)
        small = time_limit is None and pairs <= _SMALL and not area.is_simulated
        self._job = Job(None if small else Worker(), time_limit, Ticker().show)
        self._skipped = False
        if self._job.worker and area.call_log and not area.calibration:
            # A fit is likely, and the worker can start while this process loads the rest.
            self._job.worker.warm()

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if self._job.worker:
            self._job.worker.close()
        if isinstance(error, NoPlan):
            print(error, file=sys.stderr)
            raise typer.Exit(1)

    @property
    def project(self) -> Project:
        return self.session.project

    @property
    def work(self) -> Work:
        return Work(self.session, self._job)

    def choose(
        self, name: str | None, plugin: str | None = None, settings: list[str] | None = None
    ) -> list[str]:
        """Return the scenarios asked for, with the overrides applied."""
        if name and plugin:
            raise InputError("Give --scenario or --plugin, not both.")
        if plugin:
            given = from_project(self.project.area, plugin_named(plugin))
            chosen = [Scenario(self.project.free_name(plugin), plugin, given)]
        else:
            chosen = [self.project.scenario(name)] if name else self._usable()
        fields = [scenario_fields(plugin_named(scenario.plugin)) for scenario in chosen]
        known = set[str]().union(*fields)
        for scenario, declared in zip(chosen, fields):
            # Among several models, an override goes to those that have it.
            others = known - declared.keys()
            texts = [
                text for text in settings or () if text.partition("=")[0].strip() not in others
            ]
            self.session.change_scenario(
                "", scenario.with_parameters(parse_settings(declared, texts, self.project.area))
            )
        return [scenario.name for scenario in chosen]

    def ask(self, key: str, settings: list[str] | None) -> str:
        """Prepare as the window would by default, and return the new scenario's name."""
        from desktop_app.app import preparing

        if self._job.worker:
            self._job.worker.warm()
        area = self.project.area
        plugin, question = question_for(area, key)
        if lack := preparing.lack_for(area, question.needs):
            raise InputError(lack)
        if "staff" in question.needs and preparing.units_to_staff(area):
            raise InputError(
                "No vehicle has its staff. Give the fleet a column Staff (fleet --propose -o FILE, "
                "and then fleet --file FILE --save)."
            )
        typed = parse_settings(scenario_fields(plugin_named(plugin)), settings or (), area)
        if "forecast" in question.needs and not (typed.get("demands") or can_forecast(area)):
            raise InputError(NO_RATE)
        steps = preparing.setup_steps(area, question.needs, True, not self.project.scenarios)
        wish = preparing.Preparation(steps)
        where = preparing.usual_filters(area)
        # Minutes that are typed are this question's own, unless the fit must be told its vehicles.
        if preparing.lacks_standard(area, question) and (where or not typed.get("standard")):
            minutes = checked(
                SimulationParameters, {"standard": typed.get("standard")}, area
            ).standard
            wish = wish._replace(minutes=minutes or preparing.USUAL_MINUTES, where=where)
            self._tell(
                f"Set the standard to {span(wish.minutes or 0)}, for "
                f"{filter_words(where) or 'all calls'}."
            )
        done = preparing.prepared(area, wish)
        self._tell(*(f"Preparing: {words}." for words in steps.values()), *done.notes)
        self.session.change_area("", done.value)
        if "fit" in steps:
            study = preparing.fit_study(self.project)
            if not self.project.area.standards:
                study = study.with_options({"standard": typed.get("standard")})
            self._fit(study)
        self.work.route()
        scenario = asked(self.project, plugin, question)
        self.session.change_scenario("", scenario)
        return scenario.name

    def only(self, name: str | None) -> str:
        names = self.choose(name)
        if len(names) > 1:
            raise InputError(f"Choose a scenario with --scenario: {listing(names, 25, 'or')}.")
        return names[0]

    def check(self, names: Sequence[str]) -> None:
        """Refuse a slip in any of these scenarios before time is spent on the others."""
        for name in names:
            try:
                Case.unrouted(self.project.area, self.project.scenario(name))
            except InputError as error:
                raise InputError(f'Scenario "{name}": {error}') from None

    def today(self, name: str) -> Scenario:
        scenario = today_scenario(self.project, self.project.scenario(name))
        self.session.change_scenario("", scenario)
        return self.work.score(scenario.name)

    def plan_of(self, name: str, other: str) -> Scenario:
        scenario = self.work.scoring_plan_of(name, other)
        self.session.change_scenario("", scenario)
        return self.work.score(scenario.name)

    def skip(self, message: str) -> None:
        print(message, file=sys.stderr)
        self._skipped = True

    def save(self) -> None:
        self.session.save(self.path)

    def finish(self, solved: Sequence[Scenario]) -> None:
        if self._skipped:
            raise typer.Exit(2)
        planned = all(scenario.result and scenario.result.has_plan for scenario in solved)
        raise typer.Exit(0 if planned else 1)

    def _fit(self, study: Study) -> None:
        self.session.change_study("", study)
        try:
            self.work.run(study.name)
        except Misfit:
            raise
        except InputError as error:
            self._tell(f"The model could not be fitted as it stands. {error}")
            self.session.change("", self.project.without_study(study.name))

    @staticmethod
    def _tell(*lines: str) -> None:
        for line in lines:
            print(line, file=sys.stderr)

    def _usable(self) -> list[Scenario]:
        usable = []
        for scenario in self.project.scenarios:
            try:
                plugin_named(scenario.plugin)
                usable.append(scenario)
            except PluginError as error:
                self.skip(f'Scenario "{scenario.name}" was skipped. {error}')
        if not usable:
            raise InputError(
                f"{self.path.name} has no scenario to solve. Make one, for example with: solve "
                "--plugin fuzzy-cover --set standard=8 --save"
            )
        return usable
