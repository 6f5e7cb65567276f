"""Start a plan from a question, after taking from the data what it needs."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

from desktop_app.app import preparing
from desktop_app.app.figures_needed import needed_for, price_fields, with_figures
from desktop_app.app.new_scenarios import asked, question_for
from desktop_app.app.preparing import Preparation, SetupStep
from desktop_app.app.presenting import QUESTIONS, Part
from desktop_app.app.work import Work
from desktop_app.base.errors import InputError, Misfit
from desktop_app.base.values import Json
from desktop_app.model.deployment import Deployment, UnitGroup
from desktop_app.model.scenario import Scenario
from desktop_app.routing.building_sites import at_one_spot_words
from desktop_app.sdk.form_field import FormField
from desktop_app.sdk.plugin_api import Need, Question
from desktop_app.sdk.registry import plugin_named
from desktop_app.ui.dialogs.form_dialog import FormDialog
from desktop_app.ui.dialogs.numbers import staff_dialog, vehicles_dialog
from desktop_app.ui.dialogs.preparation import PreparationDialog
from desktop_app.ui.dialogs.ring_dialog import RingDialog
from desktop_app.ui.shell.commands import Commands
from desktop_app.ui.shell.workspace import Workspace
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.jobs import Jobs
from desktop_app.ui.widgets.tasks import awaited

Then = Callable[[], object]


class QuestionCommands(Commands):
    def __init__(self, workspace: Workspace, jobs: Jobs, solve: Then) -> None:
        super().__init__(workspace, jobs)
        self._solve = solve
        workspace.question_page.asked.connect(self.ask)

    def choose(self) -> None:
        self.workspace.choose(QUESTIONS)
        self.workspace.question_page.focus_first()

    def ask(self, plugin_name: str, key: str = "") -> None:
        """With no question's `key`, the model's form opens as it is, and nothing is solved."""
        if not key:
            self._show(awaited(lambda: asked(self.session.project, plugin_name, None)))
            return
        area = self.session.area
        plugin_name, question = question_for(area, key, plugin_name)
        if lack := preparing.lack_for(area, question.needs):
            raise InputError(lack)
        if self.jobs.busy:
            raise InputError("Wait for the work that is running, or stop it. Then ask again.")
        if "rings" in question.needs and not area.rings:
            self.find_ring(partial(self.ask, plugin_name, key))
            return
        values: Json = {}
        then = partial(self.answer, plugin_name, question, values)
        prepare = partial(self.prepare, question.title, question.needs, then, question=question)
        if fields := needed_for(area, plugin_named(plugin_name), question):
            self._ask_figures(question.title, fields, values, prepare)
        else:
            prepare()

    def ask_prices(self) -> None:
        if fields := price_fields(self.session.area):
            self._ask_figures("What do things cost?", fields, {}, lambda: None)
        else:
            self.workspace.choose(Part("grid", "costs"))

    def _ask_figures(self, title: str, fields: dict[str, FormField], own: Json, then: Then) -> None:
        """`own` is filled with the values that are no price or rate."""

        def take(values: Json) -> None:
            area, given = with_figures(self.session.area, fields, values)
            own.update(given)
            if (
                area.prices != self.session.area.prices
                or area.prospects != self.session.area.prospects
            ):
                self.session.change_area("Enter prices", area)

        reason = "Write amounts such as 2.5m or 80,000. Prices stay with the project, under Costs."
        dialog = FormDialog(self.workspace, title, reason, fields, self.session.area, take)
        dialog.accepted.connect(then)
        asking.open_once(dialog)

    def prepare(
        self,
        title: str,
        needs: Collection[Need],
        then: Then,
        fit: bool = True,
        question: Question | None = None,
    ) -> None:
        """Ask only if there is something to do, or no standard to judge by."""
        area = self.session.area
        is_first_question = fit and not self.session.project.scenarios
        setup = awaited(partial(preparing.setup_steps, area, needs, fit, is_first_question))
        lacks_standard = preparing.lacks_standard(area, question)
        lacks_rule = preparing.lacks_rule(area, question)
        carry_out = partial(self._carry_out, then, needs)
        if setup or lacks_standard or lacks_rule:
            self._ask_first(title, setup, lacks_standard, carry_out, lacks_rule)
        else:
            carry_out(Preparation(()))

    def set_standard(self) -> None:
        self._ask_first("The standard", {}, True, partial(self._carry_out, lambda: None, ()))

    def fit_model(self) -> None:
        if self.session.area.call_log is None:
            raise InputError("A fit needs a call log whose calls are kept. Import one.")
        self.prepare("Fit the model", ["today"], partial(self._fit, None), fit=False)

    def do_setup_step(self, setup_step: SetupStep) -> None:
        self._carry_out(lambda: None, (), Preparation([setup_step]))

    def show_twins(self) -> None:
        asking.warn(self.workspace, at_one_spot_words(self.session.area))

    def find_ring(self, then: Then = lambda: None) -> None:
        dialog = RingDialog(self.workspace, self.session.area)
        dialog.found.connect(partial(self.session.change_area, "Add a ring road"))
        dialog.accepted.connect(then)
        asking.open_once(dialog)

    def _ask_first(
        self,
        title: str,
        setup: dict[SetupStep, str],
        with_standard: bool,
        carry_out: Callable[[Preparation], object],
        with_rule: bool = False,
    ) -> None:
        dialog = PreparationDialog(
            self.workspace, title, self.session.area, setup, with_standard, with_rule
        )
        dialog.agreed.connect(carry_out)
        asking.open_once(dialog)

    def _carry_out(self, then: Then, needs: Collection[Need], wish: Preparation) -> None:
        before = self.session.area
        done = awaited(partial(preparing.prepared, before, wish))
        area, notes = done.value, done.notes
        if area is not before:
            self.session.change_area("Prepare the data", area)
        self.jobs.say(" ".join(notes))
        if "fleet" in needs and (
            suggested := awaited(partial(preparing.vehicles_to_confirm, area))
        ):
            dialog = vehicles_dialog(self.workspace, area, suggested)
            dialog.agreed.connect(partial(self._take_vehicles, then, needs))
            asking.open_once(dialog)
        else:
            self._with_staff(then, needs, "fit" in wish.setup)

    def _take_vehicles(self, then: Then, needs: Collection[Need], vehicles: dict[str, int]) -> None:
        area = preparing.with_vehicles(self.session.area, vehicles)
        self.session.change_area("Enter today's vehicles", area)
        self._with_staff(then, needs, preparing.needs_fit(area))

    def _with_staff(self, then: Then, needs: Collection[Need], fits: bool) -> None:
        area = self.session.area

        def take(units: Sequence[UnitGroup], staff: dict[str, int]) -> None:
            self.session.change_area("Enter the staff", preparing.with_staff(area, units, staff))
            self._with_staff(then, (), preparing.needs_fit(self.session.area))

        if "staff" in needs and (units := awaited(partial(preparing.units_to_staff, area))):
            dialog = staff_dialog(self.workspace, Deployment.of(units))
            dialog.agreed.connect(partial(take, units))
            asking.open_once(dialog)
        elif fits:
            self._fit(then)
        else:
            then()

    def _fit(self, then: Then | None) -> None:
        """With nothing to do `then`, the fit itself is shown."""
        project = self.session.project
        study = awaited(partial(preparing.fit_study, project))
        if then is None:
            self.workspace.part = Part("study", study.name)
        self.session.change_study(f"Add {study.name}", study)

        def go_on_without(error: InputError) -> None:
            asking.warn(self.workspace, f"The model could not be fitted. {error}")
            if then and not isinstance(error, Misfit):
                then()

        self.start_work(
            "Fitting the model",
            lambda work: work.run(study.name),
            lambda _: then and then(),
            go_on_without,
        )

    def answer(self, plugin_name: str, question: Question, values: Json) -> None:
        def first_scenario(work: Work) -> Scenario:
            work.route()
            return asked(work.project, plugin_name, question).with_parameters(values)

        def show(scenario: Scenario) -> None:
            self._show(replace(scenario, name=self.session.project.free_name(scenario.name)))
            if question.scores_today:
                self.workspace.command_wanted.emit("close-road")
            else:
                self._solve()

        self.start_work("Working out travel times", first_scenario, show)

    def _show(self, scenario: Scenario) -> None:
        self.workspace.part = Part("scenario", scenario.name)
        self.workspace.tabs.start_afresh()
        self.session.change_scenario(f"Add {scenario.name}", scenario)
        self.workspace.tree.setFocus()
