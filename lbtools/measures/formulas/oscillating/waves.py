"""Formulas made of polynomials, Gaussians, exponentials, sines and cosines: their integrals and their smoothing."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Iterator
from functools import lru_cache, reduce
from typing import NamedTuple

import sympy

from lbtools.measures.formulas.syntax import Formula, as_formula, as_polynomial, x
from lbtools.measures.intervals import End
from lbtools.numerics.exact import symbols
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial, X

_MAX_WAVES = 200
_MAX_POWER = 24
_NOTHING, _UNIT = Polynomial.of([]), Polynomial.of([1])


class Carrier(NamedTuple):
    """exp(a·x² + b·x), oscillating at a frequency that is 0 or more."""

    a: Exact = ZERO
    b: Exact = ZERO
    frequency: Exact = ZERO


class Wave(NamedTuple):
    """exp(a·x² + b·x)·(cos(x)·cos ωx + sin(x)·sin ωx), for two polynomials."""

    carrier: Carrier
    cos: Polynomial
    sin: Polynomial = _NOTHING

    def times(self, factor: Polynomial | Exact) -> Wave:
        return Wave(self.carrier, self.cos * factor, self.sin * factor)

    def shifted(self, phase: Exact) -> Wave:
        """With ωx + phase in the place of ωx."""
        c, s = symbols.cos(phase), symbols.sin(phase)
        return Wave(self.carrier, self.cos * c + self.sin * s, self.sin * c - self.cos * s)

    def derivative(self) -> Wave:
        (a, b, frequency), cos, sin = self
        slope = Polynomial.of([b, 2 * a])
        return Wave(
            self.carrier,
            cos.derivative() + cos * slope + sin * frequency,
            sin.derivative() + sin * slope - cos * frequency,
        )

    def plus(self, other: Wave, times: int = 1) -> Wave:
        """For the same carrier."""
        return Wave(self.carrier, self.cos + other.cos * times, self.sin + other.sin * times)

    @property
    def degree(self) -> int:
        return max(self.cos.degree, self.sin.degree)

    def value(self, point: Exact) -> Exact:
        a, b, frequency = self.carrier
        turning = self.cos(point) * symbols.cos(frequency * point) + self.sin(point) * symbols.sin(frequency * point)
        return turning * symbols.exp((a * point + b) * point)

    def formula(self) -> Formula:
        a, b, frequency = (part._sympy_() for part in self.carrier)
        turning = as_formula(self.cos) * sympy.cos(frequency * x) + as_formula(self.sin) * sympy.sin(frequency * x)
        return turning * sympy.exp(a * x**2 + b * x)

    def mass(self, lo: End, hi: End, with_erf: bool = False) -> Exact | None:
        """The integral, if it converges and has a closed form. erf loses its digits far out, so it is optional."""
        a, b, frequency = self.carrier
        if any(end is None and (a, b * side) >= (ZERO, ZERO) for end, side in ((lo, -1), (hi, 1))):
            return None
        primitive, rest = self._reduced()
        total = sum((primitive.value(end) * side for end, side in ((lo, -1), (hi, 1)) if end is not None), ZERO)
        if rest.degree < 0:
            return total
        is_whole_line = lo is None and hi is None
        if a > 0 or not (is_whole_line or (with_erf and not frequency)):
            return None
        # ∫ exp(a·x² + β·x) over the line is √(π/−a)·exp(−β²/4a), also for β = b + iω.
        size = (symbols.PI / -a) ** HALF * symbols.exp((frequency**2 - b**2) / (4 * a))
        erf, centre = symbols.FUNCTIONS["erf"], -b / (2 * a)
        low, high = (
            side * ONE if end is None else erf((end - centre) * (-a) ** HALF) for end, side in ((lo, -1), (hi, 1))
        )
        return total + rest.shifted(frequency * centre).cos[0] * size * (high - low) / 2

    def _reduced(self) -> tuple[Wave, Wave]:
        """A wave P, and what is left of this one beside P': nothing, or under a Gaussian a constant amplitude."""
        a, b, frequency = self.carrier
        if not (a or b or frequency):
            return Wave(self.carrier, self.cos.integral()), Wave(self.carrier, _NOTHING)
        primitive, rest = Wave(self.carrier, _NOTHING), self
        for degree in range(self.degree, 0 if a else -1, -1):
            c, s = rest.cos[degree], rest.sin[degree]
            if a:
                step = Wave(self.carrier, _UNIT * c, _UNIT * s).times(X ** (degree - 1) * (1 / (2 * a)))
            else:
                step = Wave(self.carrier, _UNIT * (c * b - s * frequency), _UNIT * (s * b + c * frequency))
                step = step.times(X**degree * (1 / (b * b + frequency**2)))
            # The step is chosen so that the terms of this degree cancel; they are dropped, proved so or not.
            primitive, rest = primitive.plus(step), rest.plus(step.derivative(), -1)
            rest = Wave(self.carrier, *(Polynomial.of(part.coefficients[:degree]) for part in rest[1:]))
        return primitive, rest

    def smoothed(self, variance: Exact) -> Wave:
        """Its convolution with N(0, variance), for a < 0."""
        a, b, frequency = self.carrier
        # exp(a·x² + β·x) becomes exp((a·x² + β·x + β²·variance/2)/spread)/√spread, also for β = b + iω.
        spread = 1 - 2 * a * variance
        carrier = Carrier(a / spread, b / spread, frequency / spread)
        size = symbols.exp((b * b - frequency**2) * variance / (2 * spread)) / spread**HALF
        total = Wave(carrier, _NOTHING)
        for power in range(self.degree, -1, -1):  # Horner's rule, as (y·f)∗φ = x·(f∗φ) + variance·(f∗φ)'
            plain = Wave(carrier, _UNIT * self.cos[power], _UNIT * self.sin[power])
            total = total.times(X).plus(total.derivative().times(variance))
            total = total.plus(plain.shifted(b * frequency * variance / spread).times(size))
        return total


class Waves(NamedTuple):
    """A sum of waves with distinct carriers, divided by x^pole."""

    parts: tuple[Wave, ...]
    pole: int = 0

    @staticmethod
    def of(parts: Iterable[Wave], pole: int = 0) -> Waves:
        merged: dict[Carrier, Wave] = {}
        for (a, b, frequency), cos, sin in parts:
            wave = Wave(Carrier(a, b, abs(frequency)), cos, sin * frequency.sign())
            merged[wave.carrier] = merged[wave.carrier].plus(wave) if wave.carrier in merged else wave
        return Waves(tuple(wave for wave in merged.values() if wave.degree >= 0), pole)

    def __add__(self, other: Waves) -> Waves:  # type: ignore[override]
        pole = max(self.pole, other.pole)
        return Waves.of((w.times(X ** (pole - side.pole)) for side in (self, other) for w in side.parts), pole)

    def __mul__(self, other: Waves) -> Waves:  # type: ignore[override]
        products = (wave for first in self.parts for second in other.parts for wave in _product(first, second))
        return Waves.of(products, self.pole + other.pole)

    def times(self, factor: Polynomial) -> Waves:
        return Waves.of((wave.times(factor) for wave in self.parts), self.pole)

    def mass(self, lo: End, hi: End, with_erf: bool = False) -> Exact | None:
        masses = [None] if self.pole else [wave.mass(lo, hi, with_erf) for wave in self.parts]
        return None if any(mass is None for mass in masses) else sum((m for m in masses if m is not None), ZERO)

    @property
    def is_gaussian_and_oscillates(self) -> bool:
        carriers = [wave.carrier for wave in self.parts]
        return not self.pole and all(c.a < 0 for c in carriers) and any(c.frequency for c in carriers)


def _product(first: Wave, second: Wave) -> Iterator[Wave]:
    (a, b, one), (c, d, other) = first.carrier, second.carrier
    for sign in (1, -1):
        cos = first.cos * second.cos - first.sin * second.sin * sign
        sin = first.sin * second.cos + first.cos * second.sin * sign
        yield Wave(Carrier(a + c, b + d, one + other * sign), cos, sin).times(HALF)


@lru_cache(maxsize=1024)
def as_waves(formula: Formula) -> Waves | None:
    """The formula as a sum of waves, if it is one of a moderate size."""
    if (poly := as_polynomial(formula)) is not None:
        return Waves.of([Wave(Carrier(), poly)])
    if formula.func in (sympy.exp, sympy.sin, sympy.cos):
        inner = as_polynomial(formula.args[0])
        if inner is None or inner.degree > (2 if formula.func is sympy.exp else 1):
            return None
        if formula.func is sympy.exp:
            return Waves.of([Wave(Carrier(inner[2], inner[1]), _UNIT * symbols.exp(inner[0]))])
        amplitudes = (_UNIT, _NOTHING) if formula.func is sympy.cos else (_NOTHING, _UNIT)
        return Waves.of([Wave(Carrier(frequency=inner[1]), *amplitudes).shifted(inner[0])])
    if formula.is_Pow and formula.exp.is_Integer and abs(formula.exp) <= _MAX_POWER:
        if formula.exp < 0:
            return Waves.of([Wave(Carrier(), _UNIT)], -int(formula.exp)) if formula.base == x else None
        arguments = [formula.base] * int(formula.exp)
    elif formula.is_Add or formula.is_Mul:
        arguments = formula.args
    else:
        return None
    parts = [waves for argument in arguments if (waves := as_waves(argument)) is not None]
    if len(parts) < len(arguments):
        return None
    most = len(parts[0].parts) * 2 * len(parts) if formula.is_Pow and len(parts[0].parts) == 1 else None
    if not formula.is_Add and (most or math.prod(2 * len(part.parts) for part in parts)) > _MAX_WAVES:
        return None
    return reduce(operator.add if formula.is_Add else operator.mul, parts)
