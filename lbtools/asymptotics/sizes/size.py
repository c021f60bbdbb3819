"""Sizes: the statement that f(ε)/(ε^a·L^b) lies in an interval for every ε up to ε₀, where L = log(1/ε).

The order (a, b) is fixed. The interval is worked out when it is asked for, for that ε₀, so that one run of a user's
function serves the whole search for the largest ε₀. Where a bound fails on a domain it raises `TooWide`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeAlias

from flint import arb

from lbtools.asymptotics.sizes.interval import Interval, ball_of
from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.precision import working_precision

BITS = 128
_SHARP = 5e-7  # the relative width within which an interval counts as one limit


class Order(NamedTuple):
    """ε^power / L^over_log. Of two orders, the one that compares greater is the smaller function."""

    power: Fraction
    over_log: Fraction = Fraction(0)

    def times(self, other: Order) -> Order:
        return Order(self.power + other.power, self.over_log + other.over_log)

    def over(self, other: Order) -> Order:
        return Order(self.power - other.power, self.over_log - other.over_log)

    def raised(self, exponent: Fraction) -> Order:
        return Order(self.power * exponent, self.over_log * exponent)


CONSTANT, LOG = Order(Fraction(0)), Order(Fraction(0), Fraction(-1))


class Domain:
    """Every ε with log(1/ε) ≥ depth > 0."""

    def __init__(self, depth: arb) -> None:
        self.depth = depth.lower()
        if not self.depth > 0:
            raise TooWide
        self._ranges: dict[Order, Interval] = {}

    def range(self, order: Order) -> Interval:
        """The values of a function of this order, which must tend to 0."""
        if order not in self._ranges:
            assert order > CONSTANT
            a, b = ball_of(order.power), -ball_of(order.over_log)
            # e^(−aL)·L^b rises up to L = b/a, if that is positive, and then falls.
            peak = self.depth if order.over_log >= 0 or self.depth > b / a else b / a
            self._ranges[order] = Interval(0, (b * peak.log() - a * peak).exp())
        return self._ranges[order]


# The limit of a ratio lies in its band on any domain. On this one, even L^(−1/8) is below 1e-7.
with working_precision(BITS):
    DEEP = Domain(arb(2) ** 200)

Operand: TypeAlias = "Size | Interval | arb | Fraction | int"


class Size:
    def __init__(self, order: Order, compute: Callable[[Domain], Interval]) -> None:
        self.order, self._compute = order, compute
        self._bands: dict[Domain, Interval] = {}

    @staticmethod
    def of(value: Operand | Exact, order: Order = CONSTANT) -> Size:
        """A constant, which does not depend on ε, times the function of this order."""
        if isinstance(value, Size):
            return value
        with working_precision(BITS):
            if isinstance(value, Exact | Fraction):
                value = value.ball() if isinstance(value, Exact) else ball_of(value)
            band = value if isinstance(value, Interval) else Interval(value)
        return NOTHING if band.lo.is_zero() and band.hi.is_zero() else Size(order, lambda _: band)

    def band(self, domain: Domain) -> Interval:
        if domain not in self._bands:
            with working_precision(BITS):
                self._bands[domain] = self._compute(domain)
        return self._bands[domain]

    @cached_property
    def limit(self) -> Interval:
        """It holds every limit point of the ratio."""
        return self.band(DEEP)

    @property
    def is_sharp(self) -> bool:
        """Whether the ratio has a limit other than 0, which is known to six digits."""
        with working_precision(BITS):
            return bool(self.limit.sign and self.limit.hi - self.limit.lo <= self.limit.reach * _SHARP)

    @property
    def vanishes(self) -> bool:
        return self.order > CONSTANT

    def band_at(self, order: Order, domain: Domain) -> Interval:
        """The band of its ratio to a function that is at least as large."""
        band = self.band(domain)
        return band if order == self.order or self is NOTHING else band * domain.range(self.order.over(order))

    def values(self, domain: Domain) -> Interval:
        """The values themselves."""
        if self.order < CONSTANT:
            raise TooWide
        return self.band_at(CONSTANT, domain)

    def mapped(self, change: Callable[[Interval], Interval]) -> Size:
        """With another band, for a change that commutes with positive factors and so keeps 0."""
        return self if self is NOTHING else Size(self.order, lambda domain: change(self.band(domain)))

    def through(self, function: Callable[[Interval], Interval]) -> Size:
        """Any function of a bounded size."""
        return Size(CONSTANT, lambda domain: function(self.values(domain)))

    def within(self) -> Size:
        """Whatever is no larger in absolute value."""
        return self.mapped(lambda band: Interval(-band.reach, band.reach))

    def up_to(self) -> Size:
        """Whatever lies between 0 and its absolute value."""
        return self.mapped(lambda band: Interval(0, band.reach))

    def __add__(self, other: Operand) -> Size:
        return total((self, Size.of(other)))

    def __neg__(self) -> Size:
        return self.mapped(Interval.__neg__)

    def __sub__(self, other: Operand) -> Size:
        return self + -Size.of(other)

    def __rsub__(self, other: Operand) -> Size:
        return -self + other

    def __abs__(self) -> Size:
        return self.mapped(Interval.__abs__)

    def __mul__(self, other: Operand) -> Size:
        if NOTHING in (self, factor := Size.of(other)):
            return NOTHING
        return Size(self.order.times(factor.order), lambda domain: self.band(domain) * factor.band(domain))

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Operand) -> Size:
        return self * Size.of(other) ** -1

    def __rtruediv__(self, other: Operand) -> Size:
        return self**-1 * other

    def __pow__(self, exponent: Fraction | int) -> Size:
        if (power := Fraction(exponent)) in (0, 1):
            return self if power else Size.of(1)
        if self is NOTHING:
            if power < 0:
                raise TooWide
            return self
        return Size(self.order.raised(power), lambda domain: self.band(domain) ** power)

    def sqrt(self) -> Size:
        return self ** Fraction(1, 2)


NOTHING = Size(Order(Fraction(10**9)), lambda _: Interval(0))


def joined(sizes: Iterable[Size], join: Callable[[list[Interval]], Interval]) -> Size:
    """A function of several sizes that commutes with a common positive factor."""
    parts = list(sizes)
    if all(part is NOTHING for part in parts):
        return NOTHING
    if len(parts) == 1:
        return parts[0]
    order = min(part.order for part in parts)
    return Size(order, lambda domain: join([part.band_at(order, domain) for part in parts]))


def total(sizes: Iterable[Size]) -> Size:
    return joined((size for size in sizes if size is not NOTHING), lambda bands: sum(bands[1:], bands[0]))


def hull(sizes: Iterable[Size]) -> Size:
    """Whatever lies between the least and the greatest of them."""
    return joined(sizes, lambda bands: Interval(min(b.lo for b in bands), max(b.hi for b in bands)))


def greatest(sizes: Iterable[Size]) -> Size:
    return joined(sizes, lambda bands: Interval(max(b.lo for b in bands), max(b.hi for b in bands)))


def least(sizes: Iterable[Size]) -> Size:
    """The least of positive sizes."""
    return greatest(size**-1 for size in sizes) ** -1


def between(lower: Size, upper: Size) -> Size:
    """Whatever is at least the first and at most the second."""
    return joined((lower, upper), lambda bands: Interval(bands[0].lo, bands[1].hi))
