"""Arrays of numbers kept as logarithms, so that none underflows, each with its rounding error."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np

from lbtools.measures.shape import Floats
from lbtools.numerics.exact.number import Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.precision import working_precision

ULP = 2.0**-52
UNDERFLOW = -690.0  # the log of a size below which a float may have lost digits


LEAST = -1e250  # and one below which the logarithm itself is about to overflow


class Columns:
    """A dataclass of arrays that have one length, and are indexed together."""

    def __iter__(self) -> Iterator[Any]:
        return iter(vars(self).values())

    def __getitem__(self, index: Any) -> Self:
        return type(self)(*(column[index] for column in self))

    def replaced(self, **columns: Any) -> Self:
        return type(self)(**vars(self) | columns)


@dataclass(frozen=True)
class Logs(Columns):
    """The numbers sign·exp(log) ± exp(noise).

    A number is `lost` where floats could not give it. Then `log` is the least that its size can be, and `noise` a guess
    at the most. Call all of this inside `np.errstate(all="ignore")`.
    """

    log: Floats
    sign: Floats
    noise: Floats
    lost: Floats

    @staticmethod
    def exp(log: Floats, sign: Floats | float = 1.0, error: Floats | float = 4 * ULP) -> Logs:
        """From logarithms, with a relative error beside that of their own rounding."""
        finite = np.isfinite(log)
        noise = np.where(finite, log + log_expm1(error + 2 * ULP * np.abs(log)), -np.inf)
        return Logs(log, np.where(log > -np.inf, sign, 0.0), noise, np.zeros(np.shape(log), dtype=bool))

    @staticmethod
    def of(values: Floats, error: Floats | float = 4 * ULP) -> Logs:
        """From floats. One that is not finite is lost."""
        finite = np.isfinite(values)
        return Logs.exp(np.log(np.abs(values)), np.sign(values), error).without(~finite, np.inf)

    @staticmethod
    def zeros(count: int) -> Logs:
        return Logs.exp(np.full(count, -np.inf))

    @staticmethod
    def exactly(numbers: Sequence[Exact]) -> Logs:
        return Logs.exp(np.array([log_of(x) for x in numbers]), np.array([float(x.sign()) for x in numbers]))

    @staticmethod
    def joined(parts: Sequence[Logs]) -> Logs:
        return Logs(*map(np.concatenate, zip(Logs.zeros(0), *parts, strict=True)))

    @property
    def size(self) -> Floats:
        """The log of the most that each can be."""
        return np.asarray(np.logaddexp(self.log, self.noise))

    @property
    def blur(self) -> Floats:
        """How far each logarithm may be off."""
        return np.where(self.log > -np.inf, np.logaddexp(0, self.noise - self.log), 0)

    def put(self, index: Any, other: Logs) -> None:
        for mine, theirs in zip(self, other, strict=True):
            mine[index] = theirs

    def without(self, where: Floats, ceiling: Floats | float) -> Logs:
        """With some numbers lost, and known only to be below exp(ceiling)."""
        log, sign = np.where(where, -np.inf, self.log), np.where(where, 0.0, self.sign)
        return Logs(log, sign, np.where(where, np.maximum(ceiling, LEAST), self.noise), self.lost | where)

    def blurred(self, error: Floats | float) -> Logs:
        """With a further relative error."""
        return self.replaced(noise=np.logaddexp(self.noise, _product(self.log, np.log(error))))

    def scaled(self, log: Floats | float) -> Logs:
        return self.replaced(log=_product(self.log, log), noise=_product(self.noise, log))

    def times(self, other: Logs) -> Logs:
        noise = np.logaddexp(_product(self.noise, other.size), _product(self.log, other.noise))
        lost = (self.lost | other.lost) & (noise > -np.inf)
        return Logs(_product(self.log, other.log), self.sign * other.sign, noise, lost)

    def plus(self, other: Logs) -> Logs:
        return Logs(*map(np.stack, zip(self, other, strict=True))).sum(axis=0)

    def sum(self, axis: int) -> Logs:
        top = np.max(self.log, axis=axis, keepdims=True, initial=-np.inf)
        top = np.where(np.isfinite(top), top, 0)
        value = (self.sign * np.exp(self.log - top)).sum(axis=axis)
        log, noise = np.log(np.abs(value)) + top.squeeze(axis), log_sum(self.noise, axis)
        return Logs(log, np.sign(value), noise, self.lost.any(axis=axis) & (noise > log - 14))


Function: TypeAlias = Callable[[Floats], Logs]


def _product(first: Floats, second: Floats | float) -> Floats:
    """The log of a product, in which 0 beats ∞."""
    return np.where((first == -np.inf) | (second == -np.inf), -np.inf, first + second)


def log_expm1(x: Floats) -> Floats:
    return np.where(x > 30, x, np.log(np.expm1(np.minimum(x, 30))))


def log_sum(logs: Floats, axis: int = 0) -> Floats:
    top = np.max(logs, axis=axis, keepdims=True, initial=-np.inf)
    top = np.where(np.isfinite(top), top, 0)
    return np.asarray(np.log(np.exp(logs - top).sum(axis=axis)) + top.squeeze(axis))


def log_of(number: Exact) -> float:
    with working_precision(80):
        return float(abs(number.ball()).log()) if number else -np.inf


def as_exact(x: float) -> Exact:
    """The binary value of a float, not the decimal that it prints as."""
    numerator, denominator = float(x).as_integer_ratio()
    return exact(numerator) / denominator


def polynomial(poly: Polynomial, about: float = 0.0) -> Function:
    """A polynomial at any distance from `about`, with the noise of its cancellation."""
    coefficients = Logs.exactly(poly.at(as_exact(about)).coefficients)[:, None]
    powers = np.arange(len(coefficients.log))[:, None]

    def values(x: Floats) -> Logs:
        y = x - about
        monomials = Logs.exp(np.where(powers, powers * np.log(np.abs(y)), 0.0), np.sign(y) ** powers, ULP * powers)
        return coefficients.times(monomials).sum(axis=0)

    return values


def as_float(number: Exact | None, side: int = 0) -> float:
    """None is the infinite end on a side."""
    if number is None:
        return side * math.inf
    return math.inf * number.sign() if number and number.log2() > 1022 else float(number)
