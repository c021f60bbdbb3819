"""Compare a run with a saved one."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from lbtools.claims.check import Check
from lbtools.claims.orders import EXPONENT_TOLERANCE, LOG_TOLERANCE
from lbtools.claims.results import Result, Run
from lbtools.numerics.enclosure import Enclosure
from lbtools.rates.rates import Fit, Point, eps_text
from lbtools.rates.verdicts import Evidence

NUMERIC_TOLERANCE = 1e-6
"""How far, relatively, a value without a proof may move: floats differ between machines."""

NOISE_TOLERANCE = 5.0
"""How many standard errors a simulated value may move. A run compares hundreds of them."""


@dataclass(frozen=True)
class Change:
    id: str
    what: str


def changes(old: Run, new: Run, not_run: Collection[str] = ()) -> list[Change]:
    """Each way in which `new` departs from `old`. The ids in `not_run` still exist, so they are not missing."""
    now = {result.id: result for result in new.results}
    found = []
    for before in old.results:
        if before.id in now:
            found += [Change(before.id, what) for what in _differences(before, now[before.id])]
        elif before.id not in not_run and before.id not in new.unfinished and before.failure is None:
            found.append(Change(before.id, "missing: it is in the baseline and not in this run"))
    return found


def _differences(old: Result, new: Result) -> Iterator[str]:
    if old.outcome != new.outcome:
        yield f"verdict changed from {old.outcome} to {new.outcome}"
    if old.failure or new.failure:
        return
    if _fit_moved(old.fit, new.fit):
        yield f"exponent moved from {old.fit or 'none'} to {new.fit or 'none'}"
    earlier = _by_label(old.checks)
    moved = [
        difference
        for key, check in _by_label(new.checks).items()
        # Under another seed, only what carries its sampling error can be compared.
        if key in earlier and (old.seed == new.seed or check.evidence is not Evidence.NUMERIC)
        for difference in _moved_values(earlier[key], check)
    ]
    if moved:
        yield moved[0] + (f" (and {len(moved) - 1} more)" if len(moved) > 1 else "")


def _fit_moved(old: Fit | None, new: Fit | None) -> bool:
    if old is None or new is None:
        return old is not new
    return (
        abs(old.exponent - new.exponent) > old.exponent_error + new.exponent_error + EXPONENT_TOLERANCE
        or abs(old.log_power - new.log_power) > old.log_power_error + new.log_power_error + LOG_TOLERANCE
    )


def _by_label(checks: Iterable[Check]) -> dict[tuple[str, int], Check]:
    seen: Counter[str] = Counter()
    keyed = {}
    for check in checks:
        seen[check.label] += 1
        keyed[check.label, seen[check.label]] = check
    return keyed


def _moved_values(old: Check, new: Check) -> Iterator[str]:
    place = f" in {new.label!r}" if new.label else ""
    for before, after in zip(old.values, new.values, strict=False):
        if not _overlap(before, after):
            yield f"enclosure no longer overlaps{place}: {_was_and_is(before, after)}"
    points = {point.eps: point for point in old.rate.points} if old.rate else {}
    for point in new.rate.points if new.rate else ():
        if point.eps in points and not _points_agree(points[point.eps], point):
            values = _was_and_is(points[point.eps].value, point.value)
            yield f"enclosure no longer overlaps{place} at ε = {eps_text(point.eps)}: {values}"


def _was_and_is(old: Enclosure, new: Enclosure) -> str:
    digits = next((count for count in (6, 12, 20, 40) if old.format(count) != new.format(count)), 80)
    return f"was {old.format(digits)}, is {new.format(digits)}"


def _points_agree(old: Point, new: Point) -> bool:
    if old.stderr is None and new.stderr is None:
        return _overlap(old.value, new.value)
    noise = math.hypot(old.stderr or 0.0, new.stderr or 0.0)
    return abs(float(old.value) - float(new.value)) <= NOISE_TOLERANCE * noise or _overlap(old.value, new.value)


def _overlap(old: Enclosure, new: Enclosure) -> bool:
    if not ((old.certified and new.certified) or new.is_infinite):
        new = new * Enclosure(1 - NUMERIC_TOLERANCE, 1 + NUMERIC_TOLERANCE)
    return old.overlaps(new)
