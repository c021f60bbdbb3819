"""Polynomials with exact real coefficients."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from flint import arb_poly, fmpq, fmpq_poly

from lbtools.numerics import limits
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.monomial import UNIT, Monomial, product
from lbtools.numerics.exact.number import ZERO, Exact, exact

_NOUGHT = fmpq(0)


class Polynomial:
    """A sum of rational polynomials, each times a monomial such as √3, so that FLINT does the arithmetic."""

    __slots__ = ("_coefficients", "_degree", "parts")

    def __init__(self, parts: dict[Monomial, fmpq_poly]) -> None:
        self.parts = {monomial: part for monomial, part in parts.items() if not part.is_zero()}
        self._coefficients: list[Exact] | None = None
        self._degree: int | None = None

    @staticmethod
    def of(coefficients: Iterable[Exact | int]) -> Polynomial:
        """From coefficients, lowest power first."""
        numbers = [exact(coefficient) for coefficient in coefficients]
        columns: dict[Monomial, list[fmpq]] = {}
        for power, number in enumerate(numbers):
            for monomial, weight in number.terms.items():
                columns.setdefault(monomial, [_NOUGHT] * len(numbers))[power] = weight
        return Polynomial({monomial: fmpq_poly(column) for monomial, column in columns.items()})

    @staticmethod
    def read(coefficients: Any, name: str) -> Polynomial:
        """From a user's list of coefficients, lowest power first."""
        if isinstance(coefficients, str | dict) or not hasattr(coefficients, "__len__"):
            raise InputError(f"{name} must be a list of numbers, lowest power first, not {shown(coefficients)}")
        if len(coefficients) > limits.MAX_DEGREE + 1:
            raise InputError(f"{name}: degree {len(coefficients) - 1} is past the limit of {limits.MAX_DEGREE}")
        return Polynomial.of(exact(coefficient, name) for coefficient in coefficients)

    @property
    def coefficients(self) -> list[Exact]:
        """Lowest power first, up to the last that is not proved to be 0."""
        if self._coefficients is None:
            if len(self.parts) == 1 and UNIT in self.parts:
                self._coefficients = [Exact(weight) for weight in self.parts[UNIT].coeffs()]
            else:
                self._coefficients = [self._coefficient(power) for power in range(self.degree + 1)]
        return self._coefficients

    @property
    def degree(self) -> int:
        """−1 for the zero polynomial."""
        if self._degree is None:
            degree = max([int(part.degree()) for part in self.parts.values()], default=-1)
            is_rational = len(self.parts) == 1 and UNIT in self.parts
            while not is_rational and degree >= 0 and self._coefficient(degree).is_zero:
                degree -= 1
            self._degree = degree
        return self._degree

    def _coefficient(self, power: int) -> Exact:
        return Exact.of_terms({monomial: part[power] for monomial, part in self.parts.items()})

    def __getitem__(self, power: int) -> Exact:
        return self.coefficients[power] if power < len(self.coefficients) else ZERO

    def __bool__(self) -> bool:
        return len(self.parts) == 1 or self.degree >= 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and not self - other

    def __hash__(self) -> int:
        return hash(tuple(self.coefficients))

    def __repr__(self) -> str:
        return repr(self.coefficients)

    def __reduce__(self) -> tuple[Any, ...]:
        return Polynomial.of, (self.coefficients,)

    def __add__(self, other: Polynomial | Exact | int) -> Polynomial:
        parts = dict(self.parts)
        for monomial, part in _lifted(other).parts.items():
            parts[monomial] = parts[monomial] + part if monomial in parts else part
        return Polynomial(parts)

    def __neg__(self) -> Polynomial:
        return Polynomial({monomial: -part for monomial, part in self.parts.items()})

    def __sub__(self, other: Polynomial | Exact | int) -> Polynomial:
        return self + -other

    def __mul__(self, other: Polynomial | Exact | int) -> Polynomial:
        parts: dict[Monomial, fmpq_poly] = {}
        for second, second_part in _lifted(other).parts.items():
            for first, first_part in self.parts.items():
                weight, monomial = product(first, second)
                part = first_part * second_part * weight
                parts[monomial] = parts[monomial] + part if monomial in parts else part
        return Polynomial(parts)

    def __pow__(self, power: int) -> Polynomial:
        value = Polynomial.of([1])
        for _ in range(power):
            value *= self
        return value

    def _require_room(self, height: int, terms: int) -> None:
        """Refuse, before FLINT starts on it, to put in a number of this height and so many irrational terms."""
        degree = max((part.degree() for part in self.parts.values()), default=0)
        if degree * degree * height > 4 * limits.MAX_HEIGHT_BITS or math.comb(degree + terms, terms) > 100_000:
            raise InputError(f"a polynomial of degree {degree} is too large to work out exactly at such a long number")

    def __call__(self, x: Exact) -> Exact:
        self._require_room(x.height_bits(), max(len(x.terms) - 1, 0))
        if x.rational is not None:
            return Exact.of_terms({monomial: part(x.rational) for monomial, part in self.parts.items()})
        return self._composed(_lifted(x))._coefficient(0)

    def compose(self, inner: Polynomial) -> Polynomial:
        heights = (max(part.numer().height_bits(), part.denom().bit_length()) for part in inner.parts.values())
        self._require_room(max(heights, default=0), max(len(inner.parts) - 1, 0))
        return self._composed(inner)

    def _composed(self, inner: Polynomial) -> Polynomial:
        irrational, plain = [monomial for monomial in inner.parts if monomial != UNIT], inner.parts.get(UNIT)
        if not irrational and plain is not None:
            return self._after(plain)
        if len(irrational) == 1 and (plain is None or plain.degree() == 0):
            # The inner one is c + m·r(t), with c and r rational: shift by c, scale by m, and put in r.
            shifted = self if plain is None else self._after(fmpq_poly([plain[0], 1]))
            return shifted._scaled(irrational[0])._after(inner.parts[irrational[0]])
        value = Polynomial({})
        for coefficient in reversed(self.coefficients):
            value = value * inner + coefficient
        return value

    def _after(self, inner: fmpq_poly) -> Polynomial:
        return Polynomial({monomial: part(inner) for monomial, part in self.parts.items()})

    def _scaled(self, scale: Monomial) -> Polynomial:
        columns: dict[Monomial, list[fmpq]] = {}
        length = max([part.length() for part in self.parts.values()], default=0)
        for monomial, part in self.parts.items():
            factor = fmpq(1)
            for power, coefficient in enumerate(part.coeffs()):
                if power:
                    weight, monomial = product(monomial, scale)
                    factor *= weight
                if coefficient:
                    columns.setdefault(monomial, [_NOUGHT] * length)[power] += coefficient * factor
        return Polynomial({monomial: fmpq_poly(column) for monomial, column in columns.items()})

    def at(self, origin: Exact, scale: Exact | int = 1) -> Polynomial:
        """t ↦ self(origin + scale·t)."""
        return self.compose(Polynomial.of([origin, scale])) if self.degree > 0 else self

    def derivative(self) -> Polynomial:
        return Polynomial({monomial: part.derivative() for monomial, part in self.parts.items()})

    def integral(self) -> Polynomial:
        return Polynomial({monomial: part.integral() for monomial, part in self.parts.items()})

    def order(self) -> int:
        """How many times it vanishes at 0."""
        return next(power for power, coefficient in enumerate(self.coefficients) if not coefficient.is_zero)

    def lowered(self, order: int) -> Polynomial:
        """The quotient by x^order."""
        return Polynomial({monomial: part.right_shift(order) for monomial, part in self.parts.items()})

    def rational_multiple(self) -> fmpq_poly | None:
        """A rational polynomial with the same roots, if this one is a constant times one."""
        first, *others = self.parts.values()
        lead = first.leading_coefficient()
        return first if all(part * lead == first * part.leading_coefficient() for part in others) else None

    def balls(self) -> arb_poly:
        if len(self.parts) == 1 and UNIT in self.parts:
            return arb_poly(self.parts[UNIT])
        return arb_poly([coefficient.ball() for coefficient in self.coefficients])


def _lifted(value: Polynomial | Exact | int) -> Polynomial:
    if isinstance(value, Polynomial):
        return value
    return Polynomial({monomial: fmpq_poly([weight]) for monomial, weight in exact(value).terms.items()})


X = Polynomial.of([0, 1])
