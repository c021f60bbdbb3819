"""Symbols, and products of their rational powers: the basis in which exact numbers are written."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import arb, ctx, fmpq, fmpz

from lbtools.numerics import limits
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.varying import MARK


class Symbol:
    """A real constant known by a text and by balls of any precision. Symbols with the same text are equal."""

    text: str
    positive = False
    spare_bits = limits.MAX_BITS  # how much cancellation is worth paying for
    logarithm: Any = None  # an exact number, where it has a better name than log(symbol)

    def evaluate(self) -> arb:
        """A ball that holds the constant, about as tight as the working precision allows."""
        raise NotImplementedError

    def rewrite(self, power: Fraction) -> tuple[Any, Fraction] | None:
        """A relation that lowers a power: an exact x and an r with symbol^power = x · symbol^r."""
        return None

    def in_sympy(self, sympy: Any) -> Any:
        raise InputError("this number comes from a numerical method and has no closed form")

    def ball(self) -> arb:
        cache: dict[int, arb] = self.__dict__.setdefault("_balls", {})
        if ctx.prec not in cache:
            cache[ctx.prec] = self.evaluate()
        return cache[ctx.prec]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "_balls"}


class Radicand(Symbol):
    """A whole number under a root: a prime, or a factor too large to split."""

    positive = True

    def __init__(self, value: int) -> None:
        self.value, self.text = value, str(fmpz(value))

    def evaluate(self) -> arb:
        return arb(self.value)

    def in_sympy(self, sympy: Any) -> Any:
        return sympy.Integer(self.value)


class Monomial(str):
    """A product of powers of symbols. Radicands have powers strictly between 0 and 1.

    It is a `str`, its own text, so that the dicts of terms hash and compare it without a call to Python.
    """

    __slots__ = ("_balls", "factors", "is_positive", "text", "varies")
    factors: tuple[tuple[Symbol, Fraction], ...]
    text: str
    varies: bool
    is_positive: bool  # by its form alone
    _balls: dict[int, arb]

    def __new__(cls, factors: Iterable[tuple[Symbol, Fraction]] = ()) -> Monomial:
        ordered = tuple(sorted(factors, key=lambda factor: factor[0].text))
        text = "*".join([_power_text(symbol.text, power) for symbol, power in ordered])
        self = super().__new__(cls, text)
        self.factors, self.text, self.varies, self._balls = ordered, text, MARK in text, {}
        self.is_positive = all(symbol.positive for symbol, _ in ordered)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Monomial, (self.factors,)

    def ball(self) -> arb:
        if (value := self._balls.get(ctx.prec)) is None:
            value = arb(1)
            for symbol, power in self.factors:
                value *= _ball_power(symbol.ball(), power)
            if self.factors:
                self._balls[ctx.prec] = value
        return value


UNIT = Monomial()


def _power_text(base: str, power: Fraction) -> str:
    if power == 1:
        return base
    return f"{base}^({fmpq(power.numerator, power.denominator)})"


def _ball_power(base: arb, power: Fraction) -> arb:
    if power.denominator == 1:
        return whole_power(base, power.numerator)
    if power.denominator < 64:
        return whole_power(base.root(power.denominator), power.numerator)
    return (base.log() * power.numerator / power.denominator).exp()


def whole_power(base: arb, power: int) -> arb:
    """base^power. FLINT's own power gives nan on a ball that holds 0."""
    if power == 1:
        return base
    if power <= 0 or not base.contains(0):
        return base**power if power else arb(1)
    return arb(0, (base.abs_upper() ** power).abs_upper())


def rational_power(base: fmpq, power: int) -> fmpq:
    if abs(base) != 1 and base.height_bits() * abs(power) > 2 * limits.MAX_HEIGHT_BITS:
        raise InputError(f"a power would have more than {limits.MAX_HEIGHT_BITS} bits, which is past the limit")
    return base ** (power if abs(base) != 1 else power % 2)


def collect(factors: Iterable[tuple[Symbol, Fraction]]) -> tuple[fmpq, Monomial]:
    """A product of powers as a rational times a monomial."""
    powers: dict[str, tuple[Symbol, Fraction]] = {}
    for symbol, power in factors:
        known = powers.get(symbol.text)
        powers[symbol.text] = (known[0], known[1] + power) if known else (symbol, power)
    coefficient, kept = fmpq(1), []
    for symbol, power in powers.values():
        if isinstance(symbol, Radicand):
            whole, power = divmod(power, 1)
            coefficient *= rational_power(fmpq(symbol.value), whole)
        if power:
            kept.append((symbol, power))
    return coefficient, Monomial(kept) if kept else UNIT


@lru_cache(maxsize=4096)
def product(first: Monomial, second: Monomial) -> tuple[fmpq, Monomial]:
    if not (first.factors and second.factors):
        return fmpq(1), first if first.factors else second
    return collect(first.factors + second.factors)


@lru_cache(maxsize=4096)
def raised(monomial: Monomial, power: int) -> tuple[fmpq, Monomial]:
    return collect((symbol, own * power) for symbol, own in monomial.factors)


def radicands(value: fmpq) -> list[tuple[Symbol, Fraction]]:
    """A positive rational as powers of whole numbers.

    Roots of distinct primes are linearly independent over the rationals, so equal numbers get equal forms.
    A large factor left unsplit can only make an equality undecided, never wrong.
    """
    return [
        (Radicand(base), Fraction(sign * power))
        for sign, whole in ((1, value.p), (-1, value.q))
        for base, power in _factors(int(whole))
    ]


@lru_cache(maxsize=256)
def _factors(whole: int) -> tuple[tuple[int, int], ...]:
    found, rest = [], fmpz(whole)
    for prime in _SMALL_PRIMES:
        power = 0
        while rest % prime == 0:
            step, divisor = 1, fmpz(prime)
            while rest % (divisor * divisor) == 0:
                step, divisor = 2 * step, divisor * divisor
            rest, power = rest // divisor, power + step
        if power:
            found.append((prime, power))
    if rest.bit_length() <= 64:
        return (*found, *((int(base), int(power)) for base, power in rest.factor()))
    power = 1
    for degree in (2, 3, 5, 7):
        while (root := rest.root(degree)) ** degree == rest:
            rest, power = root, power * degree
    return (*found, (int(rest), power))


_SMALL_PRIMES = [n for n in range(2, 200) if all(n % divisor for divisor in range(2, n))]
