"""Keep what follows from the project up to date, off the window's thread."""

from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from desktop_app.app.presenting import AREA, Part, Presented, State, glance, present, states_of
from desktop_app.app.session import Session
from desktop_app.app.work import Work
from desktop_app.base.errors import InputError
from desktop_app.engine.worker import Worker
from desktop_app.model.project import Project
from desktop_app.sdk.plugin_api import Shown
from desktop_app.ui.widgets.tasks import Task

# Work that ends sooner than this is not announced, so that the window does not flicker.
_PATIENCE_MS = 150


class Presenter(QObject):
    """Routing that an edit left owed comes first; then the chosen part; then every part's state."""

    presented = Signal(object)
    waiting = Signal(str)
    states_known = Signal(object)
    routed = Signal()
    busy_changed = Signal()

    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self._session = session
        self._part = AREA
        self._part_is_shown = True
        self._states_are_of: Project | None = None
        # The last that was shown.
        self._plans: dict[Part, Shown] = {}
        self._router = Worker()
        self._routing: Task | None = None
        self._routing_for = session.area
        self._showing: Task | None = None
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._patience.timeout.connect(self._announce)

    @property
    def busy(self) -> bool:
        return any(task and task.running for task in (self._routing, self._showing))

    @property
    def is_routing(self) -> bool:
        return self._routing is not None and self._routing.running

    def follow(self, part: Part) -> None:
        """Call it after every edit, and when another part is chosen."""
        self._part = part
        self._part_is_shown = part.kind not in ("scenario", "study")
        self._patience.start()
        if self._showing:
            self._showing.cancel()
        area = self._session.area
        # After a further move, the routing under way still saves work.
        if self.is_routing and not (area.owes_routing and area.roads is self._routing_for.roads):
            self._cancel_routing()
        if not area.owes_routing:
            self._show()
        elif not self.is_routing:
            self._route()
        self.busy_changed.emit()

    def shut_down(self) -> None:
        self._patience.stop()
        self._cancel_routing()
        if self._showing:
            self._showing.cancel()

    def _cancel_routing(self) -> None:
        if self._routing:
            self._routing.cancel()
        self._router.close()
        self._router = Worker()

    def _route(self) -> None:
        self._routing = Task("Routing", self._router)
        self._routing_for = self._session.area
        work = Work(self._session, self._routing.job)
        self._routing.start(work.route, lambda _: self.routed.emit(), self._routing_failed)

    def _routing_failed(self, error: InputError) -> None:
        if self._session.area is self._routing_for:
            self._fail(error)
        else:
            self.follow(self._part)

    def _show(self) -> None:
        task = Task("Showing", Worker())
        work = Work(self._session, task.job)
        part = self._part
        wanted = not self._part_is_shown
        earlier = self._plans.get(part)

        def work_out() -> dict[Part, State]:
            if wanted and (rough := glance(work, part, earlier)):
                task.job.later(partial(self._present, rough))
                task.job.raise_if_stopped()
            if wanted:
                task.job.later(partial(self._present, present(work, part)))
            return states_of(work)

        self._showing = task
        task.start(work_out, self._finish, self._fail)

    def _present(self, presented: Presented) -> None:
        self._part_is_shown = True
        if presented.shown:
            self._plans = {self._part: presented.shown}
        self.presented.emit(presented)

    def _finish(self, states: dict[Part, State]) -> None:
        self._patience.stop()
        self._states_are_of = self._session.project
        if self._showing:
            self._showing.worker.close()
        self.states_known.emit(states)
        self.busy_changed.emit()

    def _fail(self, error: InputError) -> None:
        if not self._part_is_shown:
            self._present(Presented("This cannot be shown.", str(error)))
        self._finish({})

    def _announce(self) -> None:
        if self._states_are_of is not self._session.project:
            self.states_known.emit({})
        if not self._part_is_shown:
            what = "travel times" if self.is_routing else "figures"
            self.waiting.emit(f"Working out the {what}…")
