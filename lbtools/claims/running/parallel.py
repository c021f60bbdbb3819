"""Spread calls over this machine's cores, or over a Dask cluster."""

import os
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from functools import partial
from typing import Any, TypeVar

from lbtools.claims.running.workers import Call, Workers
from lbtools.numerics.errors import InputError

T = TypeVar("T")
R = TypeVar("R")

Answers = Generator[tuple[int, Any], None, None]


def parallel_map(
    function: Callable[[T], R], items: Iterable[T], jobs: int | None = None, scheduler: str | None = None
) -> list[R]:
    """`[function(item) for item in items]`, in `jobs` processes (all cores if None) or on a Dask cluster.

    The function and the items must pickle: use a module's own function, or a `functools.partial` of one.
    """
    calls = [Call(partial(function, item)) for item in items]
    if scheduler is None and min(job_count(jobs), len(calls)) <= 1:
        return [call.function() for call in calls]
    found = {}
    with closing(as_finished(calls, jobs, scheduler)) as answers:
        for index, answer in answers:
            if isinstance(answer, Exception):
                raise answer
            found[index] = answer
    return [found[index] for index in range(len(calls))]


def as_finished(calls: Sequence[Call], jobs: int | None, scheduler: str | None) -> Answers:
    """Each call's index with its value or exception, as they finish. They start in order; closing stops them all."""
    if scheduler is None:
        return _on_this_machine(calls, job_count(jobs))
    if jobs is not None:
        raise InputError("give jobs or scheduler, not both: a cluster has its own number of workers")
    from lbtools.claims.running.cluster import on_cluster

    return on_cluster(calls, scheduler)


def job_count(jobs: int | None) -> int:
    if jobs is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not (isinstance(jobs, int) and 1 <= jobs <= 1024):
        raise InputError(f"jobs must be a whole number from 1 to 1024, not {jobs!r}")
    return jobs


def _on_this_machine(calls: Sequence[Call], jobs: int) -> Answers:
    workers, threads = Workers(), ThreadPoolExecutor(jobs)
    try:
        futures = {threads.submit(workers.run, call): index for index, call in enumerate(calls)}
        for future in as_completed(futures):
            yield futures[future], future.result()
    finally:
        workers.close()
        threads.shutdown(cancel_futures=True)
