"""Envelopes for tails: exp(a·s² + b·s + c), where s ≥ 0 is the distance past the start of the tail."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import arb

from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import ZERO, Exact


@dataclass(frozen=True)
class Decay:
    """scale·exp(a·s² + b·s + c). The exponent is exact, so that it cancels exactly in a ratio, however far out."""

    scale: arb
    a: Exact = ZERO
    b: Exact = ZERO
    c: Exact = ZERO

    @staticmethod
    def gaussian(mass: arb, distance: Exact, variance: Exact) -> Decay:
        """mass times the normal density at distance + s."""
        return Decay(mass / (2 * arb.pi() * variance.ball()).sqrt(), -1 / (2 * variance)).moved(distance)

    def __mul__(self, other: Decay) -> Decay:
        return Decay(self.scale * other.scale, self.a + other.a, self.b + other.b, self.c + other.c)

    def __truediv__(self, other: Decay) -> Decay:
        return Decay(self.scale / other.scale, self.a - other.a, self.b - other.b, self.c - other.c)

    def power(self, power: Exact) -> Decay:
        return Decay(self.scale ** power.ball(), self.a * power, self.b * power, self.c * power)

    def times(self, factor: arb) -> Decay:
        return Decay(self.scale * factor, self.a, self.b, self.c)

    def moved(self, step: Exact) -> Decay:
        """The same function, with s counted from `step` further on."""
        bend = self.a * step
        return Decay(self.scale, self.a, self.b + 2 * bend, self.c + step * (self.b + bend))

    def smoothed(self, variance: Exact) -> Decay:
        """The convolution with N(0, variance) of this function continued to the whole line."""
        spread = 1 - 2 * self.a * variance
        c = self.c + self.b * self.b * variance / (2 * spread)
        return Decay(self.scale / spread.ball().sqrt(), self.a / spread, self.b / spread, c)

    def log_start(self) -> arb:
        """An upper bound on the log of the function at s = 0."""
        return (self.scale.abs_upper().log() + self.c.ball()).upper()

    def start(self) -> arb:
        """An upper bound on the function at s = 0."""
        return (self.scale * self.c.ball().upper().exp()).abs_upper()

    def highest(self) -> arb:
        """An upper bound on the function."""
        if self.a > 0 or self.b > 0:
            raise TooWide
        return self.start()

    def moment(self, power: Exact = ZERO) -> arb:
        """An upper bound on ∫ s^power times the function: with a ≤ 0 dropped, it is a gamma integral."""
        if self.a > 0 or self.b >= 0:
            raise TooWide
        above = (power + 1).ball()
        return (self.start() * above.gamma() / (-self.b).ball() ** above).abs_upper()


def above_sum(decays: Sequence[Decay]) -> Decay:
    """One envelope above the sum of several: s ≥ 0, so the largest a and b serve for all."""
    if len(decays) == 1:
        return decays[0]
    c = max(decay.c for decay in decays)
    scale = sum((Decay(decay.scale, c=decay.c - c).start() for decay in decays), arb(0))
    return Decay(scale, max(decay.a for decay in decays), max(decay.b for decay in decays), c)


class Growth(NamedTuple):
    """A tail that lies between two multiples of y^power · exp(a·y² + b·y) as y → ∞. Tuples order as tails do."""

    a: Exact
    b: Exact
    power: Exact

    def plus(self, other: Growth, times: Exact | int = 1) -> Growth:
        """The growth of this tail multiplied by a power of the other."""
        return Growth(*(mine + theirs * times for mine, theirs in zip(self, other, strict=True)))


CONSTANT = Growth(ZERO, ZERO, ZERO)


class Envelope(NamedTuple):
    """|f| ≤ upper past the start of a tail, and f ≥ lower where f is known to be positive."""

    upper: Decay
    lower: Decay | None

    def __mul__(self, other: Envelope) -> Envelope:  # type: ignore[override]
        return Envelope(self.upper * other.upper, self.lower * other.lower if self.lower and other.lower else None)


def power_envelope(factor: arb, growth: Growth, start: Exact) -> Envelope:
    """The envelope of factor · y^power · exp(a·y² + b·y) past start > 0, where the factor may vary in its ball."""
    # 1 ≤ y/start ≤ exp(s/start), so the power lies between its first value and that times exp(power·s/start).
    decay = Decay(start.ball() ** growth.power.ball(), growth.a, growth.b).moved(start)
    upper, lower = (decay * Decay(arb(1), b=pick(growth.power / start, ZERO)) for pick in (max, min))
    return Envelope(upper.times(factor.abs_upper()), lower.times(factor.lower()) if factor > 0 else None)
