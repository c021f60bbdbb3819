"""Let a second core work ahead of the first."""

import contextlib
import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from itertools import count, islice
from multiprocessing.connection import Connection
from typing import TypeVar

from lbtools.claims.running.parallel import job_count

T = TypeVar("T")


@contextlib.contextmanager
def ahead(work: Callable[[], Iterator[T]]) -> Iterator[Iterator[T]]:
    """The items of `work()`, computed meanwhile in a copy of this process if that is safe, and else when asked for.

    A copy needs no imports, and a user's function need not pickle. Whatever it fails to deliver is computed here, so
    an error is raised as it would have been without it.
    """
    if sys.platform != "linux" or threading.active_count() > 1 or job_count(None) < 2:
        yield work()
        return
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=_deliver, args=(work, theirs), daemon=True)
    with ours:
        with theirs:
            child.start()
        try:
            yield _received(work, ours)
        finally:
            child.kill()
            child.join()


def _deliver(work: Callable[[], Iterator[T]], pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with contextlib.suppress(Exception):
        for item in work():
            pipe.send([item])
        pipe.send([])


def _received(work: Callable[[], Iterator[T]], pipe: Connection) -> Iterator[T]:
    for delivered in count():
        try:
            items = pipe.recv()
        except (EOFError, OSError):
            yield from islice(work(), delivered, None)
            return
        if not items:
            return
        yield from items
