"""A trial, its outcome, and the ways to judge a result."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from oracle.calculus import Arithmetic, context

# Best first. A result that "misses" is a false answer; one that "fails" is a crash, or has too few digits.
STATUSES = ("agrees", "uncertified", "refused", "unjudged", "fails", "misses")
BREAKDOWNS = (ArithmeticError, ValueError)  # floats also overflow, and leave a logarithm's domain
SPARE_DIGITS = 3  # that the oracle has beyond those asked of lbtools


@dataclass(frozen=True)
class Outcome:
    status: str
    detail: str = ""


@dataclass(frozen=True)
class Trial:
    """`judge` gives the outcome of the value of `code`. If the input is not valid, an InputError is what is right."""

    variety: str
    code: str
    judge: Callable[[Any], Outcome]
    is_valid: bool = True
    may_refuse: bool = False  # an estimate may refuse an input that is not valid, without knowing that it is not


def worst(outcomes):
    return max(outcomes, key=lambda outcome: STATUSES.index(outcome.status))


def arithmetics(digits, cancelling=0, floats=True):
    """Ever dearer arithmetics. A cheap one is not wrong in a way that happens to agree, so only the last can accuse."""
    digits += SPARE_DIGITS
    if floats and digits < 12:
        yield Arithmetic(None, digits)
    places = 10 * ((2 * digits + 2 + cancelling) // 10 + 1)
    yield Arithmetic(places, digits, looks_far=True)
    yield Arithmetic(places + 40, digits + 2, samples=24, looks_far=True)


def encloses(truth, digits, attempts=None, unit=0):
    """The judge of an enclosure of truth(arithmetic). The oracle's error is relative to the value, or to `unit`."""

    def judge(found):
        ctx = context(80)
        lower, upper = ctx.mpf(found.lower), ctx.mpf(found.upper)
        size = max((abs(end) for end in (lower, upper) if ctx.isfinite(end)), default=0)
        if found.certified and not found.is_infinite and upper - lower > max(size, unit) * ctx.mpf(10) ** -digits:
            return Outcome("fails", f"{found!r} lacks the digits asked for")
        for a in attempts or arithmetics(digits):
            try:
                value = ctx.mpf(truth(a))
            except BREAKDOWNS as error:
                outcome = Outcome("unjudged", f"{type(error).__name__}: {error}")
                continue
            slack = (abs(value) + unit) * ctx.mpf(10) ** -(digits + SPARE_DIGITS) if abs(value) < math.inf else 0
            if lower - slack <= value <= upper + slack or (lower == upper == 0 and abs(value) < a.noise):
                return Outcome("agrees" if found.certified else "uncertified")
            ends = ", ".join(ctx.nstr(end, digits + 6) for end in (lower, upper))
            label = "certified" if found.certified else "not certified"
            outcome = Outcome("misses", f"{ctx.nstr(value, digits + 6)} is not in [{ends}], {label}")
        return outcome

    return judge


def decides(is_true):
    """The judge of a Check on a statement whose truth is known."""

    def judge(check):
        if check.verdict == "inconclusive":
            return Outcome("refused", str(check))
        if (check.verdict == "holds") != is_true:
            return Outcome("misses", repr(check))
        return Outcome("agrees" if check.evidence in ("exact", "certified") else "uncertified")

    return judge


def invalid(variety, code):
    """A trial whose input must be refused."""
    return Trial(variety, code, lambda found: Outcome("misses", f"it is accepted, as {found!r}"), is_valid=False)
