"""What verify, explain and table share: a run with a progress bar, and its exit status."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from lbtools.claims.results import Run
from lbtools.claims.running.discovery import Selection
from lbtools.claims.running.runner import run_selection
from lbtools.cli.status import FAILED, INTERRUPTED
from lbtools.report.terminal import progress


def run_with_progress(
    selection: Selection,
    seed: int,
    jobs: int | None,
    scheduler: str | None,
    time_limit: float | None,
    figures: bool = False,
    drawn: bool = False,
    baseline: Run | None = None,
) -> Run:
    total = len(selection.claims) + figures * len(selection.figures)
    with _handling("SIGTERM", signal.default_int_handler), progress(total) as advance:
        return run_selection(selection, seed, jobs, scheduler, time_limit, figures, advance, drawn, baseline)


def exit_for(run: Run, passed: bool = True) -> typer.Exit:
    return typer.Exit(INTERRUPTED if run.partial else 0 if run.as_expected and passed else FAILED)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Let a second Ctrl-C not lose what the first one is saving."""
    with _handling("SIGINT", signal.SIG_IGN):
        yield


@contextmanager
def _handling(name: str, handler: "signal._HANDLER") -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.Signals[name], handler)
    try:
        yield
    finally:
        signal.signal(signal.Signals[name], before)
