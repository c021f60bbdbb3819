"""The exact leading term of a formula beside a point, and so its limit and sign there."""

from __future__ import annotations

import math
from functools import lru_cache, reduce
from typing import NamedTuple

import sympy

from lbtools.measures.formulas.syntax import (
    Formula,
    applied,
    as_one_fraction,
    as_polynomial,
    constant,
    is_analytic_at,
    value_at,
    vanishing_order,
    x,
)
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import ONE, ZERO, Exact, exact
from lbtools.numerics.exact.symbols import PI


class Size(NamedTuple):
    """t^(−pole)·log(1/t)^logs as the distance t falls to 0. Tuples order as sizes do.

    With a `rate`, all that is known is that the size's logarithm is asymptotic to rate·t^(−|steepness|). The
    steepness then has the rate's sign, and the other two fields are 0.
    """

    steepness: Exact = ZERO
    rate: Exact = ZERO
    pole: Exact = ZERO
    logs: Exact = ZERO

    def times(self, other: Size) -> Size:
        if not self.rate and not other.rate:
            return Size(pole=self.pole + other.pole, logs=self.logs + other.logs)
        if abs(self.steepness) != abs(other.steepness):
            return max(self, other, key=lambda size: abs(size.steepness))
        return _steep(abs(self.steepness), self.rate + other.rate)

    def to_the(self, power: Exact) -> Size:
        return Size(self.steepness * power.sign(), self.rate * power, self.pole * power, self.logs * power)


def _steep(steepness: Exact, rate: Exact) -> Size:
    if not rate:
        raise NoProof("two exponentials cancel at a singular point of a formula")
    return Size(steepness * rate.sign(), rate)


BOUNDED = Size()


class Leading(NamedTuple):
    """(coefficient + o(1))·size. So a coefficient of 0 means o(size); None means O(size)."""

    coefficient: Exact | None
    size: Size = BOUNDED

    @property
    def sign(self) -> int:
        if self.coefficient is None or not (sign := self.coefficient.sign()):
            raise NoProof("the sign of a formula beside a singular point is not known")
        return sign

    @property
    def limit(self) -> Exact | None:
        """None if it is infinite."""
        if self.size < BOUNDED:
            return ZERO
        if self.size == BOUNDED and self.coefficient is not None:
            return self.coefficient
        if self.size == BOUNDED or self.coefficient is None or not self.coefficient:
            raise NoProof("the limit of a formula at a singular point is not known")
        return None

    def times(self, other: Leading) -> Leading:
        known = None if self.coefficient is None or other.coefficient is None else self.coefficient * other.coefficient
        return Leading(known, self.size.times(other.size))


@lru_cache(maxsize=4096)
def leading(formula: Formula, point: Exact, side: int) -> Leading:
    """For a formula without branches. Raises InputError if it is not real on that side."""
    if (poly := as_polynomial(formula)) is not None:
        local = poly.at(point, side)
        return Leading(local[order := local.order()], Size(pole=exact(-order))) if local else Leading(ZERO)
    if (plain := tamed(formula, point, side)) is not None:
        return leading(plain, point, side)
    if formula.is_Mul:
        return reduce(Leading.times, (leading(factor, point, side) for factor in formula.args))
    if formula.is_Pow:
        return _power(leading(formula.base, point, side), constant(formula.exp))
    if is_analytic_at(formula, point):
        order, derivative = vanishing_order(formula, point)
        return Leading(value_at(derivative, point) * side**order / math.factorial(order), Size(pole=exact(-order)))
    if (step := small_step(formula, point, side)) is not None:
        return leading(step.change, point, side).times(Leading(value_at(step.slope, step.start)))
    parts = [leading(argument, point, side) for argument in formula.args]
    if not formula.is_Add:
        return _function(formula, parts[0])
    total = leading_sum(parts)
    if total.coefficient is not None and total.coefficient.is_zero and (joined := as_one_fraction(formula)):
        return leading(joined, point, side)
    return total


@lru_cache(maxsize=1024)
def tamed(formula: Formula, point: Exact, side: int) -> Formula | None:
    """A product or power with each exp that blows up taken out of its sum: 1/(1 + e^u) as e^(−u)/(1 + e^(−u))."""
    if not (formula.is_Mul or formula.is_Pow) or not formula.has(sympy.exp):
        return None
    factors = []
    for factor in sympy.Mul.make_args(formula):
        base, power = (factor.base, factor.exp) if factor.is_Pow else (factor, 1)
        if base.is_Add and (top := _steepest(base, point, side)) is not None:
            rest = sympy.Add(*(_over_exp(term, top) for term in base.args))
            if _steepest(rest, point, side) is None:  # or else the callers would go round in a circle
                factor = sympy.exp(top * power) * rest**power
        factors.append(factor)
    return None if tuple(factors) == sympy.Mul.make_args(formula) else sympy.Mul(*factors)


def _exponent(term: Formula) -> Formula:
    return sympy.Add(*(factor.args[0] for factor in sympy.Mul.make_args(term) if factor.func is sympy.exp))


def _over_exp(term: Formula, top: Formula) -> Formula:
    """term/exp(top) with one exponential. sympy does not cancel exp(u + 3)·exp(−u − 3) by itself."""
    plain = (factor for factor in sympy.Mul.make_args(term) if factor.func is not sympy.exp)
    return sympy.Mul(*plain, sympy.exp(sympy.expand_mul(_exponent(term) - top)))


def _steepest(total: Formula, point: Exact, side: int) -> Formula | None:
    """The exponent of the term of a sum that blows up the fastest, if any does."""
    powers = (sympy.exp(_exponent(term), evaluate=False) for term in sympy.Add.make_args(total))
    sizes = {e.args[0]: leading(e, point, side).size for e in powers if not is_analytic_at(e, point)}
    return max((u for u in sizes if sizes[u].rate > 0), key=sizes.__getitem__, default=None)


class Step(NamedTuple):
    """g(u) − g(start), where u tends to `start`. It is `change` = u − start, times g' at a point between the two."""

    inner: Formula
    start: Exact
    change: Formula
    slope: Formula  # g', in x


@lru_cache(maxsize=1024)
def small_step(formula: Formula, point: Exact, side: int) -> Step | None:
    """The formula as such a step, if it is a + b·g(u) and tends to 0, as log(sin(x)/x) and x^x − 1 do."""
    offset, rest = formula.as_independent(x, as_Add=True)
    scale, outer = rest.as_independent(x, as_Add=False)
    if outer.is_Add or outer.is_Mul or not outer.args:
        return None
    inner, function = outer.args[0], offset + scale * outer.func(x, *outer.args[1:])
    try:
        start = leading(inner, point, side).limit
    except NoProof:
        return None
    if start is None or not start.is_elementary or not is_analytic_at(function, start):
        return None
    return Step(inner, start, inner - start._sympy_(), function.diff(x)) if value_at(function, start).is_zero else None


def _power(base: Leading, power: Exact) -> Leading:
    if not (power.is_integer and power > 0) and base.sign < 0 and not power.is_integer:
        raise InputError("a formula takes a root of a negative number")
    return Leading(None if base.coefficient is None else base.coefficient**power, base.size.to_the(power))


def leading_sum(parts: list[Leading]) -> Leading:
    size = max(part.size for part in parts)
    top = [part.coefficient for part in parts if part.size == size]
    known = [coefficient for coefficient in top if coefficient is not None]
    # Steep terms of one size need not be comparable, so their coefficients give only their signs.
    if len(known) < len(top) or (size.rate and len({coefficient.sign() for coefficient in known}) > 1):
        return Leading(None, size)
    return Leading(sum(known, ZERO), size)


def _function(formula: Formula, inner: Leading) -> Leading:
    kind, size = formula.func, inner.size
    if kind is sympy.log and size != BOUNDED:
        if inner.sign < 0:
            raise InputError("a formula takes the logarithm of a negative number")
        if size.rate:
            return Leading(size.rate, Size(pole=abs(size.steepness)))
        if size.pole:
            return Leading(size.pole, Size(logs=ONE))
    elif (limit := inner.limit) is not None:
        if kind is not sympy.log or limit:
            return Leading(applied(formula, [limit]))
    elif kind in (sympy.sin, sympy.cos):
        return Leading(None)
    elif kind in (sympy.atan, sympy.erf):
        return Leading((PI / 2 if kind is sympy.atan else ONE) * inner.sign)
    elif kind is sympy.exp and size.pole > 0 and not size.logs and inner.coefficient is not None:
        return Leading(ONE, _steep(size.pole, inner.coefficient))
    raise NoProof(f"the order of {formula} at a singular point is not known")
