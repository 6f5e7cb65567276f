"""Time work, alone in a fresh process where its memory or a time limit matters."""

import multiprocessing
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import psutil

import stationplan

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

PEER_LIMIT = float(os.environ.get("PEER_LIMIT", 60))


@dataclass(frozen=True)
class Run:
    """A run that was `killed` at its limit has no value."""

    value: Any
    seconds: float
    gigabytes: float = 0.0
    killed: bool = False

    @property
    def time(self) -> str:
        return f"over {self.seconds:.3g}" if self.killed else f"{self.seconds:.3g}"


def timed(work: Callable[[], Any], repeats: int = 1) -> Run:
    """Return the run of median length."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        value = work()
        runs.append(Run(value, time.perf_counter() - start))
    return sorted(runs, key=lambda run: run.seconds)[repeats // 2]


def solved(
    project: stationplan.Project, plugin: str, limit: float | None = None, **parameters: Any
) -> stationplan.Result:
    result = stationplan.solve(
        project, stationplan.Scenario("Run", plugin, parameters), limit
    ).result
    assert result is not None
    return result


def apart(prepare: Callable[..., Callable[[], Any]], *arguments: Any, limit: float = 3600) -> Run:
    """Time what `prepare` returns. Memory is the peak of the process and its children together."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs, prepare, arguments))
    process.start()
    theirs.close()
    ours.recv()
    start = time.perf_counter()
    peak = 0
    watched = psutil.Process(process.pid)
    while not ours.poll(0.02) and time.perf_counter() - start < limit:
        try:
            peak = max(peak, sum(p.memory_info().rss for p in (watched, *watched.children())))
        except psutil.Error:
            continue
    run = ours.recv() if ours.poll() else Run(None, limit, killed=True)
    process.kill()
    process.join()
    return Run(run.value, run.seconds, peak / 1e9, run.killed)


def table(title: str, *header: str) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)


def row(*cells: Any) -> None:
    print(
        f"| {' | '.join(f'{c:,.6g}' if isinstance(c, float) else str(c) for c in cells)} |",
        flush=True,
    )


def ratio(peer: Run, seconds: float) -> str:
    return f"{'over ' * peer.killed}{peer.seconds / seconds:,.1f}×"


def _serve(
    pipe: Any, prepare: Callable[..., Callable[[], Any]], arguments: tuple[Any, ...]
) -> None:
    work = prepare(*arguments)
    pipe.send("ready")
    pipe.send(timed(work))


def application() -> "QApplication":
    """Return Qt's application, set up as the product's is."""
    from PySide6.QtCore import qInstallMessageHandler
    from PySide6.QtWidgets import QApplication

    from desktop_app.ui.shell.application import prepare

    qInstallMessageHandler(lambda *remark: None)
    running = QApplication.instance()
    app = running if isinstance(running, QApplication) else QApplication([])
    prepare(app)
    return app
