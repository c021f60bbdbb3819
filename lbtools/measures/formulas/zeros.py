"""All zeros and singular points of a formula on an interval, as exact numbers."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

import sympy

from lbtools.measures.analysis.signs import first_failure, sign_on
from lbtools.measures.formulas.asymptotes import asymptote
from lbtools.measures.formulas.profile import FormulaProfile
from lbtools.measures.formulas.syntax import Formula, as_polynomial, is_analytic_at, singular_parts, value_at
from lbtools.measures.shape import End, distinct, spans
from lbtools.numerics.errors import InputError, NoProof, TooWide
from lbtools.numerics.exact import symbols
from lbtools.numerics.exact.number import HALF, Exact, exact
from lbtools.numerics.exact.roots import real_roots
from lbtools.numerics.taylor.panel import Span, Tail

_MAX_ZEROS = 200


def singular_points(formula: Formula, lo: End, hi: End) -> list[Exact]:
    """The points of [lo, hi] where it may fail to be analytic."""
    return distinct(point for part in set(singular_parts(formula)) for point in zeros(part, lo, hi))


def zeros(formula: Formula, lo: End, hi: End) -> list[Exact]:
    """Points of [lo, hi] between which the formula is proved analytic and of one sign."""
    ends = [end for end in (lo, hi) if end is not None]
    if (poly := as_polynomial(formula)) is not None:
        return distinct([*real_roots(poly, lo, hi), *(end for end in ends if not poly(end))])
    if formula.is_Mul:
        return distinct(point for factor in formula.args for point in zeros(factor, lo, hi))
    if formula.is_Pow:
        return zeros(formula.base, lo, hi)
    points = singular_points(formula, lo, hi)
    if formula.func is sympy.exp:
        return points
    if formula.func is sympy.log:
        return distinct([*points, *zeros(formula.args[0] - 1, lo, hi)])
    points += [end for end in ends if is_analytic_at(formula, end) and _vanishes(formula, end)]
    return _isolated(formula, lo, hi, distinct(points))


def _vanishes(formula: Formula, point: Exact) -> bool:
    try:
        return value_at(formula, point).sign_at(256) == 0
    except InputError:
        return False


def _guesses(near: float) -> Iterator[Exact]:
    """Closed forms near a number. One is used only once the formula is proved to vanish there."""

    def simple(value: float) -> Exact:
        return exact(Fraction(value).limit_denominator(10_000))

    yield simple(near)
    yield simple(near / math.pi) * symbols.PI
    yield simple(near * near) ** HALF * (1 if near > 0 else -1)


def _isolated(formula: Formula, lo: End, hi: End, points: list[Exact]) -> list[Exact]:
    """Prove the sign on ever smaller panels; where that fails, recognise the zero and add it."""
    pending = spans(lo, hi, points)
    while len(points) <= _MAX_ZEROS:
        profile = FormulaProfile(formula, points)

        def prove(span: Span, profile: FormulaProfile = profile) -> None:
            if not isinstance(span, Tail):
                sign_on(profile, span)
            elif asymptote(formula, span.start * span.side, span.side).factor.contains(0):
                raise TooWide

        if (failure := first_failure(prove, pending, lambda span: span.halves(), depth=44)) is None:
            return points
        if isinstance(failure, Tail):
            break
        close = (
            guess for guess in _guesses(float(failure.centre)) if abs(guess - failure.centre) < 2**12 * failure.radius
        )
        inside = (guess for guess in close if (lo is None or lo <= guess) and (hi is None or guess <= hi))
        if (
            zero := next((guess for guess in inside if guess not in points and _vanishes(formula, guess)), None)
        ) is None:
            break
        points = distinct([*points, zero])
        pending = spans(lo, hi, points)
    raise NoProof(f"the zeros of {formula} cannot be found exactly")
