"""Quadrature, root finding and maximisation, in floats or in mpmath numbers."""

import functools
import heapq
import itertools
import math
from fractions import Fraction

import mpmath


class NotConverged(ArithmeticError):
    pass


@functools.cache
def context(places):
    """A private context with so many decimal places; floats for None."""
    if places is None:
        return mpmath.FPContext()
    ctx = mpmath.MPContext()
    ctx.dps = places
    return ctx


def as_fraction(x):
    """A float or an mpf, exactly."""
    return Fraction(*mpmath.libmp.to_rational(x._mpf_)) if hasattr(x, "_mpf_") else Fraction(x)


@functools.cache
def _legendre(count):
    ctx, rule = context(50), []
    for index in range(count):
        x = ctx.mpf(math.cos(math.pi * (index + 0.75) / (count + 0.5)))
        for _ in range(6):
            value, before = x, 1
            for n in range(2, count + 1):
                value, before = ((2 * n - 1) * x * value - (n - 1) * before) / n, value
            slope = count * (x * value - before) / (x * x - 1)
            x -= value / slope
        rule.append(((1 - x) / 2, 1 / ((1 - x * x) * slope * slope)))
    return rule


@functools.cache
def _gauss_rule(places, count):
    return [tuple(map(context(places).mpf, pair)) for pair in _legendre(count)]


class Arithmetic:
    """Numbers of `places` decimal places (floats for None), used to get about `digits` digits.

    A supremum is sought at `samples` points a cell, and all along the tails only if it `looks_far`.
    """

    def __init__(self, places, digits, samples=8, looks_far=False):
        self.looks_far = looks_far
        self.places, self.digits, self.samples, self.ctx = places, digits, samples, context(places)
        functions = math if places is None else self.ctx
        self.exp, self.log, self.sqrt, self.erfc = functions.exp, functions.log, functions.sqrt, functions.erfc
        self.sin, self.cos, self.pi = functions.sin, functions.cos, +self.ctx.pi
        self.one = self.ctx.mpf(1)
        self.tolerance, self.noise = (10 * self.one) ** -digits, (10 * self.one) ** (3 - (places or 16))
        self._root_half, self._peak = self.sqrt(self.one / 2), 1 / self.sqrt(2 * self.pi)

    def number(self, fraction):
        return self.one * fraction.numerator / fraction.denominator

    def bell(self, z):
        return self.exp(-z * z / 2) * self._peak

    def below(self, z):
        return self.erfc(-z * self._root_half) / 2

    def gauss(self, f, lo, hi, count):
        width = hi - lo
        return width * sum(weight * f(lo + width * node) for node, weight in _gauss_rule(self.places, count))

    def integral(self, cells, tolerance=None, tails=()):
        """The sum of ∫₀¹ f over the functions f ≥ 0 in `cells`, and over as many of each tail's as matter."""
        tolerance, count, order, heap = tolerance or self.tolerance, 4 + 2 * (self.digits // 4), itertools.count(), []

        def add(f, lo, hi, whole):
            middle = (lo + hi) / 2
            left, right = self.gauss(f, lo, middle, count), self.gauss(f, middle, hi, count)
            heapq.heappush(heap, (-abs(left + right - whole), next(order), f, lo, hi, left, right))
            return left + right

        def start(f):
            return add(f, 0 * self.one, self.one, self.gauss(f, 0, self.one, count))

        total = sum(map(start, cells))
        for tail in tails:
            before = 0
            for f in itertools.islice(tail, 60):
                total += (part := start(f))
                if part <= before and part <= total * tolerance / 100:
                    break
                before = part
            else:
                raise NotConverged("a tail does not die out")
        for _ in range(2 * self.samples**2 + 10 * self.digits):
            total = sum(entry[5] + entry[6] for entry in heap)
            if -sum(entry[0] for entry in heap) <= tolerance * total:
                return total
            _, _, f, lo, hi, left, right = heapq.heappop(heap)
            add(f, lo, (lo + hi) / 2, left)
            add(f, (lo + hi) / 2, hi, right)
        raise NotConverged("too many panels")

    def root(self, f, lo, hi, at_lo, at_hi, width):
        """Where f changes sign, to within `width`, by the Illinois rule with a bisection every fourth step."""
        moved = 0
        for step in range(1, 2000):
            if hi - lo <= max(width, self.noise / 100 * max(abs(lo), abs(hi))):
                return (lo + hi) / 2
            x = lo + (hi - lo) * (at_lo / (at_lo - at_hi)) if step % 4 else lo
            x = x if lo < x < hi else (lo + hi) / 2
            if not (value := f(x)):
                return x
            if (value > 0) == (at_lo > 0):
                lo, at_lo, at_hi, moved = x, value, at_hi / 2 if moved < 0 else at_hi, -1
            else:
                hi, at_hi, at_lo, moved = x, value, at_lo / 2 if moved > 0 else at_lo, 1
        raise NotConverged("a root")

    def grid(self):
        """Points of (0, 1) that come close to both ends."""
        inner = [self.one * (2 * k + 1) / (2 * self.samples) for k in range(self.samples)]
        return [self.one / 4096, *inner, 1 - self.one / 4096]

    def maximum(self, cells, refined=None):
        """The largest value of the functions in `cells` on (0, 1): the best samples, refined by golden section."""
        peaks, points = [], [0 * self.one, *self.grid(), self.one]
        for f in cells:
            values = [-math.inf, *map(f, points[1:-1]), -math.inf]
            peaks += [
                (values[k], f, points[k - 1], points[k + 1])
                for k in range(1, len(points) - 1)
                if values[k - 1] < values[k] >= values[k + 1]
            ]
        peaks.sort(key=lambda peak: -peak[0])
        return max((self._golden(*peak) for peak in peaks[: refined or self.samples // 2]), default=-math.inf)

    def _golden(self, best, f, lo, hi):
        ratio = (self.sqrt(5 * self.one) - 1) / 2
        inner = lo + ratio * (hi - lo)
        value = f(inner)
        for _ in range(4 + 5 * self.digits // 2):  # lo and hi swap so that `inner` stays nearer to hi
            other = hi + ratio * (lo - hi)
            if (found := f(other)) > value:
                hi, inner, value = inner, other, found
            else:
                lo, hi = hi, other
        return max(best, value)


def cells_between(f, lo, hi, is_rough):
    """The functions u ↦ f(x(u), dx/du) on (0, 1), for maps x(u) that together cover [lo, hi].

    At a rough end x moves like u⁶, which makes powers in halves and thirds analytic.
    """
    middle = (lo + hi) / 2
    if not is_rough:
        return [lambda u: f(lo + (hi - lo) * u, hi - lo)]
    return [lambda u, end=end: f(end + (middle - end) * u**6, 3 * (hi - lo) * u**5) for end in (lo, hi)]
