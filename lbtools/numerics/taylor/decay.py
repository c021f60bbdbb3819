"""Envelopes for tails, as functions of the distance s ≥ 0 past the start of the tail.

The logarithm of an envelope is a sum of multiples of s², F, s, L² and L, from the fastest to the slowest, where
L = log(1 + s/reach) and F = ∫₀ˢ L. They lead the tails of a normal law, a Poisson law, an exponential law,
a log-normal law and a power.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import total_ordering
from typing import NamedTuple

from flint import arb

from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.symbols import log


def _pick(value: Exact, way: int) -> Exact:
    """The greater of the value and 0 for way 1, and the less for way −1."""
    return value if value.sign() == way else ZERO


class Slow(NamedTuple):
    """k·L + g·L² + h·F."""

    reach: Exact
    k: Exact = ZERO
    g: Exact = ZERO
    h: Exact = ZERO


@dataclass(frozen=True)
class Decay:
    """scale·exp(a·s² + b·s + c + slow). The exponent is exact, so that it cancels in a ratio, however far out.

    A product or a ratio of two with different reaches is rounded up, so use it only as an upper bound.
    """

    scale: arb
    a: Exact = ZERO
    b: Exact = ZERO
    c: Exact = ZERO
    slow: Slow | None = None

    @staticmethod
    def gaussian(mass: arb, distance: Exact, variance: Exact) -> Decay:
        """mass times the normal density at distance + s."""
        return Decay(mass / (2 * arb.pi() * variance.ball()).sqrt(), -1 / (2 * variance)).moved(distance)

    def product(self, other: Decay, way: int) -> Decay:
        """The product, or something above it for way 1, and below it for way −1."""
        slow = self.slow or other.slow
        if self.slow and other.slow:
            # A power changes its reach at the cost of a constant, and the others at the cost of a slope.
            if not (self.slow.g or self.slow.h) and (other.slow.g or other.slow.h):
                return other.product(self, way)
            other = other.rebased(self.slow.reach, way)
            assert other.slow
            sums = [mine + theirs for mine, theirs in zip(self.slow[1:], other.slow[1:], strict=True)]
            slow = Slow(self.slow.reach, *sums) if any(sums) else None
        return Decay(self.scale * other.scale, self.a + other.a, self.b + other.b, self.c + other.c, slow)

    def __mul__(self, other: Decay) -> Decay:
        return self.product(other, 1)

    def __truediv__(self, other: Decay) -> Decay:
        slow = other.slow and Slow(other.slow.reach, *(-part for part in other.slow[1:]))
        return self * Decay(1 / other.scale, -other.a, -other.b, -other.c, slow)

    def power(self, power: Exact) -> Decay:
        slow = self.slow and Slow(self.slow.reach, *(part * power for part in self.slow[1:]))
        return Decay(self.scale ** power.ball(), self.a * power, self.b * power, self.c * power, slow)

    def times(self, factor: arb) -> Decay:
        return Decay(self.scale * factor, self.a, self.b, self.c, self.slow)

    def rebased(self, reach: Exact, way: int) -> Decay:
        """An envelope with that reach, above this one for way 1 and below it for way −1."""
        if self.slow is None or (reach - self.slow.reach).is_zero:
            return self
        # The old L is the new one plus δ(s), which lies between 0 and log(new/old), and so between 0 and `most`.
        old, k, g, h = self.slow
        most, delta = (reach - old) / min(reach, old), (reach.ball() / old.ball()).log()
        extreme = arb.max if way > 0 else arb.min
        gain = extreme(k.ball() * delta, arb(0)) + extreme(g.ball() * delta * delta, arb(0))
        slow = Slow(reach, k + _pick(2 * g * most, way), g, h)
        return Decay(self.scale * gain.exp(), self.a, self.b + _pick(h * most, way), self.c, slow)

    def plain(self, way: int) -> Decay:
        """An envelope with no slow part, above or below: L and L² lie in [0, s/reach], and F in [0, s²/(2·reach)]."""
        if self.slow is None:
            return self
        reach, k, g, h = self.slow
        a, b = self.a + _pick(h, way) / (2 * reach), self.b + (_pick(k, way) + _pick(g, way)) / reach
        return Decay(self.scale, a, b, self.c)

    def moved(self, step: Exact) -> Decay:
        """The same function, with s counted from `step` further on."""
        bend = self.a * step
        b, c = self.b + 2 * bend, self.c + step * (self.b + bend)
        if self.slow is None or not step:
            return Decay(self.scale, self.a, b, c, self.slow)
        old, k, g, h = self.slow
        if (reach := old + step) <= 0:
            raise TooWide
        if not (g or h):
            return Decay(self.scale * (reach / old).ball() ** k.ball(), self.a, b, c, Slow(reach, k))
        rise = log(reach / old)  # the old L is the new one plus this
        c += rise * (k + g * rise + h * reach) - h * step
        return Decay(self.scale, self.a, b + h * rise, c, Slow(reach, k + 2 * g * rise, g, h))

    def stretched(self, factor: Exact) -> Decay:
        """s ↦ the function at s/factor."""
        slow = self.slow and self.slow._replace(reach=self.slow.reach * factor, h=self.slow.h / factor)
        return Decay(self.scale, self.a / factor**2, self.b / factor, self.c, slow)

    def smoothed(self, variance: Exact) -> Decay:
        """An envelope above the convolution with N(0, variance) of this function on s ≥ 0.

        What is convolved is first bounded by a sum of Gaussian bells, each no narrower than the noise if a = 0.
        """
        if self.slow is not None and (self.a or self.slow.h > 0):
            return self.plain(1).smoothed(variance)
        if self.slow is None:
            spread = 1 - 2 * self.a * variance
            c = self.c + self.b * self.b * variance / (2 * spread)
            return Decay(self.scale / spread.ball().sqrt(), self.a / spread, self.b / spread, c)
        # h·F is concave, so below its tangent; the slope of k·L + g·L² is at most κ = (|k| + |g|)/reach in size.
        # So a step w multiplies the function by at most the sum of the two exp((b + h·L ± κ)·w), and each of those
        # has a mean of at most exp(variance·(|b| + κ − h·L)²/2).
        reach, k, g, h = self.slow
        slope = abs(self.b) + (abs(k) + abs(g)) / reach
        slow = Slow(reach, k - variance * slope * h, g + variance * h * h / 2, h)
        return Decay(2 * self.scale, ZERO, self.b, self.c + variance * slope * slope / 2, slow)

    def log_start(self) -> arb:
        """An upper bound on the log of the function at s = 0."""
        return (self.scale.abs_upper().log() + self.c.ball()).upper()

    def start(self) -> arb:
        """An upper bound on the function at s = 0."""
        return (self.scale * self.c.ball().upper().exp()).abs_upper()

    @property
    def is_falling(self) -> bool:
        """Whether it is proved never to rise. The bounds in `plain` hold for the slopes too."""
        plain = self.plain(1)
        return plain.a <= 0 and plain.b <= 0

    def highest(self) -> arb:
        """An upper bound on the function."""
        if not self.is_falling:
            raise TooWide
        return self.start()

    def moment(self, power: Exact = ZERO) -> arb:
        """An upper bound on ∫ s^power times the function: a gamma or a beta integral, once the rest is dropped."""
        plain, above, bounds = self.plain(1), (power + 1).ball(), []
        if plain.a <= 0 and plain.b < 0:
            bounds.append(1 / (-plain.b).ball() ** above)
        if (slow := self.slow) and self.a <= 0 and self.b <= 0 and slow.g <= 0 and slow.h <= 0 and slow.k + power < -1:
            bounds.append(slow.reach.ball() ** above / (-slow.k - power - 1).ball().rising(above))
        if not (bounds := [bound.abs_upper() for bound in bounds if bound.is_finite()]):
            raise TooWide
        return (self.start() * above.gamma() * min(bounds)).abs_upper()

    def log_moment(self, ratio: Decay) -> arb:
        """An upper bound on the integral of the function times 1 + log⁺ ratio."""
        reach, k, g, h = ratio.slow or Slow(ONE)
        total = (1 + ratio.log_start().max(arb(0))) * self.moment()
        for power, weight in enumerate((ratio.b, ratio.a + _pick(h, 1) / (2 * reach)), 1):
            if weight > 0:
                total += weight.ball() * self.moment(ONE * power)
        for logs, weight in enumerate((k, g), 1):
            if weight > 0:  # L^n ≤ (n/η)^n·exp(η·L), for an η that the tail has room for
                small = min(ONE, -(self.slow.k + 1) / 2) if self.slow and self.slow.k < -1 else ONE
                raised = self * Decay(arb(1), slow=Slow(reach, small))
                total += weight.ball() * (logs / small.ball()) ** logs * raised.moment()
        return total


def above_sum(decays: Sequence[Decay]) -> Decay:
    """One envelope above the sum of several."""
    if len(decays) == 1:
        return decays[0]
    if reaches := [decay.slow.reach for decay in decays if decay.slow]:
        decays = [decay.rebased(reaches[0], 1) for decay in decays]
        with contextlib.suppress(TooWide):  # far enough out, the one that falls the slowest bounds each of the others
            top = replace(max(decays, key=_weight), scale=arb(1))
            return top.times(sum(((decay / top).highest() for decay in decays), arb(0)))
        decays = [decay.plain(1) for decay in decays]
    # s ≥ 0, so the largest a and b serve for all.
    c = max(decay.c for decay in decays)
    scale = sum((Decay(decay.scale, c=decay.c - c).start() for decay in decays), arb(0))
    return Decay(scale, max(decay.a for decay in decays), max(decay.b for decay in decays), c)


def _weight(decay: Decay) -> tuple[Exact, ...]:
    _, k, g, h = decay.slow or Slow(ONE)
    return decay.a, h, decay.b, g, k


@total_ordering
@dataclass(frozen=True)
class Growth:
    """A tail between two multiples of y^power·exp(a·y² + h·y·log y + b·y + g·log² y) as y → ∞. Heavier is greater."""

    a: Exact
    b: Exact
    power: Exact
    g: Exact = ZERO
    h: Exact = ZERO

    @property
    def rate(self) -> tuple[Exact, Exact, Exact]:
        """What decides between two tails by an exponential factor or more."""
        return self.a, self.h, self.b

    def __lt__(self, other: Growth) -> bool:
        return (*self.rate, self.g, self.power) < (*other.rate, other.g, other.power)

    def __iter__(self) -> Iterator[Exact]:
        if self.g or self.h:
            raise NoProof("a tail is not a power times an exponential")
        return iter((self.a, self.b, self.power))

    @property
    def is_power(self) -> bool:
        return not any(self.rate) and not self.g

    def has_moment(self, order: Exact | int) -> bool:
        """Whether y^order times the tail has a finite integral."""
        return self < Growth(ZERO, ZERO, -ONE - order)

    def plus(self, other: Growth, times: Exact | int = 1) -> Growth:
        """The growth of this tail multiplied by a power of the other."""
        return Growth(*(mine + vars(other)[name] * times for name, mine in vars(self).items()))

    def moved(self, stretch: Exact, shift: Exact) -> Growth:
        """The growth of y ↦ the tail at (y − shift)/stretch."""
        a, h, scale = self.a / stretch**2, self.h / stretch, log(stretch) if self.g or self.h else ZERO
        power = self.power - h * shift - 2 * self.g * scale
        return Growth(a, self.b / stretch - 2 * a * shift - h * scale, power, self.g, h)

    def smoothed(self, variance: Exact) -> Growth:
        """The growth after convolution with N(0, variance)."""
        if self.a and (self.g or self.h):
            raise NoProof("the order of a density's tail is not known")
        # By Laplace's method, a log-density of slope b + h + h·log y gains variance/2 times the square of that.
        spread, power = 1 - 2 * self.a * variance, self.power + variance * self.h * (self.b + self.h)
        return Growth(self.a / spread, self.b / spread, power, self.g + variance * self.h**2 / 2, self.h)


CONSTANT = Growth(ZERO, ZERO, ZERO)


class Envelope(NamedTuple):
    """|f| ≤ upper past the start of a tail, and f ≥ lower where f is known to be positive."""

    upper: Decay
    lower: Decay | None

    def __mul__(self, other: Envelope) -> Envelope:  # type: ignore[override]
        lower = self.lower.product(other.lower, -1) if self.lower and other.lower else None
        return Envelope(self.upper * other.upper, lower)


def power_envelope(factor: arb, growth: Growth, start: Exact) -> Envelope:
    """The envelope past start > 0 of a factor, which may vary in its ball, times the function that `growth` names."""
    decay, k, g, h = Decay(arb(1), growth.a, growth.b).moved(start), growth.power, growth.g, growth.h
    if g or h:  # log y = log start + L, and y·log y = y·log start + F + s
        first = log(start)
        b, c = decay.b + h * (first + 1), decay.c + first * (k + g * first + h * start)
        decay = Decay(arb(1), decay.a, b, c, Slow(start, k + 2 * g * first, g, h))
    elif k:
        decay = replace(decay, scale=start.ball() ** k.ball(), slow=Slow(start, k))
    return Envelope(decay.times(factor.abs_upper()), decay.times(factor.lower()) if factor > 0 else None)
