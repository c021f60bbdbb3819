"""The tail of a formula, as a ball times y^power·exp(a·y² + b·y) for all y = side·x past a start."""

from __future__ import annotations

from functools import reduce
from typing import NamedTuple

import sympy
from flint import arb

from lbtools.measures.formulas.syntax import Formula, as_polynomial, constant, needs_positive, x
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.monomial import whole_power
from lbtools.numerics.exact.number import ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.precision import dyadic
from lbtools.numerics.taylor.decay import CONSTANT, Decay, Growth

_STEEPEST, _STEEPEST_POWER = arb(1 << 32), arb(256)
_LOG_ROOT = 64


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
    # The rest is below −k·y^n if its own growth factor over y^n rises; only an upper bound follows.
    if not tail.factor < 0:
        raise TooWide if start.log2() < 64 else NoProof("no bound is known for an exponential in a tail")
    order = next((exact(n) for n in (2, 1) if tail.growth >= Growth(ZERO, ZERO, exact(n))), tail.growth.power)
    inverse = _values(Asymptote(arb(1), Growth(ZERO, ZERO, order).plus(tail.growth, -1)), start).upper()
    # A smaller k serves too, and keeps a double exponential such as the Gumbel law's within exact numbers.
    steepness = Exact(dyadic((-tail.factor.upper() / inverse).lower().min(_STEEPEST).lower()))
    if order >= 1:
        slower = Growth(-ONE, ZERO, ZERO) if order == 2 else Growth(ZERO, -ONE, ZERO)
        return Asymptote(arb(0).union(factor), growth.plus(slower, steepness))
    # y^m·exp(−k·y^n) falls past the start for m ≤ k·n·start^n, so the stretched exponential is below a power.
    reach = steepness.ball() * start.ball() ** order.ball()
    power = Exact(dyadic((reach * order.ball()).lower().min(_STEEPEST_POWER).lower()))
    top = factor * (-reach).exp() * start.ball() ** power.ball()
    return Asymptote(arb(0).union(top), growth.plus(Growth(ZERO, ZERO, -power)))


def _logarithm(inner: Asymptote, start: Exact) -> Asymptote:
    """log(c·y^k·exp(a·y² + b·y)) = log c + k·log y + b·y + a·y², and 0 ≤ log y ≤ n·y^(1/n)/e for y ≥ 1."""
    if start < 1 or not inner.factor > 0:
        raise TooWide
    a, b, power = inner.growth
    log = Asymptote(power.ball() * arb(0).union(_LOG_ROOT * arb(0.37)), Growth(ZERO, ZERO, ONE / _LOG_ROOT))
    powers = [Asymptote(c.ball(), Growth(ZERO, ZERO, exact(n))) for c, n in ((a, 2), (b, 1)) if c]
    return _sum([Asymptote(inner.factor.log(), CONSTANT), *powers, *([log] if power else [])], start)


def _saturated(kind: Formula, inner: Asymptote, start: Exact) -> Asymptote:
    """erf or atan of a tail that grows. Both are odd, and rise to a bound."""
    bound = arb(1) if kind is sympy.erf else arb.pi() / 2
    if inner.factor.contains(0):
        return Asymptote(bound.union(-bound), CONSTANT)
    least = 1 / _values(Asymptote(1 / inner.factor, CONSTANT.plus(inner.growth, -1)), start).abs_upper()
    sizes = bound.union(least.erf() if kind is sympy.erf else least.atan())
    return Asymptote(sizes if inner.factor > 0 else -sizes, CONSTANT)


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
        # Only a real argument keeps them within ±1. If it is not, the panels that are cut from the tail say so.
        for node in formula.atoms(sympy.Pow, sympy.log):
            if node.has(x) and needs_positive(node) and not asymptote(node.args[0], start, side).factor > 0:
                raise TooWide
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
        return _logarithm(inner, start)
    if inner.growth > CONSTANT:
        return _saturated(formula.func, inner, start)
    if not (value := getattr(_values(inner, start), type(formula).__name__)()).is_finite():
        raise TooWide
    return Asymptote(value, CONSTANT)


def log_asymptote(formula: Formula, start: Exact, side: int) -> Asymptote:
    """Of log |formula|. Factor by factor, it also follows a tail that is too light to have a bound from below."""
    if formula.is_Mul:
        return _sum([log_asymptote(factor, start, side) for factor in formula.args], start)
    if formula.func is sympy.exp:
        return asymptote(formula.args[0], start, side)
    if formula.is_Pow:
        factor, growth = log_asymptote(formula.base, start, side)
        return Asymptote(factor * constant(formula.exp).ball(), growth)
    factor, growth = asymptote(formula, start, side)
    return _logarithm(Asymptote(abs(factor), growth), start)
