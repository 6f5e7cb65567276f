"""From a planner's files to a study area. Everything is tried and shown before anything changes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QMenu,
    QPushButton,
    QSizePolicy,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from desktop_app.base.errors import InputError, Unsettled
from desktop_app.base.words import short
from desktop_app.drawing.frame import notice
from desktop_app.exchange import previews
from desktop_app.exchange.choices import KINDS, Choices, Reading, Settings, Source
from desktop_app.exchange.importing import Imported, has_records
from desktop_app.exchange.noted import Remark
from desktop_app.exchange.readers.calls import filter_values
from desktop_app.exchange.tables.rasters import is_raster
from desktop_app.model.area import Area
from desktop_app.model.selection import filter_text
from desktop_app.publish.import_maps import draw_files, draw_imported
from desktop_app.publish.road_check import draw_road_check
from desktop_app.sdk.parameters import checked, fields_of
from desktop_app.sdk.plugin_api import Section
from desktop_app.ui.dialogs.remarks import Remarks
from desktop_app.ui.dialogs.source_page import SourcePage
from desktop_app.ui.dialogs.timeline import Timeline
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.canvas import Canvas
from desktop_app.ui.widgets.form import Form
from desktop_app.ui.widgets.jobs import Jobs
from desktop_app.ui.widgets.picker import Picker
from desktop_app.ui.widgets.problem import ErrorLabel
from desktop_app.ui.widgets.scrolling import scrolling

_FILES = (
    "Data (*.csv *.tsv *.txt *.xlsx *.xls *.ods *.geojson *.json *.gpkg *.shp *.zip *.kml *.kmz "
    "*.geojsonl *.gz *.osm *.xml *.pbf *.tif *.tiff)"
)
_SECTIONS = [
    Section("General", ["unit", "hexagons", "add", "keep_calls", "standards"]),
    Section("Sites", ["existing", "candidates", "grid"]),
    Section(
        "Calls",
        [
            "where",
            "first_day",
            "last_day",
            "weekdays",
            "hours",
            "demand_set",
            "dates",
            "timezone",
            "period",
            "duration_unit",
            "response_starts",
            "match",
        ],
        True,
    ),
    Section(
        "Roads and rings",
        [
            "traffic",
            "road_speed",
            "mph",
            "kmh",
            "join_within",
            "join_islands",
            "ring",
            "ring_through",
        ],
        True,
    ),
    Section(
        "Straight lines and tables",
        ["speed", "detour", "xy_unit", "table_unit", "no_route", "rows", "clock"],
        True,
    ),
]
_USUAL = Settings(keep_calls=True)
_WELCOME = (
    "Drop your files here, or choose them on the left. A call log alone is enough to start; "
    "stations and roads make it better."
)


class ImportAssistant(QDialog):
    imported = Signal(object)

    def __init__(self, parent: QWidget, area: Area) -> None:
        super().__init__(parent, modal=True)
        self.setWindowTitle("Import data")
        self.setAcceptDrops(True)
        self._area = area
        self.choices = Choices(settings=_USUAL)
        self.outcome: Imported | None = None
        self.jobs = Jobs()
        self.problem = ErrorLabel()
        self.canvas = Canvas()
        self.form = Form(fields_of(Settings), _SECTIONS)
        self.remarks = Remarks()
        self.road_check = Canvas()
        self.timeline = Timeline()
        self.tabs = QTabWidget()
        self.filter_button = QPushButton("Keep only some calls…", autoDefault=False)
        self.filter_button.setMenu(QMenu(self))
        self.pages = {kind: SourcePage(kind) for kind in KINDS}
        self.slots = {kind: QPushButton(autoDefault=False) for kind in KINDS}
        self.answers = QHBoxLayout()
        self.import_button = asking.button("Import", self._finish, role="main")
        self._lay_out()
        self.form.edited.connect(self.answer)
        self.remarks.answered.connect(self._take_answers)
        self.timeline.answered.connect(self._take_answers)
        self.finished.connect(self.jobs.shut_down)
        self.resize(parent.window().size() * 0.96)
        self.jobs.warm()
        self._try(self.choices)

    def add_files(self, paths: Sequence[Path]) -> None:
        parts = (".shx", ".dbf", ".prj", ".cpg", ".qpj", ".sbn", ".sbx")
        sources = [Source(path) for path in paths if path.suffix.lower() not in parts]

        def place(kinds: list[str]) -> None:
            placed: dict[str, Source] = {}
            for kind, source in zip(kinds, sources):
                # Zones and sites look alike, so the second of either may be the other.
                other = {"zones": "sites", "sites": "zones"}.get(kind, kind)
                if kind == "calls" and kind in placed and source.path:
                    placed[kind] = replace(placed[kind], more=(*placed[kind].more, source.path))
                elif kind not in placed or other not in (*placed, *kinds):
                    placed[other if kind in placed else kind] = source
                else:
                    asking.warn(
                        self,
                        f"{source.name} and {placed[kind].name} both look like {kind}, so only "
                        f"{placed[kind].name} is used. Choose a slot for the other on the left.",
                    )
            self._try(replace(self.choices, sources=self.choices.sources | placed))

        self.jobs.cancel()
        self.jobs.start(
            "Looking at the files", lambda job: job.run(previews.kinds_of, sources), place
        )

    def set_source(self, kind: str, source: Source | None) -> None:
        """A file moves from the slot that held it before."""
        rest = {k: s for k, s in self.choices.sources.items() if k != kind and s is not source}
        self._try(
            replace(
                self.choices, sources=rest | ({kind: replace(source, columns={})} if source else {})
            )
        )

    def answer(self, choice: str, value: Any) -> None:
        model, name = (Reading, choice.split(".")[1]) if "." in choice else (Settings, choice)
        try:
            if name in model.model_fields:
                value = getattr(
                    checked(model, {} if value is None else {name: value}, self._area), name
                )
        except InputError as error:
            self._fail(error)
        else:
            self._try(self.choices.answered(choice, value))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(event.mimeData().hasUrls())

    def dropEvent(self, event: QDropEvent) -> None:
        self.add_files(asking.dropped_files(event))

    def _lay_out(self) -> None:
        side = QWidget()
        files = QGridLayout()
        overview = QWidget()
        side_by_side = QHBoxLayout(overview)
        side_by_side.setContentsMargins(0, 0, 0, 0)
        side_by_side.addWidget(self.canvas, 1)
        side_by_side.addWidget(self.timeline)
        self.tabs.addTab(overview, "Map")
        self.tabs.addTab(self.road_check, "Road check")
        for row, (kind, title) in enumerate(KINDS.items()):
            menu = QMenu(self)
            menu.aboutToShow.connect(partial(self._fill_menu, menu, kind))
            self.slots[kind].setMenu(menu)
            # A long file name must not widen the column past its edge.
            self.slots[kind].setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            self.slots[kind].setAccessibleName(f"File for {title}")
            files.addWidget(QLabel(title), row, 0)
            files.addWidget(self.slots[kind], row, 1)
            self.pages[kind].answered.connect(self.answer)
            self.tabs.addTab(self.pages[kind], title)
        files.setColumnStretch(1, 1)
        left = QVBoxLayout(side)
        right = QVBoxLayout()
        body = QHBoxLayout()
        foot = QHBoxLayout()
        left.addWidget(asking.label("Your files", bold=True))
        left.addLayout(files)
        left.addWidget(self.filter_button)
        left.addWidget(self.form, 1)
        scroll = scrolling(side)
        scroll.setFixedWidth(self.fontMetrics().averageCharWidth() * 54)
        right.addWidget(self.problem)
        right.addLayout(self.answers)
        right.addWidget(self.tabs, 7)
        right.addWidget(self.remarks, 3)
        body.addWidget(scroll)
        body.addLayout(right, 1)
        foot.addWidget(self.jobs, 1)
        foot.addWidget(self.import_button)
        foot.addWidget(asking.button("Cancel", self.reject))
        column = QVBoxLayout(self)
        column.addLayout(body, 1)
        column.addLayout(foot)

    def _fill_menu(self, menu: QMenu, kind: str) -> None:
        def choose() -> None:
            title = f"Choose a file: {KINDS[kind]}"
            if kind == "calls":
                if paths := asking.files_to_open(self, title, _FILES):
                    self.set_source(kind, Source(paths[0], more=tuple(paths[1:])))
            elif path := asking.file_to_open(self, title, _FILES):
                self.set_source(kind, Source(path))

        menu.clear()
        menu.addAction("Choose a file…", choose)
        menu.addAction(
            "Paste from the clipboard",
            lambda: self.set_source(kind, Source(text=QApplication.clipboard().text())),
        )
        for other, source in self.choices.sources.items():
            words = "Remove" if other == kind else f"Use {asking.literal(source.name)} here instead"
            menu.addAction(words, partial(self.set_source, kind, None if other == kind else source))

    def _try(self, choices: Choices) -> None:
        self.choices = choices
        self._fail(None)
        self.form.show_values(choices.settings.model_dump(exclude_defaults=True), self._area)
        self.filter_button.setVisible("calls" in choices.sources)
        if "calls" not in choices.sources:
            self.timeline.show_steps([])
        for kind in KINDS:
            source = choices.sources.get(kind)
            self.slots[kind].setText(asking.literal(short(source.name, 20)) if source else "none")
            self.slots[kind].setToolTip(asking.tooltip(str(source.path or "") if source else ""))
            self._show_tab(
                self.pages[kind],
                source is not None and has_records(kind, source) and not is_raster(source.path),
            )
        if choices.sources or (len(self._area.zones) and choices.settings != _USUAL):
            self.jobs.cancel()
            self.jobs.start(
                "Reading",
                lambda job: job.run(previews.trial_import, self._area, choices),
                self._tried,
                self._fail,
            )
        else:
            self.jobs.cancel()
            self.canvas.show_picture(partial(notice, text=_WELCOME))

    def _tried(self, found: tuple[dict[str, previews.Preview], Imported | InputError]) -> None:
        seen, outcome = found
        for kind, preview in seen.items():
            taken = (
                outcome.columns.get(kind, {}) if isinstance(outcome, Imported) else preview.roles
            )
            self.pages[kind].show_source(self.choices.sources[kind], preview, taken)
        self.timeline.show_steps(seen["calls"].timeline if "calls" in seen else [])
        self._offer_filters(seen["calls"].categories if "calls" in seen else [])
        if isinstance(outcome, InputError):
            self._fail(outcome)
            points = {
                self.choices.sources[kind].name: preview.points for kind, preview in seen.items()
            }
            self.canvas.show_picture(partial(draw_files, points=points))
            return
        questions = [remark for remark in outcome.remarks if remark.level == "question"]
        if questions:
            self._ask(questions[0])
        else:
            self.outcome = outcome
            self.import_button.setEnabled(True)
        self.remarks.show_remarks(outcome.remarks, outcome.summary)
        self.canvas.show_picture(partial(draw_imported, area=outcome.area, calls=outcome.calls))
        if outcome.area.roads:
            self.road_check.show_picture(partial(draw_road_check, area=outcome.area))
            self._show_tab(self.road_check, True)

    def _show_tab(self, page: QWidget, shown: bool) -> None:
        self.tabs.setTabVisible(self.tabs.indexOf(page), shown)

    def _ask(self, question: Remark) -> None:
        self.problem.say(f"{question} Which is it?")
        for words, choices in question.answers.items():
            button = asking.button(asking.literal(words), partial(self._take_answers, choices))
            self.answers.addWidget(button)

    def _take_answers(self, answers: dict[str, object]) -> None:
        self._try(self.choices.with_answers(answers))

    def _offer_filters(self, columns: list[str]) -> None:
        menu = self.filter_button.menu()
        menu.clear()
        for column in columns:
            menu.addAction(asking.literal(f"By {column}"), partial(self._list_values, column))
        self.filter_button.setEnabled(bool(columns))

    def _list_values(self, column: str) -> None:
        source = self.choices.sources["calls"]
        self.jobs.start(
            f"Listing the values of {column}",
            lambda job: job.run(previews.values_of, source, column),
            partial(self._pick_values, column),
        )

    def _pick_values(self, column: str, rows: dict[str, int]) -> None:
        filters = self.choices.settings.where
        of_column = [
            text for text in filters if text.partition("=")[0].casefold() == column.casefold()
        ]
        picked = [value for text in of_column for value in filter_values(text)]
        labels = {value: f"{value or '(blank)'}  ({size:,})" for value, size in rows.items()}
        picker = Picker(self, f"Keep the calls by {column}", labels, picked, {"All": list(rows)})
        if picker.exec():
            kept = [text for text in filters if text not in of_column]
            if 0 < len(picker.picked) < len(rows):
                kept.append(filter_text(column, picker.picked))
            self.answer("where", kept or None)
        picker.deleteLater()

    def _fail(self, error: InputError | None) -> None:
        self.outcome = None
        self.import_button.setEnabled(False)
        self.remarks.show_remarks([], "")
        self._show_tab(self.road_check, False)
        self.problem.say(str(error or ""))
        while item := self.answers.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        if isinstance(error, Unsettled):
            for words, value in list(error.answers.items())[:6]:
                self.answers.addWidget(
                    asking.button(
                        asking.literal(short(words)), partial(self.answer, error.choice, value)
                    )
                )
            if error.choice == "calls.column.arrival":
                self.tabs.setCurrentIndex(0)
            elif page := self.pages.get(error.choice.split(".")[0]):
                self.tabs.setCurrentWidget(page)
                page.form.unfold()

    def _finish(self) -> None:
        if self.form.commit() and self.outcome:
            self.imported.emit(self.outcome.area)
            self.accept()
