"""Series: a few exact terms c·ε^a·L^b and a bounded rest. They keep what a `Size` would lose where terms cancel."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property

from flint import arb

from lbtools.asymptotics.sizes.interval import Interval, ball_of
from lbtools.asymptotics.sizes.size import BITS, CONSTANT, LOG, NOTHING, Domain, Order, Size, total
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact import symbols
from lbtools.numerics.exact.number import ONE, ZERO, Exact, exact
from lbtools.numerics.precision import working_precision

_NEGLIGIBLE_POWER = 16  # for each term kept, the power of ε that stands in for something smaller than every power


class Series:
    """`terms` are largest first, none is 0, and all are larger than the rest. At most `length` are kept."""

    def __init__(self, terms: Iterable[tuple[Order, Exact]], rest: Size = NOTHING, length: int | None = None) -> None:
        sums: dict[Order, Exact] = {}
        for order, coefficient in terms:
            sums[order] = sums[order] + coefficient if order in sums else coefficient
        found = [(order, sums[order]) for order in sorted(sums) if not sums[order].is_zero]
        self.terms = [term for term in found if term[0] < rest.order][:length]
        self.rest = total([rest, *(Size.of(value, order) for order, value in found[len(self.terms) :])])

    @cached_property
    def head(self) -> Size:
        return total(Size.of(value, order) for order, value in self.terms)

    @cached_property
    def size(self) -> Size:
        return self.head + self.rest

    def scaled(self, order: Order, factor: Exact) -> Series:
        terms = ((own.times(order), value * factor) for own, value in self.terms)
        return Series(terms, self.rest * Size.of(factor, order))

    def times(self, other: Series, length: int) -> Series:
        terms = ((a.times(b), x * y) for a, x in self.terms for b, y in other.terms)
        return Series(terms, self.rest * other.size + self.head * other.rest, length)

    def _relative(self) -> tuple[Order, Exact, Series]:
        """The leading term, and the s that tends to 0 with self = that term × (1 + s)."""
        (order, value), *others = self.terms
        return order, value, Series(others, self.rest).scaled(order.raised(Fraction(-1)), 1 / value)

    def power(self, power: Fraction, length: int) -> Series:
        """The caller knows the value to be positive, unless the power is whole."""
        if power == 1:
            return self
        if not self.terms:
            return Series([], self.rest**power)
        order, value, small = self._relative()

        def binomial(k: int) -> Fraction:
            return math.prod(((power - j) / (j + 1) for j in range(k)), start=Fraction(1))

        series = small._taylor(binomial, lambda s, k: _positive(1 + s) ** ball_of(power - k), length)
        return series.scaled(order.raised(power), value**power)

    def log(self, length: int) -> Series:
        """The caller knows the value to be positive."""
        order = self.size.order
        if self.terms:
            _, value, small = self._relative()
            bounded = small._taylor(_log_coefficient, _log_derivative, length + 1)
            constant, terms, rest = symbols.log(value), bounded.terms, bounded.rest
        else:
            constant, terms = ZERO, []
            rest = Size(CONSTANT, lambda domain: self.rest.band(domain).monotone(lambda x: _positive(x).log()))
        return Series([(LOG, exact(-order.power)), (CONSTANT, constant), *terms], rest - _LOG_LOG * order.over_log)

    def exp(self, length: int) -> Series:
        large = [(order, value) for order, value in self.terms if order < CONSTANT]
        if self.rest.order < CONSTANT or any(order != LOG or not value.is_rational for order, value in large):
            return Series([], _negligible(self.size, _NEGLIGIBLE_POWER * length))
        order = Order(-large[0][1].as_fraction()) if large else CONSTANT
        if not self.rest.vanishes:
            return Series([], self.rest.through(lambda values: values.monotone(arb.exp))).scaled(order, ONE)
        small = Series((term for term in self.terms if term[0] > CONSTANT), self.rest)
        series = small._taylor(lambda k: Fraction(1, math.factorial(k)), lambda s, _: s.exp(), length)
        return series.scaled(order, symbols.exp(dict(self.terms).get(CONSTANT, ZERO)))

    def _taylor(self, coefficient: Callable[[int], Fraction], shape: Callable[[arb, int], arb], length: int) -> Series:
        """f(self), where f(s) = shape(s, 0), and its k-th derivative over k! is coefficient(k)·shape(s, k) for k ≥ 1.

        f(s) less its first n terms is sⁿ·g(s), where g is an average of coefficient(n)·shape(t·s, n) over t in [0, 1].
        Each shape here is monotone, and so g is: its values lie between those at the ends of the range of s.
        """

        def quotient(s: arb) -> arb:
            if s.abs_upper() < 2.0**-40:
                return ball_of(coefficient(length)) * shape(s.union(arb(0)), length)
            with working_precision(BITS + 44 * length):
                head = sum((ball_of(coefficient(k)) * s**k for k in range(length)), arb(0))
                return (shape(s, 0) - head) / s**length

        parts, power = [], Series([(CONSTANT, ONE)])
        for k in range(length):
            power = power.times(self, length) if k else power
            parts += [power.scaled(CONSTANT, exact(coefficient(k)))] if coefficient(k) else []
        if coefficient(length):
            parts.append(Series([], self.size**length * self.size.through(lambda values: values.monotone(quotient))))
        return added(parts, length)


def added(parts: list[Series], length: int | None = None) -> Series:
    return Series((term for part in parts for term in part.terms), total(part.rest for part in parts), length)


def _positive(x: arb) -> arb:
    if not x > 0:
        raise TooWide
    return x


def _log_coefficient(k: int) -> Fraction:
    return Fraction((-1) ** (k + 1), k) if k else Fraction(0)


def _log_derivative(s: arb, k: int) -> arb:
    return _positive(1 + s) ** -k if k else _positive(1 + s).log()


def _log_log(domain: Domain) -> Interval:
    # log(L)/L^(1/8) rises up to L = e^8, and then falls to 0.
    here = domain.depth.log() / domain.depth.root(8)
    return Interval(here.min(arb(0)), here if domain.depth > 2981 else 8 / arb(1).exp())


_LOG_LOG = Size(Order(Fraction(0), Fraction(-1, 8)), _log_log)


def _negligible(exponent: Size, power: int) -> Size:
    """exp of what falls at least like −L, as a remainder: its band reaches down to 0."""
    if exponent.order > LOG or exponent.limit.sign >= 0:
        raise NoProof("an exponential does not behave like a rational power of ε")
    rate = -1 / (exponent * Size.of(1, LOG.raised(Fraction(-1))))  # the exponential is ε^(1/rate)
    chosen = Fraction(power) if rate.vanishes else Fraction(math.floor(0.99 / float(rate.limit.hi) * 1024), 1024)

    def band(domain: Domain) -> Interval:
        if rate.band(domain).sign <= 0 or not (spare := 1 / rate.values(domain).hi - ball_of(chosen)) > 0:
            raise TooWide
        return Interval(0, (-spare.min(arb(1)) * domain.depth).exp())

    return Size(Order(chosen), band)
