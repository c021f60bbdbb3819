"""Intervals kept by their ends. A ball would lose the sign of [1e-40, 1]."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction

from flint import arb

from lbtools.numerics.errors import TooWide

_ZERO = arb(0)


def ball_of(value: Fraction) -> arb:
    return arb(value.numerator) / value.denominator


class Interval:
    """From the lower end of one ball to the upper end of another."""

    __slots__ = ("hi", "lo")

    def __init__(self, lo: arb | int, hi: arb | int | None = None) -> None:
        self.lo, self.hi = arb(lo).lower(), arb(lo if hi is None else hi).upper()
        if not (self.lo.is_finite() and self.hi.is_finite()):
            raise TooWide

    @staticmethod
    def holding(balls: Iterable[arb]) -> Interval:
        values = list(balls)
        if not all(value.is_finite() for value in values):
            raise TooWide
        return Interval(min(value.lower() for value in values), max(value.upper() for value in values))

    def __repr__(self) -> str:
        return f"[{self.lo.str(4, radius=False)}, {self.hi.str(4, radius=False)}]"

    @property
    def sign(self) -> int:
        """0 if the interval holds 0."""
        return (self.lo > 0) - (self.hi < 0)

    @property
    def reach(self) -> arb:
        """The largest size of a number in it."""
        return max(-self.lo, self.hi).upper()

    def ball(self) -> arb:
        return self.lo.union(self.hi)

    def __add__(self, other: Interval) -> Interval:
        return Interval(self.lo + other.lo, self.hi + other.hi)

    def __neg__(self) -> Interval:
        return Interval(-self.hi, -self.lo)

    def __sub__(self, other: Interval) -> Interval:
        return Interval(self.lo - other.hi, self.hi - other.lo)

    def __abs__(self) -> Interval:
        return Interval(max(self.lo, (-self.hi).lower(), _ZERO), self.reach)

    def __mul__(self, other: Interval) -> Interval:
        if self.lo >= 0 and other.lo >= 0:
            return Interval(self.lo * other.lo, self.hi * other.hi)
        return Interval.holding(a * b for a in (self.lo, self.hi) for b in (other.lo, other.hi))

    def __truediv__(self, other: Interval) -> Interval:
        if not other.sign:
            raise TooWide
        return self * Interval(1 / other.hi, 1 / other.lo)

    def __pow__(self, power: Fraction) -> Interval:
        """For a fractional power, the caller knows that the true number is not negative."""
        if power < 0:
            return Interval(1) / self**-power
        if power.denominator == 1:
            return (self if power % 2 else abs(self)).monotone(lambda x: x ** int(power))
        return self.clipped().monotone(lambda x: x ** ball_of(power) if x > 0 else _ZERO)

    def clipped(self) -> Interval:
        """Without its negative part, for a number that is known not to be negative."""
        return Interval(max(self.lo, _ZERO), max(self.hi, _ZERO))

    def monotone(self, function: Callable[[arb], arb]) -> Interval:
        """The image under a function that only rises, or only falls."""
        return Interval.holding((function(self.lo), function(self.hi)))
