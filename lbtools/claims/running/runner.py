"""Run many claims, each shielded from the others."""

import platform
from collections.abc import Callable
from contextlib import closing
from functools import partial
from importlib.metadata import version
from typing import Any

from lbtools.claims.baselines import places_of
from lbtools.claims.declaring import Claim, Figure
from lbtools.claims.plots import Plot
from lbtools.claims.results import Failure, Mishap, Result, Run, Statement
from lbtools.claims.running.discovery import Selection, Target, select
from lbtools.claims.running.evaluation import attempt, attempt_from
from lbtools.claims.running.parallel import as_finished
from lbtools.claims.running.userfiles import describe_error
from lbtools.claims.running.workers import Call, TimeLimitPassed, WorkerLost
from lbtools.claims.wanted import Wanted
from lbtools.numerics.errors import InputError
from lbtools.rates.verdicts import Verdict

TIME_LIMIT = 300.0
"""The seconds that one row of a claim may take, unless it or the run says otherwise."""

_FIGURE_COST = 5.0


def verify(
    *targets: Target,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    time_limit: float | None = None,
) -> Run:
    """Run claims, as `lbtools verify` does: those named by id prefixes and files, or all installed ones.

    After Ctrl-C the run so far is returned, marked `partial`. A claim that raises, crashes or runs out of time gets a
    result that says so, and costs no other. Each result's evidence says whether it is certified.

    Args:
        *targets: The start of an id, a file, or "FILE.py::ID". A decorated function or a module will do too, as in a
            notebook; its claims run in this process, with no time limit.
        seed: The seed from which each row's own is derived.
        jobs: How many worker processes to use. By default, one for each core.
        scheduler: The address of a Dask scheduler to use in their place.
        time_limit: The seconds that each row may take, in place of its own limit.

    Raises:
        InputError: If a target names no claim, or an option is out of range.

    Examples:
        >>> import lbtools as lb
        >>> verify(lb.claim("root")(lambda: lb.at_most(lb.sqrt(2), "3/2")))
        <Run: 1 claim: 1 holds; all as recorded>
    """
    return run_selection(select(targets), seed, jobs, scheduler, time_limit)


def run_selection(
    selection: Selection,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    time_limit: float | None = None,
    figures: bool = False,
    on_finish: Callable[[str], None] = lambda id: None,
    drawn: bool = False,
    baseline: Run | None = None,
) -> Run:
    """Rates get all their points if they are to be `drawn`, as with `figures`, and are also taken at a baseline's ε."""
    if not (isinstance(seed, int) and 0 <= seed < 2**53):
        raise InputError(f"seed must be a whole number from 0 to 2^53 − 1, not {seed!r}")
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit}")
    entries = [*selection.claims.values(), *(selection.figures.values() if figures else ())]
    entries.sort(key=lambda entry: -(entry[0].cost if isinstance(entry[0], Claim) else _FIGURE_COST))
    before = {result.id: result for result in baseline.results} if baseline else {}
    wanted = {item.id: Wanted(drawn or figures, places_of(before.get(item.id))) for item, _ in entries}
    sent, calls = [], []
    for item, origin in entries:
        if origin is not None:
            limit = time_limit or (item.time_limit if isinstance(item, Claim) else None) or TIME_LIMIT
            sent.append(item)
            calls.append(Call(partial(attempt_from, origin, type(item), item.id, seed, wanted[item.id]), limit))
    results, plots = dict(selection.errors), {}

    def record(item: Claim | Figure, answer: Any) -> None:
        if isinstance(answer, Plot):
            plots[item.id] = answer
        else:
            statement = item.statement if isinstance(item, Claim) else Statement(f"figure:{item.id}")
            results[statement.id] = _result(statement, answer)
        on_finish(item.id)

    try:
        with closing(as_finished(calls, jobs, scheduler)) as answers:
            for index, answer in answers:
                record(sent[index], answer)
        for item, origin in entries:
            if origin is None:
                record(item, attempt(item, seed, wanted[item.id]))
    except KeyboardInterrupt:
        pass
    unfinished = [id for id in selection.claims if id not in results]
    unfinished += [f"figure:{id}" for id in selection.figures if figures and id not in plots]
    ordered = [results.pop(id) for id in selection.claims if id in results] + [results[id] for id in sorted(results)]
    unfinished = [id for id in unfinished if id not in results]
    papers, done = selection.papers, {result.id for result in ordered}
    titles = {paper.title for paper in papers}
    not_run = tuple(
        Statement(id, weight=row.weight, paper=row.paper, about=row.about)
        for id, row in selection.declared.items()
        if id not in done and row.paper in titles
    )
    return Run(tuple(ordered), seed, _versions(), tuple(unfinished), dict(sorted(plots.items())), papers, not_run)


def _result(statement: Statement, answer: Result | Failure | Exception) -> Result:
    if isinstance(answer, WorkerLost):
        answer = Failure(Mishap.TIMEOUT if isinstance(answer, TimeLimitPassed) else Mishap.CRASH, str(answer))
    elif isinstance(answer, Exception):
        answer = Failure(Mishap.ERROR, describe_error(answer, ""))
    return answer if isinstance(answer, Result) else Result(statement, Verdict.INCONCLUSIVE, failure=answer)


def _versions() -> dict[str, str]:
    packages = ("lbtools", "python-flint", "mpmath", "numpy", "scipy", "sympy")
    return {"python": platform.python_version(), **{name: version(name) for name in packages}}
