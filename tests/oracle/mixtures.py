"""A law as a mixture of moved and smoothed shapes."""

import bisect
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from oracle.calculus import NotConverged
from oracle.shapes import BELOW, DENSITY, Point, Shape


@dataclass(frozen=True)
class Part:
    """`weight` times the law of origin + width·(the shape) + N(0, blur²). The width may be negative."""

    weight: Fraction
    shape: Shape
    origin: Fraction
    width: Fraction = Fraction(1)
    blur: Fraction = Fraction(0)


class Mixture:
    """Parts, all smoothed further by N(0, sigma²), in the arithmetic a."""

    def __init__(self, a, parts, sigma):
        self.a, self.parts, self.sigma = a, parts, sigma
        self.atoms, self.hard, self.soft, self.tails, self._terms = {}, set(), set(), set(), []
        self.is_smoothed = bool(sigma) or any(part.blur for part in parts)
        for part in parts:
            shape, blur = part.shape, a.sqrt(a.number(part.blur**2 + sigma**2))
            knots = [part.origin + part.width * knot for knot in shape.knots]
            self.soft |= {part.origin + part.width * mark for mark in shape.marks}
            self.tails |= {-1, 1} if blur else {side if part.width > 0 else -side for side in shape.tails}
            if blur:  # on a lattice, so that knots close to each other share their points
                step = Fraction(2) ** int(a.ctx.mag(1.5 * blur))
                # Beside a narrow kernel the next cell is wide, and its nodes would miss the rest of the tail.
                strides = (0, 1, 2, 4, 8) if blur < 0.1 else (0, 1, 2, 4)
                self.soft |= {(round(x / step) + k * side) * step for x in knots for k in strides for side in (-1, 1)}
            else:
                self.hard |= set(knots)
            if isinstance(shape, Point) and not blur:
                self.atoms[part.origin] = self.atoms.get(part.origin, 0) + part.weight
            else:
                weight, origin, width = map(a.number, (part.weight, part.origin, part.width))
                self._terms.append((weight, shape.function(a), origin, width, blur / abs(width)))
        self._atoms = [(a.number(x), a.number(weight)) for x, weight in self.atoms.items()]

    def reflected(self):
        return Mixture(self.a, [replace(p, origin=-p.origin, width=-p.width) for p in self.parts], self.sigma)

    def density(self, x):
        return sum(w * f(DENSITY, (x - origin) / width, s) / abs(width) for w, f, origin, width, s in self._terms)

    def below(self, x, strictly=False):
        spread = sum(
            w * f(BELOW if width > 0 else -BELOW, (x - origin) / width, s) for w, f, origin, width, s in self._terms
        )
        return spread + sum(w for at, w in self._atoms if at < x or (at == x and not strictly))

    @cached_property
    def steps(self):
        """(level, x) in order, with two entries at an atom."""
        points = map(self.a.number, sorted(self.hard | self.soft))
        return [
            (self.below(x, strictly), x) for x in points for strictly in ((True, False) if self.atoms else (False,))
        ]

    def quantile(self, level, guess=None):
        """By Newton's method on log F, kept inside a bracket."""
        a, index = self.a, bisect.bisect_left(self.steps, level, key=lambda step: step[0])
        if index == len(self.steps) or not level > 0:
            raise NotConverged("a level that underflows, or is above the last point")
        (at_lo, lo), (at_hi, hi) = self.steps[max(index - 1, 0)], self.steps[index]
        reach = self.steps[-1][1] - lo
        while at_lo >= level and -1 in self.tails:
            lo, hi, at_hi, reach = lo - reach, lo, at_lo, reach * (2 if reach < 1000 else reach)
            at_lo = self.below(lo)
        if lo == hi:
            return lo
        x, last = lo + (hi - lo) * ((level - at_lo) / (at_hi - at_lo)), hi - lo
        x = guess if guess is not None and lo < guess < hi else x
        close = min(hi - lo, 1) * a.noise**0.75
        for _ in range(600):
            x = x if lo < x < hi else (lo + hi) / 2
            mass, density = self.below(x), self.density(x)
            lo, hi = (x, hi) if mass < level else (lo, x)
            step = a.log(mass / level) * mass / density if mass > 0 and density > 0 else last
            if min(abs(step), hi - lo) <= max(close, a.noise * abs(x) / 100):
                return min(max(x - step, lo), hi)
            x, last = (x - step, abs(step)) if abs(step) < 0.75 * last else (lo, hi - lo)
        raise NotConverged("a quantile")
