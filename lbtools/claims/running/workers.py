"""Calls in processes of their own, which can be stopped at a time limit and can die without harm.

The pools of the standard library and of joblib cannot stop one call, and break when a process dies. These are plain
subprocesses, so that the daemonic workers of a Dask cluster can start them too.
"""

import contextlib
import faulthandler
import gc
import io
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any

_START = "import sys; sys.path[:] = sys.argv[1:]; from lbtools.claims.running.workers import serve; serve()"

# One thread and fixed hashes in each process: the cores are shared out here, and results must not depend on how.
_ENVIRONMENT = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}


@dataclass(frozen=True)
class Call:
    """A function that pickles, with its arguments bound, and the seconds that it may take."""

    function: Callable[[], Any]
    time_limit: float | None = None


class WorkerLost(RuntimeError):
    """The process died before it answered."""


class TimeLimitPassed(WorkerLost):
    """The process was stopped at the call's time limit."""


class Workers:
    """Processes that are kept between calls. There is one for each thread that is calling `run`."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[subprocess.Popen[bytes]] = []
        self._busy: set[subprocess.Popen[bytes]] = set()
        self._closed = False

    def run(self, call: Call) -> Any:
        """What the call returns, or the exception that ended it."""
        request = pickle.dumps(call)
        process = self._take()
        assert process.stdin and process.stdout
        late = threading.Event()
        timer = threading.Timer(min(call.time_limit or 1e9, threading.TIMEOUT_MAX), _stop_late, (process, late))
        answer, reusable = None, False
        try:
            _send(process.stdin, request)
            _receive(process.stdout)  # the process has started, which is not the call's time
            timer.start()
            answer = _receive(process.stdout)
            timer.cancel()
            timer.join()
            reusable = not late.is_set()
        except (EOFError, OSError):
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(1)  # for its own exit status
        finally:
            timer.cancel()
            self._give_back(process, reusable)
        if answer is not None:
            try:
                return pickle.loads(answer)
            except Exception as error:
                return error
        if late.is_set():
            return TimeLimitPassed(f"stopped at its time limit of {call.time_limit:g} s")
        return WorkerLost(f"its process died {_cause(process.returncode)}")

    def close(self) -> None:
        with self._lock:
            self._closed = True
            idle, self._idle = self._idle, []
            for process in self._busy:
                _kill(process)
        for process in idle:
            _discard(process)

    def _take(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._closed:
                raise WorkerLost("the run was stopped")
            process = self._idle.pop() if self._idle else _start()
            self._busy.add(process)
            return process

    def _give_back(self, process: "subprocess.Popen[bytes]", reusable: bool) -> None:
        with self._lock:
            self._busy.discard(process)
            if reusable and not self._closed:
                self._idle.append(process)
                return
        _discard(process)


class _Lossy(io.FileIO):
    """A closed pipe or a full disk loses what a claim prints, and does not fail the claim."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data) or len(data)
        except OSError:
            return len(data)


def serve() -> None:
    """The worker's side: answer calls until the pipe closes."""
    gc.set_threshold(100_000, 50)  # exact arithmetic makes many small objects, and collecting them took a tenth
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a claim prints goes to standard error, and it has nothing to read.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    sys.stdout = sys.stderr = io.TextIOWrapper(_Lossy(2, "w", closefd=False), errors="replace", line_buffering=True)
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            request = _receive(requests)
            _send(answers, b"")
            answer = _answer(request)
            with contextlib.suppress(OSError, ValueError):  # the claim may have closed or replaced it
                sys.stdout.flush()
            _send(answers, answer)


def _answer(request: bytes) -> bytes:
    try:
        call = pickle.loads(request)
        if call.time_limit and call.time_limit < 1e6:
            # Should the parent itself be killed, a call that hangs still ends.
            faulthandler.dump_traceback_later(call.time_limit + 30, exit=True)
        return pickle.dumps(call.function())
    except Exception as error:
        return pickle.dumps(error)
    finally:
        faulthandler.cancel_dump_traceback_later()


def _start() -> "subprocess.Popen[bytes]":
    # A session of its own keeps Ctrl-C for the parent, and lets us stop whatever a claim has started.
    return subprocess.Popen(
        [sys.executable, "-c", _START, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if _has_stderr() else subprocess.DEVNULL,
        env={**os.environ, **_ENVIRONMENT},
        start_new_session=True,
    )


def _has_stderr() -> bool:
    """If standard error was closed, its number may have gone to some other file since, or to one of our pipes."""
    try:
        return sys.__stderr__ is not None and os.fstat(2) is not None and os.get_inheritable(2)
    except OSError:
        return False


def _stop_late(process: "subprocess.Popen[bytes]", late: threading.Event) -> None:
    late.set()
    _kill(process)


def _kill(process: "subprocess.Popen[bytes]") -> None:
    if sys.platform != "win32" and process.returncode is None:
        with contextlib.suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()


def _discard(process: "subprocess.Popen[bytes]") -> None:
    _kill(process)
    with contextlib.suppress(OSError), process:  # closes the pipes and waits
        pass


def _cause(status: int | None) -> str:
    if status is not None and status < 0:
        return f"on signal {-status} ({signal.strsignal(-status)})"
    return f"with exit status {status}"


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8) + message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    head = pipe.read(8)
    message = pipe.read(int.from_bytes(head))
    if len(head) < 8 or len(message) < int.from_bytes(head):
        raise EOFError
    return message
