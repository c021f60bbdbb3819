"""Calls on a Dask cluster. Each Dask worker hands them to processes of its own, as this machine would."""

import contextlib
import uuid
from collections.abc import Generator, Sequence
from typing import Any

from lbtools.claims.running.workers import Call, WorkerLost, Workers
from lbtools.numerics.errors import InputError

CONNECT_SECONDS = 10
WORKER_SECONDS = 120

_workers: dict[str, Workers] = {}
"""On a Dask worker: the processes of each run."""


def on_cluster(calls: Sequence[Call], address: str) -> Generator[tuple[int, Any], None, None]:
    distributed = _distributed()
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {' '.join(str(error).split())}") from None
    run, futures = uuid.uuid4().hex, {}
    with client:
        try:
            for index, call in enumerate(calls):
                futures[client.submit(_run, run, call, pure=False, priority=-index)] = index
            try:
                client.wait_for_workers(1, timeout=WORKER_SECONDS)
            except TimeoutError:
                raise InputError(f"the Dask scheduler at {address} had no worker for {WORKER_SECONDS} s") from None
            for future in distributed.as_completed(futures, loop=client.loop):
                try:
                    answer = future.result()
                except Exception as error:
                    answer = WorkerLost(f"the cluster lost it: {type(error).__name__}: {' '.join(str(error).split())}")
                yield futures[future], answer
        finally:
            with contextlib.suppress(Exception):  # the scheduler may be what has gone
                client.cancel(list(futures))
                client.run(_close, run, on_error="ignore")


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install "dask[distributed]"') from None
    return distributed


def _run(run: str, call: Call) -> Any:
    return _workers.setdefault(run, Workers()).run(call)


def _close(run: str) -> None:
    # The closed entry stays, so that a call that was already on its way starts no new process.
    _workers.setdefault(run, Workers()).close()
