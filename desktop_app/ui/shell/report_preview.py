"""Keep the report's preview up to date, off the window's thread."""

from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject
from PySide6.QtGui import QImage

from desktop_app.app.reporting import ReportRequest, ready_contents
from desktop_app.app.session import Session
from desktop_app.app.work import Work
from desktop_app.base.errors import InputError
from desktop_app.base.words import count, listing, sentence
from desktop_app.engine.worker import Worker
from desktop_app.model.report import TEXT
from desktop_app.publish.report import drafting
from desktop_app.publish.report.drafting import Draft
from desktop_app.publish.typesetting.pdf import typeset
from desktop_app.publish.typesetting.rasters import bookmarks, page_sizes
from desktop_app.ui.panels.report_page import ReportPage
from desktop_app.ui.printing.output import page_picture
from desktop_app.ui.widgets import asking
from desktop_app.ui.widgets.tasks import Task

_MOST_PAGES = 40


class _Previewed(NamedTuple):
    images: list[QImage]
    starts: dict[str, int]
    notice: str


class ReportPreview(QObject):
    """It never solves. New words or a new order reuse the last draft, with its pictures."""

    def __init__(self, page: ReportPage, session: Session) -> None:
        super().__init__(page)
        self._page = page
        self._session = session
        self._task: Task | None = None
        self._is_owed = False
        self._drafted: tuple[object, Draft] | None = None
        self._starts: dict[str, int] = {}

    @property
    def busy(self) -> bool:
        return self._task is not None and self._task.running

    def follow(self) -> None:
        """A preview under way is left to finish, since its draft may serve the next."""
        self._is_owed = self.busy
        if self.busy:
            return

        self._page.notice.setText("Laying out the pages…")
        self._task = Task("Preview", Worker())
        paper = self._session.project.report.paper or asking.paper()
        dots = 100 * min(self._page.devicePixelRatioF(), 1.5)
        work = Work(self._session, self._task.job)
        self._task.start(partial(self._preview, work, paper, dots), self._show, self._fail)

    def turn_to(self, key: str) -> None:
        if key in self._starts:
            self._page.turn_to(self._starts[key])

    def stop(self) -> None:
        if self._task:
            self._task.cancel()
            self._task = None

    def forget(self) -> None:
        self.stop()
        self._drafted = None
        self._page.pages.show_images([])

    def _preview(self, work: Work, paper: str, dots: float) -> _Previewed:
        contents, waiting = ready_contents(work, ReportRequest(paper=paper))
        project = work.project
        choices = project.report
        drafted_keys = {key for key in contents.keys if not key.startswith(TEXT)}
        inputs = project.area, project.scenarios, project.studies, paper, set(contents.scenarios)
        inputs_and_choices = (
            inputs,
            drafted_keys,
            choices.recommended,
            choices.black_and_white,
        )
        drafted = self._drafted
        if drafted is None or drafted[0] != inputs_and_choices:
            draft = work.job.call(partial(drafting.draft_of, project, contents))
            self._drafted = drafted = inputs_and_choices, draft

        document = drafting.bound(project, contents, drafted[1])
        pdf = typeset(document)
        pages = len(page_sizes(pdf))
        images = [page_picture(pdf, at, dots) for at in range(min(pages, _MOST_PAGES))]
        notice = f"{sentence(count(pages, 'page'))}."
        if pages > _MOST_PAGES:
            notice += f" The first {_MOST_PAGES} are shown."
        if waiting:
            notice += f" Saving will work out and add {listing(waiting, 4)}."
        keys = [chapter.key for chapter in document.chapters]
        return _Previewed(images, dict(zip(keys, bookmarks(pdf))), notice)

    def _show(self, previewed: _Previewed) -> None:
        self._starts = previewed.starts
        self._page.pages.show_images(previewed.images)
        self._page.notice.setText(previewed.notice)
        self.stop()
        if self._is_owed:
            self.follow()

    def _fail(self, error: InputError) -> None:
        self._show(_Previewed([], {}, str(error)))
