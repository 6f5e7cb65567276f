"""The `stationplan` command. Heavy libraries load only once a command runs."""

import atexit
import gc
import io
import sys
from collections.abc import Callable, Iterable
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from desktop_app.base.log import for_user, start_log
from desktop_app.cli import future, importing, modelling, planning, record, reporting, studying

_HELP = (
    "Where to put emergency stations and vehicles. With no command, open the window: "
    "stationplan [PROJECT]."
)


def window(
    project: Annotated[Path | None, typer.Argument(help="A project to open.")] = None,
    screenshot: Annotated[
        Path | None, typer.Option(help="Solve, save the window's picture as PNG, and exit.")
    ] = None,
) -> None:
    """Open the window. This is what happens with no command."""
    from desktop_app.ui.shell.launch import launch

    raise typer.Exit(launch(project, screenshot))


def compile_ahead() -> None:
    """Compile the simulator and the large searches now, so that no first answer waits for it."""
    from desktop_app.app.compiling import compile_loops

    compile_loops()


COMMANDS: dict[str, Callable[..., None]] = {
    "window": window,
    "solve": planning.solve,
    "report": reporting.report,
    "import": importing.import_files,
    "performance": record.performance,
    "fleet": modelling.fleet,
    "calibrate": modelling.calibrate,
    "validate": modelling.validate,
    "predict": modelling.predict,
    "forecast": future.forecast,
    "costs": future.costs,
    "without-calls": record.without_calls,
    "study": studying.study,
    "simulate": studying.simulate,
    "sweep": studying.sweep,
    "compare": studying.compare,
    "export": planning.export,
    "drive-time": planning.drive_time,
    "plugins": planning.plugins,
    "studies": studying.studies,
    "examples": importing.examples,
    "compile": compile_ahead,
}


def program(names: Iterable[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(help=_HELP)(lambda: None)
    for name in names:
        app.command(name)(COMMANDS[name])
    return app


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:
        arguments = sys.argv[1:]
        # A fifth of a small solve went on looking for garbage among newly loaded modules.
        gc.set_threshold(100_000 if arguments[:1] == ["solve"] else gc.get_threshold()[0])
        atexit.register(gc.freeze)
    if arguments == ["--worker"]:
        from desktop_app.engine.worker import serve

        serve()
        return
    if arguments == ["--version"]:
        from importlib.metadata import version

        print(f"stationplan {version('stationplan')}")
        return
    _prepare_streams()
    start_log()
    try:
        arguments = _with_command(arguments)
        # Building every command takes longer than a small solve.
        program(arguments[:1] if arguments[0] in COMMANDS else COMMANDS)(
            arguments, prog_name="stationplan"
        )
    except Exception as error:
        print(for_user(error), file=sys.stderr)
        sys.exit(2)


def window_main(arguments: list[str] | None = None) -> None:
    """Open the window with no console behind it, so that a failure must be told in a box."""
    from desktop_app.ui.shell.launch import tell_without_console

    arguments = sys.argv[1:] if arguments is None else arguments
    if getattr(sys, "frozen", False):
        # Workers run the console's program, and Numba keeps compiled loops for one program only.
        sys.executable = str(Path(sys.executable).with_stem("stationplan"))
    said = io.StringIO()
    try:
        with redirect_stdout(said), redirect_stderr(said):
            main(["window", *arguments])
    except SystemExit as ended:
        # Warnings from a session that ended well would only alarm.
        if said.getvalue() and (ended.code or {"-h", "--help"} & set(arguments)):
            tell_without_console(said.getvalue().strip())
        raise


def _prepare_streams() -> None:
    """Pipes get UTF-8 on every system, and a console that lacks a letter must not end the run."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _with_command(arguments: list[str]) -> list[str]:
    first = arguments[0] if arguments else ""
    mistyped = first.isalpha() and not Path(first).exists()
    return arguments if first in (*COMMANDS, "-h", "--help") or mistyped else ["window", *arguments]
