"""Start, set and run studies, and keep the scenarios that they offer."""

from dataclasses import replace
from functools import partial

from desktop_app.app.new_studies import new_study, with_first_preset
from desktop_app.app.presenting import Part, Presented, finding, present
from desktop_app.app.work import Work, work_on
from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.engine.studies import kinds_for
from desktop_app.model.scenario import Scenario, proof_of
from desktop_app.model.study import Study
from desktop_app.publish.verdict_words import finding_of, proof_words
from desktop_app.sdk.plugin_api import Target
from desktop_app.sdk.registry import blamed_on, study_kind_named, working_study_kinds
from desktop_app.sdk.study_api import Studied, StudyKind
from desktop_app.ui.dialogs.questions import Questions
from desktop_app.ui.shell.commands import Commands
from desktop_app.ui.shell.workspace import Workspace
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.jobs import Jobs
from desktop_app.ui.widgets.tasks import awaited


class StudyCommands(Commands):
    def __init__(self, workspace: Workspace, jobs: Jobs) -> None:
        super().__init__(workspace, jobs)
        self._offer: Scenario | None = None
        panel = workspace.study_panel
        panel.edited.connect(self._set_option)
        panel.scenarios_chosen.connect(self._set_scenarios)
        panel.preset_chosen.connect(self._take_preset)
        panel.run_wanted.connect(self.run)
        panel.keep_wanted.connect(self._keep)
        workspace.panel.study_wanted.connect(self.add)
        workspace.tabs.canvas.picked.connect(lambda hit: self._preview(hit.target) if hit else None)
        workspace.tabs.point_chosen.connect(self._preview)

    def kinds(self) -> dict[str, StudyKind]:
        """Return the kinds of study that can be started from the chosen part."""
        return kinds_for(self.session.area, self._scenario())

    def new(self) -> None:
        dialog = Questions(
            self.workspace, "New study", self.kinds(), working_study_kinds().failures
        )
        dialog.chosen.connect(self.add)
        asking.open_once(dialog)

    def add(self, kind_name: str) -> None:
        """Go to the study of this kind and these scenarios, and make it if there is none."""
        self.workspace.commit()
        kind = self.kinds()[kind_name]
        project = self.session.project
        names = self._subjects(kind)
        for study in project.studies:
            if study.kind == kind_name and set(study.scenarios) == set(names):
                self.workspace.choose(Part("study", study.name))
                return
        study = awaited(lambda: with_first_preset(project, new_study(project, kind_name, names)))
        self.workspace.part = Part("study", study.name)
        self.workspace.tabs.start_afresh()
        self.session.change_study(f"Add {study.name}", study)
        if study.options and not kind.quick:
            self.run()

    def run(self) -> None:
        if self.jobs.busy or not self.workspace.commit():
            return
        study = self.workspace.study
        if study is None:
            return

        def run(work: Work) -> Studied:
            def so_far(found: Studied) -> None:
                shown = replace(finding(work, study.name, found), heading="Running…")
                work.job.later(partial(self._show_while, study, work, shown))

            return work.run(study.name, so_far=so_far)

        self.start_work(f"Running {study.name}", run, failed=partial(self._fail, study))

    def _show_while(self, study: Study, work: Work, presented: Presented) -> None:
        if self.workspace.study is study and self.session.area.zones is work.area.zones:
            self.workspace.show_presented(presented)

    def _fail(self, study: Study, error: InputError) -> None:
        if self.workspace.part == Part("study", study.name):
            self.workspace.show_presented(Presented("This could not be run.", str(error)))
        else:
            asking.warn(self.workspace, f"{study.name}: {error}")

    def _scenario(self) -> Scenario | None:
        """The chosen scenario, or the one that the chosen study looks at."""
        project = self.session.project
        study = self.workspace.study
        if study and len(study.scenarios) == 1 and study.scenarios[0] in project.scenario_names:
            return project.scenario(study.scenarios[0])
        return self.workspace.scenario

    def _subjects(self, kind: StudyKind) -> list[str]:
        scenario = self._scenario()
        if kind.needs == "area":
            return []
        if kind.needs != "plans":
            return [scenario.name] if scenario else []
        scenarios = self.session.project.scenarios
        planned = [
            scenario for scenario in scenarios if scenario.result and scenario.result.has_plan
        ]
        return [other.name for other in scenarios if other in planned or other is scenario]

    def _set_option(self, name: str, value: object) -> None:
        form = self.workspace.study_panel.form
        if (study := self.workspace.study) and form:
            label = f"Change {form.fields[name].title}"
            self.session.change_study(label, study.with_options({name: value}))

    def _set_scenarios(self, names: list[str]) -> None:
        if study := self.workspace.study:
            self.session.change_study("Choose scenarios", replace(study, scenarios=names))

    def _take_preset(self, options: Json) -> None:
        if study := self.workspace.study:
            self.session.change_study(f"Change {study.name}", replace(study, options=dict(options)))
            self.run()

    def _preview(self, target: Target) -> None:
        study = self.workspace.study
        studied = self.workspace.presented.studied
        if study is None or studied is None:
            return
        project = self.session.project
        with blamed_on(study.kind):
            kind = study_kind_named(study.kind)
            narrower = kind.narrows(studied, target)
            offer = kind.offers(studied, target)
        if narrower:
            self.session.change_study(f"Filter {study.name}", study.with_options(narrower))
        if offer is None or offer.result is None:
            return
        self._offer = offer
        work = work_on(project.with_scenario(offer))
        presented = awaited(lambda: present(work, Part("scenario", offer.name)))
        shown = presented.shown
        text = (
            f"{finding_of(shown)} {proof_words(shown)}"
            if shown
            else f"{offer.result.message} {proof_of(offer.result)}"
        )
        self.workspace.study_panel.show_offer(offer.name, presented, text)

    def _keep(self) -> None:
        if self._offer:
            kept = replace(self._offer, name=self.session.project.free_name(self._offer.name))
            self.session.change_scenario(f"Keep {kept.name}", kept)
            self.jobs.say(f'Kept as the scenario "{kept.name}".')
