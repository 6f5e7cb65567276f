"""Print and export: a view, a plan, a model or the report."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from desktop_app.app.outputs import save_view
from desktop_app.app.reporting import ReportRequest, check_reportable, prepare_report
from desktop_app.app.work import Work
from desktop_app.base.errors import InputError
from desktop_app.base.words import without_flags
from desktop_app.engine.job import Job
from desktop_app.model.project import Project
from desktop_app.publish import exporting
from desktop_app.publish.drive_time_files import export_drive_times
from desktop_app.publish.report import drafting
from desktop_app.publish.report.drafting import Contents
from desktop_app.publish.sheet_files import save_sheet
from desktop_app.ui.printing import output
from desktop_app.ui.shell.commands import Commands
from desktop_app.ui.widgets import asking

_PICTURES = {".pdf": "PDF", ".svg": "SVG drawing", ".png": "PNG picture"}
_TABLES = {".xlsx": "Excel workbook", ".csv": "CSV table"}
_PLANS = _TABLES | {".csv": "CSV tables", ".geojson": "GeoJSON", ".gpkg": "GeoPackage"}
_DRIVE_LAYERS = {"areas": "areas", "timed-streets": "streets", "first-due": "first-due"}
_REPORTS = {
    ".pdf": "PDF",
    ".docx": "Word document",
    ".html": "Web page for the public",
    ".xlsx": "Excel workbook of its tables",
}
_MODELS = {".lp": "LP file", ".mps": "MPS file"}


class OutputCommands(Commands):
    def print_view(self, preview: bool = False) -> None:
        if sheet := self.workspace.sheet:
            output.print_sheet(self.workspace, sheet, self.session.project.name, preview)

    def copy_view(self) -> None:
        if sheet := self.workspace.sheet:
            self.jobs.say(output.copy_sheet(sheet))

    def export_view(self) -> None:
        sheet = self.workspace.sheet
        part = self.workspace.part
        project = self.session.project
        if sheet is None:
            return
        kinds = _PICTURES | (_TABLES if sheet.table else {})
        name = f"{sheet.caption.subject} - {sheet.title}"
        path = asking.file_to_save(self.workspace, "Export this view", name, kinds)
        if path is None:
            return
        table = sheet.table
        look = asking.print_look()
        layers = self.workspace.tabs.canvas.maps
        studied = self.workspace.presented.studied
        # A study that is still running has its findings in this process alone.
        is_local = studied and self.jobs.busy
        if table and path.suffix.lower() in _TABLES:
            self._write([path], lambda job: exporting.export_table(table(), sheet.title, path))
        elif is_local:
            save_sheet(sheet, project.name, path, asking.paper(), look)
            self.jobs.say(f"Wrote {path}")
        else:
            write = partial(save_view, project, part, sheet.key, layers, path, asking.paper(), look)
            self._write([path], lambda job: job.call(write))

    def export_plan(self) -> None:
        scenario = self.chosen_scenario()
        shown = self.workspace.shown
        if shown is None:
            raise InputError("This scenario has no plan that is up to date. Solve it first.")
        path = asking.file_to_save(self.workspace, "Export the plan", scenario.name, _PLANS)
        if path is None:
            return
        files = exporting.plan_files(path)
        if asking.may_replace(self.workspace, [file for file in files if file != path]):
            write = partial(exporting.export_plan, scenario, shown, path)
            self._write(files, lambda job: job.call(write))

    def export_drive_times(self) -> None:
        """Write the drive-time layer that is on the map, or else its areas."""
        area = self.session.area
        canvas = self.workspace.tabs.canvas
        facts = canvas.map_facts
        if facts is None or "areas" not in facts.offer.layers:
            raise InputError("Drive times need roads, and a map with stations. Show one first.")
        on = [name for key, name in _DRIVE_LAYERS.items() if facts.offer.layers[key]]
        layer = on[0] if on else "areas"
        kinds = {".geojson": "GeoJSON", ".gpkg": "GeoPackage"}
        path = asking.file_to_save(
            self.workspace, f"Export the {layer} layer", f"Drive times, {layer}", kinds
        )
        if path is None:
            return
        stations = facts.stations
        names = [mark.name for mark in stations.marks if mark.after]
        write = partial(
            export_drive_times,
            replace(area, call_log=None),
            names,
            stations.xy[stations.is_open],
            facts.closed,
            layer=layer,
            minutes=canvas.maps.minutes,
            path=path,
        )
        self._write([path], lambda job: job.call(write))

    def export_model(self) -> None:
        scenario = self.chosen_scenario()
        if path := asking.file_to_save(self.workspace, "Export the model", scenario.name, _MODELS):
            write = partial(exporting.export_model, self.session.area, scenario, path)
            self._write([path], lambda job: job.call(write))

    def save_report(self, everything: bool = False) -> None:
        request = self._request(everything)
        project = self.session.project
        name = project.report.title or project.name
        path = asking.file_to_save(self.workspace, "Save the report", name, _REPORTS)
        if path is None:
            return

        def write(project: Project, contents: Contents) -> None:
            save = partial(drafting.save_report, project, contents, path)
            self._write([path], lambda job: job.call(save))

        self._prepare(request, write)

    def print_report(self) -> None:
        request = self._request(False)

        def lay_out(project: Project, contents: Contents) -> None:
            def preview(first: bytes) -> None:
                def pdf_on(paper: str) -> bytes:
                    other = replace(contents, paper=paper)
                    return first if other == contents else drafting.report_pdf(project, other)

                output.print_pages(self.workspace, pdf_on, request.paper, preview=True)

            draw = partial(drafting.report_pdf, project, contents)
            self.jobs.start("Laying out the report", lambda job: job.call(draw), preview)

        self._prepare(request, lay_out)

    def _prepare(self, request: ReportRequest, then: Callable[[Project, Contents], None]) -> None:
        """Bring the report up to date, and go on unless the planner first settles its doubts."""

        def prepare(work: Work) -> tuple[Project, Contents, list[str]]:
            doubts: list[str] = []
            contents = prepare_report(work, request, doubts.append)
            doubts += work.job.call(partial(drafting.doubts_of, work.project, contents))
            return work.project, contents, doubts

        def ask(prepared: tuple[Project, Contents, list[str]]) -> None:
            project, contents, doubts = prepared
            text = "\n\n".join(["Before this goes out:", *map(without_flags, doubts)])
            answers = {True: "Go ahead", False: "Settle these first"}
            if not doubts or asking.choose(self.workspace, text, answers):
                then(project, contents)

        self.start_work("Preparing the report", prepare, ask)

    def _request(self, everything: bool) -> ReportRequest:
        """The report is on the chosen scenario with its studies, or the chosen study, or all."""
        self.workspace.commit()
        project = self.session.project
        check_reportable(project)
        kind, name = self.workspace.part
        whole = ReportRequest(paper=project.report.paper or asking.paper())
        if everything or kind not in ("scenario", "study"):
            return whole

        narrowed = replace(whole, working=self.workspace.tabs.working.isChecked())
        return (
            replace(narrowed, scenarios=[name])
            if kind == "scenario"
            else replace(narrowed, studies=[name])
        )

    def _write(self, paths: Sequence[Path], write: Callable[[Job], object]) -> None:
        written = f"Wrote {', '.join(map(str, paths))}"
        self.jobs.start(f"Writing {paths[0].name}", write, lambda _: self.jobs.say(written))
