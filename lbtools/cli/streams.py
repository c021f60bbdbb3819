"""Standard streams whose failure costs no work: a command runs to its end, and writes the files it was asked for."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO


class _Forgiving(io.FileIO):
    """From its first failure on, it drops what it is given."""

    def __init__(self, descriptor: int, failures: list[OSError]) -> None:
        super().__init__(descriptor, "w", closefd=False)
        self._failures = failures

    def write(self, data: Any) -> int:
        if not self._failures:
            try:
                return super().write(data)
            except OSError as error:
                self._failures.append(error)
        return len(data)


@contextmanager
def forgiving_streams() -> Iterator[list[OSError]]:
    """Gives a list that gains the failure of standard output, if it has one."""
    _fill_closed_descriptors()
    failures: list[OSError] = []
    with ExitStack() as stack:
        stack.enter_context(redirect_stdout(_guarded(sys.stdout, sys.__stdout__, 1, failures, stack)))
        stack.enter_context(redirect_stderr(_guarded(sys.stderr, sys.__stderr__, 2, [], stack)))
        yield failures


def _fill_closed_descriptors() -> None:
    """Otherwise the next file or pipe to be opened would become standard output or error."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


def _guarded(
    stream: TextIO | None, original: TextIO | None, descriptor: int, failures: list[OSError], stack: ExitStack
) -> TextIO:
    if stream is not None and (stream is not original or stream.isatty()):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # not every console has ε
        return stream
    if stream:
        stream.flush()  # what a calling program has printed comes first
    buffer = io.BufferedWriter(_Forgiving(descriptor, failures))
    encoding = stream.encoding if stream else "utf-8"
    guarded = io.TextIOWrapper(buffer, encoding, "backslashreplace", line_buffering=True)
    stack.callback(guarded.flush)
    return guarded
