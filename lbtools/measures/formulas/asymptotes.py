"""The tail of a formula, as a ball times y^power·exp(a·y² + b·y) for all y = side·x past a start."""

from __future__ import annotations

from functools import reduce
from typing import NamedTuple

import sympy
from flint import arb

from lbtools.measures.formulas.syntax import Formula, as_polynomial, constant, x
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.monomial import whole_power
from lbtools.numerics.exact.number import ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.precision import dyadic
from lbtools.numerics.taylor.decay import CONSTANT, Decay, Growth


class Asymptote(NamedTuple):
    factor: arb  # may vary with y inside its ball
    growth: Growth


def _values(tail: Asymptote, start: Exact) -> arb:
    """A ball for all values past the start, for a tail that does not grow."""
    a, b, power = tail.growth
    if tail.growth == CONSTANT:
        return tail.factor
    # Its logarithmic derivative is at most this throughout, so the growth factor falls from its first value.
    if a > 0 or max(power, ZERO) / start + 2 * a * start + b > 0:
        raise TooWide
    return tail.factor * arb(0).union(Decay(start.ball() ** power.ball(), a, b).moved(start).start())


def _sum(parts: list[Asymptote], start: Exact) -> Asymptote:
    top = max(part.growth for part in parts)
    return Asymptote(
        sum((_values(Asymptote(part.factor, part.growth.plus(top, -1)), start) for part in parts), arb(0)), top
    )


def _exponential(argument: Formula, start: Exact, side: int) -> Asymptote:
    polys = {term: as_polynomial(term) for term in sympy.Add.make_args(argument)}
    quadratic = sum((poly for poly in polys.values() if poly is not None and poly.degree <= 2), Polynomial.of([]))
    growth, factor = Growth(quadratic[2], quadratic[1] * side, ZERO), quadratic[0].ball().exp()
    rest = sympy.Add(*(term for term, poly in polys.items() if poly is None or poly.degree > 2))
    if rest == 0:
        return Asymptote(factor, growth)
    tail = asymptote(rest, start, side)
    if tail.growth <= CONSTANT:
        return Asymptote(factor * _values(tail, start).exp(), growth)
    # The rest is below −k·y^n for n = 2 or 1 if its own growth factor over y^n rises; only an upper bound follows.
    for n, slower in ((2, Growth(-ONE, ZERO, ZERO)), (1, Growth(ZERO, -ONE, ZERO))):
        if (excess := tail.growth.plus(Growth(ZERO, ZERO, exact(n)), -1)) >= CONSTANT:
            inverse = _values(Asymptote(arb(1), CONSTANT.plus(excess, -1)), start).upper()
            if not tail.factor < 0:
                raise TooWide
            steepness = Exact(dyadic((-tail.factor.upper() / inverse).lower()))
            return Asymptote(arb(0).union(factor), growth.plus(slower, steepness))
    raise NoProof("this tail falls more slowly than any exponential")


def asymptote(formula: Formula, start: Exact, side: int) -> Asymptote:
    if start <= 0:
        raise TooWide
    if not formula.has(x):
        return Asymptote(constant(formula).ball(), CONSTANT)
    if formula == x:
        return Asymptote(arb(side), Growth(ZERO, ZERO, ONE))
    if formula.func is sympy.exp:
        return _exponential(formula.args[0], start, side)
    if formula.func in (sympy.sin, sympy.cos):
        return Asymptote(arb(0, 1), CONSTANT)
    if formula.is_Pow:
        (factor, growth), power = asymptote(formula.base, start, side), constant(formula.exp)
        factor = whole_power(factor, int(power)) if power.is_integer else factor ** power.ball()
        if not factor.is_finite():
            raise TooWide
        return Asymptote(factor, CONSTANT.plus(growth, power))
    parts = [asymptote(argument, start, side) for argument in formula.args]
    if formula.is_Add:
        return _sum(parts, start)
    if formula.is_Mul:
        return reduce(lambda left, right: Asymptote(left.factor * right.factor, left.growth.plus(right.growth)), parts)
    [inner] = parts
    if formula.func is sympy.log and inner.growth != CONSTANT:
        # |log(c·y^k·exp(a·y² + b·y))| over y², with log y ≤ y and y ≥ 1.
        if start < 1 or not inner.factor > 0:
            raise TooWide
        size = abs(inner.factor.log()) + sum((abs(part.ball()) for part in inner.growth), arb(0))
        return Asymptote(arb(0, size.upper()), Growth(ZERO, ZERO, exact(2)))
    if inner.growth > CONSTANT:
        return Asymptote(arb(0, 1 if formula.func is sympy.erf else 1.6), CONSTANT)
    return Asymptote(getattr(_values(inner, start), type(formula).__name__)(), CONSTANT)
