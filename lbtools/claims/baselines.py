"""Compare a run with a saved one."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from lbtools.claims.check import Check
from lbtools.claims.orders import EXPONENT_TOLERANCE, LOG_TOLERANCE
from lbtools.claims.results import Result, Run
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.exact.number import Exact
from lbtools.rates.notation import power_law
from lbtools.rates.rates import Fit, Point, Rate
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


def places_of(old: Result | None) -> dict[str, frozenset[Exact]]:
    """By label, the ε at which a saved result has values that can be computed again. A new grid need not pass there."""
    places: dict[str, frozenset[Exact]] = {}
    for check in old.checks if old else ():
        if check.rate and check.evidence is not Evidence.STATISTICAL:
            places[check.label] = places.get(check.label, frozenset()) | {point.eps for point in check.rate.points}
    return places


def _differences(old: Result, new: Result) -> Iterator[str]:
    if old.outcome != new.outcome:
        yield f"verdict changed from {old.outcome} to {new.outcome}"
    if old.failure or new.failure:
        return
    if _fit_moved(old.fit, new.fit):
        yield f"exponent moved from {old.fit or 'none'} to {new.fit or 'none'}"
    earlier, later = _by_label(old.checks), _by_label(new.checks)
    for key, check in earlier.items():
        # The main rate is followed even if its label changes.
        successor = new.main_rate if check is old.main_rate else later.get(key)
        if check.rate and check.rate.proof:
            yield from _proof_changes(check.label, check.rate, None if successor is None else successor.rate)
    moved = [
        difference
        for key, check in later.items()
        # Under another seed, only what carries its sampling error can be compared.
        if key in earlier and (old.seed == new.seed or check.evidence is not Evidence.NUMERIC)
        for difference in _moved_values(earlier[key], check)
    ]
    if moved:
        yield moved[0] + (f" (and {len(moved) - 1} more)" if len(moved) > 1 else "")


def _proof_changes(label: str, old: Rate, new: Rate | None) -> Iterator[str]:
    """A proof that is gained, or that covers another range, is no departure."""
    place = f" in {label!r}" if label else ""
    assert old.proof
    if new is None or new.proof is None:
        now = "is no longer checked" if new is None else "is now only fitted"
        yield f"proof lost{place}: the rate was {old.basis}, and {now}" + (f" ({new.no_proof})" if new else "")
    elif _powers(old) != _powers(new):
        yield f"proved rate changed{place}: was {_powers(old)}, is {_powers(new)}"
    elif not old.proof.constant.overlaps(new.proof.constant):
        yield f"proved constant moved{place}: {_was_and_is(old.proof.constant, new.proof.constant)}"


def _powers(rate: Rate) -> str:
    assert rate.proof
    return power_law(str(rate.proof.exponent), str(rate.proof.log_power), rate.variable)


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
    if old.rate and new.rate:
        points = {point.eps: point for point in old.rate.points}
        for point in (*new.rate.points, *new.rate.revisited):
            if point.eps in points and not _points_agree(points[point.eps], point):
                values = _was_and_is(points[point.eps].value, point.value)
                yield f"enclosure no longer overlaps{place} at {new.rate.variable.place(point.eps)}: {values}"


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
