"""Run one claim in this process."""

import textwrap
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace

import mpmath

from lbtools.claims.check import Check, deciding, main_rate, support
from lbtools.claims.declaring import Claim, Figure, derived_seed
from lbtools.claims.plots import Plot
from lbtools.claims.results import Failure, Mishap, Result
from lbtools.claims.running.discovery import Origin, declared_in
from lbtools.claims.running.userfiles import describe_error
from lbtools.claims.wanted import Wanted
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import exact
from lbtools.numerics.watching import watch_rounding
from lbtools.rates.grid import first_that_exists
from lbtools.rates.notation import Variable
from lbtools.rates.verdicts import Evidence


def evaluate(claim: Claim, seed: int, wanted: Wanted | None = None) -> Result:
    """The claim's result under a run's seed. Whatever the claim raises is raised."""
    own_seed, began = derived_seed(seed, claim.id), time.perf_counter()
    with (wanted or Wanted()).applied():
        checks = _checks(claim, own_seed)
    main = main_rate(checks)
    return Result(
        claim.statement,
        deciding(checks)[0],
        *support(checks),
        checks,
        main.rate.fit if main is not None and main.rate else None,
        _pair_text(claim, checks),
        own_seed if claim.seeded else None,
        seconds=time.perf_counter() - began,
    )


def attempt(item: Claim | Figure, seed: int, wanted: Wanted) -> Result | Plot | Failure:
    """A claim's result or a figure's plot, or the failure that came in its place."""
    try:
        if isinstance(item, Claim):
            return evaluate(item, seed, wanted)
        plot = item.body()
        if not isinstance(plot, Plot):
            raise InputError(f"a figure must return an lb.Plot, not a {type(plot).__name__}")
        return replace(plot, curves=tuple(plot.curves))
    except (Exception, SystemExit) as error:
        return Failure(Mishap.ERROR, describe_error(error, item.file, item.line))


def attempt_from(
    origin: Origin, kind: type[Claim] | type[Figure], id: str, seed: int, wanted: Wanted
) -> Result | Plot | Failure:
    """`attempt`, in a worker, which has to find the item again."""
    for item in declared_in(origin):
        if isinstance(item, kind) and item.id == id:
            # A claim that sets mpmath's precision must not set it for the next one that this worker happens to get.
            with mpmath.workprec(mpmath.mp.prec):
                return attempt(item, seed, wanted)
    problems = "the module differs there" if isinstance(origin, str) else "does the file import one that is not there?"
    return Failure(Mishap.ERROR, f"a worker did not find {id}: {problems}")


def _checks(claim: Claim, seed: int) -> tuple[Check, ...]:
    checks = tuple(_labelled(claim, seed))
    if not checks:
        raise InputError("the claim made no check, so it could not have failed")
    if all(check.cross_check for check in checks):
        raise InputError("the claim made only cross-checks, so its verdict would rest on nothing")
    return checks


def _labelled(claim: Claim, seed: int) -> Iterator[Check]:
    """The checks, none of which keeps the label of a proof once a rounded number has come back as an exact one.

    If that shows in the evidence of the next check, it is accounted for. If not, any later check may use it. A rate's
    function is watched point by point.
    """
    with watch_rounding() as watch:
        returned = claim.body(seed)
        lazy, hidden = isinstance(returned, Iterator), None
        for check in returned if isinstance(returned, Iterable) and not isinstance(returned, str) else (returned,):
            if not isinstance(check, Check):
                raise InputError(
                    f"a claim returns or yields checks, such as lb.at_most(a, b), not {type(check).__name__}"
                )
            if check.evidence in (Evidence.EXACT, Evidence.CERTIFIED) and not check.rate:
                hidden = hidden or (watch.rounded if watch.returned else None)
                if hidden:
                    check = replace(check, evidence=Evidence.NUMERIC, detail=f"{check.detail}; after {hidden}")
            if lazy:
                watch.returned = False
            yield check


def _pair_text(claim: Claim, checks: Iterable[Check]) -> str:
    """The pair at the first point of a fit, or else at a moderate ε."""
    if (build := claim.pair) is None:
        return ""
    rate = next((check.rate for check in checks if check.rate), None)
    variable = rate.variable if rate else Variable.EPS
    start = rate.points[0].eps if rate and not rate.proof else exact("1/1000")
    eps, pair = first_that_exists(lambda eps: build(variable.at(eps)), start)
    lines = [f"{getattr(pair, 'name', '') or type(pair).__name__} at {variable.place(eps)}"]
    parts = {name: getattr(pair, name, None) for name in ("first", "second", "functional", "assumption")}
    for name, part in parts.items():
        if part is not None:
            lines.append(f"{name}: {textwrap.shorten(str(part), 400, placeholder=' …')}")
    return "\n".join(lines)
